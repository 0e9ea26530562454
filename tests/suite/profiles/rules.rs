//! What each column of a profile means.

use dcstore::Input;

use super::{findings, read, turtle, verdicts};

#[test]
fn a_refinement_meets_an_obligation_but_does_not_count_as_a_repeat() {
    let table = "propertyID,mandatory,repeatable\ndc:date,TRUE,FALSE\n";
    let records = r#":refined dct:issued "1999" ; dct:created "1998" ; dc:date "2000" . :only dct:issued "1999" .
        :twice dc:date "1", "2" . :none dc:title "T" ."#;
    assert_eq!(verdicts(table, turtle(records)), ["none mandatory error", "twice repeatable error"]);
}

#[test]
fn a_refinement_that_the_data_declares_or_a_reader_coins_meets_an_obligation() {
    let table = "propertyID,mandatory\ndc:date,TRUE\n";
    assert!(
        verdicts(table, turtle(r#":a dc:title "T" ; :scanned "1999" . :scanned rdfs:subPropertyOf dct:created ."#))
            .is_empty()
    );
    let coined = Input::bytes("a.csv", "id,dc.date.scanned\nhttp://example.org/a,1999\n");
    assert_eq!(verdicts(table, coined), ["a unknown-refinement note"]);
}

#[test]
fn obligation_and_severity_give_the_level() {
    let table = "propertyID,obligation,severity\ndc:title,M\ndc:creator,R\ndc:date,MA,Violation\ndc:type,O\n\
        dc:rights,M,Warning\ndc:source,X,Info\n";
    let levels = ["excluded note", "if-applicable note", "mandatory warning", "mandatory error", "recommended warning"];
    assert_eq!(verdicts(table, turtle(r#":a dc:source "S" ."#)), levels.map(|level| format!("a {level}")));
}

#[test]
fn one_of_a_group_is_enough() {
    let table = "propertyID,oneOf\ndc:title,name\ndc:identifier,name\n";
    let records = r#":a dc:title "T" . :b dct:identifier "1" . :c dc:date "1999" ."#;
    assert_eq!(verdicts(table, turtle(records)), ["c one-of error"]);
}

#[test]
fn each_constraint_type_takes_and_refuses_the_right_values() {
    let cases = [
        ("picklist", "red blue", r#""red"@en"#, r#""Red""#, "picklist"),
        ("picklist", "\"dark red, blue\"", r#""dark red""#, r#""dark""#, "picklist"),
        ("", "dark red", r#""dark red""#, r#""red""#, "picklist"),
        ("", "\"dcmitype:Text,dcmitype:Sound\"", "<http://purl.org/dc/dcmitype/Sound>", ":Sound", "picklist"),
        ("IRIstem", "http://example.org/a/ http://example.org/b/", "<http://example.org/b/1>", ":c", "iri-stem"),
        ("pattern", r"/^\d{4}$/", r#""1999""#, r#""1999-05""#, "pattern"),
        ("notPattern", "/^The /", r#""Theory""#, r#""The end""#, "not-pattern"),
        ("languageTag", "@en @fr", r#""x"@en-GB"#, r#""x"@enm"#, "language-tag"),
        ("minLength", "3", r#""abc""#, r#""éé""#, "min-length"),
        ("maxLength", "2", r#""éé""#, r#""abc""#, "max-length"),
        ("minInclusive", "9", "10", "8.5", "min-inclusive"),
        ("maxInclusive", "-2", r#""-2""#, r#""cold""#, "max-inclusive"),
        ("maxInclusive", "1999", r#""1999-12-31""#, r#""2000-01-01""#, "max-inclusive"),
        ("syntax", "W3CDTF", r#""1999-05""#, r#""May 1999""#, "syntax"),
    ];
    for (kind, constraint, good, bad, rule) in cases {
        let table = format!("propertyID,valueConstraint,valueConstraintType\ndc:subject,{constraint},{kind}\n");
        let records = turtle(&format!(":good dct:subject {good} . :bad dct:subject {bad} ."));
        assert_eq!(verdicts(&table, records), [format!("bad {rule} error")], "{kind} {constraint}");
    }
}

#[test]
fn a_constraint_sees_the_text_of_a_value_node_and_each_member_of_a_container() {
    let table = "propertyID,valueConstraint,valueConstraintType\ndc:subject,Cats Dogs,picklist\n";
    let records = r#":a dc:subject [ dcam:memberOf dct:LCSH ; rdf:value "Cats" ] .
        :b dc:subject [ a rdf:Bag ; rdf:_1 "Dogs" ; rdf:_2 "Eels" ] ."#;
    assert_eq!(verdicts(table, turtle(records)), ["b picklist error"]);
}

#[test]
fn the_nearest_row_about_values_governs_a_refinement() {
    let table =
        "propertyID,valueConstraint,valueConstraintType\ndc:date,^1,pattern\ndct:issued,^2,pattern\ndct:created\n";
    let records = r#":a dct:issued "2000" ; dct:created "1999" . :b dct:created "2000" ."#;
    assert_eq!(verdicts(table, turtle(records)), ["b pattern error"]);
}

#[test]
fn node_types_and_datatypes_are_those_of_rdf() {
    let table =
        "propertyID,valueNodeType,valueDataType\ndct:creator,IRI bnode\ndct:issued,literal,xsd:date xsd:gYear\n";
    let records = r#":a dct:creator :p, [] ; dct:issued "1999"^^xsd:gYear . :b dct:creator "P" . :c dct:issued "1999" .
        :d dct:issued "1999-02-30"^^xsd:date ."#;
    assert_eq!(verdicts(table, turtle(records)), ["b node-type error", "c datatype error", "d invalid-value error"]);
}

#[test]
fn rows_of_one_property_with_other_node_types_are_alternatives() {
    let table = "shapeID,propertyID,valueNodeType,valueShape,mandatory\nwork,dct:creator,IRI,agent\n,dct:creator,literal\n\
        agent,foaf:name,,,TRUE\n";
    let records = r#":a dct:creator "P", :named . :named foaf:name "N" . :b dct:creator :bare . :c dct:creator [] ."#;
    assert_eq!(verdicts(table, turtle(records)), ["b value-shape error", "c node-type error"]);
}

#[test]
fn schemes_are_permitted_required_and_counted_apart() {
    let table = "propertyID,schemes,schemeObligation,repeatable\ndct:created,W3CDTF ISO8601,R,perScheme\n";
    let records = r#":a dct:created "1999-05-04"^^dct:W3CDTF, "19990504"^^ds:ISO8601 . :b dct:created "1999" .
        :c dct:created "1999"^^dct:W3CDTF, "2000"^^dct:W3CDTF . :d dct:created "1999"^^ds:EDTF ."#;
    let expected = ["b scheme-missing warning", "c repeatable error", "d scheme-not-permitted error"];
    assert_eq!(verdicts(table, turtle(records)), expected);
}

#[test]
fn a_value_written_twice_in_a_record_is_one_statement() {
    let twice = Input::bytes("a.csv", "id,dc.title\nhttp://example.org/a,Same||Same\n");
    let (mut options, mut rules) = (dcstore::ValidateOptions::default(), Vec::new());
    options.profile = super::read("propertyID,repeatable\ndc:title,FALSE\n").ok();
    dcstore::validate(&[twice], &options, &dcstore::Log::new(), |found| rules.push((found.rule, found.level))).unwrap();
    assert_eq!(rules, [("repeated-value", dcstore::Level::Note)]);
}

#[test]
fn a_shape_with_a_type_applies_to_that_class_and_its_subclasses() {
    let table = "shapeID,propertyID,mandatory,valueConstraint\nperson,rdf:type,,foaf:Person\n,foaf:name,TRUE\n";
    let records = r#":a a foaf:Person, :Other . :b a :Poet . :Poet rdfs:subClassOf foaf:Person . :c dc:title "T" ."#;
    assert_eq!(verdicts(table, turtle(records)), ["a mandatory error", "b mandatory error", "c no-shape note"]);
}

const AUTHORS: &str =
    "shapeID,propertyID,mandatory,valueShape\nbook,dc:title,TRUE\n,dc:creator,,person\nperson,dc:date,TRUE\n";

#[test]
fn a_value_with_a_shape_of_its_own_is_not_held_to_the_first_shape() {
    let records = r#":a dc:title "T" ; dc:creator :p . :p dc:date "1819" . :b dc:title "U" ; dc:creator :q ."#;
    let found = findings(Some(read(AUTHORS).unwrap()), turtle(records));
    let found: Vec<_> = found.iter().map(|found| (&*found.record, &*found.message)).collect();
    assert_eq!(found, [("b", "dc:creator does not fit the shape person: dc:date is missing")]);
}

#[test]
fn value_shapes_reach_a_later_record_of_a_record_format() {
    let record = |name: &str, inside: &str| {
        format!(
            "<record><header><identifier>http://example.org/{name}</identifier></header><metadata><r>{inside}</r></metadata></record>"
        )
    };
    let book = |name| {
        record(
            name,
            &format!(
                r#"<dc:title>T</dc:title><dc:creator xsi:type="URI">http://example.org/{name}-author</dc:creator>"#
            ),
        )
    };
    let text = format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:dc="http://purl.org/dc/elements/1.1/"
        xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><ListRecords>{}{}{}</ListRecords></OAI-PMH>"#,
        book("a"),
        book("b"),
        record("a-author", "<dc:date>1819</dc:date>")
    );
    assert_eq!(verdicts(AUTHORS, Input::bytes("a.xml", text)), ["b value-shape error"]);
}

const PARTS: &str = "shapeID,propertyID,mandatory,valueShape\nwork,dc:title,TRUE\n,dct:hasPart,,work\n";

#[test]
fn a_cycle_of_value_shapes_ends_and_fails_only_where_it_reaches_a_fault() {
    let sound = r#":a dc:title "A" ; dct:hasPart :b . :b dc:title "B" ; dct:hasPart :a, :b ."#;
    assert!(verdicts(PARTS, turtle(sound)).is_empty());
    // Checking :b from :a assumes that :a is sound, which :c must not inherit.
    let faulty = r#":s dc:title "S" ; dct:hasPart :a . :a dct:hasPart :b . :b dc:title "B" ; dct:hasPart :a .
        :c dc:title "C" ; dct:hasPart :b ."#;
    let expected = ["a mandatory", "a value-shape", "b value-shape", "c value-shape", "s value-shape"];
    assert_eq!(verdicts(PARTS, turtle(faulty)), expected.map(|found| format!("{found} error")));
}

#[test]
fn a_long_chain_of_value_shapes_does_not_exhaust_the_stack() {
    let links = (0..1000).map(|n| format!(":r{n} dc:title \"T\" ; dct:hasPart :r{} .", (n + 1) % 1000));
    assert!(verdicts(PARTS, turtle(&links.collect::<String>())).is_empty());
}
