//! RDF/XML, by the grammar in section 7 of the W3C recommendation.
//!
//! Where a file departs from the grammar but its meaning is plain, it is read with a warning, which strict mode
//! refuses. The recursion follows the nesting of elements, which the XML layer bounds.

mod attributes;
mod literal;
mod node;
mod property;

use std::borrow::Cow;
use std::rc::Rc;

use oxrdf::{BlankNode, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNode, QuadRef, TermRef};
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use super::xml::{Name, Parser, Space, excerpt, is_blank};
use super::{Context, Document, Sink, dcxml};
use crate::model::{Diagnostic, Error, Result, ns};

/// How far past an unknown root element an `rdf:RDF` is looked for.
const WRAPPER_BYTES: usize = 64 << 10;

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let mut xml = Parser::new(document.text(context)?, context, 1);
    let mut blank_nodes = BlankNodes::default();
    while let Some(root) = xml.next_root()? {
        if is_wrapper(&mut xml, &root)? {
            return dcxml::read_from(&mut xml, Some(root), blank_nodes, context, sink);
        }
        read_element(&mut xml, None, &mut blank_nodes, context, sink)?;
    }
    Ok(())
}

/// `rdf:RDF` may be left out around a single node, so a root of any name can be either that node or a wrapper.
fn is_wrapper(xml: &mut Parser<'_>, root: &Name) -> Result<bool> {
    Ok(match root.space {
        Space::Rdf => false,
        _ if xml.attributes().any(|(name, _)| name.space == Space::Rdf) => false,
        Space::Other | Space::Dc => xml.is_ahead(":RDF", WRAPPER_BYTES)?,
        _ => true,
    })
}

/// Reads an `rdf:RDF` or a node element from its start to its end. `subject` names the first node, if that has no name.
pub(super) fn read_element(
    xml: &mut Parser<'_>,
    subject: Option<NamedNode>,
    blank_nodes: &mut BlankNodes,
    context: &Context<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    if blank_nodes.blocks == 0 {
        for (prefix, namespace) in xml.declarations().filter(|(prefix, _)| !prefix.is_empty()) {
            sink.prefix(prefix, &namespace.iri);
        }
    }
    blank_nodes.blocks += 1;
    let mut base: Base = None;
    for outer in xml.outer_bases() {
        base = Some(
            context.iri_against(base.as_deref().unwrap_or(context.base()), outer, Some(xml.line()))?.as_str().into(),
        );
    }
    let root = xml.name();
    let is_draft = root.space == Space::Rdf && *root.namespace.iri != *ns::RDF;
    let mut reader = Reader { context, sink, blank_nodes, offered: subject, ids: FxHashSet::default(), is_draft };
    if is_draft {
        reader.warn("rdfxml-namespace", xml, || {
            format!("<{}> was read as RDF's namespace", excerpt(&root.namespace.iri))
        });
    }
    if !xml.name().is(Space::Rdf, "RDF") {
        return reader.node(xml, &base, None);
    }
    let attributes = reader.attributes(xml, &base)?;
    if attributes.has_properties || attributes.about.is_some() {
        reader.warn("rdfxml-attribute", xml, || "the attributes of rdf:RDF were left out".into());
    }
    while reader.next_child(xml)? {
        reader.node(xml, &attributes.base, None)?;
    }
    Ok(())
}

/// Labels the blank nodes of a file, in which each block of RDF has labels of its own.
#[derive(Default)]
pub(super) struct BlankNodes {
    blocks: u64,
    count: u64,
}

impl BlankNodes {
    fn fresh(&mut self) -> NamedOrBlankNode {
        self.count += 1;
        BlankNode::new_unchecked(format!("n{}", self.count)).into()
    }

    /// The suffix keeps these apart from fresh labels, and lets a label end in a full stop.
    fn labelled(&self, label: &str) -> NamedOrBlankNode {
        let hashed = |_| BlankNode::new_unchecked(format!("h{:x}_{}", xxh3_128(label.as_bytes()), self.blocks));
        BlankNode::new(format!("{label}_{}", self.blocks)).unwrap_or_else(hashed).into()
    }
}

/// The `xml:base` in force; `None` for the file's own.
type Base = Option<Rc<str>>;

struct Reader<'r, 'a> {
    context: &'r Context<'a>,
    sink: &'r mut dyn Sink,
    blank_nodes: &'r mut BlankNodes,
    offered: Option<NamedNode>,
    /// Hashes of the IRIs that `rdf:ID` has made.
    ids: FxHashSet<u128>,
    /// The root is in an old or misspelt form of RDF's namespace.
    is_draft: bool,
}

