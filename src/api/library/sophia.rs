//! Sophia's graphs and datasets, in and out.

use oxrdf::{BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term, Triple};
use sophia_api::MownStr;
use sophia_api::dataset::{CollectibleDataset, Dataset};
use sophia_api::graph::{CollectibleGraph, Graph};
use sophia_api::quad::Quad as _;
use sophia_api::source::StreamError;
use sophia_api::term::{BnodeId, IriRef, LanguageTag, SimpleTerm, Term as SophiaTerm};

use super::Cursor;
use crate::model::{Error, ErrorKind, Result};
use crate::read::Input;

impl Input {
    /// A copy of a Sophia graph. It must be plain RDF: no variables, quoted triples or relative IRIs.
    pub fn sophia_graph(name: impl Into<String>, graph: &impl Graph) -> Result<Self> {
        Self::sophia_dataset(name, &graph.as_dataset())
    }

    /// The same for a dataset, whose named graphs become sources.
    pub fn sophia_dataset(name: impl Into<String>, dataset: &impl Dataset) -> Result<Self> {
        let name = name.into();
        let quads = dataset.quads().map(|quad| {
            let quad = quad.map_err(|cause| Error::new(ErrorKind::Io, format!("cannot read the graph: {cause}")))?;
            let Term::NamedNode(property) = term(quad.p())? else {
                return Err(Error::syntax(format!("the property {} is not an IRI", term(quad.p())?)));
            };
            let graph = quad.g().map(resource).transpose()?.map_or(GraphName::DefaultGraph, GraphName::from);
            Ok(Quad::new(resource(quad.s())?, property, term(quad.o())?, graph))
        });
        let quads = quads.collect::<Result<Vec<_>>>().map_err(|error| error.in_file(&name))?;
        Ok(Self::quads(name, quads))
    }
}

impl Cursor<Triple> {
    /// Collects the triples into a Sophia graph, such as `FastGraph`.
    pub fn collect_sophia<G: CollectibleGraph>(self) -> Result<G> {
        G::from_triple_source(self.map(|triple| terms(triple?))).map_err(stream_error)
    }
}

impl Cursor<Quad> {
    /// Collects the quads into a Sophia dataset, such as `FastDataset`.
    pub fn collect_sophia<D: CollectibleDataset>(self) -> Result<D> {
        let quad = |quad: Quad| -> Result<_> {
            let graph = match &quad.graph_name {
                GraphName::NamedNode(name) => Some(simple(name.clone().into())?),
                GraphName::BlankNode(name) => Some(simple(name.clone().into())?),
                GraphName::DefaultGraph => None,
            };
            Ok((terms(quad.into())?, graph))
        };
        D::from_quad_source(self.map(|item| quad(item?))).map_err(stream_error)
    }
}

fn term(term: impl SophiaTerm) -> Result<Term> {
    let iri = |iri: &str| {
        NamedNode::new(iri).map_err(|cause| Error::syntax(format!("<{iri}> is not an absolute IRI: {cause}")))
    };
    Ok(match term.as_simple() {
        SimpleTerm::Iri(name) => iri(name.as_str())?.into(),
        SimpleTerm::BlankNode(label) => BlankNode::new(label.as_str())
            .map_err(|_| Error::syntax(format!("_:{} is no label for a blank node", label.as_str())))?
            .into(),
        SimpleTerm::LiteralDatatype(text, datatype) => {
            Literal::new_typed_literal(&*text, iri(datatype.as_str())?).into()
        }
        SimpleTerm::LiteralLanguage(text, tag) => Literal::new_language_tagged_literal(&*text, tag.as_str())
            .map_err(|cause| Error::syntax(format!("{} is not a language tag: {cause}", tag.as_str())))?
            .into(),
        SimpleTerm::Triple(_) => return Err(Error::new(ErrorKind::Unsupported, "RDF 1.1 has no quoted triples")),
        SimpleTerm::Variable(name) => return Err(Error::syntax(format!("?{} is a variable", name.as_str()))),
    })
}

fn resource(name: impl SophiaTerm) -> Result<NamedOrBlankNode> {
    match term(name)? {
        Term::NamedNode(iri) => Ok(iri.into()),
        Term::BlankNode(node) => Ok(node.into()),
        literal => Err(Error::syntax(format!("{literal} can be neither a subject nor the name of a graph"))),
    }
}

fn terms(triple: Triple) -> Result<[SimpleTerm<'static>; 3]> {
    Ok([simple(triple.subject.into())?, simple(triple.predicate.into())?, simple(triple.object)?])
}

fn simple(term: Term) -> Result<SimpleTerm<'static>> {
    let owned = |text: &str| MownStr::from(text.to_owned());
    Ok(match term {
        Term::NamedNode(iri) => SimpleTerm::Iri(IriRef::new(iri.into_string().into()).map_err(refused)?),
        Term::BlankNode(node) => SimpleTerm::BlankNode(BnodeId::new(node.into_string().into()).map_err(refused)?),
        Term::Literal(literal) => match (owned(literal.value()), literal.language()) {
            (text, Some(tag)) => SimpleTerm::LiteralLanguage(text, LanguageTag::new(owned(tag)).map_err(refused)?),
            (text, None) => {
                SimpleTerm::LiteralDatatype(text, IriRef::new(owned(literal.datatype().as_str())).map_err(refused)?)
            }
        },
    })
}

fn refused(cause: impl std::error::Error) -> Error {
    Error::new(ErrorKind::Unsupported, format!("Sophia refuses a statement: {cause}"))
}

fn stream_error(error: StreamError<Error, impl std::error::Error>) -> Error {
    match error {
        StreamError::SourceError(error) => error,
        StreamError::SinkError(cause) => refused(cause),
    }
}
