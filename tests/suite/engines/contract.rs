//! The same cases, with the same expected answers, on the embedded store and on both engines.

use super::mock::Mock;
use super::servers::{Kind, Server};
use super::{User, records, sorted};

const NOTHING: [&str; 0] = [];
const BOOKS: &str =
    ":a dcterms:title 'Émile 😀'@fr ; dcterms:issued '1762'^^dcterms:W3CDTF ; dc:date '1762'^^dcterms:W3CDTF ;
        dcterms:audience 'Tutors' ; dcterms:subject [ dcam:memberOf dcterms:LCSH ; rdf:value 'Education' ] .
    :b dc:title 'Walden' ; dcterms:created '1854' ; dc:rights 'Free' .";

macro_rules! contract {
    ($($case:ident),* $(,)?) => {
        const CASES: &[(&str, fn(&User))] = &[$((stringify!($case), $case)),*];
        mod embedded {
            $(#[test] fn $case() { super::$case(&super::User::new(&[])) })*
        }
    };
}

contract![
    each_view_holds_what_it_should,
    the_default_graph_has_each_triple_once,
    graph_names_are_those_of_the_sources,
    every_form_of_query_is_answered,
    a_load_replaces_and_a_drop_removes,
    a_refused_load_changes_nothing,
    a_write_counts_its_changes_and_a_dry_run_shows_them,
    a_limit_on_removals_refuses_a_load,
    a_query_and_an_update_keep_to_one_source,
    a_copy_of_nothing_leaves_its_target,
    a_patch_changes_only_its_cells,
    rules_clean_a_load,
    a_merge_replaces_records_with_their_blank_nodes,
    a_merge_keeps_a_blank_node_that_another_record_needs,
    a_harvest_applies_changes_and_deletions,
    a_label_counts_wherever_it_is_stated,
    a_schema_statement_counts_wherever_it_is_stated,
    a_change_of_vocabulary_shows,
    an_update_shows_in_every_view,
    an_update_reaches_blank_nodes_and_its_own_earlier_steps,
    exports_and_validation_see_whole_records,
    a_large_source_comes_back_whole,
];

/// A new Virtuoso takes many seconds, so one engine serves all the cases, and is emptied after each.
fn holds_on(kind: Kind) {
    let server = Server::start(kind);
    server.update("INSERT DATA { GRAPH <urn:foreign> { <urn:x> <http://purl.org/dc/elements/1.1/title> 'Not ours' } }");
    let fails = |(_, case): &&(&str, fn(&User))| {
        let user = server.user();
        let has_failed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(&user))).is_err();
        user.update("DROP ALL");
        has_failed
    };
    assert_eq!(CASES.iter().filter(fails).map(|(name, _)| *name).collect::<Vec<_>>(), NOTHING);
    assert_eq!(server.count("GRAPH <urn:foreign> { ?s ?p ?o }"), 1);
    assert_eq!(server.registered(), 1, "only the vocabulary's graph is left");
    assert_eq!(server.count("GRAPH ?g { ?s <http://purl.org/dc/elements/1.1/title> ?o }"), 1);

    let mut user = server.user();
    user.flags.truncate(2);
    each_view_holds_what_it_should(&user);
}

#[test]
#[ignore = "needs oxigraph"]
fn holds_on_oxigraph() {
    holds_on(Kind::Oxigraph);
}

#[test]
#[ignore = "needs virtuoso-t and isql-vt"]
fn holds_on_virtuoso() {
    holds_on(Kind::Virtuoso);
}

fn each_view_holds_what_it_should(user: &User) {
    user.load("books", BOOKS).says("loaded 2 records (10 statements) into 1 source");
    assert_eq!(user.rows("stated", "SELECT ?r ?d { ?r dc:date ?d }"), [":a,1762"]);
    assert_eq!(user.rows("inferred", "SELECT ?r ?d { ?r dc:date ?d }"), [":a,1762", ":b,1854"]);
    assert_eq!(user.rows("inferred", "SELECT ?v { :a dc:subject/rdf:value ?v }"), ["Education"]);
    assert_eq!(user.rows("inferred", "SELECT ?d { ?p rdfs:subPropertyOf dcterms:date . :b ?p ?d }"), ["1854"]);
    assert_eq!(user.rows("simple", "SELECT ?v { :a ?p ?v }"), ["1762", "Education", "Émile 😀"]);
}

