//! Reading through rules.
//!
//! Records are cleaned one by one as they come. RDF comes in any order, and an `update` row sees a whole source, so
//! those wait in a temporary store, in which each file is a source, and come out as quads at the end. Records that
//! follow RDF wait with it, since it may say what their properties refine.

use oxrdf::{GraphName, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNode, QuadRef};
use rustc_hash::FxHashMap;

use crate::backend::{Loader, Mode, Target, TemporaryStore};
use crate::model::{Description, Result};
use crate::read::{Input, Origin, ReadOptions, Sink, read_inputs};
use crate::rules::{RuleSink, Rules, Runner};
use crate::store::Reader;
use crate::store::id::{Id, NONE};
use crate::view::Context;

/// Reads every file of `inputs` into `sink` as `rules` leave it, and logs what they did.
pub(crate) fn read_cleaned(
    inputs: &[Input],
    options: &ReadOptions,
    rules: Option<&Rules>,
    context: Context<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let Context { vocabulary, log } = context;
    let Some(rules) = rules else { return read_inputs(inputs, options, vocabulary, log, sink).map(drop) };
    let (spool, mut streamed, mut spooled) = (TemporaryStore::default(), Runner::new(rules), Runner::new(rules));
    let files = {
        let mut router = Router {
            stream: RuleSink::new(&mut streamed, vocabulary, sink)?,
            is_streaming: false,
            spool: &spool,
            context,
            runner: Some(&mut spooled),
            loader: None,
            origin: None,
            files: Files::default(),
        };
        if rules.has_updates() {
            router.loader()?;
        }
        read_inputs(inputs, options, vocabulary, log, &mut router)?;
        let loaded = router.loader.take().map(Loader::commit).transpose()?;
        loaded.map(|_| std::mem::take(&mut router.files))
    };
    if let Some(files) = files {
        spool.database()?.read(|reader| files.replay(reader, sink))?;
    }
    streamed.add_counts(&spooled);
    streamed.report(log);
    Ok(())
}

struct Router<'a, 's> {
    stream: RuleSink<'a>,
    /// Whether the stream has been told of the current file.
    is_streaming: bool,
    spool: &'s TemporaryStore,
    context: Context<'s>,
    /// Until the loader takes it.
    runner: Option<&'s mut Runner>,
    loader: Option<Loader<'s, 's>>,
    origin: Option<Origin>,
    files: Files,
}

/// The files in the temporary store.
#[derive(Default)]
struct Files {
    origins: Vec<Origin>,
    /// The file in which each source first came, by the source's IRI.
    sources: FxHashMap<String, usize>,
}

impl<'s> Router<'_, 's> {
    fn loader(&mut self) -> Result<Option<&mut Loader<'s, 's>>> {
        if let Some(runner) = self.runner.take() {
            let loader = self.spool.loader(Target::ByFile, Mode::Add, self.context)?.with_rules(runner)?;
            let loader = self.loader.insert(loader);
            if let Some(origin) = &self.origin {
                self.files.add(origin);
                loader.begin(origin)?;
            }
        }
        Ok(self.loader.as_mut())
    }

    /// Where records go.
    fn sink(&mut self) -> Result<&mut dyn Sink> {
        if let Some(loader) = &mut self.loader {
            return Ok(loader);
        }
        if let Some(origin) = self.origin.as_ref().filter(|_| !self.is_streaming) {
            self.is_streaming = true;
            self.stream.begin(origin)?;
        }
        Ok(&mut self.stream)
    }

    fn close(&mut self, close: fn(&mut dyn Sink) -> Result<()>) -> Result<()> {
        close(self.sink()?)?;
        // A page may give records, and then RDF.
        if self.is_streaming && self.loader.is_some() { close(&mut self.stream) } else { Ok(()) }
    }
}

impl Files {
    fn add(&mut self, origin: &Origin) {
        self.origins.push(origin.clone());
        self.note(origin.iri.as_str());
    }

    fn note(&mut self, source: &str) {
        if !self.sources.contains_key(source) {
            self.sources.insert(source.to_owned(), self.origins.len().saturating_sub(1));
        }
    }

    /// Gives the statements of each file in turn, in the order of loading.
    fn replay(&self, reader: &Reader<'_>, sink: &mut dyn Sink) -> Result<()> {
        // A graph with no name got one that starts with its file's.
        let file_of = |name: &str| self.sources.get(name).or_else(|| self.sources.get(name.rsplit_once('#')?.0));
        let name = |graph: Id| Some(graph).filter(|graph| *graph != NONE).map(|graph| reader.text(graph));
        let placed = |(graph, _)| (name(graph).and_then(file_of).copied().unwrap_or(0), graph);
        let mut graphs: Vec<_> = reader.sources().map(placed).collect();
        graphs.sort_unstable();
        let (mut graphs, mut subjects, mut spo) = (graphs.into_iter().peekable(), reader.subjects(), reader.spo());
        for (file, origin) in self.origins.iter().enumerate() {
            sink.begin(origin)?;
            while let Some((_, graph)) = graphs.next_if(|(its_file, _)| *its_file == file) {
                let graph_name = name(graph).filter(|name| *name != origin.iri.as_str()).map(NamedNode::new_unchecked);
                let graph_name = graph_name.map_or(GraphName::DefaultGraph, GraphName::from);
                let mut order: Vec<_> =
                    subjects.with_prefix([graph]).map(|[_, subject, place]| (place, subject)).collect();
                order.sort_unstable();
                for (_, subject) in order {
                    let Ok(name) = NamedOrBlankNode::try_from(reader.term(subject)) else { continue };
                    for [.., property, value] in spo.with_prefix([subject, graph]) {
                        let property = NamedNodeRef::new_unchecked(reader.text(property));
                        sink.quad(QuadRef::new(&name, property, &reader.term(value), &graph_name))?;
                    }
                }
            }
            sink.end()?;
        }
        Ok(())
    }
}

impl Sink for Router<'_, '_> {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        (self.origin, self.is_streaming) = (Some(origin.clone()), false);
        let Some(loader) = &mut self.loader else { return Ok(()) };
        self.files.add(origin);
        loader.begin(origin)
    }

    fn record(&mut self, record: Description) -> Result<()> {
        self.sink()?.record(record)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.loader()?.map_or(Ok(()), |loader| loader.quad(quad))?;
        if let GraphNameRef::NamedNode(graph) = quad.graph_name {
            self.files.note(graph.as_str());
        }
        Ok(())
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.sink()?.deleted(record)
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.sink()?.refines(property, parent)
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.stream.prefix(prefix, namespace);
    }

    fn end(&mut self) -> Result<()> {
        self.close(|sink| sink.end())
    }

    fn abandon(&mut self) -> Result<()> {
        self.close(|sink| sink.abandon())
    }
}
