//! What an engine cannot give is refused or reported.

use serde_json::Value;

use super::mock::{Mock, forward};
use super::servers::{Kind, Server, VIRTUOSO_ROWS};
use super::{User, records};

fn differences_are_told_on(server: &Server) {
    let user = server.user();
    let file = user.turtle("a", ":a dc:extent '007'^^xsd:integer, 7, 8, true ; dc:date '1999'^^dcterms:W3CDTF .");
    user.run(&["load", &file, "--source", "a", "--strict"]).exits(1);
    assert_eq!(server.count("GRAPH <urn:x-dcstore:source:a> { ?s ?p ?o }"), 0);
    let loaded = user.ok(&["load", &file, "--source", "a"]).says("does not give \"007\"^^xsd:integer back");
    assert_eq!(loaded.stderr.matches("warning").count(), 1, "{}", loaded.stderr);
    user.ok(&["export"]).says("keeps no order");
    user.run(&["query", "--named", "records-by-decade"]).exits(2).says("ds:year runs only on the embedded store");
    user.run(&["query", "--view", "simple", "--map", "dc:date=dc:coverage", "ASK { ?s ?p ?o }"]).exits(2).says("rules");
    let module = user.turtle("local", "dc:extent rdfs:subPropertyOf dc:format .");
    user.run(&["query", "--vocab", &module, "ASK { ?s dc:format ?o }"]).exits(2).says("vocab add");

    for module in ["works-only", "inverses"] {
        user.run(&["vocab", "add", module]).exits(2).says("needs the embedded store");
        user.run(&["query", "--vocab", module, "ASK { ?s ?p ?o }"]).exits(2).says("needs the embedded store");
    }
    user.run(&["query", "ASK { ?r text:query 'walden' }"]).exits(2).says("needs the embedded store");
    let of_vocabulary =
        |from: &str| user.rows("inferred", &format!("SELECT ?p {from} {{ dcterms:issued rdfs:subPropertyOf ?p }}"));
    assert_eq!((of_vocabulary("FROM ds:source:a").len(), of_vocabulary("FROM ds:vocabulary").len()), (0, 2));

    user.load("b", ":b :weight '1.23456789012'^^xsd:double .");
    user.update("INSERT DATA { GRAPH ds:source:b { :b dc:title 'B' } }");
    assert!(user.ok(&["export", "--source", "b"]).stdout.contains("1.23456789012"));

    server.update("INSERT DATA { GRAPH <urn:foreign> { <urn:s> <urn:p> 1 } }");
    user.run(&["load", &file, "--source", "urn:foreign"]).exits(2).says("that dcstore did not write");
    user.run(&["load", &file, "--source", "urn:x-dcstore:catalogue"]).exits(2).says("cannot be a source");
}

#[test]
#[ignore = "needs oxigraph"]
fn differences_are_told_on_oxigraph() {
    differences_are_told_on(&Server::start(Kind::Oxigraph));
}

#[test]
#[ignore = "needs virtuoso-t and isql-vt"]
fn differences_are_told_on_virtuoso_which_also_takes_a_digest() {
    let server = Server::start(Kind::Virtuoso);
    differences_are_told_on(&server);

    let long = format!(":a dc:relation :{} .", "x".repeat(3000));
    server.user().load("long", &long).says("has not kept all 3019 bytes of the IRI");

    server.sql("DB.DBA.USER_CREATE('loader', 'sesame'); grant SPARQL_UPDATE to \"loader\";");
    let url = |path| server.origin().replace("//", "//loader:sesame@") + path;
    let user =
        User::new(&["--store".into(), url("/sparql-auth"), "--graph-store-url".into(), url("/sparql-graph-crud-auth")]);
    user.load("many", &records(VIRTUOSO_ROWS + 1, "T"));
    let query = "SELECT ?r { ?r dc:title 'T' }";
    user.run(&["query", query]).exits(2).says("cut its answer after 500 of 501 rows");
    assert_eq!(user.rows("inferred", &format!("{query} LIMIT 500")).len(), 500);
}

/// Stands before an engine, and edits the solutions of each answer.
fn editing(server: &Server, edit: fn(&mut Vec<Value>)) -> Mock {
    let origin = server.origin();
    Mock::start(move |request, _| {
        let (status, headers, body) = forward(&origin, request);
        let Ok(mut answer) = serde_json::from_str::<Value>(&body) else { return Some((status, headers, body)) };
        edit(answer["results"]["bindings"].as_array_mut().unwrap());
        Some((status, headers, answer.to_string()))
    })
}

