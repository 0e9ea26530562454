//! The W3C's SPARQL 1.0 and 1.1 suites, in the stated view. Every exception must fail on Oxigraph too.

use std::collections::BTreeMap;

use dcstore::{Format, Input, LoadOptions, Log, QueryOptions, Store, View};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::sparql::SparqlEvaluator;
use oxrdf::vocab::rdfs;
use oxrdf::{GraphName, NamedNode, Quad, Term};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use spargebra::SparqlParser;

use crate::manifest::{MF, Manifest, Node, assert_only_exceptions, bytes};
use crate::oracle::{Oracle, Rows, UNNAMED, exported, rows_of};

const QT: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";
const UT: &str = "http://www.w3.org/2009/sparql/tests/test-update#";
const RS: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";

/// Files, each with the graph that it goes into.
type Data = Vec<(String, Option<String>)>;

trait Engine {
    /// Whether the text is taken as SPARQL.
    fn parses(text: &str, base: &str, is_update: bool) -> bool;
    fn query(data: &Data, text: &str, base: &str, has_dataset: bool) -> Result<Rows, String>;
    fn update(data: &Data, text: &str, base: &str) -> Result<Rows, String>;
}

fn ours(data: &Data, base: &str, has_dataset: bool) -> Result<(Store, QueryOptions), String> {
    let store = Store::temporary().unwrap();
    for (url, graph) in data {
        let mut options = LoadOptions::default();
        (options.read.base, options.source) = (Some(url.clone()), Some(graph.clone().unwrap_or(UNNAMED.into())));
        options.merge = true;
        store.load(&[Input::bytes(url, bytes(url))], &options, &Log::new()).map_err(|error| error.to_string())?;
    }
    let mut options = QueryOptions::default();
    (options.view, options.base) = (View::Stated.into(), Some(base.into()));
    // The suites have a default graph of its own, not the union.
    options.default_graphs = (!has_dataset).then(|| vec![NamedNode::new_unchecked(UNNAMED)]);
    Ok((store, options))
}

impl Engine for Store {
    fn parses(text: &str, base: &str, is_update: bool) -> bool {
        let ((store, options), log) = (ours(&Data::new(), base, false).unwrap(), Log::new());
        let error =
            if is_update { store.update(text, &options, &log).err() } else { store.query(text, &options, &log).err() };
        let is_taken = error.is_none_or(|error| error.kind() != dcstore::ErrorKind::Syntax);
        // What finds the place of a mistake must find none in valid text.
        if is_taken {
            let spoilt = format!("{text}\n%");
            let error = if is_update {
                store.update(&spoilt, &options, &log).err()
            } else {
                store.query(&spoilt, &options, &log).err()
            };
            assert!(error.as_ref().is_some_and(|error| error.message().ends_with("found `%`")), "{text}: {error:?}");
        }
        is_taken
    }

    fn query(data: &Data, text: &str, base: &str, has_dataset: bool) -> Result<Rows, String> {
        let (store, options) = ours(data, base, has_dataset)?;
        Self::parses(text, base, false);
        store.query(text, &options, &Log::new()).map(Rows::from).map_err(|error| error.to_string())
    }

    fn update(data: &Data, text: &str, base: &str) -> Result<Rows, String> {
        let (store, options) = ours(data, base, false)?;
        Self::parses(text, base, true);
        store.update(text, &options, &Log::new()).map_err(|error| error.to_string())?;
        Ok(Rows::quads(exported(&store, View::Stated, Format::NQuads)))
    }
}

fn quads(data: &Data) -> Vec<Quad> {
    let read = |(url, graph): &(String, Option<String>)| {
        let parser = RdfParser::from_format(RdfFormat::from_extension(url.rsplit('.').next().unwrap()).unwrap());
        let graph = graph.as_ref().map_or(GraphName::DefaultGraph, |graph| NamedNode::new_unchecked(graph).into());
        let parser = parser.with_base_iri(url).unwrap().with_default_graph(graph).rename_blank_nodes();
        parser.for_slice(&bytes(url)).map(Result::unwrap).collect::<Vec<_>>()
    };
    data.iter().flat_map(read).collect()
}

