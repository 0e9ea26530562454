//! Runs a query on the engine, over the graphs that hold its view.
//!
//! Every form is sent as `SELECT`, whose answer can be checked for a cut, and whose format all engines share.

mod expression;
mod forms;
mod pattern;
mod select;

use std::collections::BTreeSet;

pub(super) use forms::answer;
use oxiri::Iri;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use pattern::Printer;
use rustc_hash::FxHashSet;
use spargebra::Query;
use spargebra::algebra::GraphPattern;

use super::dependencies::Rules;
use super::engine::{Each, Engine, Row, Select, listed};
use super::manifest::{CATALOGUE, Entry, GRAPHS, Manifest, WRITER};
use crate::model::DEFAULT_GRAPH;
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result, remedy};
use crate::reason::View;
use crate::sparql::{QueryOptions, VOCABULARY_IRI, pattern_of};
use crate::view::Context;
use crate::vocab::Vocabulary;

/// A pattern, and all that it is matched with.
pub(super) struct Asking<'a> {
    pub engine: &'a Engine,
    pub manifest: &'a Manifest,
    pub pattern: &'a GraphPattern,
    pub base: Option<&'a Iri<String>>,
    /// The default graphs and the named graphs, where they are not all.
    pub graphs: [Option<&'a [NamedNode]>; 2],
    pub view: View,
    pub options: &'a QueryOptions,
    pub context: Context<'a>,
}

/// A query in the engine's terms.
struct Translation<'a> {
    prologue: String,
    dataset: String,
    /// `SELECT` with its projection, and all from `WHERE` on.
    head: String,
    body: String,
    /// The engine's name for each variable that was asked for.
    columns: Vec<String>,
    booleans: Vec<bool>,
    used: Vec<&'a Entry>,
}

/// The graphs on the engine that a query is given.
struct Dataset<'a> {
    default: Vec<String>,
    used: Vec<&'a Entry>,
}

impl<'a> Asking<'a> {
    pub(super) fn of(
        engine: &'a Engine,
        manifest: &'a Manifest,
        query: &'a Query,
        options: &'a QueryOptions,
        context: Context<'a>,
    ) -> Self {
        let pattern = pattern_of(query);
        let graphs = match ([options.default_graphs.as_deref(), options.named_graphs.as_deref()], query.dataset()) {
            ([None, None], Some(dataset)) => [Some(&dataset.default[..]), dataset.named.as_deref()],
            (graphs, _) => graphs,
        };
        let view = options.view.view.unwrap_or(View::Inferred);
        Self { engine, manifest, pattern, base: query.base_iri(), graphs, view, options, context }
    }

