//! JSON-LD: contexts, what the standard would drop in silence, and documents too big to hold.

use dcstore::ErrorKind;

use crate::command::Scratch;
use crate::inputs::{TITLE, read, titled, titles};

const CONTEXT: &str = r#""@context": {"title": "http://purl.org/dc/elements/1.1/title"}"#;

fn document(rest: &str) -> String {
    format!("{{{CONTEXT},\n\"@id\": \"http://example.org/1\",\n{rest}}}")
}

/// Enough nodes, one a line, for the document to be read in several pieces.
fn long_graph() -> (Vec<String>, String) {
    let titles: Vec<_> = (0..250).map(|number| format!("{number} ],{{ {}", "x".repeat(9000))).collect();
    let nodes: Vec<_> = titles.iter().map(|title| format!(r#"{{"@id": "_:same", "title": "{title}"}}"#)).collect();
    (titles, nodes.join(",\n"))
}

#[test]
fn values_keep_their_order_and_the_context_may_come_last() {
    let text = format!(r#"{{"title": ["z", "a", {{"@value": "m", "@language": "en-GB"}}], {CONTEXT}}}"#);
    let output = read("a.jsonld", text).clean();
    assert_eq!(titles(&output), ["z", "a", "m"]);
    assert!(output.contains("@en-gb"));
}

#[test]
fn a_remote_context_is_named_and_may_be_given_as_a_file() {
    let scratch = Scratch::new();
    scratch.file("a.json", r#"{"@context": "https://example.org/c?v=1", "title": "a"}"#);
    scratch.file("c.json", format!("\u{feff}{{{CONTEXT}}}"));
    scratch.run(&["convert", "a.json"]).exits(2).says("<https://example.org/c?v=1> is missing").says("--context");
    let output = scratch.ok(&["convert", "a.json", "--context", "https://example.org/c?v=1=c.json", "--to", "nquads"]);
    assert_eq!(titles(&output), ["a"]);
}

#[test]
fn a_key_that_would_be_dropped_or_misread_is_reported() {
    for key in ["author", "date of issue", "@Type"] {
        let outcome = read("a.jsonld", document(&format!(r#""{key}": "b", "title": "a""#)));
        assert_eq!(outcome.warned(&format!("a.jsonld:3: left out the key \"{key}\"")), titled("a"));
    }
    read("a.jsonld", document(r#""dc:creator": "b""#)).warned("a.jsonld:3: the context has no prefix \"dc\"");
}

#[test]
fn a_value_that_would_be_dropped_is_repaired() {
    for (value, read_as, words) in [
        (r#"{"@value": "a", "@language": "en_US"}"#, "\"a\"@en-us", "a.jsonld:3: the language tag"),
        (r#"{"@id": "http://example.org/a b"}"#, "<http://example.org/a%20b>", "a.jsonld:3: the IRI"),
    ] {
        let output = read("a.jsonld", document(&format!("\"title\": {value}"))).warned(words);
        assert_eq!(output, format!("<http://example.org/1> {TITLE} {read_as} .\n"));
    }
    let output = read("a.jsonld", format!(r#"{{{CONTEXT}, "@id": "_:not a label", "title": "a"}}"#)).clean();
    assert!(oxttl::NQuadsParser::new().for_slice(&output).next().unwrap().is_ok());
}

#[test]
fn a_value_is_kept_whatever_keys_stand_beside_it() {
    for value in [
        r#"{"kind": "literal", "label": {"a": [1, "},"]}, "@value": "a", "is_public": true}"#,
        r#"{"@value": "a", "kind": "literal"}"#,
        r#"[{"kind": 1, "title": "b", "@value": "a"}]"#,
        r#"{"@context": {"text": {"@id": "@value"}}, "kind": null, "text": "a"}"#,
    ] {
        let outcome = read("a.jsonld", document(&format!("\"title\": {value}")));
        assert_eq!(outcome.warned("a.jsonld:3: left out the key \"kind\""), titled("a"), "{value}");
    }
}

#[test]
fn aliases_of_keywords_and_the_keys_of_a_json_literal_are_not_left_out() {
    let aliased = r#""title": {"lang": "en", "@value": "a", "@context": {"lang": "@language"}}"#;
    assert!(read("a.jsonld", document(aliased)).clean().contains("\"a\"@en"));
    let literal = r#""title": {"@value": {"@value": 1, "kept": 2}, "@type": "@json"}"#;
    assert!(read("a.jsonld", document(literal)).clean().contains("kept"));
}

#[test]
fn a_document_whose_context_is_missing_can_be_read_as_plain_records() {
    let text = r#"{"@context": "https://example.org/c", "dc:title": [{"kind": "literal", "@value": "a"}]}"#;
    let output = Scratch::new().file("a.json", text).ok(&["convert", "a.json", "--from", "json", "--to", "nquads"]);
    assert_eq!(titles(&output), ["a"]);
}

#[test]
fn documents_may_follow_one_another() {
    let text = [document(r#""title": "a""#), document(r#""title": "b""#)].join("\n");
    assert_eq!(titles(&read("a.jsonl", text).clean()), ["a", "b"]);
}

#[test]
fn malformed_or_truncated_json_gives_its_place() {
    read("a.jsonld", document(r#""title" "a""#)).refused("a.jsonld:3:9: malformed JSON");
    let text = document(r#""title": ["a\"", "b"]"#);
    (1..text.len()).for_each(|end| _ = read("a.jsonld", &text[..end]).refused("the file ends inside"));
}

#[test]
fn a_list_under_a_reverse_property_is_an_error() {
    let context =
        r#""@context": {"g": {"@id": "urn:x:g", "@container": "@graph"}, "j": {"@id": "urn:x:j", "@type": "@json"}}"#;
    let text = format!(r#"{{{context}, "urn:x:p": 1, "@reverse": {{"g": {{"@list": "a"}}, "j": {{}}}}}}"#);
    assert_eq!(read("a.jsonld", text).refused("malformed JSON-LD").kind(), ErrorKind::Syntax);
}

#[test]
fn a_broken_rule_of_json_ld_gives_the_line_of_its_node() {
    let text = format!("{{{CONTEXT}, \"@graph\": [\n{{\"title\": 1}},\n\n{{\"@id\": 2}},\n{{\"title\": 3}}]}}");
    read("a.jsonld", text).refused("a.jsonld:4: malformed JSON-LD");
}

#[test]
fn a_long_graph_is_streamed_with_its_context_its_name_and_its_labels() {
    let (expected, nodes) = long_graph();
    let text = format!("{{{CONTEXT},\n\"@graph\": [{{\"@id\": \"urn:x:g\",\n\"@graph\": [\n{nodes}]}}]}}");
    let output = read("a.jsonld", text.clone()).clean();
    assert!(titles(&output) == expected);
    let subject = output.split(' ').next().unwrap();
    assert!(output.lines().all(|line| line.starts_with(subject) && line.ends_with("<urn:x:g> .")));
    read("a.jsonld", text.replace("\"249 ", "? \"")).refused("a.jsonld:253:");
}

#[test]
fn a_long_graph_is_never_read_without_a_key_that_follows_it() {
    let (expected, nodes) = long_graph();
    assert!(titles(&read("a.jsonld", format!("{{\"@graph\": [{nodes}], {CONTEXT}}}")).clean()) == expected);
    let named_late = format!("{{{CONTEXT}, \"@graph\": [{nodes}], \"@id\": \"urn:x:g\"}}");
    read("a.jsonld", named_late).refused("the key \"@id\" comes after a long @graph");
}

#[test]
fn terms_may_be_many_but_build_on_one_another_only_so_deep() {
    let context = |value: fn(usize) -> String| {
        let terms: String = (0..500).map(|number| format!("\"t{number}\": \"{}/\", ", value(number))).collect();
        format!(r#"{{"@context": [{{{terms}"t500": "http://example.org/"}}], "t0": "a"}}"#)
    };
    assert!(read("a.jsonld", context(|number| format!("t500:{number}"))).clean().contains("<http://example.org/0/>"));
    let chain = read("a.jsonld", context(|number| format!("t{}:a", number + 1)));
    assert_eq!(chain.refused("the chain of terms").kind(), ErrorKind::Limit);
}

#[test]
fn nesting_has_a_limit_that_the_stack_can_bear() {
    let nested = |depth: usize| document(&format!("{}\"title\": 1{}", "\"title\": {".repeat(depth), "}".repeat(depth)));
    assert_eq!(read("a.jsonld", nested(127)).clean().lines().count(), 128);
    assert_eq!(read("a.jsonld", nested(128)).refused("the nesting of JSON").kind(), ErrorKind::Limit);
}

#[test]
fn an_empty_array_stands_for_an_empty_object_as_php_writes_it() {
    for member in [r#""@reverse": []"#, "\"@reverse\" : [\n]", r#""@nest": []"#, r#""@included": []"#] {
        assert_eq!(read("a.jsonld", document(&format!(r#""title": "a", {member}"#))).clean(), titled("a"), "{member}");
    }
    let context = r#""@context": {"@vocab": "http://purl.org/dc/elements/1.1/", "title": [], "back": "@reverse"}"#;
    assert_eq!(titles(&read("a.jsonld", format!(r#"{{{context}, "back": [], "title": "a"}}"#)).clean()), ["a"]);
}
