//! The last step of every conversion and export: put a description in the view, fit it to the format, and write it.

use std::sync::Arc;

use oxrdf::vocab::rdfs;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode};
use rustc_hash::FxHashSet;

use crate::format::{Format, Holds};
use crate::model::{Description, Diagnostic, Log, Result, Statement, Value, ns, pool};
use crate::reason::{Facts, InMemory, Nodes, Reasoner, View, ViewOptions};
use crate::write::{self, Destination, Writer};

pub(crate) struct Emitter<'a> {
    pub writer: Box<dyn Writer + 'a>,
    pub view: View,
    pub format: Format,
    pub holds: Holds,
    count: u64,
    log: &'a Log,
    blank_nodes: u64,
    declared: FxHashSet<NamedNode>,
}

impl<'a> Emitter<'a> {
    pub(crate) fn open(
        destination: Destination<'a>,
        context: write::Context<'a>,
        options: &ViewOptions,
    ) -> Result<Self> {
        let format = context.options.format;
        let holds = format.row().holds;
        let mut view = options.view.unwrap_or(View::Stated);
        if holds == Holds::Elements && view != View::Simple {
            if options.view.is_some() {
                context.log.report("view-changed", "", || {
                    Diagnostic::warning(format!("{format} holds only the 15 elements, so the simple view is written"))
                        .with_help("xml, csv and json hold refinements")
                });
            }
            view = View::Simple;
        }
        let mut writer = write::open(destination, context)?;
        context.vocabulary.selection().prefixes().for_each(|(prefix, namespace)| writer.prefix(prefix, namespace));
        Ok(Self {
            writer,
            view,
            format,
            holds,
            count: 0,
            log: context.log,
            blank_nodes: 0,
            declared: FxHashSet::default(),
        })
    }

    /// Whether the output takes records one by one, and not the whole graph as it is.
    pub(crate) fn takes_records(&self) -> bool {
        self.view == View::Simple || self.holds == Holds::Records
    }

    /// Writes a description in which every node that matters is nested.
    pub(crate) fn description(&mut self, reasoner: &Reasoner, mut description: Description) -> Result<()> {
        if self.takes_records() {
            return self.nested_records(reasoner, &description, true).map(|()| pool::keep(description));
        }
        if self.view == View::Inferred {
            let count = &mut self.blank_nodes;
            let fresh = || {
                *count += 1;
                BlankNode::new_unchecked(format!("bi{count}"))
            };
            reasoner.infer(&mut description, &mut Some(fresh));
        }
        self.write(description)
    }

    fn nested_records(&mut self, reasoner: &Reasoner, description: &Description, is_top: bool) -> Result<()> {
        let statements = InMemory::statements_of(description, reasoner);
        if reasoner.is_excluded(description) {
            self.report_excluded();
        } else if is_top || statements.iter().any(|(facts, _)| facts.is_dublin_core) {
            self.record(reasoner, &InMemory, description.subject.clone(), description.graph.clone(), &statements)?;
        }
        description.statements.iter().try_for_each(|statement| match &statement.value {
            Value::Node(node) => self.nested_records(reasoner, node, false),
            _ => Ok(()),
        })
    }

    /// Writes one record, for an output that [`Self::takes_records`].
    pub(crate) fn record<'n, N: Nodes<'n>>(
        &mut self,
        reasoner: &Reasoner,
        nodes: &N,
        subject: Option<NamedOrBlankNode>,
        graph: Option<NamedOrBlankNode>,
        statements: &[(Arc<Facts>, N::Value)],
    ) -> Result<()> {
        self.record_with(reasoner, nodes, Description { subject, graph, ..Description::default() }, statements)
    }

    /// The same, where `record` has statements that are flat already. They come last.
    pub(super) fn record_with<'n, N: Nodes<'n>>(
        &mut self,
        reasoner: &Reasoner,
        nodes: &N,
        mut record: Description,
        statements: &[(Arc<Facts>, N::Value)],
    ) -> Result<()> {
        let mut flat = match self.view {
            View::Simple => reasoner.simplify(nodes, record.iri(), statements, self.log),
            _ => reasoner.flatten_for(nodes, record.iri(), statements, self.format.name() == "dspace-csv", self.log),
        };
        flat.append(&mut record.statements);
        record.statements = flat;
        if self.view == View::Inferred {
            reasoner.infer(&mut record, &mut None::<fn() -> BlankNode>);
        }
        if record.statements.is_empty() {
            self.log.report("record-dropped", "", || {
                let name = record.iri().map_or("a blank node".into(), ns::compact);
                Diagnostic::warning(format!("left out the record {name}, as none of its statements can be written"))
                    .in_record(record.iri())
            });
            return Ok(());
        }
        self.write(record)
    }

    /// Notes that a resource is left out for its class.
    pub(super) fn report_excluded(&self) {
        self.log.report("not-a-work", "", || {
            Diagnostic::note("left out a file, a concept or another resource whose class is marked ds:notARecord")
        });
    }

    /// Says, in RDF output, what a coined property refines.
    pub(crate) fn declare(&mut self, reasoner: &Reasoner, property: &NamedNode) -> Result<()> {
        if self.takes_records() || !self.declared.insert(property.clone()) {
            return Ok(());
        }
        let parents = reasoner.hierarchy().properties.parents(property.as_str());
        let link = |parent| Statement::new(rdfs::SUB_PROPERTY_OF, Value::Iri(NamedNode::new_unchecked(parent)));
        let statements: Vec<_> = parents.map(link).collect();
        if statements.is_empty() {
            return Ok(());
        }
        self.writer.description(&Description {
            subject: Some(property.clone().into()),
            statements,
            ..Description::default()
        })
    }

    /// Ends the output, and says how many descriptions it has.
    pub(crate) fn finish(self) -> Result<u64> {
        self.writer.finish().map(|()| self.count)
    }

    fn write(&mut self, mut description: Description) -> Result<()> {
        if self.holds != Holds::Quads {
            description.graph = None;
        }
        self.count += 1;
        self.writer.description(&description).map(|()| pool::keep(description))
    }
}
