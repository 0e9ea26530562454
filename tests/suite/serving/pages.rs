//! The pages for records, queries, the vocabulary and quality.

use html5gum::{Token, Tokenizer};

use super::{Server, library, with};
use crate::command::Scratch;

/// The words of a page, with one space between them.
fn words(page: &str) -> String {
    let texts = Tokenizer::new(page).flatten().filter_map(|token| match token {
        Token::String(text) => Some(String::from_utf8_lossy(&text).into_owned()),
        _ => None,
    });
    texts.collect::<Vec<_>>().join(" ").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn reads(page: &str, phrases: &[&str]) {
    let text = words(page);
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "{phrase:?} is not in: {text}"));
}

#[test]
fn a_record_shows_its_dumb_down_where_that_differs() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    reads(
        &server.get("/record?id=urn:x:tides").is(200).body,
        &[
            "marcrel:aut Møller, Åse dc:creator dcterms:subject",
            "dcterms:audience Pilots left out",
            "dcterms:subject Oceanography dcterms:LCSH dc:subject dcterms:issued",
            "dc:type Text dc:language eng dcterms:audience",
        ],
    );
    reads(&server.get("/record?id=urn:x:marees").body, &["dc:creator foaf:name Lefèvre, Zoé dc:creator Lefèvre, Zoé"]);
    server.get("/record?id=urn:x:tides").has("./?creator=M%C3%B8ller%2C+%C3%85se").has("./?subject=Oceanography");
    let plain = server.get("/record?id=urn:x:chart").lacks("simple Dublin Core").body;
    assert!(plain.find("dc:language").unwrap() < plain.find("to=turtle").unwrap());
    server.get("/record?id=urn:x:none").is(404).has("no record urn:x:none");
}

#[test]
fn a_record_page_embeds_meta_tags_and_coins_and_offers_every_format() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let page = server.get("/record?id=urn:x:chart").has("<meta name=\"DC.title\" content=\"Harbour chart\"");
    let page = page.has("class=\"Z3988\"").has("rft.title=Harbour");
    for format in dcstore::Format::all().filter(|format| format.is_writable()) {
        assert!(page.body.contains(&format!("to={format}\"")), "{format}");
        let file = server.get(&format!("/record?id=urn:x:chart&to={format}")).is(200).lacks("Tides");
        assert!(file.header("content-type").unwrap().starts_with(format.media_type()));
        file.has(if format == dcstore::Format::Xlsx { "xl/workbook.xml" } else { "Harbour" });
    }
    server.ask("GET", "/record?id=urn:x:chart", &[("Accept", "text/turtle")], "").has("\"Harbour chart\" ;");
}

#[test]
fn a_record_with_no_name_and_a_ring_of_nodes_has_a_page() {
    let scratch = Scratch::new();
    let turtle = "@prefix dc: <http://purl.org/dc/elements/1.1/> . _:a dc:title 'Ring' ; dc:relation _:b . _:b <urn:x:p> _:a, _:b .";
    scratch.file("ring.ttl", turtle).ok(&["load", "ring.ttl"]);
    let server = Server::start(&scratch, &[]);
    let results = server.get("/?q=ring").body;
    let address = results.split('"').find(|text| text.starts_with("record?id=")).unwrap();
    reads(&server.get(&format!("/{address}")).is(200).body, &["dc:title Ring"]);
    server.get(&format!("/{address}&to=turtle")).is(200).has("\"Ring\"");
}

#[test]
fn the_query_page_runs_named_and_written_queries() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    reads(&server.get("/query?named=records-by-decade").is(200).body, &["decade records 1900 1 1950 2"]);
    server.get("/query?named=title-search").is(200).has("name=\"$text\"").lacks("<table");
    server.get("/query?named=title-search&$text=harb").has("<a href=\"record?id=urn%3Ax%3Achart\">");
    let run = |query| server.get(&with("/query", &[("query", query)]));
    reads(&run("ASK { ?s dc:date '1952' }").body, &["answer true"]);
    reads(&run("CONSTRUCT WHERE { <urn:x:chart> dc:date ?d }").body, &["urn:x:chart dc:date 1901"]);
    reads(&run("SELECT ?b { ?a ?b ?c . ?d ?e ?f }").is(200).body, &["The first 1,000 rows"]);
    reads(&run("SELECT * {\n?s }").is(400).body, &["SELECT * { ?s }", "Line 2:"]);
}

