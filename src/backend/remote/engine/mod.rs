//! A SPARQL 1.1 engine, by the standard protocols. No answer is taken as whole until that is known.

mod complaint;
mod endpoint;
mod results;

use std::fmt::Write;
use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use endpoint::{Endpoint, Post};
use oxrdf::Term;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Credentials, RemoteOptions};
use crate::http::Address;
use crate::model::{Error, ErrorKind, Result, remedy};

/// One solution, with `None` where a variable is unbound.
pub(super) type Row = Vec<Option<Term>>;
pub(super) type Each<'e> = &'e mut dyn FnMut(Row) -> Result<()>;

/// A servlet container reads a body as Latin-1 unless it is told otherwise.
const FORM: &str = "application/x-www-form-urlencoded; charset=UTF-8";
const TURTLE: &str = "text/turtle; charset=UTF-8";
/// Up to this many rows, any count may be an engine's limit. Beyond it, only a round one is suspected.
const ANY_LIMIT: u64 = 20_000;
/// Graphs that one of our own queries names. Virtuoso takes about 4,000.
pub(super) const GRAPHS_AT_ONCE: usize = 500;
const LITERALS_AT_ONCE: usize = 100;

pub(super) struct Engine {
    query: Endpoint,
    update: Endpoint,
    graph_store: Option<Endpoint>,
    /// The most rows that one answer is known to hold.
    most_rows: AtomicU64,
    /// The datatypes and languages that the engine has been told of, as N-Triples writes them.
    declared: Mutex<FxHashSet<String>>,
}

/// A query of our own, whose solutions are all different.
pub(super) struct Select<'s> {
    pub columns: &'s [&'s str],
    /// What follows `SELECT`, if that is not `DISTINCT` and the columns.
    pub projection: Option<&'s str>,
    pub dataset: &'s str,
    pub pattern: &'s str,
}

impl Engine {
    pub(super) fn new(url: &str, options: &RemoteOptions) -> Result<Self> {
        let query = Address::parse(url)?;
        let origin = |address: &Address| address.url.split(['/', '?']).take(3).collect::<Vec<_>>().join("/");
        let endpoint = |address: &Address| {
            let shared = query.credentials.as_ref().filter(|_| origin(address) == origin(&query));
            let own = address.credentials.as_ref().or(shared).map(|(user, secret)| Credentials::password(user, secret));
            Endpoint::new(address, own.or_else(|| options.credentials.clone()), options.retries)
        };
        let beside =
            query.url.strip_suffix("/query").map_or_else(|| query.url.clone(), |base| format!("{base}/update"));
        Ok(Self {
            query: endpoint(&query)?,
            update: endpoint(&Address::parse(options.update_url.as_deref().unwrap_or(&beside))?)?,
            graph_store: options.graph_store_url.as_deref().map(|url| endpoint(&Address::parse(url)?)).transpose()?,
            most_rows: AtomicU64::new(1),
            declared: Mutex::default(),
        })
    }

    /// An error that names the engine.
    pub(super) fn error(&self, kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::new(kind, message).in_file(&self.query.name)
    }

    pub(super) fn update(&self, update: &str) -> Result<()> {
        let body = form("update", update);
        self.update.post(&Post { parameter: None, media_type: FORM, body: &body, timeout: None }).map(finish)
    }

    /// The most statements and bytes that are sent at once, unless blank nodes tie more together.
    pub(super) fn batch(&self) -> (usize, usize) {
        if self.graph_store.is_some() { (20_000, 4 << 20) } else { (250, 256 << 10) }
    }

    /// Adds N-Triples to a graph.
    pub(super) fn add(&self, graph: &str, triples: &str) -> Result<()> {
        self.declare_tags(triples);
        let Some(endpoint) = &self.graph_store else {
            // Virtuoso takes blank nodes in a template, but not in INSERT DATA.
            let (verb, end) = if triples.contains("_:") { ("INSERT", " WHERE {}") } else { ("INSERT DATA", "") };
            return self.update(&format!("{verb} {{ GRAPH <{graph}> {{\n{triples}}} }}{end}"));
        };
        let parameter = form("graph", graph);
        endpoint
            .post(&Post { parameter: Some(&parameter), media_type: TURTLE, body: triples, timeout: None })
            .map(finish)
    }

