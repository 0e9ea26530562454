//! N-Triples, N-Quads, Turtle and TriG: repairs, errors and limits, which the W3C suites do not cover.

use dcstore::ErrorKind;
use oxttl::NQuadsParser;

use crate::command::Scratch;
use crate::inputs::{TITLE, read, read_with, titled, titles};

const NAMES: [&str; 4] = ["a.nt", "a.nq", "a.ttl", "a.trig"];

#[test]
fn values_keep_their_text_and_order_and_languages_are_lower_cased() {
    let values = [r#"" z ""#, r#""""#, r#""007"^^<http://www.w3.org/2001/XMLSchema#integer>"#, r#""\"a\\\n"@en-GB"#];
    let text = values.map(|value| format!("<urn:x:1> {TITLE} {value} .\n")).concat();
    NAMES.into_iter().for_each(|name| assert_eq!(read(name, text.clone()).clean(), text.replace("GB", "gb")));
}

#[test]
fn bad_iris_and_languages_are_repaired_with_a_warning_and_refused_when_strict() {
    for (written, read_as, words) in [
        ("<http://example.org/a b|c>", "<http://example.org/a%20b%7Cc>", ":2: the IRI <http://example.org/a b|c>"),
        ("<http://example.org/100%?q[]=1#a#b>", "<http://example.org/100%25?q%5B%5D=1#a%23b>", ":2: the IRI"),
        ("\"b\"@en_US", "\"b\"@en-us", ":2: the language tag \"en_US\""),
        ("\"b\"@123", "\"b\"", ":2: \"123\" is not a language tag"),
    ] {
        let text = |value: &str| format!("{}<urn:x:1> {TITLE} {value} .\n", titled("a"));
        for name in NAMES {
            assert_eq!(read(name, text(written)).warned(words), text(read_as));
            read_with(name, text(written), |options| options.strict = true).refused("strict");
        }
    }
}

#[test]
fn strings_and_comments_in_turtle_are_never_repaired() {
    let text = format!("# <a b> \"\n<urn:x:1> {TITLE} '''<c d>\n\\''' \"e\"@en_US [''' , '#<f g>' . # [[ <");
    let output = read("a.ttl", text).clean();
    assert!(output.contains(r#""<c d>\n''' \"e\"@en_US [""#) && output.contains("\"#<f g>\""), "{output}");
}

#[test]
fn an_error_gives_its_line_and_column_whatever_the_line_ends() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = (titled("a").repeat(300) + "<urn:x:é> <urn:x:p> ? .\n").replace('\n', line_end);
        NAMES.into_iter().for_each(|name| _ = read(name, text.clone()).refused(&format!("{name}:301:21: ")));
    }
}

#[test]
fn a_statement_that_is_cut_short_anywhere_is_an_error() {
    let text = "<urn:x:1> <urn:x:p> \"a\\n\"@en .";
    for name in NAMES {
        for end in 1..text.len() {
            let error = read(name, titled("a") + &text[..end]).refused(&format!("{name}:2"));
            assert_eq!(error.kind(), ErrorKind::Syntax);
        }
    }
}

#[test]
fn a_missing_angle_bracket_is_not_taken_for_an_iri_with_spaces() {
    let text = format!("<urn:x:1> {TITLE} <http://example.org/a <urn:x:g> .\n");
    NAMES.into_iter().for_each(|name| _ = read(name, text.clone()).refused("is not closed"));
}

#[test]
fn a_relative_iri_in_n_triples_needs_a_base() {
    let text = format!("<1> {TITLE} \"a\" .\n");
    read("a.nt", text.clone()).refused("a.nt:1:1: <1> is not an absolute IRI");
    assert_eq!(
        read_with("a.nt", text, |options| options.base = Some("http://example.org/".into())).clean(),
        titled("a")
    );
}

#[test]
fn files_that_were_joined_with_their_marks_are_read() {
    assert_eq!(titles(&read("a.nt", format!("\u{feff}{}\u{feff}{}", titled("a"), titled("b"))).clean()), ["a", "b"]);
}

#[test]
fn anonymous_nodes_get_the_same_labels_each_time_and_never_those_of_the_file() {
    let text = format!("[] {TITLE} 'a' . _:anon1 {TITLE} 'b' . _:anon1_ {TITLE} 'c' . [] {TITLE} 'd' .");
    let output = read("a.ttl", text.clone()).clean();
    let subjects: std::collections::HashSet<_> = output.lines().map(|line| line.split(' ').next()).collect();
    assert_eq!(subjects.len(), 4);
    assert_eq!(read("a.ttl", text).clean(), output);
}

#[test]
fn the_prefixes_of_the_input_reach_the_output() {
    let scratch = Scratch::new();
    scratch.file("a.ttl", format!("@prefix shelf: <http://example.org/> . shelf:a {TITLE} 'a' ."));
    scratch.file("a.jsonld", r#"{"@context": {"shelf": "http://example.org/"}, "@id": "shelf:a", "shelf:b": "a"}"#);
    ["a.ttl", "a.jsonld"].into_iter().for_each(|name| assert!(scratch.ok(&["convert", name]).contains("shelf:a")));
}

#[test]
fn nesting_and_length_have_limits() {
    let nested = |depth: usize| format!("<urn:x:1> {TITLE} {}1{} .", "[ <urn:x:p> ".repeat(depth), "]".repeat(depth));
    assert_eq!(read("a.ttl", nested(128)).clean().lines().count(), 129);
    assert_eq!(read("a.ttl", nested(129)).refused("a.ttl:1: the nesting").kind(), ErrorKind::Limit);
    let line = titled("a") + &titled(&"x".repeat(17 << 20));
    assert_eq!(read("a.nt", line).refused("a.nt:2: the length of a line").kind(), ErrorKind::Limit);
}

#[test]
fn damaged_n_quads_are_accepted_exactly_when_oxigraph_accepts_them() {
    let sound = "_:b.1 <http://example.org/p#q> \"a\\u00E9\\t\"@en-GB <urn:x:g> . # c\n\
                 <http://u@example.org:80/é?a=%20> <urn:x:p> \"1\"^^<urn:x:\\u0041> _:g.\n";
    let marks: Vec<char> = "<>\"\\_:.@^#%- \t\nua1é".chars().collect();
    let mut random = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for _ in 0..600 {
        let mut text: Vec<char> = sound.chars().collect();
        let position = random.usize(..text.len());
        text.splice(
            position..position + random.usize(..2),
            random.choice(marks.iter().copied()).filter(|_| random.bool()),
        );
        let text: String = text.into_iter().collect();
        let parse = |text: &str| NQuadsParser::new().for_slice(text).collect::<Result<Vec<_>, _>>().ok();
        let ours = read_with("a.nq", text.clone(), |options| {
            (options.format, options.strict) = (Some(dcstore::Format::NQuads), true);
        });
        let shape = |quads: Vec<oxrdf::Quad>| quads.into_iter().map(|q| (q.predicate, q.object)).collect::<Vec<_>>();
        accepted += usize::from(ours.result.is_ok());
        assert_eq!(ours.result.ok().map(|output| shape(parse(&output).unwrap())), parse(&text).map(shape), "{text}");
    }
    assert!((150..500).contains(&accepted), "{accepted}");
}
