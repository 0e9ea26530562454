//! Takes what the readers find to an output.
//!
//! Records go straight through. RDF comes in any order, and a label may follow its use, so a view or a record format
//! over RDF goes through a temporary store. So does a small graph on its way to a syntax that people read, to gather
//! each resource's statements; a large one streams as it comes.

use std::fmt::Write;

use oxrdf::vocab::rdfs;
use oxrdf::{BlankNodeRef, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, Quad, QuadRef, TermRef};

use crate::backend::TemporaryStore;
use crate::backend::{Loader, Mode, Target, link_not_followed};
use crate::format::Format;
use crate::format::Holds;
use crate::model::{Description, Diagnostic, Result};
use crate::read::{Origin, Sink};
use crate::reason::{Reasoner, View, ViewOptions};
use crate::view::Context;
use crate::view::Emitter;

/// A graph of up to this many statements, and bytes of values, is small.
const GATHERED: (usize, usize) = (50_000, 16 << 20);

pub(crate) struct Converter<'e, 'c> {
    emitter: Emitter<'e>,
    view: &'c ViewOptions,
    reasoner: Reasoner,
    context: Context<'c>,
    spool: &'c TemporaryStore,
    route: Route<'c>,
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

impl<'e, 'c> Converter<'e, 'c> {
    /// `spool` is where the temporary store lives, if one is needed.
    pub(crate) fn new(
        emitter: Emitter<'e>,
        view: &'c ViewOptions,
        spool: &'c TemporaryStore,
        context: Context<'c>,
    ) -> Result<Self> {
        let route = match emitter.format {
            _ if emitter.takes_records() || emitter.view != View::Stated => Route::Spooled(None),
            Format::NTriples | Format::NQuads => Route::Straight,
            _ => Route::Gathered { quads: Vec::new(), start: 0, bytes: 0 },
        };
        let (reasoner, labels) = (Reasoner::new(context.vocabulary, view)?, Default::default());
        Ok(Self { emitter, view, reasoner, context, spool, route, coined: Vec::new(), origin: None, files: 0, labels })
    }

    /// Writes what has waited, and ends the output. Returns how many descriptions were written whole.
    pub(crate) fn finish(mut self) -> Result<u64> {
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
        for property in self.coined.drain(..) {
            self.emitter.declare(&self.reasoner, &property)?;
        }
        self.emitter.description(&self.reasoner, record)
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
        if self.emitter.view != View::Stated && !self.reasoner.learn_statement(quad.into()) {
            self.report("link-not-followed", || link_not_followed(quad));
        }
        match &mut self.route {
            Route::Straight => self.emitter.writer.quad(relabelled(quad, self.files, &mut self.labels)),
            Route::Spooled(Some(loader)) => loader.quad(quad),
            Route::Spooled(loader) => loader.insert(start_spool(self.spool, self.context)?).quad(quad),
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
        if !self.reasoner.hierarchy().properties.parents(property.as_str()).any(|known| known == parent.as_str()) {
            self.reasoner.learn(property.as_str(), rdfs::SUB_PROPERTY_OF.as_str(), parent.as_str());
        }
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