    /// Names each datatype and language in a query before its first upload. Other uploads wait meanwhile.
    ///
    /// Virtuoso numbers them when it first meets them. If two writes do that at once, one fails, or succeeds and
    /// keeps values whose datatype is lost. A query that loses the race harms nothing.
    fn declare_tags(&self, triples: &str) {
        let mut declared = self.declared.lock().unwrap_or_else(PoisonError::into_inner);
        let literals = triples.lines().filter_map(|line| line[line.find('"')?..].strip_suffix(" ."));
        let is_first = |literal: &&str| {
            let tag = literal.rsplit('"').next().unwrap_or_default();
            !tag.is_empty() && !declared.contains(tag) && declared.insert(tag.to_owned())
        };
        for literals in literals.filter(is_first).collect::<Vec<_>>().chunks(LITERALS_AT_ONCE) {
            let query = format!("SELECT ?v WHERE {{ VALUES ?v {{ {} }} }}", literals.join(" "));
            // An engine may take in an upload what it refuses in a query. If it is down, the upload says so.
            self.stream(&query, &[], None, &mut |_| Ok(())).ok();
        }
    }

    /// Streams one answer, which may have been cut. Returns the number of its rows.
    pub(super) fn stream(
        &self,
        query: &str,
        columns: &[&str],
        timeout: Option<Duration>,
        each: Each<'_>,
    ) -> Result<u64> {
        let (body, start) = (form("query", query), Instant::now());
        let response = self.query.post(&Post { parameter: None, media_type: FORM, body: &body, timeout })?;
        if response.headers().get("x-sql-state").is_some_and(|state| state == "S1TAT") {
            let error = self.query.error("the engine ran out of time, and gave only a part of its answer");
            return Err(error.with_help("raise its time limit: MaxQueryExecutionTime, on Virtuoso"));
        }
        let (mut rows, mut outcome) = (0, Ok(()));
        let read = results::read(response.into_body().into_reader(), columns, &mut |row| {
            (rows, outcome) = (rows + 1, each(row));
            outcome.is_ok()
        });
        outcome?;
        read.map_err(|cause| match timeout.filter(|time| start.elapsed() >= *time) {
            Some(time) => out_of_time(time),
            None if rows > 0 || cause.is_io() => {
                self.query.error(format!("the answer broke off after {rows} rows: {cause}"))
            }
            None => self.query.error(format!("the answer is not SPARQL results in JSON: {cause}")).with_help(remedy!(
                option("store"),
                " takes the query endpoint, which often ends in /sparql or /query"
            )),
        })?;
        self.most_rows.fetch_max(rows, Relaxed);
        Ok(rows)
    }

    /// Whether the engine gives no more than this many rows. Not all say so, so it is asked for more, made of nothing.
    pub(super) fn stops_at(&self, rows: u64) -> Result<bool> {
        let is_round = rows.is_multiple_of(500) || (rows - rows.min(1)..=rows + 1).any(u64::is_power_of_two);
        if rows < self.most_rows.load(Relaxed) || rows > ANY_LIMIT && !is_round {
            return Ok(false);
        }
        let (wanted, mut tables) = (rows.max(50) + rows.clamp(50, 1000), String::new());
        for digit in 0..=wanted.ilog10() {
            write!(tables, "VALUES ?d{digit} {{ 0 1 2 3 4 5 6 7 8 9 }} ").ok();
        }
        Ok(self.stream(&format!("SELECT ?d0 WHERE {{ {tables}}} LIMIT {wanted}"), &[], None, &mut |_| Ok(()))? <= rows)
    }

    /// The one number that a query gives as `?n`.
    pub(super) fn number(&self, query: &str) -> Result<u64> {
        let mut found = None;
        self.stream(query, &["n"], None, &mut |row| {
            found = text(&row, 0).parse().ok();
            Ok(())
        })?;
        found.ok_or_else(|| self.query.error("the engine gave no number when it was asked to count"))
    }

    pub(super) fn count(&self, graph: &str) -> Result<u64> {
        self.number(&format!("SELECT (COUNT(*) AS ?n) WHERE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"))
    }

    /// Adds the statements of one graph to another, and fails unless `count_missing` then gives 0.
    ///
    /// `ADD` is the quicker, but some engines fail at it, and `SILENT`, which an empty graph needs, hides that.
    pub(super) fn copy(&self, from: &str, to: &str, count_missing: impl Fn() -> Result<u64>) -> Result<()> {
        let added = self.update(&format!("ADD SILENT <{from}> TO <{to}>"));
        if added.is_ok() && count_missing()? == 0 {
            return Ok(());
        }
        self.update(&format!("INSERT {{ GRAPH <{to}> {{ ?s ?p ?o }} }} WHERE {{ GRAPH <{from}> {{ ?s ?p ?o }} }}"))?;
        match count_missing()? {
            0 => Ok(()),
            missing => {
                Err(self.query.error(format!("the engine's copy of <{from}> in <{to}> is off by {missing} statements")))
            }
        }
    }

