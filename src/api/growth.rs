//! No work grows with the square of ordinary data. Work is counted, in rows read and steps run, and never timed.

use std::fmt::Write;

use super::{ExportOptions, LoadOptions, Store};
use crate::format::Format;
use crate::model::Log;
use crate::read::Input;
use crate::reason::View;
use crate::sparql::{Answer, NamedQuery, QueryOptions, parse_value};
use crate::store::work;

const PREFIXES: &str = "PREFIX : <http://e/> PREFIX dc: <http://purl.org/dc/elements/1.1/> \
    PREFIX dcterms: <http://purl.org/dc/terms/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n";
const SMALL: usize = 100;
const TIMES: usize = 5;

/// A store of `SMALL` records and one of `TIMES` as many, each record as TriG by its number and the size.
fn stores(record: impl Fn(usize, usize) -> String) -> [(Store, usize); 2] {
    [SMALL, SMALL * TIMES].map(|size| {
        let mut trig = PREFIXES.to_owned();
        (0..size).for_each(|number| writeln!(trig, "{}", record(number, size)).unwrap());
        let store = Store::temporary().unwrap();
        store.load(&[Input::bytes("data.trig", trig)], &LoadOptions::default(), &Log::new()).unwrap();
        (store, size)
    })
}

/// Five times the data may take ten times the work; its square would be 25.
#[track_caller]
fn assert_linear(what: &str, [small, large]: [u64; 2]) {
    assert!(small > 0 && large <= small * 2 * TIMES as u64, "{what}: {small} units of work, and then {large}");
}

/// Each pattern has so many solutions for each record.
#[track_caller]
fn assert_patterns(stores: &[(Store, usize); 2], patterns: &[(&str, usize)]) {
    for (pattern, each) in patterns {
        let query = format!("{PREFIXES}SELECT (COUNT(*) AS ?n) {{ {pattern} }}");
        let work = stores.each_ref().map(|(store, size)| {
            let (answer, work) = work::measure(|| store.query(&query, &QueryOptions::default(), &Log::new()).unwrap());
            let Answer::Solutions(table) = answer else { panic!("{answer:?}") };
            assert_eq!(table.rows, [[Some(oxrdf::Literal::from((size * each) as i64).into())]], "{pattern}");
            work
        });
        assert_linear(pattern, work);
    }
}

/// Each file describes its own book, and the one author and licence.
fn a_source_for_each_record() -> [(Store, usize); 2] {
    stores(|n, _| {
        format!(
            ":g{n} {{ :r{n} dc:title 'T{n}' ; dc:creator :author ; dc:type 'Text' ; dc:date '1900' ; dcterms:license :cc0 .
              :author rdfs:label 'Anon' . :cc0 rdfs:label 'CC0' ; a :Licence }}"
        )
    })
}

#[test]
fn a_subject_that_every_source_describes_is_exported_and_joined_in_linear_work() {
    let stores = a_source_for_each_record();
    for (view, format) in
        [(View::Stated, Format::Turtle), (View::Stated, Format::NQuads), (View::Simple, Format::NTriples)]
    {
        let mut options = ExportOptions::default();
        (options.view, options.write.format) = (view.into(), format);
        let export =
            |(store, _): &(Store, usize)| work::measure(|| store.export(Vec::new(), &options, &Log::new()).unwrap()).1;
        assert_linear(&format!("export of the {view} view"), stores.each_ref().map(export));
    }
    assert_patterns(
        &stores,
        &[
            ("?r dc:creator ?a . ?a ?p 'Anon'", 1),
            ("?r dcterms:license ?l OPTIONAL { ?l rdfs:label|rdfs:comment ?name }", 1),
            ("?r dcterms:license/rdfs:label? ?name", 2),
        ],
    );
}

#[test]
fn a_graph_variable_takes_linear_work_whatever_is_inside() {
    assert_patterns(
        &a_source_for_each_record(),
        &[
            ("?r dc:title ?t GRAPH ?g { ?r dc:creator ?c FILTER(isIRI(?r)) }", 1),
            ("?r dc:title ?t GRAPH ?g { ?r dc:creator|dc:rights ?c }", 2),
            ("?r dc:title ?t GRAPH ?g { ?r dc:creator+ ?c }", 1),
            ("?r dc:title ?t GRAPH ?g { ?r dc:creator ?c MINUS { ?r dc:type 'Image' } }", 1),
            ("?r dc:title ?t GRAPH ?g { SELECT DISTINCT ?r { ?r dc:type 'Text' } }", 1),
            ("?r dc:title ?t GRAPH ?g { SELECT ?r { ?r dc:type 'Text' } LIMIT 1 }", 1),
            ("GRAPH ?g { ?r dc:creator ?c . ?c rdfs:label ?name . ?other dc:type 'Text' }", 1),
            ("?r dc:title ?t FILTER EXISTS { GRAPH ?g { ?r dc:creator ?c OPTIONAL { ?c rdfs:label ?name } } }", 1),
        ],
    );
}

