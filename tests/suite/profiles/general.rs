//! What is checked with no profile.

use dcstore::Level;

use super::{findings, turtle};
use crate::command::Scratch;

fn faults(records: &str) -> Vec<String> {
    let found = findings(None, turtle(records)).into_iter().filter(|found| found.level > Level::Note);
    found.map(|found| format!("{} {} {}", found.record, found.rule, found.level)).collect()
}

#[test]
fn values_are_held_to_their_schemes_in_every_style() {
    let records = r#":a dct:issued "2001-02-30"^^dct:W3CDTF . :b dc:date [ a dct:W3CDTF ; rdf:value "May" ] .
        :c dc:type [ dcam:memberOf dct:DCMIType ; rdf:value "Book" ] . :d dct:issued "2001-02-28"^^dct:W3CDTF ."#;
    assert_eq!(faults(records), ["a invalid-value error", "b invalid-value error", "c invalid-value error"]);
}

#[test]
fn a_scheme_belongs_on_its_own_element_or_near_it() {
    let records = r#":a dc:title "1999"^^dct:W3CDTF . :b dct:temporal "FR"^^dct:ISO3166 .
        :c dc:coverage "FR"^^dct:ISO3166 ; dct:issued "1999"^^dct:W3CDTF ; :own "1999"^^dct:W3CDTF ."#;
    assert_eq!(faults(records), ["a scheme-misplaced warning", "b scheme-misplaced warning"]);
}

#[test]
fn unknown_and_obsolete_terms_are_named_but_other_namespaces_are_let_be() {
    let records = r#":a dct:isued "1999" . :b <http://purl.org/dc/elements/1.0/title> "T" . :c marcrel:voc "V" .
        :d dc:title "T" ; :shelf "9" ."#;
    assert_eq!(faults(records), ["a unknown-term warning", "b obsolete-term warning", "c obsolete-term warning"]);
}

#[test]
fn utf8_that_was_read_as_a_code_page_is_garbled() {
    let misread = |text: &str, page: &'static encoding_rs::Encoding| page.decode(text.as_bytes()).0.into_owned();
    let western =
        ["Café", "it’s", "Łódź", "Şişli", "Война", "東京大学"].map(|text| misread(text, encoding_rs::WINDOWS_1252));
    let others = [misread("Война", encoding_rs::WINDOWS_1251), "Caf\u{fffd}".into(), "it\u{92}s".into()];
    for text in western.iter().chain(&others) {
        assert_eq!(faults(&format!(":a dc:title \"{text}\" .")), ["a garbled-text warning"], "{text}");
    }
}

#[test]
fn sound_text_with_accents_is_not_garbled() {
    let texts = [
        "«AMANHÃ»",
        "„Fuß“",
        "« voilà\u{a0}»",
        "l’été…»",
        "ÚŽASNÝ",
        "SÃO PAULO",
        "«СССР»",
        "Рівне, Сімферополь",
        "PÅ”",
        "Âge",
    ];
    let records: String = texts.iter().map(|text| format!(":a dc:title \"{text}\" .")).collect();
    assert_eq!(faults(&records), [""; 0]);
}

#[test]
fn a_fault_that_the_reader_also_sees_is_told_once() {
    let scratch = Scratch::new();
    scratch.file(
        "a.html",
        r#"<html><meta name="DC.Date" scheme="W3CDTF" content="2001-13"><meta name="DC.Titel" content="T"></html>"#,
    );
    let ran = scratch.run(&["validate", "a.html"]).exits(1);
    assert_eq!(ran.stderr, "");
    assert_eq!((ran.stdout.matches("[invalid-value]").count(), ran.stdout.matches("[unknown-term]").count()), (1, 1));
    assert!(ran.stdout.contains("did you mean dc:title?"), "{}", ran.stdout);
}

#[test]
fn a_finding_says_where_to_look_and_what_to_write() {
    let records = r#":a dct:issued "1989"^^xsd:date .
        :b dc:description "A long account of the harbour, its warehouses and the old CafÃ©" ."#;
    let found = findings(None, turtle(records)).into_iter().filter(|found| found.level > Level::Note);
    let details: Vec<_> = found.map(|found| found.message.split_once(": ").unwrap().1.to_owned()).collect();
    assert_eq!(details, ["it should look like 2002-01-31", "\"Ã©\" stands for \"é\" after \"and the old Caf\""]);
}
