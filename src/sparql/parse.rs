//! From text to algebra, by Oxigraph's parser, with the usual prefixes and a guard for its stack.

mod aliases;
mod guard;
mod mistake;
mod tokens;

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use spargebra::algebra::GraphPattern;
use spargebra::{GraphUpdateOperation, Query, SparqlParser, SparqlSyntaxError, Update};
use tokens::{Kind, tokens};

use crate::model::{Error, Result, ns, remedy};

/// The parser and the planner recurse once for each level of nesting and each link of a chain such as `UNION`.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 192 << 20 } else { 48 << 20 };

/// A prefix that needs no declaration, and its namespace.
type Prefix<'p> = (&'p str, &'p str);

/// The namespace of `text:query`, which is Jena's.
pub(super) const TEXT: Prefix<'_> = ("text", "http://jena.apache.org/text#");

/// Runs `work` on a stack that is deep enough for any query within the limits. Parse, use and drop a query in there.
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 8 * 7, STACK_BYTES, work)
}

pub(crate) fn parse_query(text: &str, base: Option<&str>) -> Result<Query> {
    parse_query_with(text, base, ns::PREFIXES)
}

pub(crate) fn parse_query_with(text: &str, base: Option<&str>, prefixes: &[Prefix<'_>]) -> Result<Query> {
    let escaped = escape_full_stops(text);
    let (parser, guarded) = (parser(base, prefixes)?, guard::guard(&escaped)?);
    let mut query = parser.clone().parse_query(&guarded).map_err(|error| match parser.parse_update(&guarded) {
        Ok(update) if !update.operations.is_empty() => {
            Error::syntax("this is an update, not a query").with_help(remedy!("use ", command("update")))
        }
        _ => mistake::first_mistake(text, prefixes, base.is_some(), false).unwrap_or_else(|| broken_rule(&error)),
    })?;
    if let Cow::Owned(_) = guarded {
        let (Query::Select { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }
        | Query::Ask { pattern, .. }) = &mut query;
        aliases::restore(pattern)?;
    }
    if let Query::Select { pattern, .. } = &mut query {
        order_columns(pattern, text);
    }
    Ok(query)
}

pub(crate) fn parse_update(text: &str, base: Option<&str>) -> Result<Update> {
    parse_update_with(text, base, ns::PREFIXES)
}

pub(crate) fn parse_update_with(text: &str, base: Option<&str>, prefixes: &[Prefix<'_>]) -> Result<Update> {
    let escaped = escape_full_stops(text);
    let (parser, guarded) = (parser(base, prefixes)?, guard::guard(&escaped)?);
    let mut update = parser.clone().parse_update(&guarded).map_err(|error| match parser.parse_query(&guarded) {
        Ok(_) => Error::syntax("this is a query, not an update").with_help(remedy!("use ", command("query"))),
        _ => mistake::first_mistake(text, prefixes, base.is_some(), true).unwrap_or_else(|| broken_rule(&error)),
    })?;
    for operation in &mut update.operations {
        if let (GraphUpdateOperation::DeleteInsert { pattern, .. }, Cow::Owned(_)) = (operation, &guarded) {
            aliases::restore(pattern)?;
        }
    }
    Ok(update)
}

/// The parser takes only one run of full stops into a local name, though the grammar allows any number, and a coined
/// name such as `ds:field.local.shelf` has several. It takes them all when they are escaped.
fn escape_full_stops(text: &str) -> Cow<'_, str> {
    let (mut escaped, mut copied) = (String::new(), 0);
    for token in tokens(text).filter(|token| token.kind == Kind::PrefixedName) {
        let (prefix, local) = token.text.split_at(token.prefix().len());
        if local.matches('.').count() > 1 {
            escaped.extend([&text[copied..token.start], prefix, &local.replace("\\.", ".").replace('.', "\\.")]);
            copied = token.end();
        }
    }
    if copied == 0 { text.into() } else { (escaped + &text[copied..]).into() }
}

fn parser(base: Option<&str>, prefixes: &[Prefix<'_>]) -> Result<SparqlParser> {
    let unusable = |error| Error::usage(format!("the base is not an absolute IRI: {error}"));
    let parser = base.into_iter().try_fold(SparqlParser::new(), SparqlParser::with_base_iri).map_err(unusable)?;
    let mut prefixes = [&TEXT].into_iter().chain(prefixes).chain([&aliases::PREFIX]);
    prefixes.try_fold(parser, |parser, (prefix, iri)| parser.with_prefix(*prefix, *iri)).map_err(unusable)
}

/// The parser says `error at LINE:COLUMN: expected ...`, and lists tokens, with a sentence for any rule that was broken.
fn broken_rule(error: &SparqlSyntaxError) -> Error {
    let message = error.to_string();
    let parts = message.strip_prefix("error at ").and_then(|rest| {
        let (line, rest) = rest.split_once(':')?;
        Some((line.parse().ok()?, rest.split_once(": expected ")?.1))
    });
    let Some((line, expected)) = parts else { return Error::syntax(message) };
    let is_sentence =
        |item: &&str| item.starts_with(|c: char| c.is_ascii_alphabetic()) && item.matches(' ').count() >= 3;
    let sentences: Vec<_> = expected.trim_start_matches("one of ").split(", ").filter(is_sentence).collect();
    let error = Error::syntax("the SPARQL is not valid, on this line or before it").at(line, None);
    if sentences.is_empty() { error } else { error.with_help(sentences.join("; ")) }
}

/// The parser sorts the columns of `SELECT *` by name. People expect them as they wrote them.
fn order_columns(pattern: &mut GraphPattern, text: &str) {
    use GraphPattern::{Distinct, Project, Reduced, Slice};
    match pattern {
        Slice { inner, .. } | Distinct { inner } | Reduced { inner } => order_columns(inner, text),
        Project { variables, .. } => {
            let mut tokens = tokens(text).skip_while(|token| !token.is("SELECT"));
            if tokens.find(|token| !token.is("SELECT DISTINCT REDUCED")).is_some_and(|token| token.is("*")) {
                let mut places = FxHashMap::default();
                for token in tokens.filter(|token| token.kind == Kind::Variable) {
                    places.entry(token.name()).or_insert(token.start);
                }
                variables.sort_by_key(|variable| places.get(variable.as_str()).copied());
            }
        }
        _ => {}
    }
}

/// Whether a query's answer is a graph. This also finds any error in its syntax.
pub(crate) fn answers_with_graph(text: &str, base: Option<&str>, prefixes: &[Prefix<'_>]) -> Result<bool> {
    let is_graph = |query| matches!(query, Query::Construct { .. } | Query::Describe { .. });
    with_stack(|| parse_query_with(text, base, prefixes).map(is_graph))
}

/// The query for the records that a graph pattern, after any `PREFIX` lines, binds `?record` to.
/// It declares those of the `prefixes` that it uses.
pub(crate) fn records_query(pattern: &str, prefixes: &[Prefix<'_>]) -> Result<String> {
    let is_used = |name: &str| tokens(pattern).any(|token| token.kind == Kind::PrefixedName && token.prefix() == name);
    let own = prefixes.iter().filter(|prefix| !ns::PREFIXES.contains(prefix) && is_used(prefix.0));
    let declared: String = own.map(|(name, iri)| format!("PREFIX {name}: <{iri}> ")).collect();
    let mut body = pattern.trim_start();
    while body.get(..7).is_some_and(|word| word.eq_ignore_ascii_case("prefix ")) {
        let Some((_, rest)) = body.split_once('>') else { break };
        body = rest.trim_start();
    }
    let (prologue, opening) = (&pattern[..pattern.len() - body.len()], "SELECT ?record {");
    let text = format!("{declared}{prologue}{opening}{body}\n}}");
    with_stack(|| {
        let query = parse_query(&text, None).map_err(|error| {
            Error::new(error.kind(), format!("in the pattern for the records, {}", error.message()))
                .with_help(error.help().unwrap_or("give a graph pattern, such as '?record dc:type \"Text\"'"))
        })?;
        let mut is_bound = false;
        if let Query::Select { pattern: GraphPattern::Project { inner, .. }, .. } = &query {
            inner.on_in_scope_variable(|variable| is_bound |= variable.as_str() == "record");
        }
        if is_bound { Ok(()) } else { Err(Error::usage("the pattern for the records does not bind ?record")) }
    })?;
    Ok(text)
}
