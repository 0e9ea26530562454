//! The store's side of a harvest: each change to the source commits with the note of how far the harvest has come.

use oxrdf::{NamedNode, TermRef, TripleRef, Variable};

use super::note::{List, Note};
use crate::api::Store;
use crate::backend::Producer;
use crate::backend::{Mode, Target};
use crate::model::source_name;
use crate::model::{Error, ErrorKind, Result};
use crate::read::Sink;
use crate::reason::View;
use crate::sparql::{Answers, QueryOptions};
use crate::view::Context;

pub(super) struct Source<'h> {
    store: &'h Store,
    context: Context<'h>,
    strict: bool,
    /// Warnings from before the harvest.
    faults: u64,
    pub iri: NamedNode,
    /// As it was last read or written.
    pub note: Note,
    pub records: u64,
    pub deleted: u64,
}

impl<'h> Source<'h> {
    pub(super) fn open(store: &'h Store, iri: NamedNode, strict: bool, context: Context<'h>) -> Result<Self> {
        let note = Note::parse(store.backend.note(&iri)?.as_deref(), store.backend.has_source(&iri)?)?;
        Ok(Self { store, context, strict, faults: context.log.faults(), iri, note, records: 0, deleted: 0 })
    }

    /// Commits what `read` gives together with `list`.
    pub(super) fn commit(&mut self, list: &List, read: impl FnOnce(&mut dyn Sink) -> Result<()> + Send) -> Result<()> {
        let mut written = None;
        let producer: Producer<'_> = Box::new(|sink| {
            // Read under the writers' lock: other sets may be coming into this source, or it may have been dropped.
            let mut note = Note::parse(self.store.backend.note(&self.iri)?.as_deref(), false)?;
            if note.find(list) != self.note.find(list) {
                let name = source_name(self.iri.as_str());
                let message = format!("the source {name} was dropped, replaced or harvested by another process");
                return Err(Error::new(ErrorKind::Cancelled, message).with_help("run the harvest again"));
            }
            read(sink)?;
            self.context.log.refuse_if(self.strict, self.faults)?;
            note.mixed |= self.note.mixed;
            note.put(list);
            written.insert(note).text().map(Some)
        });
        let loaded =
            self.store.backend.load(producer, Target::In(self.iri.clone()), Mode::Merge, self.strict, self.context)?;
        self.note = written.unwrap_or_else(|| self.note.clone());
        self.records += loaded.records;
        self.deleted += loaded.deleted;
        Ok(())
    }

    /// The names of the source's records for which `is_wanted` holds.
    pub(super) fn names(&self, is_wanted: impl Fn(&str) -> bool + Send) -> Result<Vec<NamedNode>> {
        let query = format!(
            "SELECT DISTINCT ?s {{ GRAPH {} {{ ?s ?p ?o }} FILTER(isIRI(?s) && ?p != rdfs:subPropertyOf) }}",
            self.iri
        );
        let mut options = QueryOptions::default();
        options.view.view = Some(View::Stated);
        let mut names = Names { is_wanted, found: Vec::new() };
        self.store.answer(&query, &options, self.context.log, &mut names).map(|()| names.found)
    }
}

struct Names<F> {
    is_wanted: F,
    found: Vec<NamedNode>,
}

impl<F: Fn(&str) -> bool> Answers for Names<F> {
    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        if let [Some(TermRef::NamedNode(name))] = values
            && (self.is_wanted)(name.as_str())
        {
            self.found.push(name.into_owned());
        }
        Ok(())
    }

    fn variables(&mut self, _: &[Variable]) -> Result<()> {
        Ok(())
    }

    fn boolean(&mut self, _: bool) -> Result<()> {
        Ok(())
    }

    fn graph(&mut self) -> Result<()> {
        Ok(())
    }

    fn triple(&mut self, _: TripleRef<'_>) -> Result<()> {
        Ok(())
    }
}
