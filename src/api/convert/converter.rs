//! Takes what the readers find to an output.
//!
//! Records go straight through. RDF comes in any order, and a label may follow its use, so a view or a record format
//! over RDF goes through a temporary store. So does a small graph on its way to a syntax that people read, to gather
//! each resource's statements; a large one streams as it comes.
//!
//! RDF in one file may also label a value, or place a property, of a record in another. From the first record that it
//! could so change, records wait for a while, and join the RDF in the temporary store if there is any.

use std::collections::BTreeSet;
use std::fmt::Write;

use oxrdf::{BlankNodeRef, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, Quad, QuadRef, TermRef};

use crate::backend::TemporaryStore;
use crate::backend::{Loader, Mode, Target, link_not_followed};
use crate::format::Format;
use crate::format::Holds;
use crate::model::{Description, Diagnostic, Result, Statement, Value, ns};
use crate::read::{Origin, Sink};
use crate::reason::{Reasoner, View, ViewOptions};
use crate::view::Context;
use crate::view::Emitter;
use crate::vocab::Prefers;

/// A graph of up to this many statements, and bytes of values, is small.
const GATHERED: (usize, usize) = (50_000, 16 << 20);

pub(crate) struct Converter<'e, 'c> {
    emitter: Emitter<'e>,
    view: &'c ViewOptions,
    reasoner: Reasoner,
    context: Context<'c>,
    spool: &'c TemporaryStore,
    route: Route<'c>,
    records: Records,
    /// Each refinement that a reader has coined, with its parent.
    links: BTreeSet<(NamedNode, NamedNode)>,
    /// Properties that a reader coined, and that RDF output has yet to declare.
    coined: Vec<NamedNode>,
    origin: Option<Origin>,
    files: u64,
    /// For the blank nodes of a quad, with labels that no other file has.
    labels: [String; 3],
}

/// The way that quads take.
enum Route<'c> {
    Straight,
    /// They wait, with those of the current file from `start` on.
    Gathered {
        quads: Vec<Quad>,
        start: usize,
        bytes: usize,
    },
    Spooled(Option<Box<Loader<'c, 'c>>>),
}

/// The way that records take, where quads are spooled.
enum Records {
    /// So far, RDF could have changed none of them.
    Straight,
    /// They wait for RDF, with their size: a count of statements, in which a long one counts for several.
    Waiting(Vec<Description>, usize),
    Spooled,
    /// They have waited in vain, and go straight again.
    Released,
}

impl<'e, 'c> Converter<'e, 'c> {
    /// `spool` is where the temporary store lives, if one is needed.
    pub(crate) fn new(
        emitter: Emitter<'e>,
        view: &'c ViewOptions,
        spool: &'c TemporaryStore,
        context: Context<'c>,
    ) -> Result<Self> {
        let route = match emitter.format {
            _ if emitter.takes_records() || emitter.view.reasons() => Route::Spooled(None),
            Format::NTriples | Format::NQuads => Route::Straight,
            _ => Route::Gathered { quads: Vec::new(), start: 0, bytes: 0 },
        };
        let (reasoner, labels) = (Reasoner::new(context.vocabulary, view)?, Default::default());
        let (records, links, coined) = (Records::Straight, BTreeSet::new(), Vec::new());
        Ok(Self {
            emitter,
            view,
            reasoner,
            context,
            spool,
            route,
            records,
            links,
            coined,
            origin: None,
            files: 0,
            labels,
        })
    }

    /// Writes the records that wait.
    pub(super) fn release(&mut self) -> Result<()> {
        let Records::Waiting(records, _) = &mut self.records else { return Ok(()) };
        let records = std::mem::take(records);
        self.records = Records::Released;
        records.into_iter().try_for_each(|record| self.write(record))
    }

    fn write(&mut self, record: Description) -> Result<()> {
        for property in self.coined.drain(..) {
            self.emitter.declare(&self.reasoner, &property)?;
        }
        self.emitter.description(&self.reasoner, record)
    }

    /// Whether RDF could say something that changes how a statement is written.
    fn is_open(&self, statement: &Statement) -> bool {
        let property = statement.property.as_str();
        let is_known = [ns::DC, ns::DCTERMS, ns::DS].iter().any(|namespace| property.starts_with(namespace));
        match statement.value {
            Value::Iri(_) => self.reasoner.facts(property).elements.first().is_none_or(|it| it.prefers != Prefers::Iri),
            _ => !is_known && !self.context.vocabulary.is_built_in(property),
        }
    }

    /// Sends the records that wait, and all later ones, to the RDF if any has come.
    fn spool_records(&mut self) -> Result<()> {
        let (Route::Spooled(Some(loader)), Records::Waiting(records, _)) = (&mut self.route, &mut self.records) else {
            return Ok(());
        };
        self.links.iter().try_for_each(|(property, parent)| loader.refines(property.as_ref(), parent.as_ref()))?;
        records.drain(..).try_for_each(|record| loader.record(record))?;
        self.records = Records::Spooled;
        Ok(())
    }

    /// Opens the temporary store for the first quad.
    fn start_spooling(&mut self) -> Result<()> {
        if matches!(self.records, Records::Released) {
            self.report("rdf-came-late", || {
                Diagnostic::warning("many records were written before this RDF was read, so its labels are not in them")
                    .with_help("name the RDF before the files of records")
            });
        }
        self.route = Route::Spooled(Some(start_spool(self.spool, self.context)?));
        self.spool_records()?;
        // The records stay, even if this file is abandoned.
        match (&mut self.route, &self.origin) {
            (Route::Spooled(Some(loader)), Some(origin)) => loader.begin(origin),
            _ => Ok(()),
        }
    }

