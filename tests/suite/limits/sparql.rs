//! Queries that are deep, long or large.

use super::{DC, capped, each, nested};
use crate::command::{Ran, Scratch};

struct Catalogue(Scratch);

impl Catalogue {
    /// One record, which is titled "a" and is its own source.
    fn new() -> Self {
        let scratch = Scratch::new();
        scratch.file("a.ttl", format!("<urn:x:1> <{DC}title> 'a'; <{DC}source> <urn:x:1> .")).ok(&["load", "a.ttl"]);
        Self(scratch)
    }

    fn run(&self, command: &str, text: &str) -> Ran {
        capped(self.0.file("a.rq", text), &[command, "-f", "a.rq"])
    }

    fn select(&self, pattern: &str) -> Ran {
        self.run("query", &format!("SELECT DISTINCT ?t {{ ?r dc:title ?t . {pattern} }}"))
    }

    #[track_caller]
    fn finds(&self, pattern: &str) {
        let ran = self.select(pattern);
        assert_eq!(ran.stdout, "?t\n\"a\"\n", "{pattern:.80}: {} {}", ran.code, ran.stderr);
    }

    #[track_caller]
    fn refuses(&self, pattern: &str, limit: &str) {
        let ran = self.select(pattern);
        assert!(ran.code == 2 && ran.stderr.contains(limit), "{pattern:.80}: {} {}", ran.code, ran.stderr);
    }
}

const PARTS: &str = "the number of patterns and operators in SPARQL exceeds the limit of 4000";
const NESTING: &str = "the nesting of SPARQL exceeds the limit of 128";

#[test]
fn brackets_and_calls_nest_128_deep() {
    let catalogue = Catalogue::new();
    for (before, open, inside, close, after) in [
        ("", "{", "", "}", ""),
        ("", "OPTIONAL { ?r dc:title ?t ", "", "}", ""),
        ("", "{ SELECT * ", "{}", "}", ""),
        ("", "FILTER EXISTS { ?r dc:title ?t ", "", "}", ""),
        ("FILTER", "(", "?t", ")", ""),
        ("FILTER(", "xsd:string(", "?t", ")", ")"),
        ("FILTER(", "SUBSTR(", "?t", ", 1)", ")"),
        ("?r ", "(", "dc:source", ")*", " ?r"),
        ("?r dc:source ", "[ dc:source ", "?r", "]", ""),
    ] {
        let pattern = |levels| format!("{before}{}{after}", nested(open, inside, close, levels));
        catalogue.finds(&pattern(126));
        catalogue.refuses(&pattern(129), NESTING);
    }
}

#[test]
fn many_nested_calls_of_replace_are_answered_and_their_errors_found() {
    let catalogue = Catalogue::new();
    let calls =
        |inside| format!("{}{inside}{}", "REPLACE(".repeat(60), each(60, |n| format!(", '^{n}$', '{}')", n + 1)));
    catalogue.finds(&format!("FILTER({} = '60')", calls("'0'")));
    catalogue.select(&format!("FILTER({})", calls("\n?t ?t"))).exits(2).says("a.rq:2:");
    catalogue.select(&format!("FILTER({})", calls("REGEX(?t)"))).exits(2).says("REGEX takes 2 or 3 arguments");
    catalogue
        .run("update", &format!("INSERT {{ <urn:x:1> dc:date ?n }} WHERE {{ BIND({} AS ?n) }}", calls("'0'")))
        .exits(0);
    catalogue.finds("?r dc:date '60'");
}

#[test]
fn negations_nest_only_so_deep() {
    let catalogue = Catalogue::new();
    catalogue.finds(&format!("FILTER({})", nested("!(", "true", ")", 10)));
    catalogue.finds(&format!("BIND(false AS ?f) FILTER({} true)", "!BOUND(?u) && !?f && ".repeat(200)));
    for (open, close) in [("!(", ")"), ("!EXISTS { FILTER(", ")}"), ("GROUP_CONCAT(", ")")] {
        catalogue.refuses(&format!("FILTER({})", nested(open, "true", close, 40)), "the nesting of ! and GROUP_CONCAT");
    }
}

