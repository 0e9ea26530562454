//! Planning never changes an answer: random queries, against Oxigraph with its optimizer off.

use dcstore::{Store, View};
use fastrand::Rng;
use oxigraph::io::RdfFormat;

use crate::command::{Ran, Scratch};
use crate::oracle::{Oracle, PREFIXES, answered, assert_same, expected, load, pick, seeds, unite};

const VARIABLES: &[&str] = &["?a", "?b", "?c", "?d"];
const PROPERTIES: &[&str] = &[":p", ":q", ":r"];
const LITERALS: &[&str] = &["1", "2", "3", "'x'", "'xy'", "'x'@en", "'y'^^:type"];

struct Writer {
    random: Rng,
    resources: usize,
    /// Variables that `BIND` and aggregates have made.
    made: usize,
}

impl Writer {
    fn one(&mut self, choices: &[&'static str]) -> &'static str {
        pick(&mut self.random, choices)
    }

    fn resource(&mut self) -> String {
        format!(":n{}", self.random.usize(..self.resources))
    }

    fn constant(&mut self) -> String {
        if self.random.bool() { self.resource() } else { self.one(LITERALS).into() }
    }

    fn variable(&mut self) -> String {
        if self.made > 0 && self.random.u8(..6) == 0 { format!("?m{}", self.made) } else { self.one(VARIABLES).into() }
    }

    fn fresh(&mut self) -> String {
        self.made += 1;
        format!("?m{}", self.made)
    }

    fn triple(&mut self) -> String {
        let subject = if self.random.u8(..6) == 0 { self.resource() } else { self.variable() };
        let value = if self.random.u8(..4) == 0 { self.constant() } else { self.variable() };
        let property = match self.random.u8(..16) {
            0 => "?p",
            1 => self.one(&["^:p", ":p/:q", ":p+", "(:q/^:p)+", "^:r/:p+"]),
            // The oracles differ from the standard on a walk of no length from a term that the graph lacks.
            2 if subject.starts_with('?') && value.starts_with('?') => self.one(&[":p*", ":q?", ":r/:p*", "(:p/:q)*"]),
            _ => self.one(PROPERTIES),
        };
        format!("{subject} {property} {value} .")
    }

    fn condition(&mut self, depth: u8) -> String {
        let (a, b, c) = (self.variable(), self.variable(), self.constant());
        match self.random.u8(..if depth > 0 { 13 } else { 8 }) {
            0 => format!("{}BOUND({a})", self.one(&["", "!"])),
            1 => format!("{a} {} {b}", self.one(&["=", "!="])),
            2 => format!("{a} {} {c}", self.one(&["=", "!="])),
            3 => format!("{a} {} 2", self.one(&["<", ">=", "+ 1 >"])),
            4 => format!("{}({a})", self.one(&["isIRI", "isLiteral", "isNumeric"])),
            5 => format!("{}({a}, 'x')", self.one(&["CONTAINS", "STRSTARTS", "REGEX"])),
            6 => format!("{a} {} ({b}, {c})", self.one(&["IN", "NOT IN"])),
            7 => format!("STR({a}) < STR(COALESCE({b}, {c}))"),
            8..11 => {
                format!("({} {} {})", self.condition(depth - 1), self.one(&["&&", "||"]), self.condition(depth - 1))
            }
            _ => {
                // Whether a value from outside counts as a term or a variable there is left open by the standard.
                let triples = format!("{} {}", self.triple(), self.triple()).replace('*', "+").replace(":q?", ":q");
                format!("{}EXISTS {{ {triples} }}", self.one(&["", "NOT "]))
            }
        }
    }

    fn group(&mut self, depth: u8, in_graph: bool) -> String {
        let mut parts = vec![self.triple()];
        for _ in 0..self.random.u8(..3) {
            let part = match self.random.u8(..if depth > 0 { 14 } else { 6 }) {
                0..3 => self.triple(),
                3 => format!("FILTER({})", self.condition(1)),
                4 => format!("BIND(COALESCE({}, {}) AS {})", self.variable(), self.variable(), self.fresh()),
                5 => format!(
                    "VALUES (?a ?d) {{ ({} UNDEF) ({} {}) }}",
                    self.resource(),
                    self.resource(),
                    self.constant()
                ),
                6..9 => format!("OPTIONAL {}", self.group(depth - 1, in_graph)),
                9 => format!("{} UNION {}", self.group(depth - 1, in_graph), self.group(depth - 1, in_graph)),
                10 => format!("MINUS {}", self.group(depth - 1, in_graph)),
                11 if !in_graph => {
                    format!("GRAPH {} {} #END\n", self.one(&["?g", "?g", ":one"]), self.group(depth - 1, true))
                }
                12 => format!("{{ {} }}", self.select(depth - 1, in_graph).0),
                _ => self.group(depth - 1, in_graph),
            };
            // BIND may not take a variable that comes before it.
            parts.insert(if part.contains("?m") || self.random.u8(..4) > 0 { parts.len() } else { 0 }, part);
        }
        format!("{{ {} }}", parts.join(" "))
    }

    /// A query, and whether its order is fixed.
    fn select(&mut self, depth: u8, in_graph: bool) -> (String, bool) {
        let (group, distinct) = (self.group(depth, in_graph), self.one(&["", "DISTINCT"]));
        match self.random.u8(..5) {
            0 => {
                let aggregate =
                    self.one(&["COUNT(*)", "COUNT(?c)", "COUNT(DISTINCT ?b)", "MAX(COALESCE(STR(?b), ''))"]);
                (format!("SELECT ?a ({aggregate} AS {}) {group} GROUP BY ?a", self.fresh()), false)
            }
            1 => {
                let keys = "DESC(STR(?a)) LANG(?a) STR(?b) DESC(LANG(?b))";
                let (limit, offset) = (self.random.u8(1..9), self.random.u8(..3));
                (format!("SELECT {distinct} ?a ?b {group} ORDER BY {keys} LIMIT {limit} OFFSET {offset}"), true)
            }
            2 => (format!("SELECT {distinct} ?b ?c {group}"), false),
            _ => (format!("SELECT {distinct} * {group}"), false),
        }
    }

    fn stores(&mut self, statements: usize) -> (Store, Oracle) {
        let (store, oracle) = (Store::temporary().unwrap(), Oracle::new().unwrap());
        for source in ["http://e/one", "http://e/two"] {
            let statement = |_| format!("{} {} {} .\n", self.resource(), self.one(PROPERTIES), self.constant());
            let turtle: String = (0..statements).map(statement).collect();
            load(&store, source, &turtle, false);
            oracle.load_from_slice(RdfFormat::TriG, &format!("{PREFIXES} <{source}> {{ {turtle} }}")).unwrap();
        }
        unite(&oracle);
        (store, oracle)
    }
}

/// Spells `GRAPH ?g` out as SPARQL 1.1 defines it, in section 18.5: a union, over the graphs. Oxigraph evaluates the
/// pattern in all of them at once, which is wrong for `MINUS` and for subqueries.
fn graph_by_graph(query: &str) -> String {
    let Some((before, rest)) = query.split_once("GRAPH ?g ") else { return query.to_owned() };
    let (pattern, after) = rest.split_once("#END").unwrap();
    let [one, two] = [":one", ":two"].map(|name| format!("{{ GRAPH {name} {pattern} BIND({name} AS ?g) }}"));
    format!("{before}{one} UNION {two}{}", graph_by_graph(after))
}

/// Values of every datatype that the index of values holds, some of them equal, close together, or not valid.
#[test]
fn ranges_and_equalities_on_typed_values_get_the_answers_of_the_plain_algebra() {
    let values: Vec<_> = "-5 0 1 2 16777217 9007199254740993 1.0 0.1 -0.5 1e0 0.1e0 -0e0 '0.1'^^xsd:float '16777216'^^xsd:float \
        'INF'^^xsd:double '2'^^xsd:byte 'x'^^xsd:integer '1' '2018-12-01T00:00:00'^^xsd:dateTime \
        '2018-12-01T00:00:00Z'^^xsd:dateTime '2018-12-01T10:00:00+10:00'^^xsd:dateTime '2018-12-01T00:00:00.5'^^xsd:dateTime \
        '2018-12-03T00:00:00Z'^^xsd:dateTime '2018-12-01'^^xsd:date '-0043-03-15'^^xsd:date '1999'^^xsd:gYear '2000'^^xsd:gYear"
        .split(' ')
        .collect();
    let turtle: String =
        values.iter().enumerate().map(|(n, value)| format!(":r{n} dcterms:issued {value} .\n")).collect();
    let (store, oracle) = (Store::temporary().unwrap(), Oracle::new().unwrap());
    // A second source and a second refinement state every triple again, and what a first load held is gone.
    load(&store, "one", ":gone dcterms:issued 1, '2018-12-01'^^xsd:date .", false);
    load(&store, "one", &turtle, false);
    load(&store, "two", &format!("{turtle}{}", turtle.replace("issued", "created")), false);
    oracle
        .load_from_slice(RdfFormat::Turtle, &format!("{PREFIXES}{}", turtle.replace("dcterms:issued", "dc:date")))
        .unwrap();
    let ranges = values.iter().flat_map(|value| ["<", ">=", "="].map(|operator| format!("?v {operator} {value}")));
    let filters = ranges.chain(["?v > -1 && 2 > ?v".into(), "STR(?v) IN ('1999', '-5')".into()]);
    let queries = filters.map(|filter| format!("SELECT ?r {{ ?r dc:date ?v FILTER({filter}) }} ORDER BY ?v"));
    let others =
        ["SELECT ?a ?b { ?a dc:date ?v . ?b dc:date ?w FILTER(?v = ?w) }", "SELECT (COUNT(*) AS ?n) { ?r dc:date ?v }"];
    for query in queries.chain(others.map(String::from)) {
        let unordered = query.trim_end_matches("ORDER BY ?v");
        assert_same(&answered(&store, View::Inferred, &query), &expected(&oracle, unordered), false, &query);
    }
}

/// Oxigraph and dcstore share a parser and a library of functions. rdflib shares nothing with either.
#[test]
#[ignore = "needs python3 and rdflib"]
fn random_queries_get_the_answers_of_rdflib() {
    let (scratch, mut cases) = (Scratch::new(), Vec::new());
    let mut writer = Writer { random: Rng::with_seed(3), resources: 4, made: 0 };
    let (store, oracle) = writer.stores(10);
    scratch.file("data.nq", oracle.dump_to_writer(RdfFormat::NQuads, Vec::new()).unwrap());
    // rdflib lets a nested group see the variables around it, so these stay flat.
    for _ in 0..150 {
        let (one, other, graph) = (writer.triple(), writer.triple(), writer.one(&["?g", ":one"]));
        let number = [(); 3].map(|()| writer.one(&["0", "3", "7", "1.5", "0.1", "2.25"]));
        let pattern = match writer.random.u8(..6) {
            0 => format!("{one} OPTIONAL {{ {other} }}"),
            1 => format!("GRAPH {graph} {{ {one} MINUS {{ {other} }} }}"),
            2 => format!("GRAPH {graph} {{ SELECT DISTINCT ?a {{ ?a :p ?b . {one} }} }}"),
            3 => format!("{{ {one} }} UNION {{ {other} }}"),
            4 => format!(
                "BIND(xsd:integer(FLOOR({} / 0.7 * {} * 997 + {} + 0.0001)) AS ?n)",
                number[0], number[1], number[2]
            ),
            _ => format!("{one} MINUS {{ {other} }}"),
        };
        let query = format!("SELECT ?a ?b ?c ?d ?g ?n {{ {pattern} }}");
        let rows = answered(&store, View::Stated, &query).0;
        let cells = |row: Vec<(String, oxrdf::Term)>| {
            row.iter().map(|(name, term)| format!("{name}={term}")).collect::<Vec<_>>()
        };
        cases.push((format!("{PREFIXES}{query}"), rows.into_iter().map(cells).collect::<Vec<_>>()));
    }
    scratch.file("cases.json", serde_json::to_string(&cases).unwrap());
    let mut python = std::process::Command::new("python3");
    python.args(["-c", include_str!("with_rdflib.py")]).current_dir(scratch.path(""));
    Ran::from(python.output().unwrap()).exits(0);
}

#[test]
fn random_queries_get_the_answers_of_the_plain_algebra() {
    let mut answered_with_rows = 0;
    for seed in seeds(12) {
        let mut writer = Writer { random: Rng::with_seed(seed), resources: 4, made: 0 };
        let (store, oracle) = writer.stores(10);
        for _ in 0..50 {
            writer.made = 0;
            let (query, is_ordered) = writer.select(2, false);
            let right = expected(&oracle, &graph_by_graph(&query));
            answered_with_rows += usize::from(!right.0.is_empty());
            assert_same(&answered(&store, View::Stated, &query), &right, is_ordered, &format!("seed {seed}: {query}"));
        }
    }
    assert!(answered_with_rows > 200, "only {answered_with_rows} queries had an answer");
}

/// Enough data for joins to turn to tables, and for sorts to drop rows on the way.
#[test]
fn larger_joins_groups_and_sorts_get_the_answers_of_the_plain_algebra() {
    let (store, oracle) = Writer { random: Rng::with_seed(7), resources: 300, made: 0 }.stores(600);
    for (query, is_ordered) in [
        ("SELECT * { ?a :p ?b ; :q ?c }", false),
        ("SELECT ?b ?c (COUNT(*) AS ?n) { ?a :p ?b ; :q ?c } GROUP BY ?b ?c", false),
        ("SELECT ?a (SUM(?b) AS ?n) (AVG(?b) AS ?m) { ?a :p ?b FILTER(isNumeric(?b)) } GROUP BY ?a", false),
        ("SELECT (COUNT(*) AS ?n) { ?a :p ?b FILTER NOT EXISTS { ?a :q ?c } }", false),
        ("SELECT * { ?a :p ?b OPTIONAL { ?a :r 'x' } OPTIONAL { ?b :q ?c } }", false),
        ("SELECT * { ?a :p ?b . ?c :q ?b FILTER(isIRI(?b)) }", false),
        ("SELECT ?p (COUNT(*) AS ?n) { ?a ?p ?b } GROUP BY ?p", false),
        ("SELECT ?p (COUNT(?b) AS ?n) { GRAPH ?g { ?a ?p ?b } } GROUP BY ?p", false),
        ("SELECT (COUNT(*) AS ?n) { ?a :p ?b ; :q ?c FILTER(STR(?b) = 'x' && ?c IN (:n1, 'xy', :n2)) }", false),
        ("SELECT ?a ?b { ?a :p ?b } ORDER BY DESC(STR(?b)) LANG(?b) ?a LIMIT 7 OFFSET 3", true),
        (
            "SELECT ?b (COUNT(DISTINCT ?a) AS ?n) { ?a ?p ?b FILTER(isIRI(?b)) } GROUP BY ?b ORDER BY DESC(?n) ?b LIMIT 5",
            true,
        ),
    ] {
        for view in
            [View::Stated, View::Inferred].into_iter().filter(|view| *view == View::Stated || !query.contains("?p"))
        {
            assert_same(&answered(&store, view, query).by_value(), &expected(&oracle, query), is_ordered, query);
        }
    }
}