#[test]
fn the_vocabulary_page_shows_the_hierarchy_with_counts() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let used = server.get("/vocabulary").is(200).lacks("dcterms:valid");
    reads(&used.body, &["dc:date Date 2 4", "dcterms:issued Date Issued 1 1"]);
    server.get("/vocabulary?all").has("dcterms:valid");
    reads(&server.get("/vocabulary?term=illustrator").is(200).body, &["marcrel:ill", "Dumbs down to dc:contributor"]);
    server.get("/vocabulary?term=tilte").is(404).has("dc:title");
}

#[test]
fn the_quality_report_follows_the_store_and_takes_only_built_in_profiles() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let report = || server.get("/quality?profile=dc-gov").is(200);
    report().has("dc:creator is missing").has("record?id=urn%3Ax%3Achart");
    scratch.ok(&["drop", "maps"]);
    report().lacks("urn%3Ax%3Achart");
    server.get("/quality?profile=maps.csv").is(404).has("dc-lib");
}

#[test]
fn the_quality_report_takes_a_source_and_a_profile_of_the_operator() {
    let scratch = library();
    scratch.file("rules/house.csv", "propertyID,mandatory\ndc:rights,true\n");
    let server = Server::start(&scratch, &["--profile", "rules/house.csv"]);
    let report = server.get("/quality?profile=house&source=maps").is(200).has("dc:rights is missing");
    report.has("urn%3Ax%3Achart").lacks("urn%3Ax%3Atides").has("quality?profile=dc-gov&#38;source=maps");
    server.get("/quality?profile=house&source=urn:x:books").has("urn%3Ax%3Atides").lacks("urn%3Ax%3Achart");
    server.get("/quality?source=atlases").is(404).has("no source atlases");
    scratch.file("dc-gov.csv", "propertyID\ndc:title\n");
    scratch.run(&["serve", "--bind", "127.0.0.1:0", "--profile", "dc-gov.csv"]).exits(2).says("already a profile");
}

#[test]
fn the_page_of_sources_has_their_counts_and_last_change() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let page = server.get("/sources?sort=records").is(200).has("quality?source=maps").has("<time datetime=\"20");
    reads(&page.body, &["2 sources, with 22 statements", "Last change urn:x:books 2 18", "maps 1 4"]);
    server.get("/store?graph=urn%3Ax-dcstore%3Asource%3Amaps&to=turtle").has("Harbour");
    scratch.ok(&["drop", "maps"]);
    server.get("/sources").lacks("maps");
}

#[test]
fn the_page_of_duplicates_links_each_record_of_a_group() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    server.get("/duplicates").is(200).has("0 groups");
    let row = |id| format!("urn:x:{id},The tides of the northern sea,\"Hale, Ann\",1950,https://doi.org/10.1000/182\n");
    let table = format!("id,dc.title,dc.creator,dc.date,dc.identifier\n{}{}", row("first"), row("again"));
    scratch.file("twice.csv", table).ok(&["load", "twice.csv", "--source", "twice"]);
    let page = server.get("/duplicates").has("1 group ").has("record?id=urn%3Ax%3Afirst").lacks("Harbour");
    page.has("record?id=urn%3Ax%3Aagain").has("DOI");
    server.get("/duplicates?across-sources=true").has("0 groups");
    server.get("/duplicates?source=maps").has("0 groups");
    server.get("/duplicates?source=atlases").is(404);
}

