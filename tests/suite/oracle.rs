//! Oxigraph's in-memory store, as the source of right answers, and the comparison of ours with them.

use dcstore::{Answer, ExportOptions, Format, Input, LoadOptions, Log, QueryOptions, Store, View};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{BlankNode, Dataset, GraphName, Literal, NamedNode, Quad, Term, Triple};
use spareval::ExpressionTerm;

pub type Oracle = oxigraph::store::Store;

/// The graph of the statements that belong to no source.
pub const UNNAMED: &str = "urn:x-dcstore:default";

pub const PREFIXES: &str = "PREFIX : <http://e/> PREFIX dc: <http://purl.org/dc/elements/1.1/> \
    PREFIX dcterms: <http://purl.org/dc/terms/> PREFIX dcam: <http://purl.org/dc/dcam/> \
    PREFIX marcrel: <http://id.loc.gov/vocabulary/relators/> PREFIX dcmitype: <http://purl.org/dc/dcmitype/> \
    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> \
    PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> \
    PREFIX foaf: <http://xmlns.com/foaf/0.1/>\n";

/// An answer of any form as rows of named terms. A triple is a row, and so is a boolean.
#[derive(Clone, Debug, Default)]
pub struct Rows(pub Vec<Vec<(String, Term)>>);

impl Rows {
    pub fn boolean(value: bool) -> Self {
        Self(vec![vec![("(boolean)".into(), Literal::from(value).into())]])
    }

    pub fn triples(triples: impl IntoIterator<Item = Triple>) -> Self {
        Self::quads(triples.into_iter().map(|triple| triple.in_graph(GraphName::DefaultGraph)))
    }

    pub fn quads(quads: impl IntoIterator<Item = Quad>) -> Self {
        let quads: Dataset = quads.into_iter().collect();
        let row = |quad: oxrdf::QuadRef<'_>| {
            let graph = Literal::from(quad.graph_name.to_string()).into();
            let terms = [quad.subject.into(), quad.predicate.into(), quad.object.into_owned(), graph];
            ["s", "p", "o", "g"].map(String::from).into_iter().zip(terms).collect()
        };
        Self(quads.iter().map(row).collect())
    }

    /// Oxigraph keeps numbers and dates by value, so their spelling cannot be compared.
    pub fn by_value(mut self) -> Self {
        self.0.iter_mut().flatten().for_each(|(_, term)| *term = ExpressionTerm::from(term.clone()).into());
        self
    }

    /// Equal for two answers that differ only in the labels of blank nodes, and unless `ordered` in the order of rows.
    pub fn canonical(&self, ordered: bool) -> Vec<String> {
        let line = |row: &Vec<(String, Term)>| {
            let mut cells: Vec<_> = row.iter().map(|(name, term)| format!("{name}={term}")).collect();
            cells.sort();
            cells.join(" ")
        };
        let (mut lines, mut graph) = (Vec::new(), oxrdf::Graph::new());
        let mut counts = std::collections::BTreeMap::<_, (_, u64)>::new();
        for (position, row) in self.0.iter().enumerate() {
            counts.entry((ordered.then_some(position), line(row))).or_insert((row, 0)).1 += 1;
        }
        for ((position, line), (row, count)) in counts {
            if !row.iter().any(|(_, term)| term.is_blank_node()) {
                lines.push(format!("{position:04?} {line} ({count} times)"));
                continue;
            }
            let (node, head) = (BlankNode::default(), Literal::from(format!("{position:?} {count}")).into());
            for (name, term) in row.iter().cloned().chain([("row".into(), head)]) {
                graph.insert(&Triple::new(node.clone(), NamedNode::new_unchecked(format!("column:{name}")), term));
            }
        }
        graph.canonicalize(CanonicalizationAlgorithm::Unstable);
        lines.extend(graph.iter().map(|triple| triple.to_string()));
        lines.sort();
        lines
    }
}

