//! Answers that stream, and answers in the W3C formats.

use std::time::Duration;

use dcstore::rdf::{Literal, Term};
use dcstore::{AnswerStream, Cursor, ErrorKind, Format, Log, QueryOptions, QueryResultsFormat, Solution, Store};

use super::{BOOKS, numbered, store_of, trig};

/// 10^12 rows over 100 records.
const ENDLESS: &str = "?a ?p ?b . ?c ?p ?d . ?e ?p ?f . ?g ?p ?h . ?i ?p ?j . ?k ?p ?l";

fn rows(store: &Store, query: &str, options: &QueryOptions) -> dcstore::Result<Cursor<Solution>> {
    match store.query_stream(query, options, &Log::new())? {
        AnswerStream::Solutions(_, rows) => Ok(rows),
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_form_of_query_streams() {
    let store = store_of(trig(BOOKS));
    let ask = |query| store.query_stream(query, &QueryOptions::default(), &Log::new());
    let Ok(AnswerStream::Solutions(variables, mut rows)) = ask("SELECT ?none ?c { ?r dc:creator ?c } ORDER BY ?c")
    else {
        panic!("no solutions")
    };
    let (first, bloom) = (rows.next().unwrap().unwrap(), Term::from(Literal::from("Bloom")));
    assert_eq!((first.get("c"), first.get("none"), first.get("other")), (Some(&bloom), None, None));
    assert_eq!((first.values(), rows.count()), (&[None, Some(bloom)][..], 1));
    assert_eq!(variables, ["none", "c"]);
    assert!(matches!(ask("ASK { ?r dc:date ?d }"), Ok(AnswerStream::Boolean(true))));
    let Ok(AnswerStream::Graph(triples)) = ask("CONSTRUCT WHERE { ?r dc:title ?t }") else { panic!("no graph") };
    assert_eq!(triples.map(Result::unwrap).count(), 2);
    assert_eq!(ask("SELECT").unwrap_err().kind(), ErrorKind::Syntax);
}

#[test]
fn the_first_rows_of_an_endless_answer_come_and_the_rest_is_never_sought() {
    let rows = rows(&store_of(numbered(100)), &format!("SELECT * {{ {ENDLESS} }}"), &QueryOptions::default()).unwrap();
    assert_eq!(rows.take(1000).map(Result::unwrap).count(), 1000);
}

#[test]
fn a_stream_that_runs_out_of_time_ends_with_that_error() {
    let mut options = QueryOptions::default();
    options.timeout = Some(Duration::from_millis(50));
    let rows = rows(&store_of(numbered(100)), &format!("SELECT * {{ {ENDLESS} }}"), &options);
    let error = rows.and_then(|mut rows| rows.try_for_each(|row| row.map(drop))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn a_stream_that_outgrows_its_memory_ends_with_that_error() {
    let mut options = QueryOptions::default();
    options.memory_limit = Some(1 << 18);
    let rows = rows(&store_of(numbered(100)), &format!("SELECT * {{ {ENDLESS} }} ORDER BY ?b"), &options);
    let error = rows.and_then(|mut rows| rows.try_for_each(|row| row.map(drop))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

/// The expected texts follow the W3C's recommendations for the four formats.
#[test]
fn results_are_written_in_the_four_formats() {
    let (store, options, log) = (store_of(trig(BOOKS)), QueryOptions::default(), Log::new());
    let query = "SELECT ?t { <http://example.org/a> dc:title ?t }";
    for (format, expected) in [
        (QueryResultsFormat::Csv, "t\r\nÉmile\r\n"),
        (QueryResultsFormat::Tsv, "?t\n\"Émile\"@fr\n"),
        (QueryResultsFormat::Json, r#""bindings":[{"t":{"type":"literal","value":"Émile","xml:lang":"fr"}}]"#),
        (QueryResultsFormat::Xml, r#"<binding name="t"><literal xml:lang="fr">Émile</literal></binding>"#),
    ] {
        let (mut streamed, mut held) = (Vec::new(), Vec::new());
        store.write_results(query, &mut streamed, format, &options, &log).unwrap();
        store.query(query, &options, &log).unwrap().write_results(&mut held, format).unwrap();
        assert_eq!(streamed, held);
        assert!(String::from_utf8(held).unwrap().contains(expected), "{format}");
    }
}

#[test]
fn a_graph_is_written_as_a_graph_and_a_table_as_a_table() {
    let (store, options, log) = (store_of(trig(BOOKS)), QueryOptions::default(), Log::new());
    let (mut write, mut output) = (dcstore::WriteOptions::default(), Vec::new());
    write.format = Format::NTriples;
    let construct = "CONSTRUCT WHERE { ?r dc:title 'Walden' }";
    let refusals = [
        store.write_results(construct, &mut output, QueryResultsFormat::Json, &options, &log),
        store.write_graph("ASK {}", &mut output, &write, &options, &log),
    ];
    assert_eq!(refusals.map(|refusal| refusal.unwrap_err().kind()), [ErrorKind::Usage; 2]);
    store.write_graph(construct, &mut output, &write, &options, &log).unwrap();
    assert_eq!(output, b"<http://example.org/b> <http://purl.org/dc/elements/1.1/title> \"Walden\" .\n");
}