#[test]
fn a_collection_with_many_parts_is_read_once() {
    let stores = stores(|n, _| format!(":r{n} dcterms:isPartOf :all . :all dcterms:hasPart :r{n} ; dc:title 'All' ."));
    assert_patterns(
        &stores,
        &[
            ("?r dcterms:isPartOf+ ?c", 1),
            ("GRAPH ?g { ?r dcterms:isPartOf ?c . ?c dc:title ?t }", 1),
            ("?r dcterms:isPartOf ?c FILTER EXISTS { ?c dcterms:hasPart ?other FILTER(?other != ?r) }", 1),
            ("?r dcterms:isPartOf ?c FILTER NOT EXISTS { ?c ?p ?r FILTER(?p = dc:source) }", 1),
        ],
    );
}

#[test]
fn joins_through_bind_subqueries_and_equalities_take_linear_work() {
    let stores = stores(|n, size| {
        format!(":r{n} dc:title 'T{}' ; :size {n} ; :weight {n}.0 ; dc:source 'http://e/r{}' .", n / 2, n * 3 % size)
    });
    assert_patterns(
        &stores,
        &[
            ("?r dc:source ?v BIND(IRI(?v) AS ?x) ?x dc:title ?t", 1),
            ("{ ?a dc:title ?t BIND(LCASE(?t) AS ?k) } { ?b dc:title ?u BIND(LCASE(?u) AS ?k) }", 2),
            ("?a dc:title ?t BIND(LCASE(?t) AS ?k) { SELECT (LCASE(?u) AS ?k) { ?b dc:title ?u } }", 2),
            ("?a dc:title ?t . ?b dc:title ?u FILTER(?t = ?u && ?a != ?b)", 1),
            ("?a dc:title ?t . ?b dc:title ?u FILTER(sameTerm(?t, ?u))", 2),
            ("?a :size ?size . ?b :weight ?weight FILTER(?size = ?weight)", 1),
            ("?a dc:title ?t OPTIONAL { ?b dc:title ?u FILTER(UCASE(?u) = UCASE(?t)) }", 2),
            ("?a dc:title ?t FILTER EXISTS { ?b dc:title ?u FILTER(?u = ?t && ?b != ?a) }", 1),
            ("?a dc:title ?t FILTER EXISTS { { SELECT DISTINCT ?u { ?b dc:title ?u } } FILTER(?u = ?t) }", 1),
            ("?a dc:title ?t BIND(UCASE(?t) AS ?k) MINUS { ?b dc:source ?k }", 1),
            ("?a dc:title ?t OPTIONAL { ?b dc:source ?v FILTER(STRENDS(?v, '/r3')) }", 1),
        ],
    );
}

#[test]
fn a_path_with_both_ends_bound_takes_linear_work_from_either_end() {
    let stores = stores(|n, _| {
        format!(":c{} :narrower :c{} . :c{n} :next :c{} . :r{n} dc:subject :c{n} .", n / 3, n + 1, n + 1)
    });
    assert_patterns(
        &stores,
        &[
            ("?r dc:subject ?c FILTER EXISTS { :c0 :narrower* ?c }", 1),
            ("?r dc:subject ?c FILTER EXISTS { ?c (^:narrower)* :c0 }", 1),
            ("?r dc:subject ?c FILTER EXISTS { :c0 :next* ?c }", 1),
            ("?r dc:subject ?c FILTER NOT EXISTS { ?c :next+ :c0 }", 1),
        ],
    );
}

#[test]
fn regular_expressions_that_take_turns_are_each_compiled_once() {
    let (store, size) = &stores(|n, _| format!(":r{n} dc:title 'Title {n}' ."))[1];
    let query = "SELECT ?r { ?r dc:title ?t FILTER NOT EXISTS { VALUES ?w { 'a' 'b' } FILTER REGEX(?t, ?w) } }";
    let (_, work) = work::measure(|| store.query(query, &QueryOptions::default(), &Log::new()).unwrap());
    assert!(work < *size as u64 * work::REGEX / 10, "{work} units of work");
}

#[test]
fn every_named_query_takes_linear_work() {
    let stores = a_source_for_each_record();
    for named in NamedQuery::ALL {
        let value = |name| match name {
            "element" => "dc:creator",
            "record" => "http://e/author",
            "box" => "northlimit=0",
            "period" => "1900",
            _ => "anon",
        };
        let bindings =
            named.parameters().map(|(name, _)| (name.to_owned(), parse_value(value(name)).unwrap())).collect();
        let options = QueryOptions { bindings, ..QueryOptions::default() };
        let ask =
            |(store, _): &(Store, usize)| work::measure(|| store.query(named.text, &options, &Log::new()).unwrap()).1;
        assert_linear(named.name, stores.each_ref().map(ask));
    }
}

#[test]
fn a_narrow_range_and_the_counts_by_property_take_no_more_work_in_a_larger_store() {
    let stores = stores(|n, _| format!(":r{n} :size {n} ; dc:title 'T{n}' ."));
    for query in
        ["SELECT ?r { ?r <http://e/size> ?n FILTER(?n < 3) }", "SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p"]
    {
        let options = QueryOptions { view: View::Stated.into(), ..QueryOptions::default() };
        let ask = |(store, _): &(Store, usize)| work::measure(|| store.query(query, &options, &Log::new()).unwrap()).1;
        let [small, large] = stores.each_ref().map(ask);
        assert!(large < small + (SMALL * (TIMES - 1)) as u64, "{query}: {small} units of work, and then {large}");
    }
}