#[test]
fn a_record_shows_each_value_as_it_came_and_the_rule_that_changed_it() {
    let scratch = library();
    scratch.file("clean.csv", "rule,property,match,value\nreplace,dc:title,Harbour,Harbor\ndrop,dc:type,Image,\n");
    scratch.ok(&["rules", "set", "clean.csv", "--source", "maps"]);
    let server = Server::start(&scratch, &[]);
    let changes =
        ["dc:title Harbour chart Harbor chart clean.csv, row 2: replace", "dc:type Image nothing clean.csv, row 3"];
    reads(&server.get("/record?id=urn:x:chart").is(200).body, &changes);
    server.get("/record?id=urn:x:tides").lacks("Changed by rules");
    server.get("/?q=harbor").has("urn%3Ax%3Achart");
    scratch.ok(&["rules", "remove", "--source", "maps"]);
    server.get("/?q=harbor").lacks("record?id=");
}

#[test]
fn a_record_lists_its_parts_and_wholes_whichever_states_the_link() {
    let scratch = Scratch::new();
    let turtle = "@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix dcterms: <http://purl.org/dc/terms/> .
        <urn:x:set> dc:title 'Works' ; dcterms:hasPart <urn:x:1>, <urn:x:undescribed> .
        <urn:x:1> dc:title 'Poems' ; dc:creator <urn:x:ann> . <urn:x:ann> <http://xmlns.com/foaf/0.1/name> 'Ann' .
        <urn:x:2> dc:title 'Plays' ; dcterms:isPartOf <urn:x:set> .
        <urn:x:3> dc:title 'Letters' ; dcterms:isPartOf 'urn:x:set' .";
    scratch.file("set.ttl", turtle).ok(&["load", "set.ttl"]);
    let server = Server::start(&scratch, &[]);
    reads(&server.get("/record?id=urn:x:set").lacks("Part of").body, &["Parts Poems Plays Letters Record"]);
    reads(&server.get("/record?id=urn:x:1").body, &["dc:creator Ann urn:x:ann", "Part of Works Record"]);
    reads(&server.get("/record?id=urn:x:3").body, &["Part of Works Record"]);
}

#[test]
fn only_the_query_page_may_run_a_script_and_only_the_servers_own() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let policy = |path| server.get(path).is(200).header("content-security-policy").unwrap().to_owned();
    assert!(policy("/query").contains("; script-src 'self';") && !policy("/query").contains("unsafe"));
    assert!(!policy("/").contains("script-src"));
    assert!(server.get("/editor.js").is(200).header("content-type").unwrap().starts_with("text/javascript"));
    server.get("/query-terms.json").has(r#"["http://purl.org/dc/terms/issued","Date Issued",1]"#);
}

#[test]
fn an_admin_email_that_the_schema_of_oai_pmh_refuses_gets_a_warning() {
    let scratch = library();
    let warnings = |address| {
        let mut command = Server::command(&scratch, &["--admin-email", address]);
        command.stderr(std::fs::File::create(scratch.path("stderr")).unwrap());
        Server::spawn(command).get("/oai?verb=Identify").is(200);
        scratch.read("stderr")
    };
    for address in ["root@localhost", "Ann <ann@example.org>", "example.org"] {
        assert!(warnings(address).starts_with(&format!("warning: \"{address}\" is not an e-mail address")));
    }
    assert_eq!(warnings("ann@example.org"), "");
    scratch
        .run(&["serve", "--bind", "127.0.0.1:0", "--strict", "--admin-email", "root"])
        .exits(1)
        .says("--admin-email");
}

#[test]
fn works_only_keeps_files_out_of_search_facets_and_oai_pmh() {
    let scratch = Scratch::new();
    let turtle = "@prefix dc: <http://purl.org/dc/elements/1.1/> . <urn:x:book> dc:title 'Tides' .
        <urn:x:file> a <http://www.w3.org/ns/dcat#Distribution> ; dc:title 'Tides as text' ; dc:type 'Download' .";
    scratch.file("book.ttl", turtle).ok(&["load", "book.ttl"]);
    let (server, list) = (Server::start(&scratch, &[]), "/oai?verb=ListIdentifiers&metadataPrefix=oai_dc");
    server.get("/?q=tides").has("2 records").has("type=download");
    server.get(list).has("urn:x:file");
    scratch.ok(&["vocab", "add", "works-only"]);
    server.get("/?q=tides").has("1 record ").lacks("type=download");
    server.get(list).has("urn:x:book").lacks("urn:x:file");
}

