//! Options that fit no input, and values that only look like values.

use super::{read, read_with, titled, xml_record};
use crate::command::Scratch;

#[test]
fn a_flag_that_fits_no_input_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.file("a.xml", xml_record("Salt", "")).file("a.nt", titled("Salt")).file("a.csv", "Title,Shelf\nSalt,B\n");
    scratch.file("a.json", r#"{"title": "Salt"}"#);
    for (file, flag, value) in [
        ("a.xml", "--column", "Shelf=none"),
        ("a.xml", "--split", ";"),
        ("a.csv", "--sheet", "1"),
        ("a.nt", "--id-from", "dc:identifier"),
        ("a.csv", "--context", "urn:c=a.json"),
    ] {
        scratch.run(&["convert", file, flag, value, "--strict"]).exits(1).says(&format!("{flag} applies only to"));
    }
    for (file, flag) in [("a.json", "--column"), ("a.json", "--split"), ("a.csv", "--split")] {
        scratch
            .run(&["convert", file, flag, "Nosuch=none"])
            .exits(0)
            .says("warning: ")
            .says("\"Nosuch\", which the file");
    }
    scratch.ok(&["convert", "a.xml", "a.csv", "--column", "Shelf=none", "--strict"]);
}

#[test]
fn an_empty_resource_does_not_become_a_local_path() {
    let page = |body: &str| {
        format!(
            "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:dc='http://purl.org/dc/elements/1.1/'>\
             <rdf:Description rdf:about='http://example.org/1'>{body}</rdf:Description></rdf:RDF>"
        )
    };
    let empty = page("<dc:rights rdf:resource=''/><dc:title rdf:resource=' '>Salt</dc:title>");
    assert_eq!(read("a.rdf", empty).warned("the empty rdf:resource of <dc:rights>"), titled("Salt"));
    let own = page("<dc:source rdf:resource=''/>");
    let based = read_with("a.rdf", own, |options| options.base = Some("http://example.org/a".into()));
    assert!(based.clean().ends_with("source> <http://example.org/a> .\n"));
}

#[test]
fn the_date_that_calibre_writes_for_unknown_is_no_date() {
    for date in ["0101-01-01T00:00:00+00:00", "0100-12-31T19:00:00-05:00"] {
        let opf = format!(
            "<package xmlns='http://www.idpf.org/2007/opf'><metadata xmlns:dc='http://purl.org/dc/elements/1.1/'>\
             <dc:title>Salt</dc:title><dc:date>{date}</dc:date></metadata></package>"
        );
        for (name, text) in [("a.opf", opf), ("a.csv", format!("title,date\nSalt,{date}\n"))] {
            assert_eq!(read(name, text).clean().lines().count(), 1, "{name}");
        }
    }
    assert_eq!(read("a.csv", "title,date\nSalt,0101-01-01\n").clean().lines().count(), 2);
}