fn oracle(data: &Data) -> Oracle {
    let oracle = Oracle::new().unwrap();
    oracle.extend(quads(data)).unwrap();
    oracle
}

impl Engine for Oracle {
    fn parses(text: &str, base: &str, is_update: bool) -> bool {
        let parser = SparqlEvaluator::new().with_base_iri(base).unwrap();
        if is_update { parser.parse_update(text).is_ok() } else { parser.parse_query(text).is_ok() }
    }

    fn query(data: &Data, text: &str, base: &str, _: bool) -> Result<Rows, String> {
        let query = SparqlEvaluator::new().with_base_iri(base).unwrap().parse_query(text).map_err(|e| e.to_string())?;
        rows_of(query.on_store(&oracle(data)).execute().map_err(|error| error.to_string())?)
    }

    fn update(data: &Data, text: &str, base: &str) -> Result<Rows, String> {
        let update =
            SparqlEvaluator::new().with_base_iri(base).unwrap().parse_update(text).map_err(|e| e.to_string())?;
        let oracle = oracle(data);
        update.on_store(&oracle).execute().map_err(|error| error.to_string())?;
        Ok(Rows::quads(oracle.iter().map(Result::unwrap)))
    }
}

fn data(node: Node<'_>, namespace: &str) -> Data {
    let named = node.all(namespace, "graphData").into_iter().map(|graph| {
        let (file, name) = (graph.get(namespace, "graph"), graph.get(rdfs::LABEL.as_str(), ""));
        (file.unwrap_or(graph).text().to_owned(), Some(name.unwrap_or(graph).text().to_owned()))
    });
    node.all(namespace, "data").into_iter().map(|file| (file.text().to_owned(), None)).chain(named).collect()
}

/// Results in a W3C format, or in RDF: a graph, or a result set.
fn results(url: &str) -> Rows {
    let Some(format) = QueryResultsFormat::from_extension(url.rsplit('.').next().unwrap()) else {
        return results_in_rdf(quads(&vec![(url.to_owned(), None)]));
    };
    match QueryResultsParser::from_format(format).for_slice(&bytes(url)).unwrap() {
        SliceQueryResultsParserOutput::Boolean(value) => Rows::boolean(value),
        SliceQueryResultsParserOutput::Solutions(solutions) => {
            let cell = |(name, term): (&oxrdf::Variable, &Term)| (name.as_str().to_owned(), term.clone());
            Rows(solutions.map(|solution| solution.unwrap().iter().map(cell).collect()).collect())
        }
    }
}

fn results_in_rdf(quads: Vec<Quad>) -> Rows {
    let values = |subject: Option<&Term>, local: &str| -> Vec<Term> {
        let is_wanted = |quad: &&Quad| subject.is_none_or(|subject| *subject == quad.subject.clone().into());
        let with_property = quads.iter().filter(|quad| quad.predicate.as_str().strip_prefix(RS) == Some(local));
        with_property.filter(is_wanted).map(|quad| quad.object.clone()).collect()
    };
    let text = |terms: Vec<Term>| terms.first().map(|term| term.to_string().split('"').nth(1).unwrap().to_owned());
    if let Some(value) = text(values(None, "boolean")) {
        return Rows::boolean(value == "true");
    }
    if !quads.iter().any(|quad| quad.object.to_string() == format!("<{RS}ResultSet>")) {
        return Rows::quads(quads);
    }
    let mut solutions = values(None, "solution");
    solutions.sort_by_key(|solution| text(values(Some(solution), "index")).map(|index| index.parse::<u32>().unwrap()));
    let cell = |binding| (text(values(Some(&binding), "variable")).unwrap(), values(Some(&binding), "value").remove(0));
    Rows(solutions.iter().map(|solution| values(Some(solution), "binding").into_iter().map(cell).collect()).collect())
}

