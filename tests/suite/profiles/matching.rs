//! Patterns as XML Schema has them, and rows that one matching value satisfies.

use super::{read, turtle, verdicts};

/// Each pattern with a text that it takes and one that it refuses, by appendix G of XML Schema, part 2.
const PATTERNS: &[(&str, &str, &str)] = &[
    ("[a-z-[aeiou]]+", "xyz", "aei"),
    ("[^a-z-[0-9]]", "A", "5"),
    ("[a-z-[b-y-[m]]]+", "amz", "b"),
    (r"[\w-[\d]]+", "é", "7"),
    (r"\i\c*", "_a-1.b", "1a"),
    (r"\I\C", "1 ", "a "),
    (r"\p{IsBasicLatin}+", "Zola", "Émile"),
    (r"[\p{IsGreek}\p{IsLatin-1Supplement}]+", "αé", "e"),
    (r"\P{IsCyrillic}", "a", "я"),
    (r"\w+", "a+$", "a_b"),
    (r"\W", "_", "+"),
    (r"a\sb", "a b", "a\u{a0}b"),
    ("a.b", "a-b", "a\rb"),
    ("[a&&b]+", "a&b", "c"),
    ("[a~~b]+", "a~b", "c"),
];

#[test]
fn a_pattern_means_what_it_does_in_xml_schema() {
    let (mut table, mut records) = (String::from("propertyID,valueConstraint,valueConstraintType\n"), String::new());
    for (n, (pattern, good, bad)) in PATTERNS.iter().enumerate() {
        let [good, bad] = [good, bad].map(|text| dcstore::rdf::Literal::from(*text));
        table += &format!("<http://example.org/p{n}>,^{pattern}$,pattern\n");
        records += &format!(":good{n} dc:title \"T\" ; :p{n} {good} . :bad{n:02} dc:title \"T\" ; :p{n} {bad} .\n");
    }
    let expected: Vec<_> = (0..PATTERNS.len()).map(|n| format!("bad{n:02} pattern error")).collect();
    assert_eq!(verdicts(&table, turtle(&records)), expected);
}

#[test]
#[ignore = "needs xmllint"]
fn libxml2_reads_the_patterns_the_same_way() {
    // libxml2 takes no account of a negation before a subtraction, nor of a second subtraction.
    for (pattern, good, bad) in PATTERNS.iter().filter(|(it, ..)| !it.starts_with("[^") && !it.ends_with("]]]+")) {
        let escaped = |text: &str| text.replace('&', "&amp;").replace('\r', "&#13;");
        let schema = format!(
            r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="v"><simpleType><restriction base="string">
               <pattern value="{}"/></restriction></simpleType></element></schema>"#,
            escaped(pattern)
        );
        for (text, is_valid) in [(good, true), (bad, false)] {
            let scratch = crate::command::Scratch::new();
            scratch.file("v.xsd", &schema).file("v.xml", format!("<v>{}</v>", escaped(text)));
            let mut xmllint = std::process::Command::new("xmllint");
            let ran = xmllint.args(["--noout", "--schema", "v.xsd", "v.xml"]).current_dir(scratch.path("")).output();
            assert_eq!(ran.unwrap().status.code(), Some(if is_valid { 0 } else { 3 }), "{pattern} on {text:?}");
        }
    }
}

#[test]
fn a_block_that_unicode_lacks_is_refused() {
    let error = read("propertyID,valueConstraint,valueConstraintType\ndc:title,\\p{IsElvish},pattern\n").unwrap_err();
    assert!(error.message().contains("Unicode has no block Elvish"), "{error}");
}

const ANY_LINK: &str =
    "propertyID,valueConstraint,valueConstraintType,mustMatch\ndc:identifier,^https://,pattern,any\n";
const LINKS: &str = r#":a dc:identifier "12", "https://example.org/12" . :b dc:identifier "12", "13" .
    :c dc:identifier "12" ; dct:identifier <https://example.org/12> . :d dc:title "None" ."#;

#[test]
fn one_matching_value_meets_a_row_that_asks_for_any() {
    assert_eq!(verdicts(ANY_LINK, turtle(LINKS)), ["b none-matches error"]);
}

#[test]
fn a_row_that_asks_for_any_does_not_lift_the_rules_of_the_element() {
    let table = "propertyID,valueConstraint,valueConstraintType,mustMatch\n\
        dc:date,4,maxLength,all\ndct:issued,^19,pattern,any\n";
    assert_eq!(verdicts(table, turtle(r#":a dct:issued "1999-01" ."#)), ["a max-length error"]);
}

#[test]
fn a_row_that_asks_for_any_needs_something_to_match() {
    for (cells, cause) in [(",any", "no valueConstraint"), ("x,most", "is not all or any")] {
        let error = read(&format!("propertyID,valueConstraint,mustMatch\ndc:title,{cells}\n")).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
#[ignore = "needs pyshacl"]
fn pyshacl_agrees_that_one_matching_value_is_enough() {
    let scratch = crate::command::Scratch::new();
    scratch.file("p.csv", ANY_LINK).file("a.ttl", format!("{}{LINKS}", super::PREFIXES));
    scratch.ok(&["validate", "--profile", "p.csv", "--emit-shacl", "-o", "shapes.ttl", "--strict"]);
    let mut pyshacl = std::process::Command::new("pyshacl");
    let report =
        pyshacl.args(["-f", "nt", "-s", "shapes.ttl", "a.ttl"]).current_dir(scratch.path("")).output().unwrap();
    let report = String::from_utf8(report.stdout).unwrap();
    let is_faulted = |name| report.contains(&format!("#focusNode> <http://example.org/{name}>"));
    assert_eq!(["a", "b", "c", "d"].map(is_faulted), [false, true, false, false]);
}