    /// For each named graph of `dataset`, `COUNT(counted)` over those statements `?s ?p ?o` that pass `filter`.
    pub(super) fn counts(&self, dataset: &str, counted: &str, filter: &str) -> Result<FxHashMap<String, u64>> {
        let pattern = format!(
            "{{ SELECT ?g (COUNT({counted}) AS ?n) WHERE {{ GRAPH ?g {{ ?s ?p ?o }} {filter} }} GROUP BY ?g }}"
        );
        let count = |[graph, count]: [String; 2]| count.parse().ok().map(|count| (graph, count));
        Ok(self.texts(["g", "n"], dataset, &pattern)?.into_iter().filter_map(count).collect())
    }

    /// Gives every solution at least once, in pages if the engine limits its answers. Returns whether it does.
    pub(super) fn select(&self, select: &Select<'_>, each: Each<'_>) -> Result<bool> {
        let Select { columns, dataset, pattern, .. } = *select;
        let distinct = || format!("DISTINCT ?{}", columns.join(" ?"));
        let projection = select.projection.map_or_else(distinct, str::to_owned);
        let query = format!("SELECT {projection} {dataset} WHERE {{ {pattern} }}");
        let page = self.stream(&query, columns, None, each)?;
        if !self.stops_at(page)? {
            return Ok(false);
        }
        // Sorting for each page would cost far more, and Virtuoso refuses it. Counting shows that nothing was missed.
        let count =
            format!("SELECT (COUNT(*) AS ?n) {dataset} WHERE {{ {{ SELECT {projection} WHERE {{ {pattern} }} }} }}");
        let mut cause = String::new();
        for _ in 0..3 {
            let (total, mut seen) = (self.number(&count)?, FxHashSet::default());
            // Virtuoso keeps a plan for each text. A page with an old plan may have another order than the rest.
            let query = format!("# {:x}\n{query}", RandomState::new().hash_one(()));
            for offset in (0..total).step_by(page.max(1) as usize) {
                self.stream(&format!("{query} LIMIT {page} OFFSET {offset}"), columns, None, &mut |row| {
                    let mut hasher = DefaultHasher::new();
                    row.hash(&mut hasher);
                    seen.insert(hasher.finish());
                    each(row)
                })?;
            }
            if seen.len() as u64 == total {
                return Ok(true);
            }
            cause = format!("the engine gives {page} rows at a time, and its pages held {} of {total}", seen.len());
        }
        Err(self.query.error(cause).with_help("raise its limit on rows, or try again when nothing else is writing"))
    }

    /// The different solutions of a pattern, as text.
    pub(super) fn texts<const N: usize>(
        &self,
        columns: [&str; N],
        dataset: &str,
        pattern: &str,
    ) -> Result<Vec<[String; N]>> {
        let mut rows = Vec::new();
        self.select(&Select { columns: &columns, projection: None, dataset, pattern }, &mut |row| {
            rows.push(std::array::from_fn(|column| text(&row, column).to_owned()));
            Ok(())
        })?;
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }
}

fn form(name: &str, value: &str) -> String {
    form_urlencoded::Serializer::new(String::new()).append_pair(name, value).finish()
}

/// Reads a body that says nothing of use, so that its connection can serve again.
fn finish(mut response: ureq::http::Response<ureq::Body>) {
    response.body_mut().read_to_vec().ok();
}

fn out_of_time(time: Duration) -> Error {
    Error::new(ErrorKind::Cancelled, format!("the query took longer than {time:?}"))
}

/// The text of a value, or `""` if there is none.
pub(super) fn text(row: &Row, column: usize) -> &str {
    match row.get(column) {
        Some(Some(Term::NamedNode(iri))) => iri.as_str(),
        Some(Some(Term::Literal(literal))) => literal.value(),
        Some(Some(Term::BlankNode(node))) => node.as_str(),
        _ => "",
    }
}

/// Each IRI in angle brackets, after `before`: a dataset, or the rows of `VALUES`.
pub(super) fn listed(before: &str, iris: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    iris.into_iter().map(|iri| format!("{before}<{}> ", iri.as_ref())).collect()
}
