//! `query` and `update` as people use them.

use crate::command::Scratch;
use crate::oracle::PREFIXES;

const BOOKS: &str = ":b dc:creator 'Adams' . :a dc:title 'Maps' ; dc:creator 'Zhou', 'Moss', 'Adams' ;
    dcterms:issued '1999'^^dcterms:W3CDTF ; dcterms:extent '007'^^xsd:integer ; marcrel:ill 'Ito' ;
    dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value 'Cats' ] ; dcterms:audience 'All' .
    :b dc:title 'maps!' ; dc:subject 'Cats' ; dc:rights 'Free' .";

fn books() -> Scratch {
    let scratch = Scratch::new();
    scratch.file("books.ttl", format!("{PREFIXES}{BOOKS}")).ok(&["load", "books.ttl", "--source", "books"]);
    scratch
}

#[track_caller]
fn csv(scratch: &Scratch, args: &[&str]) -> Vec<String> {
    scratch.ok(&[&["query", "--results", "csv"], args].concat()).lines().skip(1).map(str::to_owned).collect()
}

#[test]
fn refinements_answer_for_their_element_unless_the_view_is_stated() {
    let (scratch, query) = (books(), "SELECT ?d { ?r dc:date ?d }");
    assert_eq!(scratch.ok(&["query", query]), "?d\n\"1999\"^^<http://purl.org/dc/terms/W3CDTF>\n");
    assert_eq!(scratch.ok(&["query", query, "--view", "simple"]), "?d\n\"1999\"\n");
    assert_eq!(scratch.ok(&["query", query, "--view", "stated"]), "?d\n");
    assert_eq!(scratch.ok(&["query", "ASK { dcterms:issued rdfs:subPropertyOf dc:date }"]), "true\n");
}

#[test]
fn values_keep_their_order_and_their_spelling() {
    let scratch = books();
    for pattern in [
        "<http://e/a> dc:creator ?c",
        "?r dc:creator ?c FILTER(?r = <http://e/a>)",
        "?r dc:title 'Maps' ; dc:creator ?c",
    ] {
        assert_eq!(csv(&scratch, &[&format!("SELECT ?c {{ {pattern} }}")]), ["Zhou", "Moss", "Adams"], "{pattern}");
    }
    let joined = "SELECT (GROUP_CONCAT(?c; SEPARATOR='/') AS ?all) { ?r dc:creator ?c } GROUP BY ?r ORDER BY ?r";
    assert_eq!(csv(&scratch, &[joined]), ["Zhou/Moss/Adams", "Adams"]);
    assert_eq!(
        csv(&scratch, &["SELECT ?n (STR(?n) AS ?s) (?n - 2 - 1 AS ?m) { ?r dcterms:extent ?n }"]),
        ["007,007,4"]
    );
}

#[test]
fn results_come_in_each_format() {
    let (scratch, query) =
        (books(), "SELECT ?title ?rights { ?r dc:title ?title OPTIONAL { ?r dc:rights ?rights } } ORDER BY ?title");
    assert_eq!(
        scratch.ok(&["query", query, "--results", "table"]),
        "title  rights\n-----  ------\nMaps\nmaps!  Free\n"
    );
    scratch.ok(&["query", query, "-o", "out.json"]);
    let json: serde_json::Value = serde_json::from_str(&scratch.read("out.json")).unwrap();
    assert_eq!(json["results"]["bindings"][1]["rights"]["value"], "Free");
    assert!(
        scratch.ok(&["query", query, "--results", "xml"]).contains("<binding name=\"title\"><literal>Maps</literal>")
    );
    scratch.run(&["query", query, "--to", "turtle"]).exits(2).says("--results");
    let described = scratch.ok(&["query", "DESCRIBE <http://e/a>", "--view", "stated", "--to", "oai-dc"]);
    assert!(described.contains("<dc:subject>Cats</dc:subject>"), "{described}");
}

#[test]
fn a_bound_value_is_a_term_and_never_text_of_the_query() {
    let (scratch, query) = (books(), "SELECT ?r { { SELECT ?r { ?r dc:creator ?who } } }");
    assert_eq!(csv(&scratch, &[query, "--bind", "who=Zhou"]), ["http://e/a"]);
    assert_eq!(csv(&scratch, &[query, "--bind", "who=Zhou' } UNION { ?r ?p ?o"]), [""; 0]);
    assert_eq!(
        csv(&scratch, &["SELECT ?v { ?r ?p ?v }", "--bind", "p=dc:rights", "--bind", "r=<http://e/b>"]),
        ["Free"]
    );
    scratch.run(&["query", query, "--bind", "whom=Zhou"]).exits(2).says("?whom");
}