    /// Writes what has waited, and ends the output. Returns how many descriptions were written whole.
    pub(crate) fn finish(mut self) -> Result<u64> {
        self.release()?;
        let loader = match self.route {
            Route::Gathered { quads, .. } if !quads.is_empty() => {
                let mut loader = start_spool(self.spool, self.context)?;
                quads.iter().try_for_each(|quad| loader.quad(quad.as_ref()))?;
                Some(loader)
            }
            Route::Spooled(loader) => loader,
            _ => None,
        };
        if let Some(loader) = loader {
            loader.commit()?;
            self.spool.walk(self.view, self.context, |walk| walk.write(None, &mut self.emitter, self.context.log))?;
        }
        self.emitter.finish()
    }

    fn report(&self, code: &'static str, build: impl FnOnce() -> Diagnostic) {
        self.context.log.report(code, "", || match &self.origin {
            Some(origin) => build().at(&origin.name, None),
            None => build(),
        });
    }
}

fn start_spool<'c>(spool: &'c TemporaryStore, context: Context<'c>) -> Result<Box<Loader<'c, 'c>>> {
    spool.loader(Target::AsWritten, Mode::Add, context).map(Box::new)
}

#[inline]
fn relabelled<'q>(mut quad: QuadRef<'q>, file: u64, [subject, value, graph]: &'q mut [String; 3]) -> QuadRef<'q> {
    let relabel = |node: BlankNodeRef<'_>, label: &'q mut String| {
        label.clear();
        write!(label, "b{file}_{}", node.as_str()).ok();
        BlankNodeRef::new_unchecked(label)
    };
    if let NamedOrBlankNodeRef::BlankNode(node) = quad.subject {
        quad.subject = relabel(node, subject).into();
    }
    if let TermRef::BlankNode(node) = quad.object {
        quad.object = relabel(node, value).into();
    }
    if let GraphNameRef::BlankNode(node) = quad.graph_name {
        quad.graph_name = relabel(node, graph).into();
    }
    quad
}

impl Sink for Converter<'_, '_> {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        (self.origin, self.files) = (Some(origin.clone()), self.files + 1);
        match &mut self.route {
            Route::Gathered { quads, start, .. } => *start = quads.len(),
            Route::Spooled(Some(loader)) => loader.begin(origin)?,
            _ => {}
        }
        Ok(())
    }

    fn record(&mut self, record: Description) -> Result<()> {
        // What follows for one record may then depend on any other.
        let needs_all = self.emitter.view == View::Inferred && self.reasoner.needs_whole_graph();
        if needs_all && !matches!(self.records, Records::Spooled) {
            self.records = Records::Waiting(Vec::new(), 0);
            if let Route::Spooled(None) = self.route { self.start_spooling()? } else { self.spool_records()? }
        }
        if let (Route::Spooled(_), Records::Straight) = (&self.route, &self.records)
            && record.statements.iter().any(|statement| self.is_open(statement))
        {
            self.records = Records::Waiting(Vec::new(), 0);
            self.spool_records()?;
        }
        match (&mut self.records, &mut self.route) {
            (Records::Spooled, Route::Spooled(Some(loader))) => loader.record(record),
            (Records::Waiting(records, size), _) => {
                let bytes: usize = record.statements.iter().filter_map(|it| it.value.text()).map(str::len).sum();
                *size += record.statements.len().max(bytes / (GATHERED.1 / GATHERED.0));
                records.push(record);
                if *size > GATHERED.0 { self.release() } else { Ok(()) }
            }
            _ => self.write(record),
        }
    }

    fn quad(&mut self, mut quad: QuadRef<'_>) -> Result<()> {
        if self.emitter.holds != Holds::Quads && !quad.graph_name.is_default_graph() {
            self.report("graph-name-dropped", || {
                Diagnostic::warning(format!(
                    "{} has no graph names, so {} is left out",
                    self.emitter.format, quad.graph_name
                ))
                .with_help("trig, nquads and jsonld keep them")
            });
            quad.graph_name = GraphNameRef::DefaultGraph;
        }
        if self.emitter.view.reasons() && !self.reasoner.learn_statement(quad.into()) {
            self.report("link-not-followed", || link_not_followed(quad));
        }
        if let Route::Spooled(None) = self.route {
            self.start_spooling()?;
        }
        match &mut self.route {
            Route::Straight => self.emitter.writer.quad(relabelled(quad, self.files, &mut self.labels)),
            Route::Spooled(loader) => loader.iter_mut().try_for_each(|loader| loader.quad(quad)),
            Route::Gathered { quads, bytes, .. } => {
                quads.push(relabelled(quad, self.files, &mut self.labels).into_owned());
                *bytes += if let TermRef::Literal(literal) = quad.object { literal.value().len() } else { 0 };
                if quads.len() > GATHERED.0 || *bytes > GATHERED.1 {
                    quads.iter().try_for_each(|quad| self.emitter.writer.quad(quad.as_ref()))?;
                    self.route = Route::Straight;
                }
                Ok(())
            }
        }
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.report("deleted-record", || {
            Diagnostic::note(format!("{record} is marked as deleted, so there is nothing of it to write"))
                .in_record(Some(record.as_str()))
        });
        Ok(())
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.reasoner.learn_coined(property, parent);
        if let (Records::Spooled, Route::Spooled(Some(loader))) = (&self.records, &mut self.route) {
            return loader.refines(property, parent);
        }
        self.links.insert((property.into_owned(), parent.into_owned()));
        self.coined.push(property.into_owned());
        Ok(())
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.emitter.writer.prefix(prefix, namespace);
    }

    fn abandon(&mut self) -> Result<()> {
        match &mut self.route {
            Route::Gathered { quads, start, .. } => quads.truncate(*start),
            Route::Spooled(Some(loader)) => loader.abandon()?,
            _ => {}
        }
        Ok(())
    }
}