impl Reader<'_, '_> {
    #[inline]
    fn emit<'t>(
        &mut self,
        subject: &'t NamedOrBlankNode,
        property: NamedNodeRef<'t>,
        value: impl Into<TermRef<'t>>,
    ) -> Result<()> {
        self.sink.quad(QuadRef::new(subject, property, value, GraphNameRef::DefaultGraph))
    }

    /// Moves to the next child, where the grammar allows no text. Returns false at the end of the parent.
    fn next_child(&mut self, xml: &mut Parser<'_>) -> Result<bool> {
        let has_child = xml.next_child()?.is_some();
        self.report_text(xml);
        Ok(has_child)
    }

    #[inline]
    fn report_text(&self, xml: &Parser<'_>) {
        if !is_blank(xml.text()) {
            let message =
                || format!("the text \"{}\" is the value of no property, and was left out", excerpt(xml.text()));
            self.warn("xml-text-dropped", xml, message);
        }
    }

    fn iri(&self, xml: &Parser<'_>, base: &Base, reference: &str) -> Result<NamedNode> {
        self.context.iri_against(base.as_deref().unwrap_or(self.context.base()), reference, Some(xml.line()))
    }

    /// The IRI that an `rdf:ID` stands for.
    fn id(&mut self, xml: &Parser<'_>, base: &Base, id: &str) -> Result<NamedNode> {
        let iri = self.iri(xml, base, &format!("#{id}"))?;
        if !self.ids.insert(xxh3_128(iri.as_str().as_bytes())) {
            self.warn("rdfxml-id", xml, || format!("rdf:ID=\"{}\" is used twice, and names one resource", excerpt(id)));
        }
        Ok(iri)
    }

    /// The IRI of an element or attribute. One that needs a repair is not remembered, so that each use is counted.
    #[inline]
    fn name_iri<'n>(&mut self, xml: &Parser<'_>, name: &'n Name) -> Result<Cow<'n, NamedNode>> {
        if let Some(iri) = name.iri.get() {
            return Ok(Cow::Borrowed(iri));
        }
        let namespace = if self.is_draft && name.space == Space::Rdf { ns::RDF } else { &name.namespace.iri };
        let text = [namespace, name.local()].concat();
        if name.space == Space::None {
            let (vocabulary, local) = (self.context.vocabulary, name.local());
            let property = name
                .property
                .get_or_init(|| vocabulary.property_named(local).unwrap_or_else(|| vocabulary.field(local)).into());
            self.context.report("rdfxml-no-namespace", local, Some(xml.line()), || {
                let iri = ns::compact(property.iri.as_str());
                Diagnostic::warning(format!("\"{local}\" has no namespace, and was read as {iri}"))
            });
            return Ok(Cow::Borrowed(&property.iri));
        }
        if crate::syntax::iri::is_iri(&text) {
            // What a name in a draft's namespace means depends on the root element.
            if name.space == Space::Rdf && *name.namespace.iri != *ns::RDF {
                return Ok(Cow::Owned(NamedNode::new_unchecked(text)));
            }
            return Ok(Cow::Borrowed(name.iri.get_or_init(|| NamedNode::new_unchecked(text))));
        }
        let iri = self.iri(xml, &None, &text)?;
        self.warn("rdfxml-namespace", xml, || {
            format!("the namespace of {} is no IRI, so it was read as {iri}", name.qualified)
        });
        Ok(Cow::Owned(iri))
    }

    fn warn(&self, code: &'static str, xml: &Parser<'_>, message: impl FnOnce() -> String) {
        self.context.report(code, "", Some(xml.line()), || Diagnostic::warning(message()));
    }
}

fn error(xml: &Parser<'_>, message: impl Into<String>) -> Error {
    Error::syntax(message).at(xml.line(), None)
}

/// Whether the name belongs to the syntax, and so can be neither a class nor a property (section 7.2.2 and 7.2.4).
fn is_syntax_term(name: &Name) -> bool {
    name.space == Space::Rdf
        && matches!(
            name.local(),
            "RDF"
                | "ID"
                | "about"
                | "parseType"
                | "resource"
                | "nodeID"
                | "datatype"
                | "aboutEach"
                | "aboutEachPrefix"
                | "bagID"
        )
}
