//! What a search finds, in which order, and how the command gives it.

use dcstore::{ErrorKind, Input, LoadOptions, Log, SearchOptions, Store};

use super::{PREFIXES, found, load};
use crate::command::Scratch;

const BOOKS: &str = "
    :rail dc:title 'Railroads of the Civil War' ; dc:creator 'Hale, Ann', 'Roe, Bo' ; dcterms:issued '1935-04' .
    :songs dc:title 'Civil War Songs' ; dc:date '1928/1931' ; dcterms:available '2019' .
    :peace dc:title 'War, Civil or Not' ; dc:date '1940' ; dc:subject 'Civil', 'War' .
    :notes dc:title 'Notes' ; dcterms:abstract 'On the civil war, the civil war and the civil war.' ; dc:date '1935 or so?!' .
    :warden dc:title 'The Civil Warden' ; dc:creator 'Songs, Al' .
    :kyoto dc:title '東京都の地図' . :apart dc:title '京都 東京' .";

fn store(turtle: &str) -> Store {
    let (store, input) = (Store::temporary().unwrap(), Input::bytes("books.ttl", format!("{PREFIXES}{turtle}")));
    store.load(&[input], &LoadOptions::default(), &Log::new()).unwrap();
    store
}

fn ranked(store: &Store, words: &str) -> Vec<String> {
    let hits = store.search(words, &SearchOptions::default(), &Log::new()).unwrap().hits;
    hits.iter().map(|hit| hit.record.to_string().replace("<urn:x:", "").replace('>', "")).collect()
}

#[test]
fn operators_choose_the_records() {
    let store = store(BOOKS);
    for (words, expected) in [
        ("civil war", "notes peace rail songs warden"),
        ("civil war -railroad", "notes peace songs warden"),
        ("-civil", "apart kyoto"),
        ("\"civil war\"", "notes rail songs"),
        ("“CIVIL, war” -\"war songs\"", "notes rail"),
        ("\"war\"", "notes peace rail songs"),
        ("war railroads OR songs", "rail songs warden"),
        ("notes OR songs OR railroads -title:songs", "notes rail warden"),
        ("notes OR -civil", "apart kyoto notes"),
        ("civil AND songs", "songs warden"),
        ("civil or", "notes peace"),
        ("Title:songs", "songs"),
        ("creator:songs", "warden"),
        ("description:\"civil war\"", "notes"),
        ("date:1930/1939", "rail songs"),
        ("date:1935", "notes rail"),
        ("date:1935-05/1940", "peace"),
        ("date:2000/..", "songs"),
        ("civil -date:../1939", "notes peace warden"),
        ("\"東京都\"", "kyoto"),
        ("東京都", "apart kyoto"),
    ] {
        let mut records = ranked(&store, words);
        records.sort();
        assert_eq!(records.join(" "), expected, "{words}");
    }
}

#[test]
fn stray_punctuation_is_never_an_error() {
    let store = store(BOOKS);
    for words in
        ["\"railroads", "railroads\"", "(railroads*)", "railroads - war", "war --railroads", "railroads: \"\" ^"]
    {
        assert_eq!(ranked(&store, words), ["rail"], "{words}");
    }
    for words in ["\"", "-", "?!", "title:", "title:\"", "date:/", "date:9/1", "colour:red", "é:\u{0}", "OR zzz OR"] {
        assert_eq!(ranked(&store, words), [""; 0], "{words}");
    }
    let error = store.search(&"a ".repeat(101), &SearchOptions::default(), &Log::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn titles_whole_words_short_values_and_rare_words_rank_first() {
    let store = store(
        ":text dc:description 'war war war war' . :start dc:title 'Warsaw' . :long dc:title 'War in the far north' .
        :short dc:title 'War' . :peace dc:title 'Peace' . :named dc:subject 'Peace' .",
    );
    assert_eq!(ranked(&store, "war"), ["short", "long", "start", "text"]);
    assert_eq!(ranked(&store, "peace"), ["peace", "named"]);
    assert_eq!(ranked(&store, "war OR peace")[0], "peace");
    // BM25 with one match among six, in a title of one word where the average is two.
    let expected = 8.0 * (1.0_f32 + 5.5 / 1.5).ln() * 2.2 / (1.0 + 1.2 * (0.5 + 0.5 * 1.0 / 2.0));
    let hits = store.search("warsaw", &SearchOptions::default(), &Log::new()).unwrap().hits;
    assert!((hits[0].score - expected).abs() < 1e-4, "{hits:?}");
}

#[test]
fn the_alternative_labels_of_a_concept_find_its_records() {
    let scratch = Scratch::new();
    load(
        &scratch,
        "books",
        ":iri dc:subject :planes . :string dc:subject 'AEROPLANES' . :title dc:title 'Aeroplanes' .",
    );
    assert_eq!(found(&scratch, &["aircraft"]), "");
    load(&scratch, "terms", ":planes skos:prefLabel 'Aeroplanes' ; skos:altLabel 'Aircraft' .");
    assert_eq!(found(&scratch, &["subject:aircraft"]), "iri string");
    load(&scratch, "terms", ":planes skos:prefLabel 'Gliders' ; skos:altLabel 'Aircraft' .");
    assert_eq!(found(&scratch, &["aircraft"]), "iri");
    scratch.file(
        "own.ttl",
        format!("{PREFIXES}:fly a skos:Concept ; skos:prefLabel 'Aeroplanes' ; skos:altLabel 'Planes' ."),
    );
    scratch.ok(&["vocab", "add", "own.ttl"]);
    assert_eq!(found(&scratch, &["subject:planes"]), "string");
}

#[test]
fn the_command_lists_hits_or_writes_their_records() {
    let scratch = Scratch::new();
    load(&scratch, "books", BOOKS);
    load(&scratch, "maps", ":map dc:title 'Railroads' .");
    let table = scratch.ok(&["search", "railroads", "--results", "csv"]);
    let rows: Vec<_> = table.lines().collect();
    assert_eq!(rows[0], "record,score,title,creator,date,source");
    assert!(rows[2].ends_with(",Railroads of the Civil War,\"Hale, Ann; Roe, Bo\",1935-04,books"), "{table}");
    assert_eq!(found(&scratch, &["railroads", "--source", "books"]), "rail");
    assert_eq!(found(&scratch, &["-civil railroads"]), "map");
    assert_eq!(found(&scratch, &["railroads", "war"]), "rail");
    scratch.run(&["search", "railroads", "--limit", "1"]).exits(0).says("the best 1 of 2 records");
    scratch.run(&["search", "Civil sogns"]).exits(0).says("did you mean Civil songs?");
    scratch.run(&["search", "\"civil ward\""]).exits(0).says("did you mean \"civil war\"?");
    scratch.run(&["search", "war", "--source", "atlases"]).exits(2).says("no source atlases");
    scratch.ok(&["search", "railroads", "-o", "hits.nt"]);
    let records = scratch.read("hits.nt");
    assert!(records.starts_with("<urn:x:map>") && records.lines().count() == 5, "{records}");
}

#[test]
fn a_store_on_an_engine_refuses_to_search() {
    let engine = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let store =
        Store::connect(&format!("http://{}/sparql", engine.local_addr().unwrap()), &Default::default()).unwrap();
    let error = store.search("war", &SearchOptions::default(), &Log::new()).unwrap_err();
    assert_eq!((error.kind(), error.message().contains("embedded store")), (ErrorKind::Unsupported, true));
}
