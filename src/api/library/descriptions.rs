//! Records and quads, from a store or from inputs. They take the path of an export, and end in a cursor.

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, QuadRef, Term};

use super::cursor::{Cursor, Producer};
use super::record::Record;
use crate::api::convert::{ConvertOptions, Converter, read_cleaned};
use crate::api::{ExportOptions, Store};
use crate::backend::TemporaryStore;
use crate::format::Format;
use crate::model::{Description, Log, Result, Value};
use crate::read::{Input, relay};
use crate::reason::{View, ViewOptions};
use crate::view::{Context, Emitter};
use crate::write::{self, Destination, WriteOptions, Writer};

/// Reads the records of `inputs`, in the view of `options`. Its `write` is not used.
///
/// ```
/// use dcstore::{ConvertOptions, Input, Log, View};
///
/// let table = Input::bytes("books.csv", "dc.title,dc.date.issued\nMiddlemarch,1871\n");
/// let mut options = ConvertOptions::default();
/// options.view = View::Simple.into();
/// for record in dcstore::read_records(&[table], &options, &Log::new())? {
///     assert_eq!(record?.values("dc:date").next(), Some("1871"));
/// }
/// # Ok::<(), dcstore::Error>(())
/// ```
pub fn read_records(inputs: &[Input], options: &ConvertOptions, log: &Log) -> Result<Cursor<Record>> {
    read(inputs, options, log)
}

/// Reads `inputs` as RDF, in the view of `options`. Its `write` is not used.
///
/// Blank nodes have labels that no other cursor gives, so the quads of several can go into one graph.
pub fn read_quads(inputs: &[Input], options: &ConvertOptions, log: &Log) -> Result<Cursor<Quad>> {
    read(inputs, options, log)
}

impl Store {
    /// The records that [`Self::export`] would write. `options.write` is not used.
    pub fn records(&self, options: &ExportOptions, log: &Log) -> Result<Cursor<Record>> {
        self.cursor(options, log)
    }

    /// The quads that [`Self::export`] would write, each source a named graph. `options.write` is not used.
    ///
    /// Blank nodes have labels that no other cursor gives, so the quads of several can go into one graph.
    pub fn quads(&self, options: &ExportOptions, log: &Log) -> Result<Cursor<Quad>> {
        self.cursor(options, log)
    }

    fn cursor<T: Item>(&self, options: &ExportOptions, log: &Log) -> Result<Cursor<T>> {
        let selection = self.select(&options.sources, options.pattern.as_deref())?;
        let (store, view, log) = (self.clone(), options.view.clone(), log.scoped());
        Cursor::spawn(move |producer| {
            store.with_context(&log, |context| {
                with_emitter(producer, &view, context, |emitter| {
                    let view = ViewOptions { view: Some(emitter.view), ..view.clone() };
                    store.backend.export(&selection, &view, emitter, context)
                })
            })
        })
    }
}

fn read<T: Item>(inputs: &[Input], options: &ConvertOptions, log: &Log) -> Result<Cursor<T>> {
    let (inputs, options, log) = (inputs.to_vec(), options.clone(), log.scoped());
    Cursor::spawn(move |producer| {
        let (context, spool) = (Context { vocabulary: &options.vocabulary, log: &log }, TemporaryStore::default());
        with_emitter(producer, &options.view, context, |emitter| {
            let mut converter = Converter::new(emitter, &options.view, &spool, context)?;
            let rules = options.rules.as_ref().filter(|_| options.view.view != Some(View::Original));
            relay(|sink| read_cleaned(&inputs, &options.read, rules, context, sink), &mut converter)?;
            converter.finish()
        })?;
        log.refuse_if(options.read.strict, 0)
    })
}

fn with_emitter<T: Item>(
    producer: Producer<T>,
    view: &ViewOptions,
    context: Context<'_>,
    work: impl FnOnce(Emitter<'_>) -> Result<u64>,
) -> Result<()> {
    let (options, mut nowhere) = (WriteOptions { format: T::FORMAT, ..WriteOptions::default() }, std::io::sink());
    let writing = write::Context { options: &options, vocabulary: context.vocabulary, log: context.log };
    let mut emitter = Emitter::open(Destination::Stream(&mut nowhere), writing, view)?;
    emitter.writer = T::writer(producer);
    work(emitter).map(drop)
}

trait Item: Send + Sized + 'static {
    /// A format that holds what this type does.
    const FORMAT: Format;

    fn writer(producer: Producer<Self>) -> Box<dyn Writer>;
}

impl Item for Record {
    const FORMAT: Format = Format::Json;

    fn writer(producer: Producer<Self>) -> Box<dyn Writer> {
        Box::new(producer)
    }
}

impl Writer for Producer<Record> {
    fn description(&mut self, description: &Description) -> Result<()> {
        self.push(Record::new(description))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}

impl Item for Quad {
    const FORMAT: Format = Format::NQuads;

    fn writer(producer: Producer<Self>) -> Box<dyn Writer> {
        Box::new(QuadWriter { producer, scope: BlankNode::default().into_string() })
    }
}

struct QuadWriter {
    producer: Producer<Quad>,
    /// A random end for the labels of blank nodes.
    scope: String,
}

impl QuadWriter {
    fn scoped(&self, node: &BlankNode) -> BlankNode {
        BlankNode::new_unchecked(format!("{}_{}", node.as_str(), self.scope))
    }

    fn name(&self, name: &NamedOrBlankNode) -> NamedOrBlankNode {
        match name {
            NamedOrBlankNode::BlankNode(node) => self.scoped(node).into(),
            named => named.clone(),
        }
    }

    fn subject(&self, description: &Description) -> NamedOrBlankNode {
        description.subject.as_ref().map_or_else(|| BlankNode::default().into(), |name| self.name(name))
    }

    fn describe(&mut self, subject: &NamedOrBlankNode, description: &Description, graph: &GraphName) -> Result<()> {
        for statement in &description.statements {
            let quad = |value: Term| Quad::new(subject.clone(), statement.property.clone(), value, graph.clone());
            match &statement.value {
                Value::Literal(literal) => self.producer.push(quad(literal.clone().into()))?,
                Value::Iri(iri) => self.producer.push(quad(iri.clone().into()))?,
                Value::Node(node) => {
                    let name = self.subject(node);
                    self.producer.push(quad(name.clone().into()))?;
                    self.describe(&name, node, graph)?;
                }
            }
        }
        Ok(())
    }
}

impl Writer for QuadWriter {
    fn description(&mut self, description: &Description) -> Result<()> {
        let graph = description.graph.as_ref().map_or(GraphName::DefaultGraph, |name| self.name(name).into());
        self.describe(&self.subject(description), description, &graph)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let mut quad = quad.into_owned();
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            *node = self.scoped(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            *node = self.scoped(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            *node = self.scoped(node);
        }
        self.producer.push(quad)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}