    /// The default graphs that may have one of `properties`, or any statement. All, and `named`, must be up to date.
    fn dataset(&self, properties: Option<&BTreeSet<String>>, named: &[&'a Entry]) -> Result<Dataset<'a>> {
        let reasoner = self.manifest.reasoner(self.context.vocabulary, &self.options.view)?;
        let (rules, view) = (Rules::new(&reasoner), self.view);
        let mut used = self.manifest.sources(self.graphs[0]);
        used.retain(|entry| properties.is_none_or(|wanted| rules.may_give(&entry.dependencies, view, wanted)));
        let mut default: Vec<_> = used.iter().map(|entry| entry.graph(view).to_owned()).collect();
        used.extend(named);
        for entry in used.iter().filter(|entry| !rules.hold_for(entry, view, self.manifest)) {
            let has_old_label = view == View::Simple && self.manifest.outdated.contains(&entry.simple);
            self.bear_outdated(&format!("the source {}", entry.name()), entry.writer != WRITER && !has_old_label)?;
        }
        if view == View::Inferred
            && self.graphs[0].is_none_or(|graphs| graphs.iter().any(|graph| graph.as_str() == VOCABULARY_IRI))
            && properties.is_none_or(|wanted| wanted.iter().any(|it| rules.vocabulary_may_give(it)))
        {
            let (digest, stored) = (rules.vocabulary_graph().1, &self.manifest.vocabularies);
            let graph = stored.iter().find(|(_, known)| **known == digest);
            if graph.is_none() {
                self.bear_outdated("the vocabulary", !stored.is_empty())?;
            }
            default.extend(graph.or(stored.last_key_value()).map(|(graph, _)| graph.clone()));
        }
        warn_of_merges(&used, self.context.log);
        Ok(Dataset { default, used })
    }

    /// An upgrade of dcstore must not stop a store from answering, so a view that another version wrote is still
    /// used, unless this run has rules of its own.
    fn bear_outdated(&self, what: &str, is_inherited: bool) -> Result<()> {
        let (Self { view, context, .. }, rules) = (self, &self.options.view);
        let has_own_rules = rules.uninformed || !rules.map.is_empty();
        // The vocabulary of a run is the store's, with any modules of its own added.
        let stored = Vocabulary::with_settings(&self.manifest.settings)?;
        let has_own_modules = !context.vocabulary.selection().names().eq(stored.selection().names());
        if !is_inherited || has_own_rules || has_own_modules {
            return Err(self.outdated(what));
        }
        context.log.report("views-inherited", "", || {
            Diagnostic::warning(format!(
                "the {view} view of {what} follows the vocabulary of another version of dcstore"
            ))
            .with_help(remedy!(command("refresh"), " brings it up to date"))
        });
        Ok(())
    }

    fn outdated(&self, what: &str) -> Error {
        let Self { view, options, .. } = self;
        if *view == View::Simple && (options.view.uninformed || !options.view.map.is_empty()) {
            return Error::new(ErrorKind::Unsupported, "an engine holds the simple view as it was written, so a query cannot change the rules of the dumb-down")
                .with_help(remedy!(command("export"), " takes both; or put the rule in a file for ", command("vocab add")));
        }
        Error::new(
            ErrorKind::Store,
            format!("the {view} view of {what} is out of date, or was written with another vocabulary"),
        )
        .with_help(remedy!(
            command("refresh"),
            " rebuilds it; a module for an engine needs ",
            command("vocab add"),
            ", not ",
            option("vocab")
        ))
    }

    /// `counts` is whether it matters how often a solution comes, and `is_paged` whether a slice will go around it.
    fn translate(&self, variables: &[&str], counts: bool, is_paged: bool) -> Result<Translation<'a>> {
        let mut named = self.manifest.sources(self.graphs[1]);
        named.retain(|entry| entry.source != DEFAULT_GRAPH);
        let graphs: Vec<_> = named.iter().map(|entry| (entry.source.as_str(), entry.graph(self.view))).collect();
        // A first printing shows which graphs are needed, and the second depends on how many they are.
        let mut draft = Printer::new(&self.options.bindings, &graphs, false, self.context.log);
        draft.query(self.pattern, variables, counts)?;
        named.retain(|entry| draft.uses_any_graph || draft.used_graphs.contains(&entry.source));
        let Dataset { default, used } = self.dataset(draft.properties.as_ref(), &named)?;
        let unread = Log::new();
        let mut printer = Printer::new(&self.options.bindings, &graphs, default.len() > 1, &unread);
        printer.is_sliced = is_paged;
        let (head, body) = printer.query(self.pattern, variables, counts)?;

        // Where a dataset names no graph, an engine may use all that it has.
        let nothing = [format!("{GRAPHS}nothing")];
        let mut dataset = listed("FROM ", if default.is_empty() { &nothing } else { &default[..] });
        if draft.uses_any_graph || !draft.used_graphs.is_empty() {
            let manifest = printer.uses_catalogue.then_some(CATALOGUE);
            let named = named.iter().map(|entry| entry.graph(self.view)).chain(manifest);
            dataset += &listed("FROM NAMED ", named.chain([nothing[0].as_str()]));
        }
        let prologue =
            self.base.filter(|_| printer.uses_base).map(|base| format!("BASE <{base}> ")).unwrap_or_default();
        let columns = variables.iter().map(|name| printer.name(name)[1..].to_owned()).collect();
        let booleans = variables.iter().map(|name| printer.booleans.contains(*name)).collect();
        Ok(Translation { prologue, dataset, head, body, columns, booleans, used })
    }

    /// Puts in the values of `--bind`, and the truth values that Virtuoso gives as integers.
    fn completed(&self, mut row: Row, variables: &[&str], booleans: &[bool]) -> Row {
        for ((value, name), is_boolean) in row.iter_mut().zip(variables).zip(booleans) {
            match (&*value, self.options.bindings.iter().find(|(bound, _)| bound == name)) {
                (_, Some((_, given))) => *value = Some(given.clone()),
                (Some(Term::Literal(it)), _)
                    if *is_boolean && [xsd::INTEGER, xsd::BOOLEAN].contains(&it.datatype()) =>
                {
                    *value = Some(Literal::from(matches!(it.value(), "1" | "true")).into());
                }
                _ => {}
            }
        }
        row
    }

    fn explain(&self, query: &str) {
        if self.options.explain {
            self.context.log.report("plan", "", || Diagnostic::note(format!("sent to the engine:\n{query}")));
        }
    }

    /// Streams the solutions in their order. An answer that the engine has cut is an error.
    fn stream(&self, variables: &[&str], counts: bool, limit: &str, each: Each<'_>) -> Result<()> {
        let Translation { prologue, dataset, head, body, columns, booleans, used } =
            self.translate(variables, counts, false)?;
        let query = format!("{prologue}{head} {dataset}{body}{limit}");
        self.explain(&query);
        let columns: Vec<_> = columns.iter().map(String::as_str).collect();
        let rows = self.engine.stream(&query, &columns, self.options.timeout, &mut |row| {
            each(self.completed(row, variables, &booleans))
        })?;
        let (skipped, most) = match self.pattern {
            GraphPattern::Slice { start, length, .. } => (*start as u64, length.map_or(u64::MAX, |most| most as u64)),
            _ => (0, if limit.is_empty() { u64::MAX } else { 1 }),
        };
        if rows < most && self.engine.stops_at(rows)? {
            // The slice is applied here, since Virtuoso may ignore it in a subquery.
            let whole = body.strip_suffix(&select::slice_of(self.pattern)).unwrap_or(&body);
            let count = format!("{prologue}SELECT (COUNT(*) AS ?n) {dataset}WHERE {{ {{ {head} {whole} }} }}");
            let total = self.engine.number(&count)?.saturating_sub(skipped).min(most);
            if total > rows {
                let message = format!("the engine cut its answer after {rows} of {total} rows");
                let help = "raise its limit (ResultSetMaxRows, on Virtuoso), or ask for less with LIMIT and OFFSET";
                return Err(self.engine.error(ErrorKind::Limit, message).with_help(help));
            }
        }
        warn_of_changes(self.engine, &used, self.view, self.context.log)
    }

    /// Gives each different solution, in no order, in pages if the engine needs that.
    pub(super) fn distinct(&self, variables: &[&str], each: Each<'_>) -> Result<()> {
        let Translation { prologue, dataset, head, body, columns, booleans, used } =
            self.translate(variables, false, true)?;
        if !prologue.is_empty() || columns.is_empty() {
            return self.stream(variables, false, "", each);
        }
        let (columns, pattern): (Vec<_>, _) =
            (columns.iter().map(String::as_str).collect(), format!("{{ {head} {body} }}"));
        let mut seen = FxHashSet::default();
        self.engine.select(
            &Select { columns: &columns, projection: None, dataset: &dataset, pattern: &pattern },
            &mut |row| {
                if seen.insert(row.clone()) { each(self.completed(row, variables, &booleans)) } else { Ok(()) }
            },
        )?;
        warn_of_changes(self.engine, &used, self.view, self.context.log)
    }

    /// The solutions for a template. One that makes blank nodes makes them anew for equal solutions too.
    pub(super) fn solutions(&self, variables: &[&str], makes_nodes: bool, each: Each<'_>) -> Result<()> {
        if makes_nodes { self.stream(variables, true, "", each) } else { self.distinct(variables, each) }
    }
}

pub(super) fn warn_of_merges(entries: &[&Entry], log: &Log) {
    for entry in entries.iter().filter(|entry| entry.merging.is_some()) {
        log.report("merge-unfinished", &entry.source, || {
            Diagnostic::warning(format!(
                "a merge into the source {} has not ended, so records may have old values beside new ones",
                entry.name()
            ))
            .with_help(remedy!("if it has failed, run it again, or run ", command("refresh")))
        });
    }
}

/// An engine gives no snapshot across requests, so this looks afterwards whether the graphs that were read still stand.
pub(super) fn warn_of_changes(engine: &Engine, used: &[&Entry], view: View, log: &Log) -> Result<()> {
    let now = Manifest::read(engine)?;
    for entry in used.iter().filter(|entry| entry.is_committed) {
        let is_same = |it: &Entry| it.changed == entry.changed && it.graph(view) == entry.graph(view);
        if !now.entries.get(&entry.source).is_some_and(is_same) {
            log.report("source-changed", &entry.source, || {
                Diagnostic::warning(format!(
                    "the source {} changed while it was read, so parts may be missing",
                    entry.name()
                ))
                .with_help("run the command again")
            });
        }
    }
    Ok(())
}