fn the_default_graph_has_each_triple_once(user: &User) {
    user.load("one", ":a dc:title 'A' ; dcterms:issued '1' . :b dc:title 'A' .");
    user.load("two", ":a dc:title 'A' ; dcterms:created '1' .");
    for (pattern, count) in [
        ("?r dc:title ?t", "2"),
        ("[] dc:title 'A'", "2"),
        (":a dc:title 'A'", "1"),
        ("?r dc:title ?t OPTIONAL { ?r dc:date ?d }", "2"),
        ("{ ?r dc:date ?d } UNION { ?r dc:date ?d }", "2"),
        ("?r dcterms:issued|dcterms:created ?d", "2"),
        ("VALUES ?r { :a :a } ?r dc:date ?d", "2"),
        ("{ SELECT ?t { ?r dc:title ?t } }", "2"),
        ("{ SELECT ?t { ?r dc:title ?t } LIMIT 1 }", "1"),
        ("{ SELECT DISTINCT ?r { ?r dc:title ?t } LIMIT 5 OFFSET 1 }", "1"),
        ("?r dc:title ?t MINUS { ?r dc:date ?d }", "1"),
        ("?r dc:title ?t FILTER NOT EXISTS { ?r dc:date ?d }", "1"),
    ] {
        assert_eq!(user.rows("inferred", &format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}")), [count], "{pattern}");
    }
    for (slice, rows) in [("LIMIT 5 OFFSET 1", 1), ("OFFSET 1", 1), ("ORDER BY ?t LIMIT 5", 2)] {
        assert_eq!(
            user.rows("inferred", &format!("SELECT ?t {{ ?r dc:title ?t }} {slice}")),
            vec!["A"; rows],
            "{slice}"
        );
    }
    assert_eq!(user.rows("inferred", "SELECT (SUM(1) AS ?n) { ?r dc:title 'None' }"), ["0"]);
    user.load("dates", ":c dc:date '2010-01-02'^^xsd:date, '2010-03', '2010'^^dcterms:W3CDTF .");
    let years = "SELECT ?y (COUNT(*) AS ?n) { :c dc:date ?d BIND(SUBSTR(STR(?d), 1, 4) AS ?y) } GROUP BY ?y";
    assert_eq!(user.rows("stated", years), ["2010,3"]);
    let uses = "SELECT ?p (COUNT(?v) AS ?n) { VALUES ?p { dc:title dc:rights } OPTIONAL { ?r ?p ?v } } GROUP BY ?p ";
    assert_eq!(user.rows("simple", &format!("SELECT ?n {{ {{ {uses} }} }}")), ["0", "2"]);
}

fn graph_names_are_those_of_the_sources(user: &User) {
    user.load("one", ":a dcterms:title 'A' .");
    user.load("two", ":b dcterms:title 'B' .");
    for view in ["stated", "inferred", "simple"] {
        assert_eq!(user.rows(view, "SELECT DISTINCT ?g ?o { GRAPH ?g { ?s ?p ?o } }"), ["one,A", "two,B"]);
    }
    assert_eq!(user.rows("inferred", "SELECT ?t { GRAPH ds:source:two { ?r dc:title ?t } }"), ["B"]);
    assert_eq!(user.rows("inferred", "SELECT ?t FROM ds:source:one { ?r dc:title ?t }"), ["A"]);
    assert_eq!(user.rows("stated", "SELECT ?o { GRAPH <urn:foreign> { ?s ?p ?o } }"), NOTHING);
    assert_eq!(user.rows("stated", "SELECT ?o FROM <urn:foreign> { ?s ?p ?o }"), NOTHING);
}

fn every_form_of_query_is_answered(user: &User) {
    user.load("books", BOOKS);
    let answer = |args: &[&str]| user.ok(&[&["query"], args].concat()).stdout;
    assert!(answer(&["ASK { ?r dc:date '1854' }"]).contains("true"));
    assert!(answer(&["ASK { ?r dc:date '1855' }"]).contains("false"));
    assert_eq!(user.rows("stated", "SELECT ((1 + 2) * 3 AS ?a) (1 / 2 AS ?b) (1 < 2 AS ?c) {}"), ["9,0.5,true"]);
    assert_eq!(user.rows("simple", "SELECT ?d { ?r dc:date ?d } ORDER BY DESC(?d) LIMIT 1 OFFSET 1"), ["1762"]);
    assert_eq!(user.rows("simple", "SELECT ?r { ?r dc:title ?t } GROUP BY ?r HAVING(COUNT(*) = 1)"), [":a", ":b"]);
    assert_eq!(
        user.rows("simple", "SELECT ?r { ?r dc:title ?t OPTIONAL { ?r dc:rights ?x } FILTER(!BOUND(?x)) }"),
        [":a"]
    );
    assert_eq!(
        answer(&["SELECT ?d ?t { ?r dc:date ?d ; dc:title ?t }", "--bind", "d=1854"]),
        "?d\t?t\n\"1854\"\t\"Walden\"\n"
    );
    let made = answer(&["CONSTRUCT { ?r <urn:p> ?x } { ?r dc:rights ?x }", "--to", "ntriples"]);
    assert_eq!(made, "<http://example.org/b> <urn:p> \"Free\" .\n");
    assert_eq!(answer(&["DESCRIBE <http://example.org/a>", "--view", "stated", "--to", "ntriples"]).lines().count(), 7);
}

fn a_load_replaces_and_a_drop_removes(user: &User) {
    user.load("books", BOOKS);
    user.load("other", ":c dc:title 'C' .");
    user.load("books", ":a dcterms:title 'New' .");
    assert_eq!(user.sources(), ["books 1 1", "other 1 1"]);
    assert_eq!(user.rows("inferred", "SELECT ?t { ?r dc:title ?t }"), ["C", "New"]);
    user.ok(&["drop", "books"]).says("dropped 1 source (1 statement)");
    assert_eq!(user.rows("simple", "SELECT ?o { ?s ?p ?o }"), ["C"]);
    user.run(&["drop", "books"]).exits(2).says("there is no source books");
}

fn a_refused_load_changes_nothing(user: &User) {
    user.load("books", ":a dc:title 'A' .");
    let (good, bad) = (user.turtle("good", ":b dc:title 'B' ."), user.turtle("bad", ":c dc:title 'C' . :d dc:title"));
    user.scratch.file("odd.csv", "title,shelf\nD,4\n");
    user.run(&["load", &good, &bad, "--source", "books"]).exits(2);
    user.run(&["load", "odd.csv", "--strict", "--source", "books"]).exits(1);
    assert_eq!(user.rows("simple", "SELECT ?t { ?r dc:title ?t }"), ["A"]);
    user.run(&["load", &good, &bad, "--source", "books", "--keep-going"]).exits(1).says("bad.ttl");
    assert_eq!(user.rows("simple", "SELECT ?t { ?r dc:title ?t }"), ["B"]);
}

fn a_write_counts_its_changes_and_a_dry_run_shows_them(user: &User) {
    let old =
        ":a dc:title 'A' ; dc:subject [ rdf:value 'S' ] . :b dc:title 'B' . :c dc:title 'C', 'See' ; dc:extent 7 ;
        dc:subject [ rdf:value 'X' ; dcam:memberOf dcterms:LCSH ], [ rdf:value 'Y' ] . [] dc:title 'Nameless' .";
    let new = old.replace("'S'", "'T'").replace(":b dc:title 'B'", ":d dc:title 'D'");
    user.load("books", old).says("4 added, 0 changed, 0 removed, 0 unchanged");
    let tried = |args: &[&str], summary: &str| {
        let ran = user.ok(&[args, &["--dry-run", "--report", "csv"]].concat()).says(summary);
        let row = |line: &str| line.split(',').skip(1).collect::<Vec<_>>().join(" ");
        sorted(ran.stdout.lines().skip(1).map(row).collect::<Vec<_>>().iter().map(String::as_str))
    };
    let summary = "1 added, 1 changed, 1 removed, 2 unchanged";
    let rows = tried(&["load", &user.turtle("books", &new), "--source", "books"], summary);
    let starts: Vec<_> = rows.iter().map(|row| row.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(starts, [":a added", ":a removed", ":b removed", ":d added"], "{rows:?}");
    let update = "DELETE { ?r dc:title 'B' } INSERT { ?r dc:title 'Bee' } WHERE { ?r dc:title 'B' } ;
        DELETE { ?r dc:title 'Bee' } INSERT { ?r dc:title 'Be' } WHERE { ?r dc:title 'Bee' }";
    assert_eq!(tried(&["update", update], "0 added, 1 changed, 0 removed").len(), 2);
    assert_eq!(tried(&["drop", "books"], "0 added, 0 changed, 4 removed").len(), 9);

    user.load("books", &new).says(summary);
    user.merge("books", ":d dc:title 'D' . :c dc:title 'C' . :e dc:title 'E' .")
        .says("1 added, 1 changed, 0 removed, 1 unchanged");
    user.update("DELETE { ?n rdf:value 'T' } INSERT { ?n rdf:value 'U' } WHERE { ?n rdf:value 'T' }")
        .says("0 added, 1 changed, 0 removed");
    user.ok(&["drop", "books"]).says("0 added, 0 changed, 5 removed");
}

fn a_limit_on_removals_refuses_a_load(user: &User) {
    user.load("books", &records(4, "T"));
    let file = user.turtle("books", &records(1, "T"));
    let load = |flags: &[&str]| user.run(&[&["load", &file, "--source", "books"], flags].concat());
    load(&["--max-removed", "2"]).exits(1).says("3 of the 4 records");
    load(&["--max-removed", "70%"]).exits(1);
    load(&["--strict"]).exits(1);
    assert_eq!(user.sources(), ["books 4 16"]);
    load(&["--max-removed", "75%"]).exits(0).says("loses 3 of its 4 records");
    user.load("books", ":x rdfs:label 'No record' .").says("is left with no records");
}

fn a_query_and_an_update_keep_to_one_source(user: &User) {
    user.load("one", ":a dc:title 'A' .");
    user.load("two", ":a dc:title 'A' . :b dc:title 'B' .");
    let titles = user.ok(&["query", "--source", "one", "--results", "csv", "SELECT ?t { ?r dc:title ?t }"]).stdout;
    assert_eq!(sorted(titles.lines()), ["A", "t"]);
    let update = |text: &str| user.run(&["update", "--source", "one", text]);
    update("DELETE { ?r dc:title ?t } INSERT { ?r dc:rights ?t } WHERE { ?r dc:title ?t } ; INSERT DATA { <urn:c> dc:rights 'C' }").exits(0);
    update("INSERT DATA { GRAPH ds:source:two { <urn:c> dc:rights 'C' } }").exits(2).says("limited to its source");
    assert_eq!(user.rows("stated", "SELECT ?g ?t { GRAPH ?g { ?r dc:rights ?t } }"), ["one,A", "one,C"]);
    update("CLEAR ALL").exits(0);
    assert_eq!(user.sources(), ["one 0 0", "two 2 2"]);
}

fn a_patch_changes_only_its_cells(user: &User) {
    user.load("one", ":a dc:title 'A' ; dc:date '1' ; dc:subject [ rdf:value 'S' ] .");
    user.load("two", ":b dc:title 'B' ; dc:date '2' . :c dc:title 'C' ; dc:date '3' .");
    user.ok(&["export", "-o", "all.csv"]);
    user.ok(&["load", "all.csv", "--patch"]).says("0 added, 0 changed, 0 removed, 3 unchanged");
    user.scratch
        .file("dates.csv", "id,dc.date\nhttp://example.org/a,1999\nhttp://example.org/b,\nhttp://example.org/c,3\n");
    for flags in [&["--dry-run"][..], &[]] {
        user.ok(&[&["load", "dates.csv", "--patch"], flags].concat())
            .says("0 added, 2 changed, 0 removed, 1 unchanged");
    }
    let values = user.rows("simple", "SELECT ?g ?v { GRAPH ?g { ?r ?p ?v } }");
    assert_eq!(values, ["one,1999", "one,A", "one,S", "two,3", "two,B", "two,C"]);
}

fn rules_clean_a_load(user: &User) {
    user.load("books", ":a dc:title 'Old' . :b dc:title 'Old' .");
    user.scratch.file("rules.csv", "rule,property,match,value\nsplit,dc:title,;,\nreject,dc:title,Test,\n");
    let file = user.turtle("new", ":a dc:title 'A; Z' . :b dc:title 'Test' .");
    user.ok(&["load", &file, "--source", "books", "--merge", "--rules", "rules.csv"]).says("1 changed, 1 removed");
    assert_eq!(user.rows("simple", "SELECT ?r ?t { ?r dc:title ?t }"), [":a,A", ":a,Z"]);
}

fn a_copy_of_nothing_leaves_its_target(user: &User) {
    user.load("books", ":a dc:title 'A' .");
    user.update("COPY ds:source:mistyped TO ds:source:books").says("there is no source");
    assert_eq!(user.sources(), ["books 1 1"]);
}

fn a_merge_replaces_records_with_their_blank_nodes(user: &User) {
    user.load("books", &format!("{BOOKS} :a dc:relation [ :part [ :number '1' ] ] ."));
    user.merge("books", ":a dcterms:subject [ rdf:value 'Tutoring' ] . :c dcterms:issued '1900' .");
    assert_eq!(user.sources(), ["books 3 6"]);
    assert_eq!(user.rows("inferred", "SELECT ?v { GRAPH ?g { ?n rdf:value|:number ?v } }"), ["Tutoring"]);
    assert_eq!(user.rows("simple", "SELECT ?v { ?r ?p ?v }"), ["1854", "1900", "Free", "Tutoring", "Walden"]);
}

fn a_merge_keeps_a_blank_node_that_another_record_needs(user: &User) {
    user.load(
        "books",
        ":a dc:creator _:x ; dc:relation [ dc:title 'Series' ] . :b dc:creator _:x . _:x rdfs:label 'X' .",
    );
    user.merge("books", ":a dc:title 'A' .");
    assert_eq!(user.rows("simple", "SELECT ?r ?v { ?r ?p ?v }"), [":a,A", ":b,X"]);
}

fn a_harvest_applies_changes_and_deletions(user: &User) {
    let record = |name: &str, title: &str| {
        let (status, metadata) = match title {
            "" => (" status='deleted'", String::new()),
            _ => (
                "",
                format!(
                    "<metadata><o:dc xmlns:o='http://www.openarchives.org/OAI/2.0/oai_dc/' \
                 xmlns:dc='http://purl.org/dc/elements/1.1/'><dc:title>{title}</dc:title></o:dc></metadata>"
                ),
            ),
        };
        format!(
            "<record><header{status}><identifier>oai:x:{name}</identifier><datestamp>2020-01-01</datestamp></header>{metadata}</record>"
        )
    };
    let provider = Mock::start(move |request, _| {
        let answer = if request.path.contains("Identify") {
            "<Identify><granularity>YYYY-MM-DD</granularity><deletedRecord>persistent</deletedRecord></Identify>".into()
        } else if request.path.contains("from=") {
            format!("<ListRecords>{}{}</ListRecords>", record("1", ""), record("2", "Revised"))
        } else if request.path.contains("resumptionToken") {
            format!("<ListRecords>{}<resumptionToken/></ListRecords>", record("3", "Three"))
        } else {
            format!(
                "<ListRecords>{}{}<resumptionToken>next</resumptionToken></ListRecords>",
                record("1", "One"),
                record("2", "Two")
            )
        };
        let root =
            "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><responseDate>2020-02-01T00:00:00Z</responseDate>";
        Some((200, String::new(), format!("{root}{answer}</OAI-PMH>")))
    });
    for (titles, summary) in
        [(&["One", "Three", "Two"][..], "3 added"), (&["Revised", "Three"], "1 changed, 1 removed")]
    {
        user.ok(&["harvest", &provider.origin, "--prefix", "oai_dc", "--dry-run"]).says(summary);
        user.ok(&["harvest", &provider.origin, "--prefix", "oai_dc"]).says(summary);
        assert_eq!(user.rows("simple", "SELECT ?t { ?r dc:title ?t }"), titles);
    }
}

fn a_label_counts_wherever_it_is_stated(user: &User) {
    let creators = || user.rows("simple", "SELECT ?c { ?r dc:creator ?c }");
    user.load("books", ":a dcterms:creator :eliot .");
    assert_eq!(creators(), [":eliot"]);
    user.load("names", ":eliot rdfs:label 'Eliot' .");
    user.merge("books", ":b dcterms:creator :eliot .");
    assert_eq!(creators(), ["Eliot", "Eliot"]);
    assert!(user.ok(&["export", "--source", "books", "--to", "kev"]).stdout.contains("rft.creator=Eliot"));
    user.merge("names", ":eliot rdfs:label 'Evans' .");
    assert_eq!(creators(), ["Evans", "Evans"]);
    user.ok(&["drop", "names"]);
    assert_eq!(creators(), [":eliot", ":eliot"]);
}

fn a_schema_statement_counts_wherever_it_is_stated(user: &User) {
    user.load("books", ":a :scanned '2001' ; a :Novel .");
    user.load("schema", ":scanned rdfs:subPropertyOf dcterms:created . :Novel rdfs:subClassOf :Book .");
    assert_eq!(user.rows("inferred", "SELECT ?d { ?r a :Book ; dc:date ?d }"), ["2001"]);
    assert_eq!(user.rows("simple", "SELECT ?d { ?r dc:date ?d }"), ["2001"]);
    assert_eq!(user.sources(), ["books 1 2", "schema 0 2"]);
    user.ok(&["drop", "schema"]);
    assert_eq!(user.rows("inferred", "SELECT ?v { :a ?p ?v }"), ["2001", ":Novel"]);
}

fn a_change_of_vocabulary_shows(user: &User) {
    user.load("books", ":a :scanned '2001' .");
    user.ok(&["vocab", "add", &user.turtle("local", ":scanned rdfs:subPropertyOf dcterms:created .")]);
    assert_eq!(user.rows("inferred", "SELECT ?d { :scanned rdfs:subPropertyOf dc:date . ?r dc:date ?d }"), ["2001"]);
    user.ok(&["vocab", "remove", "local.ttl"]);
    assert_eq!(user.rows("inferred", "SELECT ?v { :a ?p ?v }"), ["2001"]);
}

fn an_update_shows_in_every_view(user: &User) {
    user.load("one", ":a dcterms:language 'English' .");
    user.load("two", ":b dcterms:language 'English' .");
    user.update("DELETE { ?r ?p 'English' } INSERT { ?r ?p 'en' } WHERE { ?r ?p 'English' }")
        .says("added 2 statements and removed 2");
    assert_eq!(user.rows("simple", "SELECT ?g ?l { GRAPH ?g { ?r dc:language ?l } }"), ["one,en", "two,en"]);
    user.update("DELETE DATA { :a dcterms:language 'en' } ; INSERT DATA { :c dcterms:language 'fr' }");
    assert_eq!(user.rows("inferred", "SELECT ?r ?l { ?r dc:language ?l }"), [":b,en", ":c,fr"]);
    user.run(&["update", "DROP GRAPH ds:source:two ; DROP GRAPH <urn:foreign>"]).exits(2);
    assert_eq!(user.sources(), ["one 0 0", "two 1 1", "urn:x-dcstore:default 1 1"]);
}

fn an_update_reaches_blank_nodes_and_its_own_earlier_steps(user: &User) {
    user.load("books", BOOKS);
    user.update(
        "INSERT DATA { GRAPH ds:source:books { :b dc:subject [ rdf:value 'Ponds' ] } } ;
         DELETE { ?n rdf:value ?v } INSERT { ?n rdf:value ?w } WHERE { ?n rdf:value ?v FILTER(isBlank(?n)) BIND(UCASE(?v) AS ?w) }",
    );
    assert_eq!(user.rows("simple", "SELECT ?r ?s { ?r dc:subject ?s }"), [":a,EDUCATION", ":b,PONDS"]);
    assert_eq!(user.rows("stated", "SELECT ?r { ?r ?p ?n FILTER(isBlank(?n)) }"), [":a", ":b"]);
}

fn exports_and_validation_see_whole_records(user: &User) {
    user.load("books", BOOKS);
    let export = |args: &[&str]| user.ok(&[&["export", "--to", "ntriples"], args].concat()).stdout;
    assert_eq!(export(&[]).lines().count(), 10);
    assert_eq!(export(&["--where", "?record dc:subject []"]).lines().count(), 7);
    let simple = export(&[
        "--view",
        "simple",
        "--map",
        "dc:title=none",
        "--map",
        "dc:rights=none",
        "--where",
        "?record dc:date '1854'",
    ]);
    assert_eq!(sorted(simple.lines()), ["<:b> <http://purl.org/dc/elements/1.1/date> \"1854\" ."]);
    user.scratch.file("profile.csv", "propertyID,mandatory\ndc:rights,true\n");
    let report = user.run(&["validate", "--profile", "profile.csv", "--report", "csv"]).exits(1).stdout;
    assert!(report.lines().any(|line| line.contains("example.org/a") && line.contains("rights")), "{report}");
}

/// More than one batch of the inferred view, and many pages on Virtuoso.
fn a_large_source_comes_back_whole(user: &User) {
    let count = if user.flags.is_empty() { 300 } else { 5200 };
    user.load("many", &records(count, "T"));
    let table = user.ok(&["export", "--view", "simple", "--to", "kev"]).stdout;
    assert_eq!(table.lines().filter(|line| line.contains("rft.subject=S")).count(), count);
    user.load("more", &records(2, "T"));
    let chosen = user.ok(&["export", "--to", "kev", "--where", "{ SELECT DISTINCT * { ?record dc:title ?t } }"]);
    assert_eq!(chosen.stdout.lines().count(), count);
    user.ok(&["drop", "more"]);
    let whole = "SELECT (COUNT(*) AS ?n) { ?r dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value ?v ] }";
    assert_eq!(user.rows("stated", whole), [count.to_string()]);
}
