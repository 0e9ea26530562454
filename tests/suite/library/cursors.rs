//! Records and quads as iterators.

use dcstore::rdf::dataset::CanonicalizationAlgorithm;
use dcstore::rdf::{Dataset, Quad};
use dcstore::{ConvertOptions, ErrorKind, ExportOptions, Input, Log, Record, Result, View, read_quads, read_records};

use super::{BOOKS, PREFIXES, numbered, store_of, trig};

fn canonical(quads: impl IntoIterator<Item = Quad>) -> Dataset {
    let mut dataset = Dataset::from_iter(quads);
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

/// The records of an input in a view, which must be the same once it is in a store.
fn records(input: Input, view: View) -> Vec<Record> {
    let (mut reading, mut exporting, log) = (ConvertOptions::default(), ExportOptions::default(), Log::new());
    (reading.view, exporting.view) = (view.into(), view.into());
    let read = read_records(std::slice::from_ref(&input), &reading, &log).unwrap().collect::<Result<Vec<_>>>().unwrap();
    assert_eq!(store_of(input).records(&exporting, &log).unwrap().collect::<Result<Vec<_>>>().unwrap(), read);
    read
}

#[test]
fn the_quads_of_an_input_and_of_a_store_are_those_that_another_parser_finds() {
    let text = format!("{PREFIXES}{BOOKS}");
    let expected = canonical(oxttl::TriGParser::new().for_slice(&text).map(|quad| quad.unwrap()));
    let read = read_quads(&[trig(BOOKS)], &ConvertOptions::default(), &Log::new()).unwrap();
    assert_eq!(canonical(read.map(Result::unwrap)), expected);
    let stored = store_of(trig(BOOKS)).quads(&ExportOptions::default(), &Log::new()).unwrap();
    assert_eq!(canonical(stored.map(Result::unwrap)), expected);
}

#[test]
fn the_blank_nodes_of_two_cursors_stay_apart() {
    let read = || read_quads(&[trig("_:x dc:title 'T' .")], &ConvertOptions::default(), &Log::new()).unwrap();
    assert_eq!(Dataset::from_iter(read().chain(read()).map(Result::unwrap)).len(), 2);
}

#[test]
fn a_record_has_its_values_in_order_with_their_languages_and_schemes() {
    let found = records(trig(BOOKS), View::Stated);
    let names: Vec<_> = found.iter().map(|record| record.iri.as_ref().unwrap().as_str()).collect();
    assert_eq!(names, ["http://example.org/a", "http://example.org/b"]);
    let fields = found[0].fields.iter().map(|it| {
        let scheme = it.scheme.as_ref().and_then(|iri| iri.as_str().strip_prefix("http://purl.org/dc/terms/"));
        (it.value.as_str(), it.language.as_deref(), scheme, it.is_iri)
    });
    assert_eq!(
        fields.collect::<Vec<_>>(),
        [
            ("Émile", Some("fr"), None, false),
            ("Rousseau", None, None, false),
            ("Bloom", None, None, false),
            ("1762", None, Some("W3CDTF"), false),
            ("Education", None, Some("LCSH"), false),
            ("http://example.org/set", None, None, true),
        ]
    );
}

#[test]
fn an_element_has_its_refinements_values_in_the_views_that_reason() {
    let table = || Input::bytes("books.csv", "id,dc.date.issued\nurn:example:1,1871\n");
    for (view, dates, issued) in [(View::Stated, 0, 1), (View::Inferred, 1, 1), (View::Simple, 1, 0)] {
        let record = &records(table(), view)[0];
        assert_eq!(record.values("dc:date").count(), dates, "{view:?}");
        assert_eq!(record.values("http://purl.org/dc/terms/issued").count(), issued, "{view:?}");
    }
}

#[test]
fn a_cursor_takes_the_selection_of_an_export() {
    let (store, mut options) = (store_of(trig(BOOKS)), ExportOptions::default());
    options.pattern = Some("?record dc:date '1762'^^dcterms:W3CDTF".into());
    assert_eq!(store.records(&options, &Log::new()).unwrap().map(Result::unwrap).count(), 1);
    options.sources = vec!["absent".into()];
    assert_eq!(store.quads(&options, &Log::new()).unwrap_err().kind(), ErrorKind::NotFound);
}

#[test]
fn an_error_is_the_last_item() {
    let mut quads =
        read_quads(&[trig(":a dc:title 'T' . :b dc:title")], &ConvertOptions::default(), &Log::new()).unwrap();
    assert_eq!(quads.find_map(Result::err).unwrap().kind(), ErrorKind::Syntax);
    assert!(quads.next().is_none());
}

#[test]
fn a_cursor_keeps_its_snapshot_while_the_store_changes() {
    let (store, log) = (store_of(numbered(2000)), Log::new());
    let mut records = store.records(&ExportOptions::default(), &log).unwrap().map(Result::unwrap);
    assert_eq!(records.next().unwrap().fields[0].value, "0");
    store.update("DELETE WHERE { ?r dc:title ?t }", &Default::default(), &log).unwrap();
    assert_eq!(store.records(&ExportOptions::default(), &log).unwrap().count(), 0);
    assert!(records.map(|record| record.fields[0].value.clone()).eq((1..2000).map(|n| n.to_string())));
}
