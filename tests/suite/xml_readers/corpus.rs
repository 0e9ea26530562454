//! Real files, against counts that were made with another XML parser.

use std::collections::BTreeSet;

use crate::command::{Scratch, shared};

#[test]
#[ignore = "needs ../shared"]
fn each_harvest_gives_its_records_and_values() {
    let expected = std::fs::read_to_string(shared("corpus/expected.tsv")).unwrap();
    assert!(expected.lines().count() > 20);
    for row in expected.lines().skip(1) {
        let [file, records, values] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let path = shared(&format!("corpus/{file}"));
        let output = Scratch::new().ok(&["dumb-down", "--uninformed", "--to", "ntriples", path.to_str().unwrap()]);
        let without_language: BTreeSet<_> = output.lines().map(|line| line.rsplit_once('"').unwrap().0).collect();
        let subjects: BTreeSet<_> = output.lines().map(|line| line.split_once(' ').unwrap().0).collect();
        assert_eq!(
            (subjects.len(), without_language.len()),
            (records.parse().unwrap(), values.parse().unwrap()),
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn error_responses_are_named() {
    let convert =
        |name: &str| Scratch::new().run(&["convert", shared(&format!("corpus/oai/{name}")).to_str().unwrap()]);
    convert("error-badresumptiontoken.xml").exits(2).says("OAI-PMH error response, badResumptionToken");
    convert("error-digitalcommons-iddoesnotexist.xml").exits(2).says("OAI-PMH error response, idDoesNotExist");
    assert_eq!(convert("error-norecordsmatch.xml").exits(0).stderr, "");
}

#[test]
#[ignore = "needs ../shared"]
fn each_dialect_gives_its_records() {
    for entry in std::fs::read_dir(shared("corpus/qdc")).unwrap() {
        let path = entry.unwrap().path();
        let records = match path.file_name().unwrap().to_str().unwrap() {
            "csw-getrecords-pycsw.xml" => 10,
            "dspace-dim-blank-fields.xml" => 0,
            "nsdl_dc-listrecords.xml" => 162,
            "sru-dnb.xml" => 12,
            _ => 1,
        };
        let output = Scratch::new().ok(&["convert", "--to", "ntriples", path.to_str().unwrap()]);
        let subjects: BTreeSet<_> =
            output.lines().filter_map(|line| line.strip_prefix('<')?.split_once('>')).map(|(iri, _)| iri).collect();
        assert_eq!(subjects.len(), records, "{}", path.display());
    }
}
