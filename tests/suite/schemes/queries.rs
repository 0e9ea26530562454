//! The `ds:` functions and the named queries that use them, through the command.

use crate::command::Scratch;

const RECORDS: &str = r#"
@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix dcterms: <http://purl.org/dc/terms/> .
@prefix dcam: <http://purl.org/dc/dcam/> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
<urn:r:drought> dc:title "Drought" ; dcterms:issued "1985"^^dcterms:W3CDTF ; dc:date "undated", "2011-03-04" ;
    dcterms:temporal "name=The dry years; start=1929; end=1931"^^dcterms:Period ;
    dcterms:spatial [ dcam:memberOf dcterms:Point ; rdf:value "east=-179; north=-17" ] .
<urn:r:diary> dc:title "Diary" ; dcterms:created "31 Dec 1939" ;
    dc:coverage "east=178; north=-17; units=m; projection=UTM zone 60 south" .
<urn:r:rocks> dc:date "1989" ; dcterms:temporal "start=Cambrian period; scheme=Geological timescale"^^dcterms:Period ;
    dcterms:spatial "northlimit=23.5; southlimit=-23.5"^^dcterms:Box .
<urn:r:war> dc:date "1940" ; dcterms:spatial "east=0; north=-17"^^dcterms:Point .
"#;

/// The rows of a query's answer, without the header.
fn rows(arguments: &[&str]) -> Vec<String> {
    let command = [&["query", "--data", "records.ttl", "--results", "csv"], arguments].concat();
    Scratch::new().file("records.ttl", RECORDS).ok(&command).lines().skip(1).map(str::to_owned).collect()
}

#[test]
fn functions_read_typed_literals_and_value_nodes() {
    let query = "SELECT (ds:component(?time, 'name') AS ?name) (ds:end(?time) AS ?end) (ds:wkt(?place) AS ?wkt) {
        ?record dcterms:temporal ?time ; dcterms:spatial ?place
        FILTER(ds:start(?time) < '1930-01-01T00:00:00Z'^^xsd:dateTime && ds:within(?place, 'northlimit=0')) }";
    assert_eq!(rows(&[query]), ["The dry years,1931-12-31T23:59:59.999999999Z,POINT(-179 -17)"]);
}

#[test]
fn a_geological_period_neither_overlaps_nor_fails_to() {
    let query = "SELECT ?record { ?record dcterms:temporal ?time FILTER(!ds:overlaps(?time, '1950')) }";
    assert_eq!(rows(&[query]), ["urn:r:drought"]);
}

#[test]
fn records_are_found_by_period() {
    assert_eq!(
        rows(&["--named", "records-in-period", "--bind", "period=1930/1939"]),
        ["urn:r:diary,Diary,31 Dec 1939", "urn:r:drought,Drought,name=The dry years; start=1929; end=1931"]
    );
    assert_eq!(rows(&["--named", "records-in-period", "--bind", "period=1940"]), ["urn:r:war,,1940"]);
}

#[test]
fn records_are_found_by_a_box_across_the_antimeridian() {
    let fiji = "box=northlimit=-15; southlimit=-21; westlimit=176; eastlimit=-178";
    assert_eq!(
        rows(&["--named", "records-in-box", "--bind", fiji]),
        ["urn:r:drought,Drought,east=-179; north=-17", "urn:r:rocks,,northlimit=23.5; southlimit=-23.5"]
    );
}

#[test]
fn each_record_counts_in_the_decade_of_its_earliest_date() {
    assert_eq!(rows(&["--named", "records-by-decade"]), ["1930,1", "1940,1", "1980,2"]);
}
