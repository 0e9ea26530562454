//! DCMI's own examples of DCTAP, real harvests, and pySHACL as a second opinion.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::PREFIXES;
use crate::command::{Scratch, shared};

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn book_profile() -> String {
    shared("corpus/dctap/simple-book/simpleBookTAP.csv").display().to_string()
}

/// Whether pySHACL finds that the data conforms.
fn conforms(shapes: &Path, data: &Path) -> bool {
    let ran = Command::new("pyshacl").arg("-s").arg(shapes).arg(data).output().expect("pyshacl is not installed");
    let report = String::from_utf8_lossy(&ran.stdout);
    assert!(report.contains("Conforms: "), "{report}{}", String::from_utf8_lossy(&ran.stderr));
    report.contains("Conforms: True")
}

#[test]
#[ignore = "needs ../shared"]
fn each_simple_book_passes_or_fails_for_the_reason_in_its_name() {
    let samples = files(&shared("corpus/dctap/simple-book/SampleData"));
    assert_eq!(samples.len(), 16);
    for sample in samples {
        let name = sample.file_stem().unwrap().to_str().unwrap();
        let expected: &[&str] = match name.strip_prefix("invalid_book_") {
            None => &[],
            Some("2langTitles") => &["repeatable dcterms:title"],
            Some("authString") => &["node-type dcterms:creator"],
            Some("invalidISBN") => &["pattern sdo:isbn"],
            Some("noTitle") => &["mandatory dcterms:title"],
            Some("rptISBN") => &["repeatable sdo:isbn"],
            Some("rpt_invalidISBN") => &["pattern sdo:isbn", "repeatable sdo:isbn"],
            Some("titleType") => &["datatype dcterms:title"],
            Some(other) => panic!("{other}"),
        };
        let args = ["validate", sample.to_str().unwrap(), "--profile", &book_profile(), "--strict", "--report", "json"];
        let report: Value =
            serde_json::from_str(&Scratch::new().run(&args).exits(i32::from(!expected.is_empty())).stdout).unwrap();
        let named =
            |found: &Value| format!("{} {}", found["rule"].as_str().unwrap(), found["property"].as_str().unwrap());
        assert_eq!(report["findings"].as_array().unwrap().iter().map(named).collect::<Vec<_>>(), expected, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared and pyshacl"]
fn pyshacl_gives_the_simple_books_the_same_verdicts() {
    let scratch = Scratch::new();
    scratch.ok(&["validate", "--profile", &book_profile(), "--emit-shacl", "-o", "shapes.ttl", "--strict"]);
    for sample in files(&shared("corpus/dctap/simple-book/SampleData")) {
        let ours = scratch.run(&["validate", sample.to_str().unwrap(), "--profile", &book_profile(), "--strict"]).code;
        assert_eq!(i32::from(!conforms(&scratch.path("shapes.ttl"), &sample)), ours, "{}", sample.display());
    }
}

#[test]
#[ignore = "needs pyshacl"]
fn pyshacl_faults_the_same_records_under_every_kind_of_rule() {
    let table = "shapeID,closed,propertyID,obligation,oneOf,repeatable,valueNodeType,valueShape,valueConstraint,valueConstraintType\n\
        work,refinements,dc:title,M,name,perLanguage,,,en fr,languageTag\n,,dc:identifier,,name,FALSE,,,3,maxLength\n\
        ,,dc:coverage,X\n,,dc:type,,,,,,Text Sound,picklist\n,,dc:rights,,,,IRI,,http://example.org/ok/,IRIstem\n\
        ,,dct:extent,,,,,,10,minInclusive\n,,dc:date,,,,,,^1,pattern\n,,dct:issued,,,,,,^1,notPattern\n\
        ,,dct:creator,,,,IRI,agent\n,,dct:creator,,,,literal\nagent,,rdf:type,,,,,,foaf:Person\n,,foaf:name,M\n";
    let sound = r#":ok1 dct:alternative "A"@en-GB ; dct:spatial "S" ; dc:type "Text"@en ; dct:extent 10 ; dct:issued "2000" .
        :ok2 dc:identifier "123" ; dct:license <http://example.org/ok/1> ; dct:created "1999" ; dct:creator "C", :p .
        :p foaf:name "P" . :q a :Robot ; foaf:name "Q" . :bad0 dc:date "1999" . :bad1 dc:title "A"@de ."#;
    let faults = r#"dc:title "A"@en, "B"@en|dc:identifier "2"|dct:identifier "1234"|dc:coverage "C"|dc:type "Texts"|dc:rights :no|
        dct:extent 9|dct:created "2000"|dct:issued "1999"|dct:creator :nameless|dct:creator :q|dct:creator []|dc:source "S""#;
    let faulty = faults.split('|').zip(2..).map(|(fault, n)| format!(":bad{n} dc:identifier \"1\" ; {fault} .\n"));
    let scratch = Scratch::new();
    scratch.file("p.csv", table).file("a.ttl", format!("{PREFIXES}{sound}\n{}", faulty.collect::<String>()));
    scratch.ok(&["validate", "--profile", "p.csv", "--emit-shacl", "-o", "shapes.ttl", "--strict"]);
    let ours = scratch.run(&["validate", "a.ttl", "--profile", "p.csv", "--report", "csv"]).exits(1).stdout;
    let theirs = Command::new("pyshacl")
        .args(["-f", "nt", "-s"])
        .args(["shapes.ttl", "a.ttl"].map(|it| scratch.path(it)))
        .output();
    let theirs = String::from_utf8(theirs.expect("pyshacl is not installed").stdout).unwrap();
    for name in (0..15).map(|n| format!("bad{n}")).chain(["ok1".into(), "ok2".into()]) {
        let by_us = ours.contains(&format!(",http://example.org/{name},a.ttl"));
        let by_them = theirs.contains(&format!("#focusNode> <http://example.org/{name}>"));
        assert_eq!([by_us, by_them], [name.starts_with("bad"); 2], "{name}");
    }
}

/// The profiles that are refused, each with the start of the reason. The rest load.
const REFUSED: &[(&str, &str)] = &[
    ("eurostat.csv", "9:3: propertyID: the prefix \"voc:\""),
    ("srap-current.csv", "3:7: valueConstraint: the prefix \"srap:\""),
    ("TAPtemplate.", " the table has its headers, but no row"),
    ("IRIStem_non_iri.csv", "2:2: valueConstraint: \"nalt\" is neither an IRI"),
    ("minmaxinclusive.csv", "6:2: valueConstraint: \"info@example.org\" is not a number"),
    ("minmaxlength.csv", "3:2: valueConstraint: \"3.1\" is not a whole number"),
    ("pattern.csv", "4:3: valueConstraint: \"approved_(*\" is not a regular expression"),
    ("DataCiteXML.csv", "2:8: valueDataType: \"nonemptycontentStringType\""),
    ("DataCiteXMLUsingShapes.csv", "3:3: propertyID: \"identifier/@identifierType\" is neither"),
    ("dataciteUser.csv", "2:3: propertyID: it is empty"),
    ("openaire.csv", "2:2: propertyID: the prefix \"datacite:\""),
    ("dcat-ap-us.csv", "2:3: propertyID: \"@context\" is neither"),
    ("dcat-ap.csv", "42:3: propertyID: the prefix \"spds:\""),
    ("ap_recipe.csv", "8:9: valueShape: no row has the shapeID \"Aggregate\""),
    ("IRIwithLiteralDatatype.csv", "2:5: valueDataType: only a literal"),
    ("bothBlankAndFilledShapeID.csv", "3:4: column D has no header"),
    ("noPropertyID.csv", "1: no column is headed propertyID"),
    ("namespaces.csv", "1: no column is headed propertyID"),
    ("valueDataTypeWrong.csv", "2:3: valueDataType: \"wrong\""),
    ("valueNodeTypeTwice.csv", "1:3: columns B and C are both valueNodeType"),
    ("valueNodeTypeWrong.csv", "2:3: valueNodeType: \"wrong\""),
];

#[test]
#[ignore = "needs ../shared"]
fn each_published_profile_loads_or_is_refused_for_its_own_fault() {
    let tables =
        files(&shared("corpus/dctap")).into_iter().filter(|path| path.extension().is_some_and(|it| it != "ttl"));
    for table in tables {
        let (name, path) = (table.file_name().unwrap().to_str().unwrap(), table.to_str().unwrap());
        let ran = Scratch::new().run(&["validate", "--profile", path, "--emit-shacl"]);
        match REFUSED.iter().find(|(start, _)| name.starts_with(start)) {
            Some((_, reason)) => drop(ran.exits(2).says(&format!("error: {path}:{reason}"))),
            None => assert!(oxttl::TurtleParser::new().for_slice(&ran.exits(0).stdout).map(Result::unwrap).count() > 1),
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_harvests_have_two_garbled_values_and_no_other_warning() {
    let ran =
        Scratch::new().run(&["validate", shared("corpus/oai").to_str().unwrap(), "--keep-going", "--report", "json"]);
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    let serious = report["findings"].as_array().unwrap().iter().filter(|found| found["level"] != "note");
    let records: Vec<_> = serious.map(|found| [&found["rule"], &found["record"]]).collect();
    assert_eq!(records, [["garbled-text", "hdl:1765/1147"], ["garbled-text", "oai:archive.ugent.be:5963484"]]);
}
