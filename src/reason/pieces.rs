//! Labels that the data gives in pieces: a name as family and given names, and a period as its start and its end.

use oxrdf::Literal;

use super::nodes::Parts;
use super::value::plain;
use super::{Nodes, Reasoner, Shape};

/// What a property's value is to the label of its subject. `vocab/labels.ttl` says which property plays which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    FamilyName,
    GivenName,
    MiddleName,
    /// The whole name, or a node that has its pieces.
    Name,
    Start,
    End,
    /// The date of a node that is a start or an end.
    Time,
}

impl Piece {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "family-name" => Self::FamilyName,
            "given-name" => Self::GivenName,
            "middle-name" => Self::MiddleName,
            "name" => Self::Name,
            "start" => Self::Start,
            "end" => Self::End,
            "time" => Self::Time,
            _ => return None,
        })
    }
}

impl<'a, V: Copy> Parts<'a, V> {
    fn piece(&self, wanted: Piece) -> impl Iterator<Item = V> {
        self.pieces.iter().filter(move |(piece, _)| *piece == wanted).map(|(_, value)| *value)
    }

    /// The texts of a piece that are not blank, each with its language.
    fn texts(&self, nodes: &impl Nodes<'a, Value = V>, wanted: Piece) -> Vec<(&'a str, Option<&'a str>)> {
        let text = |value| match nodes.shape(value) {
            Shape::Literal(literal) => Some((literal.value().trim(), literal.language())),
            _ => None,
        };
        self.piece(wanted).filter_map(text).filter(|(text, _)| !text.is_empty()).collect()
    }

    /// `Family, Given`, as an Agent Detail has it, in the language of the first piece.
    fn name(&self, nodes: &impl Nodes<'a, Value = V>) -> Option<Literal> {
        let [family, given, middle] =
            [Piece::FamilyName, Piece::GivenName, Piece::MiddleName].map(|piece| self.texts(nodes, piece));
        let (_, language) = *family.first().or(given.first())?;
        let joined = |texts: Vec<(&str, Option<&str>)>| {
            let mut words = Vec::new();
            for (text, _) in
                texts.into_iter().filter(|(_, own)| own.is_none() || language.is_none() || *own == language)
            {
                // Two vocabularies may both give the piece.
                words.extend((!words.contains(&text)).then_some(text).filter(|_| words.len() < MOST_PIECES));
            }
            words.join(" ")
        };
        let halves = [joined(family), joined([given, middle].concat())];
        Some(plain(halves.into_iter().filter(|half| !half.is_empty()).collect::<Vec<_>>().join(", "), language))
    }
}

/// No half of a name has more pieces.
const MOST_PIECES: usize = 16;

impl Reasoner {
    /// The name that a node has in pieces.
    pub(super) fn name_in_pieces<'a, N: Nodes<'a>>(&self, nodes: &N, parts: &Parts<'a, N::Value>) -> Option<Literal> {
        let further = |value| match nodes.shape(value) {
            Shape::Literal(literal) => Some(plain(literal.value(), literal.language())),
            _ => self.parts(nodes, value).name(nodes),
        };
        parts.name(nodes).or_else(|| parts.piece(Piece::Name).find_map(further))
    }

    /// `1929/1939`, as a DCMI Period has it. An open end is `..`.
    pub(super) fn period_in_pieces<'a, N: Nodes<'a>>(&self, nodes: &N, parts: &Parts<'a, N::Value>) -> Option<Literal> {
        let instant = |value| match nodes.shape(value) {
            Shape::Literal(_) => None,
            _ => self.parts(nodes, value).texts(nodes, Piece::Time).first().copied(),
        };
        let limit = |piece| parts.texts(nodes, piece).first().copied().or_else(|| parts.piece(piece).find_map(instant));
        let limits = [Piece::Start, Piece::End].map(|piece| limit(piece).map(|(text, _)| text));
        limits.iter().any(Option::is_some).then(|| plain(limits.map(|limit| limit.unwrap_or("..")).join("/"), None))
    }

    /// Whether a node's class says that it is a period.
    pub(super) fn is_period<V>(&self, parts: &Parts<'_, V>) -> bool {
        let hierarchy = self.hierarchy();
        let is_period =
            |class| hierarchy.played(&hierarchy.classes.upwards(class), |it| (it == "period").then_some(()));
        parts.schemes.iter().any(|class| is_period(class.as_str()).is_some())
    }
}
