//! `/query`: a form for SPARQL, the named queries, and the answer as a table.

use std::sync::Arc;
use std::time::Instant;

use askama::Template;
use axum::body::Body;
use axum::extract::State;
use axum::http::request::Parts;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use oxrdf::{Term, TermRef, TripleRef, Variable};

use super::shown::{Shown, capitalized};
use super::{Frame, editor, render, show};
use crate::model::{Error, ErrorKind, Level, Result, grouped};
use crate::reason::View;
use crate::server::failure::{Failure, Reply};
use crate::server::request::{Parameters, QUERY_BYTES, address};
use crate::server::work::Job;
use crate::server::{Site, sparql};
use crate::sparql::{Answers, NamedQuery};

/// The rows that the page shows at the most, and the bytes in them.
const ROWS: (usize, usize) = (1000, 4 << 20);
const EXAMPLE: &str = "SELECT ?record ?title ?date
WHERE {
  ?record dc:title ?title .
  OPTIONAL { ?record dc:date ?date }
}
LIMIT 100";

#[derive(Template)]
#[template(path = "server/query.html")]
struct Page<'p> {
    frame: Frame,
    text: &'p str,
    named: Option<NamedQuery>,
    /// The name, the meaning and the value of each of its parameters.
    fields: Vec<(&'static str, &'static str, &'p str)>,
    view: View,
    table: Option<Table>,
    failure: Option<Failure>,
    warnings: Vec<String>,
}

struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<Option<Shown>>>,
    is_cut: bool,
    milliseconds: u128,
    downloads: Vec<(&'static str, String)>,
}

/// The start of an answer of any form, as a table.
#[derive(Default)]
struct Start {
    columns: Vec<String>,
    rows: Vec<Vec<Option<Term>>>,
    bytes: usize,
    is_graph: bool,
    is_cut: bool,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, head: Parts, body: Body) -> Response {
    let (root, parameters) = (site.root(&head.headers), Parameters::read(&head, body, QUERY_BYTES, None).await);
    show(site, parameters, move |job, parameters| form(job, parameters, &root)).await
}

fn heading(name: &str) -> String {
    capitalized(&name.replace('-', " "))
}

fn form(job: &Job, parameters: &Parameters, root: &str) -> Reply {
    let named = parameters.one("named")?.map(NamedQuery::find).transpose()?;
    let given = parameters.one("query")?;
    let text = given.or(named.map(|named| named.text)).unwrap_or(EXAMPLE);
    // The text may have been changed since it was a named query.
    let wanted =
        named.into_iter().flat_map(NamedQuery::parameters).filter(|(name, _)| text.contains(&format!("?{name}")));
    let field = |(name, meaning)| Ok((name, meaning, parameters.one(&format!("${name}"))?.unwrap_or("")));
    let fields = wanted.map(field).collect::<Result<Vec<_>, Failure>>()?;
    let is_ready = (given.is_some() || named.is_some()) && fields.iter().all(|(.., value)| !value.is_empty());
    let is_used = |name: &str| match name.strip_prefix('$') {
        Some(name) => named.is_none() || fields.iter().any(|(field, ..)| *field == name),
        None => !["named", "query"].contains(&name),
    };
    let mut request = Parameters(parameters.0.iter().filter(|(name, _)| is_used(name)).cloned().collect());
    request.0.push(("query".to_owned(), text.to_owned()));
    let (table, failure) = match is_ready
        .then(|| answer(job, text, named.filter(|named| named.text.lines().eq(text.lines())), &request, root))
        .transpose()
    {
        Ok(table) => (table, None),
        Err(failure) => (None, Some(failure)),
    };
    let warnings = job.log.groups().into_iter().filter(|(first, _)| first.level > Level::Note);
    let page = Page {
        frame: Frame::new(&job.site, "Query"),
        view: parameters.parsed("view")?.unwrap_or(job.site.settings.view),
        warnings: warnings.map(|(first, _)| first.message).collect(),
        text,
        named,
        fields,
        table,
        failure,
    };
    let mut response = render(&page)?;
    response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(editor::POLICY));
    Ok(if let Some(failure) = &page.failure { failure.mark(response) } else { response })
}

fn answer(
    job: &Job,
    text: &str,
    named: Option<NamedQuery>,
    request: &Parameters,
    root: &str,
) -> Result<Table, Failure> {
    let (options, mut start) = (job.limited(sparql::options(&job.site, request, root)?), Start::default());
    named.map(|named| named.check_values(&options.bindings)).transpose()?;
    let began = Instant::now();
    job.site
        .store
        .answer(text, &options, &job.log, &mut start)
        .or_else(|error| if start.is_cut { Ok(()) } else { Err(error) })?;
    let milliseconds = began.elapsed().as_millis();
    let rows = job.read(|reader| {
        let reasoner = job.reasoner(reader)?;
        let cell = |term: &Option<Term>| term.as_ref().map(|term| Shown::term(term.as_ref(), reader, &reasoner));
        Ok(start.rows.iter().map(|row| row.iter().map(cell).collect()).collect())
    })?;
    let (parameter, formats) = match start.is_graph {
        true => ("to", ["turtle", "rdfxml", "jsonld", "ntriples"]),
        false => ("results", ["csv", "tsv", "json", "xml"]),
    };
    let download = |format| {
        let pairs = request.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        (format, address("sparql", pairs.chain([(parameter, format)])))
    };
    Ok(Table {
        columns: start.columns,
        rows,
        is_cut: start.is_cut,
        milliseconds,
        downloads: formats.map(download).into(),
    })
}

impl Answers for Start {
    fn variables(&mut self, variables: &[Variable]) -> Result<()> {
        self.columns = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
        Ok(())
    }

    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        self.is_cut = self.rows.len() == ROWS.0 || self.bytes > ROWS.1;
        if self.is_cut {
            return Err(Error::new(ErrorKind::Cancelled, "the table is full"));
        }
        let bytes = |value: &Option<TermRef<'_>>| match value {
            Some(TermRef::Literal(literal)) => literal.value().len(),
            Some(TermRef::NamedNode(iri)) => iri.as_str().len(),
            _ => 0,
        };
        self.bytes += values.iter().map(|value| bytes(value) + 32).sum::<usize>();
        self.rows.push(values.iter().map(|value| value.map(TermRef::into_owned)).collect());
        Ok(())
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        self.columns = vec!["answer".to_owned()];
        self.solution(&[Some(oxrdf::LiteralRef::new_simple_literal(if value { "true" } else { "false" }).into())])
    }

    fn graph(&mut self) -> Result<()> {
        (self.columns, self.is_graph) = (["subject", "property", "value"].map(str::to_owned).into(), true);
        Ok(())
    }

    fn triple(&mut self, triple: TripleRef<'_>) -> Result<()> {
        self.solution(&[triple.subject.into(), triple.predicate.into(), triple.object].map(Some))
    }
}