impl From<Answer> for Rows {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Solutions(table) => {
                let cell = |(name, value): (&String, Option<Term>)| Some((name.clone(), value?));
                Self(
                    table
                        .rows
                        .into_iter()
                        .map(|row| table.variables.iter().zip(row).filter_map(cell).collect())
                        .collect(),
                )
            }
            Answer::Boolean(value) => Self::boolean(value),
            Answer::Graph(triples) => Self::triples(triples),
            other => panic!("{other:?}"),
        }
    }
}

pub fn rows_of(results: QueryResults<'_>) -> Result<Rows, String> {
    let row = |solution: oxigraph::sparql::QuerySolution| {
        solution.iter().map(|(name, term)| (name.as_str().to_owned(), term.clone())).collect()
    };
    match results {
        QueryResults::Solutions(solutions) => {
            solutions.map(|solution| solution.map(row)).collect::<Result<_, _>>().map(Rows)
        }
        QueryResults::Boolean(value) => Ok(Rows::boolean(value)),
        QueryResults::Graph(triples) => triples.collect::<Result<Vec<_>, _>>().map(Rows::triples),
    }
    .map_err(|error| error.to_string())
}

/// The oracle's answer, with its optimizer off, so that it follows the algebra to the letter.
pub fn expected(oracle: &Oracle, query: &str) -> Rows {
    let prepared = SparqlEvaluator::new().without_optimizations().parse_query(&format!("{PREFIXES}{query}"));
    rows_of(prepared.unwrap_or_else(|error| panic!("{query}: {error}")).on_store(oracle).execute().unwrap()).unwrap()
}

pub fn answered(store: &Store, view: View, query: &str) -> Rows {
    let mut options = QueryOptions::default();
    options.view = view.into();
    let answer = store.query(&format!("{PREFIXES}{query}"), &options, &Log::new());
    answer.unwrap_or_else(|error| panic!("{query}: {error}")).into()
}

pub fn parse(format: RdfFormat, text: &[u8]) -> Vec<Quad> {
    RdfParser::from_format(format).for_slice(text).map(Result::unwrap).collect()
}

/// Loads Turtle that may use [`PREFIXES`].
pub fn load(store: &Store, source: &str, turtle: &str, merge: bool) {
    let mut options = LoadOptions::default();
    (options.source, options.merge, options.read.format) = (Some(source.into()), merge, Some(Format::Turtle));
    store.load(&[Input::bytes("data.ttl", format!("{PREFIXES}{turtle}"))], &options, &Log::new()).unwrap();
}

pub fn exported(store: &Store, view: View, format: Format) -> Vec<Quad> {
    let (mut options, mut output) = (ExportOptions::default(), Vec::new());
    (options.view, options.write.format) = (view.into(), format);
    store.export(&mut output, &options, &Log::new()).unwrap();
    parse(RdfFormat::from_media_type(format.media_type()).unwrap(), &output)
}

/// Makes the oracle's default graph the union of its named graphs, each triple once.
pub fn unite(oracle: &Oracle) {
    oracle.update("CLEAR DEFAULT; INSERT { ?s ?p ?o } WHERE { GRAPH ?g { ?s ?p ?o } }").unwrap();
}

/// The seeds of a random test. `DCSTORE_TEST_SEEDS=N` runs more of them.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("DCSTORE_TEST_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

pub fn pick<'a>(random: &mut fastrand::Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

#[track_caller]
pub fn assert_same(ours: &Rows, right: &Rows, ordered: bool, context: &str) {
    let (ours, right) = (ours.canonical(ordered), right.canonical(ordered));
    let only = |one: &[String], other: &[String]| {
        one.iter().filter(|line| !other.contains(line)).take(8).cloned().collect::<Vec<_>>()
    };
    assert!(ours == right, "{context}\nonly ours: {:#?}\nmissing: {:#?}", only(&ours, &right), only(&right, &ours));
}