#[test]
fn named_queries_give_what_their_summaries_say() {
    let scratch = books();
    let named = |name, bind: &str| {
        csv(
            &scratch,
            &[&["--strict", "--named", name], &["--bind", bind][..2 * usize::from(!bind.is_empty())]].concat(),
        )
    };
    let has =
        |rows: Vec<String>, start: &str| assert!(rows.iter().any(|row| row.starts_with(start)), "{start} in {rows:?}");
    has(named("refinements", "element=dc:date"), "http://purl.org/dc/terms/issued,Date Issued");
    has(named("element-use", ""), "http://purl.org/dc/elements/1.1/creator,2,4");
    has(named("element-use", ""), "http://purl.org/dc/elements/1.1/coverage,0,0");
    has(named("property-use", ""), "http://purl.org/dc/elements/1.1/creator,4");
    has(named("record", "record=http://e/b"), "http://purl.org/dc/elements/1.1/rights,Free,urn:x-dcstore:source:books");
    assert_eq!(named("records-lacking", "element=dc:rights"), ["http://e/a,Maps"]);
    assert_eq!(named("works-by-creator", "creator=zho"), ["Zhou,Maps,1999,http://e/a"]);
    assert_eq!(named("creators-by-count", ""), ["Adams,2", "Moss,1", "Zhou,1"]);
    assert_eq!(named("subjects-by-count", ""), ["Cats,2"]);
    assert_eq!(named("values-of", "element=dc:title"), ["Maps,1", "maps!,1"]);
    assert_eq!(named("title-search", "text=S!"), ["maps!,http://e/b"]);
    assert_eq!(named("contributors-by-role", ""), ["http://id.loc.gov/vocabulary/relators/ill,Illustrator,1"]);
    assert_eq!(named("likely-duplicates", ""), ["Maps,2,http://e/b http://e/a"]);
    assert_eq!(named("unmapped-properties", ""), ["http://purl.org/dc/terms/audience,1"]);
    let sorted = |args: &[&str]| scratch.ok(args).lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
    assert_eq!(
        sorted(&["query", "--named", "dumb-down", "--to", "ntriples"]),
        sorted(&["export", "--view", "simple", "--to", "ntriples"])
    );
    scratch.run(&["query", "--named", "records-lacking"]).exits(2).says("--bind element=");
    scratch.run(&["query", "--named", "refinement"]).exits(2).says("refinements");
    scratch.run(&["query", "--named", "subjects"]).exits(2).says("subjects-by-count");
    scratch.run(&["query", "--named", "records-lacking", "--bind", "element=rights"]).exits(2).says("needs an IRI");
    scratch.run(&["query", "--named", "records-in-period", "--bind", "period=war"]).exits(0).says("neither a time");
    scratch.run(&["query", "subjects-by-count"]).exits(2).says("--named NAME");
    scratch.run(&["query", "--named", "records-lacking", "--bind", "element=dc:rigths"]).exits(0).says("dc:rights?");
}

#[test]
fn every_file_of_queries_is_listed() {
    let listed = Scratch::new().ok(&["query", "--named"]);
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/queries")).unwrap();
    let mut names: Vec<_> =
        files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned()).collect();
    names.sort();
    assert_eq!(listed.lines().skip(1).map(|line| line.split('\t').next().unwrap()).collect::<Vec<_>>(), names);
}

#[test]
fn explain_starts_from_the_rare_value_and_names_only_the_refinements_in_use() {
    let ran =
        books().run(&["query", "--explain", "SELECT * { ?r dc:creator ?c ; dc:date ?d ; dc:rights 'Free' }"]).exits(0);
    assert!(ran.stderr.find("dc:rights").unwrap() < ran.stderr.find("dc:creator").unwrap(), "{}", ran.stderr);
    assert!(ran.stderr.contains("searches dcterms:issued\n"), "{}", ran.stderr);
}

#[test]
fn a_missing_store_is_named_and_not_created() {
    let scratch = Scratch::new();
    for command in
        [&["query", "ASK {}"][..], &["export"], &["sources"], &["update", "CLEAR ALL"], &["drop", "x"], &["check"]]
    {
        scratch.run(command).exits(2).says("dcstore.db does not exist");
    }
    scratch.file("in.ttl", format!("{PREFIXES}{BOOKS}"));
    assert_eq!(csv(&scratch, &["--data", "in.ttl", "SELECT (COUNT(*) AS ?n) { ?r dc:title ?t }"]), ["2"]);
    assert!(!scratch.path("dcstore.db").exists());
}

