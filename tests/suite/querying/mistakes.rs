//! What a person is told about SPARQL that is wrong, or that is valid and most likely not what they meant.

use dcstore::{Error, ErrorKind, Input, LoadOptions, Log, QueryOptions, Store};

fn run(store: &Store, text: &str, log: &Log) -> Result<(), Error> {
    if ["INSERT", "DELETE", "DROP"].iter().any(|verb| text.starts_with(verb)) {
        store.update(text, &QueryOptions::default(), log).map(drop)
    } else {
        store.query(text, &QueryOptions::default(), log).map(drop)
    }
}

/// `§` marks the mistake. After the arrow are words of the message or the help.
const MISTAKES: &str = r#"
§SELEKT ?t { ?r dc:title ?t } => did you mean SELECT?
§ => expected SELECT, ASK, CONSTRUCT or DESCRIBE, found the end
SELECT ?t { ?r §foo:title ?t } => PREFIX foo: <IRI>
SELECT ?t { ?r §dcterm:title ?t } => did you mean dcterms:?
SELECT ?t { ?r dc:title ?t FILTER(§foo:x(?t)) } => `foo:x` is not declared
SELECT ?t §{ ?r dc:title ?t OPTIONAL { ?r dc:date ?d } => this `{` is never closed
SELECT ?t { ?r dc:title ?t }§} => closes no
SELECT ?t WHERE §?r dc:title ?t => expected `{`
SELECT ?t { ?r dc:title 'é' §?r dc:date ?d } => put `.` before a new subject
SELECT ?t {⏎ ?r dc:title ?t # it's here⏎ §dc:date ?d⏎} => `;` before another property
SELECT ?t { ?r dc:title §"abc }⏎LIMIT 1 => never closed
SELECT ?t { ?r dc:title §“abc” } => straight quotes
SELECT ?t§, ?r { ?r dc:title ?t } => leave out the comma
SELECT §title { ?r dc:title ?title } => ?title
SELECT §date { ?r dc:date ?date } => ?date
SELECT §year { ?r dc:date ?year } => ?year
SELECT ?t §WHER { ?r dc:title ?t } => did you mean WHERE?
SELECT * {} LIMIT §1.5 => whole number
ASK { FILTER(§date > 1) } => ?date
ASK { FILTER BOUND(§1) } => expected a variable
ASK { ?s ?p §TRUE } => lower case
SELECT ?t { ?r §title ?t } => dc:title
SELECT ?t { ?r §dc.title ?t } => dc:title
SELECT ?t { ?r dc:title §Alice } => "Alice"
SELECT ?t { ?r dc:title §} => expected a value
SELECT §COUNT(?t) { ?r dc:title ?t } => (COUNT(?x) AS ?n)
SELECT (COUNT(?t)§) { ?r dc:title ?t } => expected AS
SELECT §?r (COUNT(?t) AS ?n) { ?r dc:title ?t } => ?r is selected, but is not in GROUP BY
SELECT ?r §?t { ?r dc:title ?t } GROUP BY ?r => ?t is selected, but is not in GROUP BY
SELECT §* { ?r dc:title ?t } GROUP BY ?r => not in GROUP BY
SELECT ?t §?t { ?r dc:title ?t } => twice
ASK { FILTER(?t =§= "a") } => one =
ASK { FILTER(?t <§> "a") } => !=
ASK { FILTER(?t §AND ?u) } => &&
ASK { FILTER §?t = "a" } => in brackets
ASK { FILTER(CONTAINS(?t, "a") §} => expected `)`
ASK { FILTER(§LOWER(?t) = "a") } => LCASE
ASK { FILTER(§STRSTART(?t, "a")) } => STRSTARTS
ASK { FILTER(§CONTAINS(?t)) } => takes 2 arguments, not 1
ASK { FILTER(REGEX(?t, "a§\d+")) } => \\d
ASK { FILTER(§COUNT(?t) > 1) } => HAVING
ASK { ?r dc:title ?t §OPTINAL { ?r dc:date ?d } } => did you mean OPTIONAL?
SELECT ?t { ?r dc:title ?t } LIMIT 3 §ORDER BY ?t => in this order
SELECT ?t { ?r dc:title ?t } ORDER BY ?t DESC§ => DESC(?x)
SELECT ?t { ?r dc:title ?t } §FILTER(?t) => inside the braces
SELECT ?t { ?r dc:title ?t BIND(1 AS §?t) } => already has a value
SELECT (STR(?t) AS §?t) { ?r dc:title ?t } => already has a value
ASK { §http://example.org/a dc:title ?t } => between < and >
ASK { §<http://example.org/a b> dc:title ?t } => no spaces
ASK { §<http://example.org/%zz> dc:title ?t } => is not an IRI
ASK { §<a> dc:title ?t } => no base
PREFIX §ex <http://e/> ASK {} => `ex:`
§@prefix ex: <http://e/> . ASK {} => PREFIX
ASK { ?r dc:title "a"§@en_US } => @en-US
SELECT ?my§-title {} => only letters
ASK { VALUES (?a ?b) { §(1) } } => UNDEF
INSERT DATA { §?r dc:title "x" } => leave out DATA
DELETE { ?r dc:title "x" }§ => DELETE WHERE
DELETE { ?r dc:title §[] } WHERE { ?r dc:title ?t } => blank node
DELETE WHERE { ?r dc:title ?t §FILTER(?t) } => only triples
DROP ALL §DROP ALL => expected `;`
"#;

#[test]
fn a_syntax_error_points_at_the_mistake_and_says_what_to_write() {
    let store = Store::temporary().unwrap();
    for (marked, words) in MISTAKES.trim().lines().map(|line| line.split_once(" => ").unwrap()) {
        let marked = marked.replace('⏎', "\n");
        let before: Vec<_> = marked.split('§').next().unwrap().split('\n').collect();
        let place = (Some(before.len() as u64), Some(before.last().unwrap().chars().count() as u64 + 1));
        let error = run(&store, &marked.replace('§', ""), &Log::new()).expect_err(&marked);
        let said = format!("{error}; {}", error.help().unwrap_or_default());
        assert_eq!(
            (error.kind(), (error.place().line, error.place().column)),
            (ErrorKind::Syntax, place),
            "{marked}: {said}"
        );
        assert!(said.contains(words), "{marked}: {said}");
    }
}

#[test]
fn a_text_cut_short_anywhere_is_answered_or_has_a_place() {
    let store = Store::temporary().unwrap();
    let text = "PREFIX é: <http://e/> SELECT (SUM(-1.5e3) AS ?é) { [ é:a\\.b/^a* '''é\\'é'''@fr, (_:é \"\\é\") ] } #é";
    for (end, _) in text.char_indices() {
        if let Err(error) = run(&store, &text[..end], &Log::new()) {
            assert!(error.place().column.is_some(), "{}: {error}", &text[..end]);
        }
    }
}

#[test]
fn a_likely_slip_gets_a_warning_and_nothing_else_does() {
    let (store, mut options) = (Store::temporary().unwrap(), LoadOptions::default());
    options.source = Some("urn:books".into());
    let data = "<urn:a> <http://purl.org/dc/elements/1.1/title> 'Maps' ; <http://purl.org/dc/terms/creater> 'Ito' .";
    store.load(&[Input::bytes("a.ttl", data)], &options, &Log::new()).unwrap();
    let warnings = |text| {
        let log = Log::new();
        run(&store, text, &log).unwrap();
        log.groups().into_iter().map(|(first, _)| first.message).collect::<Vec<_>>()
    };
    for (text, words) in [
        ("ASK { ?r dc:titel ?t }", "dc:titel is not a term of its namespace (did you mean dc:title?)"),
        ("ASK { ?r dc:title|dcterms:isued ?t }", "dcterms:issued?"),
        ("ASK { VALUES ?p { marcrel:xyz } }", "marcrel:xyz"),
        ("SELECT ?titel { ?r dc:title ?title }", "?titel"),
        ("ASK { ?r dc:title ?title FILTER(?titel = 'Maps') }", "?titel"),
        ("SELECT ?t { { SELECT ?r { ?r dc:title ?t } } }", "?t is used"),
        ("CONSTRUCT { ?r dc:title ?titel } { ?r dc:title ?title }", "?titel"),
        ("INSERT { ?r dcterms:title ?titel } WHERE { ?r dc:title ?title }", "?titel"),
        ("INSERT DATA { <urn:b> dc:rigths 'Free' }", "dc:rights?"),
        ("ASK { GRAPH <urn:boks> { ?r ?p ?v } }", "no source <urn:boks>"),
        ("ASK FROM <urn:boks> { ?r ?p ?v }", "no source <urn:boks>"),
        ("CONSTRUCT { ?t dc:title ?r } { ?r dc:title ?t }", "RDF does not allow"),
        ("ASK { FILTER ds:overlaps('1939', 'the war') }", "\"the war\" is neither"),
        ("ASK { FILTER REGEX('a', '(') }", "unclosed group"),
        ("ASK { FILTER(REPLACE('a', 'a', 'b', 'g')) }", "flags"),
    ] {
        assert!(matches!(&warnings(text)[..], [only] if only.contains(words)), "{text}: {:?}", warnings(text));
    }
    for text in [
        "ASK FROM <urn:x-dcstore:default> FROM NAMED <urn:books> { GRAPH <urn:books> { ?r dcterms:creater ?c } }",
        "SELECT ?g ?k (COUNT(*) AS ?n) { GRAPH ?g { ?r dc:title+ ?t } } GROUP BY ?g (STR(?t) AS ?k) ORDER BY ?n",
        "SELECT * { VALUES ?a { 1 } BIND(?a AS ?b) FILTER EXISTS { ?r ?p ?v FILTER REGEX(?v, '\\\\w+(', 'q') } }",
        "ASK { ?r ?p ?v FILTER REGEX(?v, '\\\\w+') }",
        "ASK { FILTER(ds:within('1939', '1930/1939') && ds:within('east=1; north=1', 'northlimit=2')) }",
        "DESCRIBE <urn:a>",
        "DELETE WHERE { GRAPH ?g { ?r dc:date ?d } }",
    ] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}