#[test]
fn text_from_records_and_requests_stays_text() {
    const MARKUP: &str = "'\"></title></textarea><script>x()</script><img src=x onerror=x()>";
    let scratch = Scratch::new();
    let elements = ["title", "creator", "subject", "description", "type", "language", "date"];
    let statements: String = elements.map(|element| format!("dc:{element} {MARKUP:?} ; ")).concat();
    let turtle = format!(
        "@prefix dc: <http://purl.org/dc/elements/1.1/> . <javascript:x()> {statements} <javascript:p()> 'a'^^<javascript:t()> ;
        dc:relation <JavaScript://example.org/%0Ax()>, <data:text/html,x>, 'javascript:x()', <https://example.org/fine> ."
    );
    scratch.file("odd.ttl", turtle).ok(&["load", "odd.ttl", "--source", MARKUP]);
    let server = Server::start(&scratch, &["--name", MARKUP]);
    let mut outside = Vec::new();
    for path in [
        "/".to_owned(),
        with("/", &[("q", MARKUP), ("subject", MARKUP), ("more", MARKUP)]),
        with("/record", &[("id", "javascript:x()")]),
        with("/record", &[("id", MARKUP)]),
        with("/query", &[("query", "SELECT * { GRAPH ?g { ?s ?p ?o } }"), ("view", "stated")]),
        with("/query", &[("query", MARKUP)]),
        with("/query", &[("named", "title-search"), ("$text", MARKUP)]),
        with("/vocabulary", &[("term", MARKUP)]),
        "/vocabulary".to_owned(),
        "/quality".to_owned(),
        with("/quality", &[("source", MARKUP)]),
        "/sources".to_owned(),
    ] {
        let reply = server.get(&path);
        assert!(reply.header("content-security-policy").unwrap().starts_with("default-src 'none'"));
        assert!(words(&reply.body).contains(MARKUP), "{path}");
        for token in Tokenizer::new(reply.body.as_str()).flatten() {
            let Token::StartTag(tag) = token else { continue };
            let is_ours = tag.attributes.get(b"src".as_slice()).is_some_and(|file| file.as_slice() == b"editor.js");
            assert!(tag.name.as_slice() != b"script" || is_ours, "{path}");
            assert!(tag.attributes.keys().all(|name| !name.starts_with(b"on")), "{path}");
            let link = tag.attributes.get(b"href".as_slice());
            let targets = link.into_iter().chain(tag.attributes.get(b"src".as_slice()));
            outside.extend(
                targets
                    .map(|target| String::from_utf8_lossy(target).into_owned())
                    .filter(|target| target.contains(':')),
            );
        }
    }
    outside.retain(|target| !target.starts_with("http://purl.org/dc/"));
    outside.dedup();
    assert_eq!(outside, ["https://example.org/fine"]);
}

#[test]
fn a_record_page_has_the_elements_in_their_usual_order_and_the_values_in_theirs() {
    let scratch = Scratch::new();
    let table =
        "id,dcterms.audience,dc.rights,dcterms.hasFormat,dc.creator,dc.title\nurn:x:1,All,Free,PDF,Zoe||Ann,Tides\n";
    scratch.file("a.csv", table).ok(&["load", "a.csv"]);
    let text = words(&Server::start(&scratch, &[]).get("/record?id=urn:x:1").is(200).body);
    let rows = ["dc:title", "dc:creator Zoe", "dc:creator Ann", "dcterms:hasFormat", "dc:rights", "dcterms:audience"];
    assert!(rows.map(|row| text.find(row).unwrap()).is_sorted(), "{text}");
}