#[test]
fn a_faulty_query_gets_its_place_and_cause() {
    let scratch = books();
    scratch
        .file("q.rq", "SELECT *\n{ ?s nope:title ?o }")
        .run(&["query", "-f", "q.rq"])
        .exits(2)
        .says("q.rq:2:")
        .says("prefix");
    scratch.run(&["query", "q.rq"]).exits(2).says("-f FILE");
    scratch.run(&["query", "DROP ALL"]).exits(2).says("dcstore update");
    scratch.run(&["query", "ASK { FILTER(ds:yaer('1999')) }"]).exits(2).says("ds:year");
    scratch.run(&["query", "ASK { SERVICE <http://127.0.0.1:1/> { ?s ?p ?o } }"]).exits(2).says("SERVICE is off");
    scratch.run(&["update", "LOAD <books.ttl>"]).exits(2).says("LOAD is off");
}

#[test]
fn a_correction_stays_in_its_source_and_in_its_place() {
    let scratch = books();
    let fix = "DELETE { ?r dc:creator 'Zhou' } INSERT { ?r dc:creator 'Zhou, Li' } WHERE { ?r dc:creator 'Zhou' }";
    scratch.run(&["update", fix]).exits(0).says("added 1 statement and removed 1 statement");
    let query = "SELECT ?c { GRAPH <urn:x-dcstore:source:books> { <http://e/a> dc:creator ?c } }";
    assert_eq!(csv(&scratch, &[query]), ["\"Zhou, Li\"", "Moss", "Adams"]);
}

#[test]
fn a_correction_goes_to_each_source_that_had_the_old_value() {
    let scratch = Scratch::new();
    for (source, language) in [("urn:1", "ger"), ("urn:2", "ger"), ("urn:3", "fre")] {
        scratch
            .file("a.ttl", format!("{PREFIXES}:a dc:language '{language}' ."))
            .ok(&["load", "a.ttl", "--source", source]);
    }
    let fix = "DELETE { ?r dc:language ?old } INSERT { ?r dc:language [ rdf:value [ rdf:value ?new ] ] }
        WHERE { ?r dc:language ?old VALUES (?old ?new) { ('ger' 'de') ('fre' 'fr') } }";
    scratch.ok(&["update", fix]);
    let query = "SELECT ?g ?v { GRAPH ?g { ?r dc:language/rdf:value/rdf:value ?v } } ORDER BY ?g";
    assert_eq!(csv(&scratch, &[query]), ["urn:1,de", "urn:2,de", "urn:3,fr"]);
    scratch.run(&["drop", "urn:1", "urn:1"]).exits(0).says("dropped 1 source (3 statements)");
}

#[test]
fn an_update_that_fails_halfway_changes_nothing() {
    let scratch = books();
    let before = scratch.ok(&["export"]);
    scratch.run(&["update", "DELETE WHERE { ?r dc:title ?t } ; DROP GRAPH <http://e/none>"]).exits(2).says("no source");
    assert_eq!(scratch.ok(&["export"]), before);
}

#[test]
fn a_star_gives_the_columns_in_the_order_written() {
    let header = |query| books().ok(&["query", query]);
    assert_eq!(header("SELECT DISTINCT * { ?s ?p $o FILTER(?o = '?a') . ?s ?b ?a } LIMIT 0"), "?s\t?p\t?o\t?b\t?a\n");
    assert_eq!(header("SELECT ?o ?s { SELECT * { ?s ?p ?o } } LIMIT 0"), "?o\t?s\n");
}

#[test]
fn a_misspelt_variable_under_strict_deletes_nothing() {
    let (scratch, slip) =
        (books(), "DELETE { ?r dc:title ?t } INSERT { ?r dcterms:title ?u } WHERE { ?r dc:title ?t }");
    scratch.run(&["update", "--strict", slip]).exits(1).says("?u");
    assert_eq!(csv(&scratch, &["SELECT (COUNT(*) AS ?n) { ?r dc:title ?t }"]), ["2"]);
}

#[test]
fn neither_output_nor_a_log_overwrites_a_store_and_a_log_replaces_only_a_log() {
    let scratch = books();
    for file in ["dcstore.db/data.mdb", "dcstore.db/FORMAT", "dcstore.db/writer.lock"] {
        scratch.run(&["export", "--to", "turtle", "-o", file]).exits(2).says("part of a store");
        scratch.run(&["sources", "--log", file]).exits(2).says("part of a store");
    }
    scratch.run(&["load", "--log", "books.ttl", "books.ttl"]).exits(2).says("not a log");
    assert!(scratch.read("books.ttl").ends_with(BOOKS));
    for term in ["dc:titel", "dc:rigths"] {
        scratch.ok(&["query", &format!("ASK {{ ?r {term} ?v }}"), "--log", "log.jsonl"]);
        assert!(
            scratch.read("log.jsonl").lines().all(|line| line.contains(term)) && !scratch.read("log.jsonl").is_empty()
        );
    }
    scratch.ok(&["check"]);
}