fn run<E: Engine>(test: Node<'_>) -> Result<(), String> {
    let (action, kind) = (test.get(MF, "action").unwrap(), test.kind());
    let url = action.get(QT, "query").or(action.get(UT, "request")).unwrap_or(action).text();
    let text = String::from_utf8(bytes(url)).unwrap();
    if kind.contains("Syntax") {
        let is_taken = E::parses(&text, url, url.ends_with(".ru"));
        return if is_taken == kind.starts_with("Positive") { Ok(()) } else { Err(format!("taken: {is_taken}")) };
    }
    let result = test.get(MF, "result").unwrap();
    let (mut got, mut wanted, ordered) = match kind {
        "UpdateEvaluationTest" => {
            (E::update(&data(action, UT), &text, url)?, Rows::quads(quads(&data(result, UT))), false)
        }
        "QueryEvaluationTest" => {
            let query =
                SparqlParser::new().with_base_iri(url).unwrap().parse_query(&text).map_err(|e| e.to_string())?;
            let mut data = data(action, QT);
            let named =
                query.dataset().into_iter().flat_map(|set| set.default.iter().chain(set.named.iter().flatten()));
            data.extend(named.map(|iri| (iri.as_str().to_owned(), Some(iri.as_str().to_owned()))));
            data.sort();
            data.dedup();
            let is_ordered = text.rsplit('}').next().unwrap().to_uppercase().contains("ORDER BY");
            let is_ordered = is_ordered && matches!(query, spargebra::Query::Select { .. });
            (E::query(&data, &text, url, query.dataset().is_some())?, results(result.text()), is_ordered)
        }
        other => panic!("{other} is no known kind of test"),
    };
    if test.get(MF, "resultCardinality").is_some() {
        for rows in [&mut got, &mut wanted] {
            rows.0.iter_mut().for_each(|row| row.sort_by_key(|(name, _)| name.clone()));
            rows.0.sort_by_key(|row| format!("{row:?}"));
            rows.0.dedup();
        }
    }
    let [got, wanted] = [got, wanted].map(|rows| rows.by_value().canonical(ordered));
    if got == wanted { Ok(()) } else { Err(format!("got {got:?}, not {wanted:?}").chars().take(900).collect()) }
}

fn check(manifest: &str, least: usize, exceptions: &[(&str, &str)]) {
    let (manifest, mut failures) = (Manifest::load(manifest), BTreeMap::new());
    let tests = manifest.entries();
    assert!(tests.len() >= least, "only {} tests", tests.len());
    for test in &tests {
        if let Err(cause) = run::<Store>(*test) {
            let is_ours_alone = run::<Oracle>(*test).is_ok();
            failures.insert(
                format!("{}{}", test.text(), if is_ours_alone { " (which Oxigraph passes)" } else { "" }),
                cause,
            );
        }
    }
    println!("{} tests, {} exceptions", tests.len(), failures.len());
    assert_only_exceptions(&failures, exceptions);
}

#[test]
#[ignore = "needs the W3C suites in ../shared"]
fn sparql_1_0() {
    let exceptions = [
        ("#case-insensitive-booleans", "Oxigraph's parser takes true and false only in lower case"),
        ("#date-2", "the test wants an error where Oxigraph's operators compare dates with and without a time zone"),
        ("#syn-bad-26", "Oxigraph's parser reads ?x<?a&&?b>?y as two comparisons, not by the longest token"),
    ];
    check("sparql/sparql10/manifest.ttl", 450, &exceptions);
}

#[test]
#[ignore = "needs the W3C suites in ../shared"]
fn sparql_1_1_query() {
    check("sparql/sparql11/manifest-sparql11-query.ttl", 300, &[]);
}

#[test]
#[ignore = "needs the W3C suites in ../shared"]
fn sparql_1_1_update() {
    check("sparql/sparql11/manifest-sparql11-update.ttl", 150, &[]);
}
