//! Quads and records as one run of text, so that no thread frees what another allocated.

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, GraphNameRef, Literal, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};

use crate::model::{Description, Statement, Value, pool};

#[derive(Default)]
pub(super) struct Packed {
    text: String,
    /// What each piece of the text is, and its length.
    pieces: Vec<(Piece, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    None,
    Iri,
    Blank,
    Plain,
    /// A language, before the text that has it.
    Language,
    /// A datatype, before the text that has it.
    Datatype,
    /// A description starts. The number is that of its statements.
    Description,
}

impl Packed {
    pub(super) fn bytes(&self) -> usize {
        self.text.len() + self.pieces.len() * size_of::<(Piece, u32)>()
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.pieces.clear();
    }

    pub(super) fn unpack(&self) -> Unpacking<'_> {
        Unpacking { text: &self.text, pieces: &self.pieces }
    }

    pub(super) fn quad(&mut self, quad: QuadRef<'_>) {
        self.term(quad.subject.into());
        self.piece(Piece::Iri, quad.predicate.as_str());
        self.term(quad.object);
        self.name(match quad.graph_name {
            GraphNameRef::NamedNode(iri) => Some(iri.into()),
            GraphNameRef::BlankNode(node) => Some(node.into()),
            GraphNameRef::DefaultGraph => None,
        });
    }

    /// All but its line, which only the outermost description has.
    pub(super) fn description(&mut self, description: &Description) {
        self.pieces.push((Piece::Description, description.statements.len() as u32));
        self.name(description.subject.as_ref().map(Into::into));
        self.name(description.graph.as_ref().map(Into::into));
        for Statement { property, value } in &description.statements {
            self.piece(Piece::Iri, property.as_str());
            match value {
                Value::Literal(literal) => self.term(literal.into()),
                Value::Iri(iri) => self.term(iri.into()),
                Value::Node(node) => self.description(node),
            }
        }
    }

    #[inline]
    fn name(&mut self, name: Option<NamedOrBlankNodeRef<'_>>) {
        match name {
            Some(name) => self.term(name.into()),
            None => self.pieces.push((Piece::None, 0)),
        }
    }

    #[inline(always)]
    fn term(&mut self, term: TermRef<'_>) {
        match term {
            TermRef::NamedNode(iri) => self.piece(Piece::Iri, iri.as_str()),
            TermRef::BlankNode(node) => self.piece(Piece::Blank, node.as_str()),
            TermRef::Literal(literal) => {
                match (literal.language(), literal.datatype()) {
                    (Some(language), _) => self.piece(Piece::Language, language),
                    (None, datatype) if datatype != xsd::STRING => self.piece(Piece::Datatype, datatype.as_str()),
                    (None, _) => {}
                }
                self.piece(Piece::Plain, literal.value());
            }
        }
    }

    #[inline]
    fn piece(&mut self, piece: Piece, text: &str) {
        self.text.push_str(text);
        self.pieces.push((piece, text.len() as u32));
    }
}

/// Gives back what was packed, if it is asked for in the same order.
pub(super) struct Unpacking<'p> {
    text: &'p str,
    pieces: &'p [(Piece, u32)],
}

impl<'p> Unpacking<'p> {
    #[inline]
    pub(super) fn quad(&mut self) -> QuadRef<'p> {
        let (subject, property) = (node(self.piece()), NamedNodeRef::new_unchecked(self.piece().1));
        let value: TermRef<'_> = match self.piece() {
            (Piece::Plain, text) => LiteralRef::new_simple_literal(text).into(),
            (Piece::Language, tag) => LiteralRef::new_language_tagged_literal_unchecked(self.piece().1, tag).into(),
            (Piece::Datatype, iri) => {
                LiteralRef::new_typed_literal(self.piece().1, NamedNodeRef::new_unchecked(iri)).into()
            }
            other => node(other).into(),
        };
        QuadRef::new(subject, property, value, self.name().map_or(GraphNameRef::DefaultGraph, Into::into))
    }

    pub(super) fn record(&mut self, line: Option<u64>) -> Description {
        Description { line, ..self.description(pool::statements()) }
    }

    fn description(&mut self, mut statements: Vec<Statement>) -> Description {
        let count = self.pieces.split_off_first().map_or(0, |(_, count)| *count);
        let (subject, graph) = (self.name().map(Into::into), self.name().map(Into::into));
        statements.extend((0..count).map(|_| Statement { property: pool::iri(self.piece().1), value: self.value() }));
        Description { subject, statements, graph, line: None }
    }

    #[inline]
    fn value(&mut self) -> Value {
        if self.pieces[0].0 == Piece::Description {
            return Value::Node(Box::new(self.description(Vec::new())));
        }
        Value::Literal(match self.piece() {
            (Piece::Plain, text) => Literal::new_simple_literal(pool::string(text)),
            (Piece::Language, tag) => {
                Literal::new_language_tagged_literal_unchecked(pool::string(self.piece().1), pool::string(tag))
            }
            (Piece::Datatype, iri) => Literal::new_typed_literal(pool::string(self.piece().1), pool::iri(iri)),
            (_, iri) => return Value::Iri(pool::iri(iri)),
        })
    }

    #[inline]
    fn name(&mut self) -> Option<NamedOrBlankNodeRef<'p>> {
        Some(self.piece()).filter(|(piece, _)| *piece != Piece::None).map(node)
    }

    #[inline(always)]
    fn piece(&mut self) -> (Piece, &'p str) {
        let (piece, length) = self.pieces.split_off_first().copied().unwrap_or((Piece::None, 0));
        let (text, rest) = self.text.split_at(length as usize);
        self.text = rest;
        (piece, text)
    }
}

#[inline]
fn node((piece, text): (Piece, &str)) -> NamedOrBlankNodeRef<'_> {
    match piece {
        Piece::Blank => BlankNodeRef::new_unchecked(text).into(),
        _ => NamedNodeRef::new_unchecked(text).into(),
    }
}
