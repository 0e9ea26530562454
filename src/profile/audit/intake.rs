//! Takes what the readers find to an audit.
//!
//! Records are checked as they come. RDF comes in any order, so it waits in a temporary store, each file a source
//! under the name that the user gave it. So do records, if the profile follows values to other records.

use oxrdf::{GraphNameRef, Literal, NamedNodeRef, QuadRef};
use rustc_hash::FxHashSet;

use super::Pass;
use crate::backend::TemporaryStore;
use crate::backend::{Loader, Mode, Target};
use crate::model::source_iri;
use crate::model::{Description, Result, Statement, Value};
use crate::profile::check::Checker;
use crate::profile::findings::Site;
use crate::read::{Origin, Sink};
use crate::reason::{InMemory, Reasoner, ViewOptions};
use crate::view::Context;

/// Keeps the line of a record while it waits.
pub(in crate::profile) const LINE: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:x-dcstore:survey.line");

pub(super) struct Intake<'i, 'p, 's> {
    pass: &'i mut Pass<'p, 's>,
    reasoner: Reasoner,
    spool: &'i TemporaryStore,
    loader: Option<Loader<'i, 'i>>,
    origin: Option<Origin>,
    /// Whether the loader has been told of the current file.
    is_begun: bool,
    spools_records: bool,
    keeps_graphs: bool,
}

impl<'i, 'p, 's> Intake<'i, 'p, 's> {
    pub(super) fn new(pass: &'i mut Pass<'p, 's>, spool: &'i TemporaryStore, keeps_graphs: bool) -> Result<Self> {
        let (reasoner, spools_records) =
            (Reasoner::new(pass.vocabulary, &ViewOptions::default())?, pass.profile.follows_values());
        Ok(Self { pass, reasoner, spool, loader: None, origin: None, is_begun: false, spools_records, keeps_graphs })
    }

    /// Checks what has waited.
    pub(super) fn finish(self) -> Result<()> {
        let Self { pass, keeps_graphs, .. } = self;
        let Some(loader) = self.loader else { return Ok(()) };
        let loaded = loader.commit()?;
        if keeps_graphs {
            pass.report.sources = loaded.sources;
        }
        let context = Context { vocabulary: pass.vocabulary, log: pass.log };
        self.spool.walk(&ViewOptions::default(), context, |walk| pass.walk(walk, None))
    }

    fn loader(&mut self) -> Result<&mut Loader<'i, 'i>> {
        let loader = match &mut self.loader {
            Some(loader) => loader,
            empty => {
                let context = Context { vocabulary: self.pass.vocabulary, log: self.pass.log };
                empty.insert(self.spool.loader(Target::ByFile, Mode::Add, context)?)
            }
        };
        if let (false, Some(Origin { name, iri })) = (std::mem::replace(&mut self.is_begun, true), &self.origin) {
            loader.begin(&Origin { name: name.clone(), iri: source_iri(name).unwrap_or_else(|_| iri.clone()) })?;
        }
        Ok(loader)
    }
}

impl Sink for Intake<'_, '_, '_> {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        (self.origin, self.is_begun) = (Some(origin.clone()), false);
        Ok(())
    }

    fn record(&mut self, mut record: Description) -> Result<()> {
        if self.spools_records {
            let line = record.line.map(|line| Value::Literal(Literal::new_simple_literal(line.to_string())));
            record.statements.extend(line.map(|line| Statement::new(LINE, line)));
            return self.loader()?.record(record);
        }
        // RDF has each statement once, and a record must fare the same in a file as in the store.
        let mut seen = FxHashSet::with_capacity_and_hasher(record.statements.len(), Default::default());
        let mut statements = InMemory::statements_of(&record, &self.reasoner);
        let repeats = statements.extract_if(.., |(facts, value)| match value.0 {
            Value::Literal(literal) => !seen.insert((std::sync::Arc::as_ptr(facts), Ok(literal))),
            Value::Iri(iri) => !seen.insert((std::sync::Arc::as_ptr(facts), Err(iri))),
            Value::Node(_) => false,
        });
        let repeats: Vec<_> = repeats.collect();
        let pass = &mut *self.pass;
        pass.report.statements += statements.iter().map(|(_, value)| triples(value.0)).sum::<u64>();
        let is_record = statements.iter().any(|(facts, _)| facts.makes_record()) && !self.reasoner.is_excluded(&record);
        let mut checker = Checker::new(pass.profile, &InMemory, &self.reasoner, pass.terms, pass.log);
        let (items, repeats) = (checker.items(statements), checker.items(repeats));
        let file = self.origin.as_ref().map(|origin| origin.name.as_str());
        let site = Site { record: record.iri(), file, line: record.line, ..Site::default() };
        pass.resource(&mut checker, &items, &repeats, is_record, true, site)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.reasoner.learn_statement(quad.into());
        let graph_name = if self.keeps_graphs { quad.graph_name } else { GraphNameRef::DefaultGraph };
        self.loader()?.quad(QuadRef { graph_name, ..quad })
    }

    fn deleted(&mut self, _record: NamedNodeRef<'_>) -> Result<()> {
        Ok(())
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        if self.reasoner.learn_coined(property, parent) {
            self.pass.report.statements += u64::from(!self.spools_records);
        }
        if self.spools_records { self.loader()?.refines(property, parent) } else { Ok(()) }
    }

    fn end(&mut self) -> Result<()> {
        self.pass.report.sources += u64::from(!self.keeps_graphs);
        Ok(())
    }

    fn abandon(&mut self) -> Result<()> {
        self.loader.iter_mut().filter(|_| self.is_begun).try_for_each(Loader::abandon)
    }
}

/// How many triples a statement with this value comes to.
fn triples(value: &Value) -> u64 {
    match value {
        Value::Node(node) => 1 + node.statements.iter().map(|statement| triples(&statement.value)).sum::<u64>(),
        _ => 1,
    }
}
