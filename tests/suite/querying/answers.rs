//! Answers that are easy to get wrong, with the values that the specifications give; and `ds:split` and `text:query`.

use dcstore::{ErrorKind, Log, QueryOptions, Store};

use crate::command::Scratch;
use crate::oracle::{PREFIXES, load};

fn loaded(trig: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("data.trig", format!("{PREFIXES}{trig}")).ok(&["load", "data.trig"]);
    scratch
}

#[track_caller]
fn csv(scratch: &Scratch, args: &[&str]) -> Vec<String> {
    scratch.ok(&[&["query", "--results", "csv"], args].concat()).lines().skip(1).map(str::to_owned).collect()
}

#[track_caller]
fn rows(scratch: &Scratch, query: &str) -> Vec<String> {
    csv(scratch, &[&format!("{PREFIXES}{query}")])
}

#[test]
fn operators_and_functions_give_what_xpath_defines() {
    let scratch = loaded(":a dcterms:extent 10 . :b dcterms:extent 20 . :c dcterms:extent 70 .");
    for (expression, right) in [
        ("ROUND(AVG(?e) * 1.5)", "50"),
        ("ROUND(1000 / AVG(?e))", "30"),
        ("0 / 2.5", "0"),
        ("0.0 * 1.5", "0"),
        ("2 / 3", "0.666666666666666666"),
        ("-0.000000001 * 0.5", "-0.0000000005"),
        ("COALESCE(1.5 / 0, 'error')", "error"),
        ("false < true && true >= false && !(true < true)", "true"),
        ("REPLACE('abcdefghijk', '(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)', '$10')", "jk"),
        ("REPLACE('ab', '(a)', '$10')", "a0b"),
    ] {
        let query = format!("SELECT ({expression} AS ?v) (COUNT(*) AS ?n) {{ ?r dcterms:extent ?e }}");
        assert_eq!(rows(&scratch, &query), [format!("{right},3")], "{expression}");
    }
}

#[test]
fn from_leaves_the_vocabulary_out_unless_it_is_named_and_still_reasons() {
    let scratch = loaded(":g { :a dcterms:alternative 'A' }");
    assert_eq!(rows(&scratch, "SELECT DISTINCT ?s FROM :g { ?s ?p ?o }"), ["http://e/a"]);
    assert_eq!(rows(&scratch, "SELECT ?t FROM :g { ?s dc:title ?t }"), ["A"]);
    let labelled = "{ :a ?p 'A' . ?p rdfs:label ?label FILTER(?p = dc:title) }";
    assert!(rows(&scratch, &format!("SELECT ?label FROM :g {labelled}")).is_empty());
    assert_eq!(rows(&scratch, &format!("SELECT ?label FROM :g FROM ds:vocabulary {labelled}")), ["Title"]);
}

#[test]
fn authors_keep_their_order_through_a_join() {
    let scratch = loaded(":a dc:creator :z, :y . :b dc:creator :y, :z . :y foaf:name 'Y' . :z foaf:name 'Z' .");
    let pattern = "{ ?c foaf:name ?n . ?r dc:creator ?c }";
    assert_eq!(
        rows(&scratch, &format!("SELECT (GROUP_CONCAT(?n) AS ?x) {pattern} GROUP BY ?r ORDER BY ?r")),
        ["Z Y", "Y Z"]
    );
    assert_eq!(rows(&scratch, &format!("SELECT ?n {pattern} ORDER BY ?r")), ["Z", "Y", "Y", "Z"]);
}

#[test]
fn named_queries_see_into_containers_and_what_has_no_source() {
    let scratch = loaded(
        ":a dc:title [ a rdf:Alt ; rdf:_1 'Blue Square'@en ] ; dc:creator [ a rdf:Seq ; rdf:_1 'Verne' ; rdf:_2 'Wells' ] ;
            dc:subject [ a rdf:Bag ; rdf:_1 'Sea' ] ; dc:date [ a rdf:Seq ; rdf:_1 '1871' ] .
         :b dc:title 'blue square' ; dc:creator 'Verne', 'Wells' .",
    );
    scratch.ok(&["update", "INSERT DATA { <http://e/new> dc:coverage 'Mars' }"]);
    let named = |args: &[&str]| csv(&scratch, &[&["--named"], args].concat());
    assert_eq!(named(&["title-search", "--bind", "text=blue"]).len(), 2);
    assert_eq!(named(&["creators-by-count"]), ["Verne,2", "Wells,2"]);
    assert_eq!(named(&["subjects-by-count"]), ["Sea,1"]);
    assert!(
        named(&["works-by-creator", "--bind", "creator=wells"]).contains(&"Wells,Blue Square,1871,http://e/a".into())
    );
    assert_eq!(named(&["likely-duplicates"]), ["Blue Square,2,http://e/a http://e/b"]);
    assert_eq!(named(&["records-by-decade"]), ["1870,1", ",2"]);
    assert_eq!(named(&["record", "--bind", "record=http://e/new"]), ["http://purl.org/dc/elements/1.1/coverage,Mars,"]);
    assert!(named(&["property-use"]).contains(&"http://purl.org/dc/elements/1.1/coverage,1".into()));
}