#[test]
#[ignore = "needs oxigraph"]
fn a_limit_on_rows_is_found_though_the_engine_is_silent() {
    let server = Server::start(Kind::Oxigraph);
    let proxy = editing(&server, |rows| rows.truncate(37));
    let user = server.user_at(&proxy.origin);
    user.load("many", &records(40, "T"));
    user.run(&["query", "SELECT ?r { ?r dc:title ?t }"]).exits(2).says("cut its answer after 37 of 40 rows");
    assert_eq!(user.ok(&["export", "--to", "ntriples", "--where", "?record dc:title []"]).stdout.lines().count(), 160);
    assert_eq!(user.ok(&["export", "--to", "ntriples"]).stdout.lines().count(), 160);
}

#[test]
#[ignore = "needs oxigraph"]
fn labels_that_start_anew_in_each_answer_are_not_joined() {
    let server = Server::start(Kind::Oxigraph);
    let proxy = editing(&server, |rows| {
        let mut labels = std::collections::HashMap::new();
        for cell in
            rows.iter_mut().flat_map(|row| row.as_object_mut().unwrap().values_mut()).filter(|it| it["type"] == "bnode")
        {
            let next = labels.len();
            cell["value"] = format!("b{}", labels.entry(cell["value"].to_string()).or_insert(next)).into();
        }
    });
    let user = server.user_at(&proxy.origin);
    user.load("one", &records(3, "T"));
    user.load("two", ":x dc:subject [ rdf:value 'X' ] .");
    let record = user.ok(&["export", "--to", "kev", "--where", "?record dc:subject 'S1'"]).stdout;
    assert!(
        record.lines().count() == 1 && record.contains("rft.subject=S1") && record.matches("subject").count() == 1,
        "{record}"
    );
    user.run(&["update", "DELETE WHERE { ?n rdf:value 'S1' }"]).exits(2).says("labels blank nodes anew");
}

#[test]
#[ignore = "needs oxigraph"]
fn views_that_another_version_wrote_still_answer_until_a_refresh() {
    let server = Server::start(Kind::Oxigraph);
    let user = server.user();
    user.load("books", ":a dcterms:issued '1854' .");
    // As the first release left it: no writer, and the digests of another vocabulary.
    server.update(
        r#"WITH <urn:x-dcstore:catalogue> DELETE { ?s ?p ?o } INSERT { ?s ?p ?old } WHERE {
           ?s ?p ?o FILTER(?p IN (<urn:x-dcstore:entry>, <urn:x-dcstore:digest>))
           BIND(REPLACE(REPLACE(?o, '"rules":.*"writer":"[^"]*"', '"rules":["1","2"]'), '^[0-9a-f]+$', '3') AS ?old) }"#,
    );
    let (dates, parents) = ("SELECT ?d { ?r dc:date ?d }", "ASK { dcterms:issued rdfs:subPropertyOf dc:date }");
    for view in ["inferred", "simple"] {
        assert!(user.ok(&["query", "--view", view, dates]).says("another version of dcstore").stdout.contains("1854"));
    }
    assert!(user.ok(&["query", parents]).stdout.contains("true"));
    user.run(&["query", "--vocab", &user.turtle("local", ":p rdfs:subPropertyOf dc:date ."), dates]).exits(2);
    user.ok(&["refresh"]).says("rebuilt the views of 1 source");
    user.ok(&["query", "--strict", "--view", "simple", dates]);
}

#[test]
#[ignore = "needs oxigraph"]
fn the_views_of_a_large_source_wait_for_a_refresh() {
    let server = Server::start(Kind::Oxigraph);
    let user = server.user();
    user.load("large", &(0..200_001).map(|n| format!(":r{} :scanned '{n}' .\n", n / 10)).collect::<String>());
    user.load("schema", ":scanned rdfs:subPropertyOf dc:date .").says("views of the source large are out of date");
    user.run(&["query", "ASK { ?r dc:date ?d }"]).exits(2).says("dcstore refresh");
    user.ok(&["refresh"]).says("rebuilt the views of 1 source");
    assert_eq!(user.rows("simple", "SELECT (COUNT(*) AS ?n) { ?r dc:date ?d }"), ["200001"]);
}
