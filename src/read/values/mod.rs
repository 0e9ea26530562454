//! Checks values against their schemes on their way from a reader to its sink, and normalizes them on request.
//!
//! Every triple of every load passes through here. A value with no scheme costs a few comparisons, and a file costs
//! no allocation.

mod normalize;

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};

use self::normalize::Normalizer;
use super::{Context, Origin, Sink};
use crate::model::{Description, Diagnostic, Result, Value, ns};
use crate::scheme::quoted;
use crate::syntax::table::Heading;
use crate::vocab::Vocabulary;

/// Runs `read` on one file, with a sink that inspects each value before `sink` gets it.
pub(crate) fn inspect(
    context: &Context<'_>,
    sink: &mut dyn Sink,
    read: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    let normalizer = context.options.normalize.then(|| Normalizer::new(context));
    read(&mut Inspector { context: *context, sink, normalizer, node: NodeSoFar::default() })
}

/// What is wrong with a value under a scheme, if anything: a clause such as "there is no month 13".
pub(crate) fn scheme_fault(vocabulary: &Vocabulary, scheme: &str, text: &str) -> Option<String> {
    vocabulary.syntax(scheme).and_then(|syntax| syntax.check(text).err()).or_else(|| {
        let is_outside = vocabulary.has_codes(scheme) && vocabulary.code_labels(scheme, text.trim()).is_none();
        is_outside.then(|| "the scheme lists no such code or label".into())
    })
}

/// Where a value stands, for a diagnostic.
#[derive(Clone, Copy)]
struct Site<'a> {
    /// `None` where RDF describes a value node apart from the statement that uses it.
    property: Option<NamedNodeRef<'a>>,
    record: Option<&'a str>,
    line: Option<u64>,
}

struct Inspector<'a> {
    context: Context<'a>,
    sink: &'a mut dyn Sink,
    normalizer: Option<Normalizer<'a>>,
    node: NodeSoFar,
}

/// The latest value node of an RDF file. Only the latest is remembered, so that memory stays flat: a node's scheme
/// and its value nearly always stand together.
#[derive(Default)]
struct NodeSoFar {
    name: String,
    scheme: String,
    text: String,
}

impl Inspector<'_> {
    fn check(&self, scheme: &str, text: &str, site: Site<'_>) {
        let vocabulary = self.context.vocabulary;
        let Some(fault) = scheme_fault(vocabulary, scheme, text) else { return };
        let topic = format!("{} {scheme}", site.property.map_or("", NamedNodeRef::as_str));
        self.context.report("invalid-value", &topic, site.line, || {
            let property = site.property.map_or("value".into(), |property| ns::compact(property.as_str()));
            let token = vocabulary.scheme_name(scheme);
            Diagnostic::warning(format!("the {property} {} is not valid {token}: {fault}", quoted(text.trim())))
                .in_record(site.record)
                .with_help("the value is kept as written; correct it, or its scheme")
        });
    }

    /// XML Schema's datatypes are not encoding schemes: RDF allows a literal that breaks one.
    fn check_literal(&self, literal: LiteralRef<'_>, site: Site<'_>) {
        let datatype = literal.datatype().as_str();
        if literal.language().is_none() && !datatype.starts_with(ns::XSD) {
            self.check(datatype, literal.value(), site);
        }
    }

    fn check_value(&self, value: &Value, site: Site<'_>) {
        match value {
            Value::Literal(literal) => self.check_literal(literal.as_ref(), site),
            Value::Iri(_) => {}
            Value::Node(node) => {
                for statement in &node.statements {
                    if statement.property != rdf::VALUE {
                        self.check_value(
                            &statement.value,
                            Site { property: Some(statement.property.as_ref()), ..site },
                        );
                        continue;
                    }
                    self.check_value(&statement.value, site);
                    let Value::Literal(literal) = &statement.value else { continue };
                    for scheme in node.values(ns::MEMBER_OF).filter_map(Value::text) {
                        self.check(scheme, literal.value(), site);
                    }
                }
            }
        }
    }

    /// Takes in the scheme or the text of a value node, and checks the node once it has both.
    fn check_node(&mut self, subject: NamedOrBlankNodeRef<'_>, part: fn(&mut NodeSoFar) -> &mut String, value: &str) {
        let name = match subject {
            NamedOrBlankNodeRef::NamedNode(iri) => iri.as_str(),
            NamedOrBlankNodeRef::BlankNode(node) => node.as_str(),
        };
        if self.node.name != name {
            name.clone_into(&mut self.node.name);
            self.node.scheme.clear();
            self.node.text.clear();
        }
        value.clone_into(part(&mut self.node));
        if !self.node.scheme.is_empty() && !self.node.text.is_empty() {
            self.check(&self.node.scheme, &self.node.text, Site { property: None, record: None, line: None });
        }
    }
}

// A method that is left to its default would not reach the sink behind this one.
#[deny(clippy::missing_trait_methods)]
impl Sink for Inspector<'_> {
    /// Nothing may go past it.
    fn as_relay(&mut self) -> Option<&mut crate::read::Sender> {
        None
    }

    fn begin(&mut self, origin: &Origin) -> Result<()> {
        self.sink.begin(origin)
    }

    fn record(&mut self, mut record: Description) -> Result<()> {
        let mut statements = std::mem::take(&mut record.statements);
        for statement in &mut statements {
            let site = Site { property: Some(statement.property.as_ref()), record: record.iri(), line: record.line };
            if let Some(normalizer) = &mut self.normalizer {
                normalizer.value(&mut statement.value, site);
            }
            self.check_value(&statement.value, site);
        }
        record.statements = statements;
        self.sink.record(record)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        match (quad.object, quad.subject) {
            (TermRef::Literal(literal), subject) => {
                let record = if let NamedOrBlankNodeRef::NamedNode(iri) = subject { Some(iri.as_str()) } else { None };
                let site = Site { property: Some(quad.predicate), record, line: None };
                if let Some(normal) = self.normalizer.as_mut().and_then(|normalizer| normalizer.literal(literal, site))
                {
                    self.check_literal(normal.as_ref(), site);
                    return self.sink.quad(QuadRef { object: normal.as_ref().into(), ..quad });
                }
                self.check_literal(literal, site);
                if quad.predicate == rdf::VALUE {
                    self.check_node(subject, |node| &mut node.text, literal.value());
                }
            }
            (TermRef::NamedNode(scheme), subject) if quad.predicate == ns::MEMBER_OF => {
                self.check_node(subject, |node| &mut node.scheme, scheme.as_str());
            }
            (TermRef::NamedNode(parent), NamedOrBlankNodeRef::NamedNode(property)) => {
                if let Some(normalizer) = self.normalizer.as_mut().filter(|_| quad.predicate == rdfs::SUB_PROPERTY_OF) {
                    normalizer.learn(property, parent);
                }
            }
            _ => {}
        }
        self.sink.quad(quad)
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.sink.deleted(record)
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        if let Some(normalizer) = &mut self.normalizer {
            normalizer.learn(property, parent);
        }
        self.sink.refines(property, parent)
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.sink.prefix(prefix, namespace);
    }

    fn columns(&mut self, headings: &[Heading]) -> Result<()> {
        self.sink.columns(headings)
    }

    fn no_records(&mut self) {
        self.sink.no_records();
    }

    fn no_dublin_core(&mut self, why: &str) {
        self.sink.no_dublin_core(why);
    }

    fn end(&mut self) -> Result<()> {
        self.sink.end()
    }

    fn abandon(&mut self) -> Result<()> {
        self.sink.abandon()
    }
}