#[test]
fn named_queries_count_only_works_once_that_module_is_on() {
    let scratch = loaded(
        ":book dc:title 'Emma' ; dc:date '1815' . :file a <http://www.gutenberg.org/2009/pgterms/file> ; dc:date '2018' .",
    );
    assert_eq!(csv(&scratch, &["--named", "records-by-decade"]), ["1810,1", "2010,1"]);
    scratch.ok(&["vocab", "add", "works-only"]);
    assert_eq!(csv(&scratch, &["--named", "records-by-decade"]), ["1810,1"]);
    assert!(csv(&scratch, &["--named", "records-lacking", "--bind", "element=dc:title"]).is_empty());
}

#[test]
fn a_name_with_several_full_stops_is_one_name_and_a_misspelt_bind_is_refused() {
    let scratch = loaded(":a <urn:x-dcstore:field.local.shelf.mark> 'B 12' .");
    assert_eq!(rows(&scratch, "SELECT ?v { ?r ds:field.local.shelf.mark ?v. }"), ["B 12"]);
    scratch.run(&["query", "CONSTRUCT WHERE { ?r dc:title ?title }", "--bind", "t=A"]).exits(2).says("no variable ?t");
}

#[test]
fn split_gives_a_row_for_each_part() {
    let scratch = loaded(":a dc:subject 'Cats; Dogs ;;'@en . :b dc:subject :iri .");
    let query = "SELECT ?r ?part (LANG(?part) AS ?l) { ?r dc:subject ?s BIND(ds:split(?s, ';') AS ?part) }";
    assert_eq!(rows(&scratch, query), ["http://e/a,Cats,en", "http://e/a,Dogs,en", "http://e/b,,"]);
    scratch.run(&["query", "ASK { FILTER(ds:split('a', 'b')) }"]).exits(2).says("whole of a BIND");
}

#[test]
fn text_query_finds_records_in_both_of_jenas_forms() {
    let scratch = loaded(
        ":g { :a dc:title 'Whale' ; dc:date '1851' } :h { :b dc:title 'Sea' ; dcterms:abstract 'Of a whale and other things' }",
    );
    assert_eq!(rows(&scratch, "SELECT ?r { ?r text:query 'whale' }"), ["http://e/a", "http://e/b"]);
    assert_eq!(rows(&scratch, "SELECT ?d { ?r dc:date ?d ; text:query 'whale' }"), ["1851"]);
    let scored = "SELECT ?r { (?r ?score) text:query (dc:description 'whale' 10) FILTER(?score > 0) }";
    assert_eq!(rows(&scratch, scored), ["http://e/b"]);
    assert_eq!(rows(&scratch, "SELECT ?r { ?r text:query (dcterms:abstract 'whale') }"), ["http://e/b"]);
    assert_eq!(rows(&scratch, "SELECT ?r FROM :h { ?r text:query ('whale' 1) }"), ["http://e/b"]);
    assert_eq!(rows(&scratch, "SELECT ?g { VALUES ?w { 'sea' } GRAPH ?g { ?r text:query ?w } }"), ["http://e/h"]);
    scratch.run(&["query", "ASK { ?r text:query ?unknown }"]).exits(2).says("needs a string of words");
}

#[test]
fn a_query_that_holds_more_than_its_memory_limit_fails() {
    let store = Store::temporary().unwrap();
    load(&store, "data", &(0..100).map(|n| format!(":r{n} dc:title 'T{n}' .")).collect::<String>(), false);
    let mut options = QueryOptions::default();
    options.memory_limit = Some(100_000);
    let ask = |modifier| {
        store.query(&format!("SELECT * {{ ?a dc:title ?t . ?b dc:title ?u }} {modifier}"), &options, &Log::new())
    };
    assert!(ask("").is_ok());
    assert_eq!(ask("ORDER BY ?t ?u").unwrap_err().kind(), ErrorKind::Limit);
}