/// What comes before, a link with `#` for its number, what comes after, and how many parts a link counts as.
const CHAINS: [(&str, &str, &str, usize); 13] = [
    ("{}", " UNION { ?r dc:title ?t }", "", 1),
    ("", "OPTIONAL { ?r dc:date ?v# } ", "", 1),
    ("", "MINUS { ?r dc:date '#' } ", "", 1),
    ("", "FILTER(?t != '#') ", "", 1),
    ("", "BIND(# AS ?v#) ", "", 1),
    ("", "?r dc:title ?v# . ", "", 1),
    ("FILTER(", "?t = '#' || ", "true)", 1),
    ("FILTER(", "# - ", "1)", 1),
    ("FILTER(", "true-", "1 || true)", 1),
    ("?r dc:title ?t", ", ?v#", "", 1),
    ("?r dc:source", "/dc:source", " ?r", 1),
    ("?r dc:source", "|<urn:x:#>", " ?r", 1),
    ("OPTIONAL { ?r dc:creator (", "# ", ") }", 2),
];

fn chain((before, link, after, weight): (&str, &str, &str, usize), parts: usize) -> String {
    format!("{before}{}{after}", each(parts / weight, |n| link.replace('#', &n.to_string())))
}

#[test]
fn a_chain_of_more_than_4000_parts_is_refused() {
    let catalogue = Catalogue::new();
    CHAINS.into_iter().for_each(|links| catalogue.refuses(&chain(links, 4010), PARTS));
    catalogue.run("query", &format!("DESCRIBE {}", each(5000, |n| format!("<urn:x:{n}> ")))).exits(2).says(PARTS);
    catalogue.refuses(&"<< ".repeat(100_000), PARTS);
}

#[test]
#[ignore = "needs an optimised build"]
fn a_chain_of_almost_4000_parts_is_answered() {
    let catalogue = Catalogue::new();
    CHAINS.into_iter().for_each(|links| catalogue.finds(&chain(links, 3980)));
}

#[test]
fn nesting_cannot_hide_in_what_looks_like_an_iri_a_string_or_data() {
    let (catalogue, deep) = (Catalogue::new(), nested("(", "1", ")", 50_000));
    catalogue.refuses(&format!("FILTER(?t<{deep}>?t)"), NESTING);
    catalogue.refuses(&format!("FILTER(?t<'x>' && {deep})"), NESTING);
    catalogue.refuses(&format!("FILTER(?t<#>'\n{deep})"), NESTING);
    catalogue.refuses(&format!("?r dc:title 'a'@data {{ {} }}", "{} UNION ".repeat(50_000)), PARTS);
    catalogue.finds(&format!("FILTER(?t != '{deep}' && ?r != <urn:x:{deep}>) # {deep}\n"));
}

#[test]
fn lists_and_data_have_no_limit_on_their_length() {
    let (catalogue, count) = (Catalogue::new(), if cfg!(debug_assertions) { 5000 } else { 50_000 });
    catalogue.finds(&format!("VALUES ?r {{ {} }}", each(count, |n| format!("<urn:x:{n}> "))));
    catalogue.finds(&format!("VALUES (?r ?n) {{ {} }}", each(count, |n| format!("(<urn:x:{n}> -{n}.5) "))));
    catalogue.finds(&format!("FILTER(?r IN ({} 1))", each(count, |n| format!("<urn:x:{n}>, "))));
    catalogue.finds(&format!("FILTER(?t NOT IN ({} 'b'))", each(count, |n| format!("'{n}'@en-GB, dc:a-{n}, -1.5, "))));
    let triples = each(2 * count, |n| format!("<urn:x:{n}> dc:date '{n}' .\n"));
    let added = format!("added {},000 statements", count / 500);
    catalogue.run("update", &format!("INSERT DATA {{ {triples} }}")).exits(0).says(&added);
    let operations = each(5000, |n| format!("DELETE DATA {{ <urn:x:{n}> dc:date '{n}' }} ;\n"));
    catalogue.run("update", &operations).exits(0).says("removed 5,000 statements");
}

#[test]
fn a_query_makes_strings_only_so_long() {
    let catalogue = Catalogue::new();
    let doubled = |times| {
        let links = each(times, |n| format!("BIND(CONCAT(?v{n}, ?v{n}) AS ?v{}) ", n + 1));
        format!("BIND(?t AS ?v0) {links} FILTER(STRLEN(?v{times}) > 0)")
    };
    catalogue.finds(&doubled(24));
    catalogue.refuses(&doubled(40), "a string that the query makes exceeds the limit of 16 MiB");
    let joined = format!(
        "SELECT (GROUP_CONCAT(?v20) AS ?all) {{ ?r dc:title ?t {} VALUES ?n {{ {} }} }}",
        doubled(20),
        "1 ".repeat(70)
    );
    catalogue.run("query", &joined).exits(2).says("a string that GROUP_CONCAT makes exceeds the limit of 64 MiB");
}
