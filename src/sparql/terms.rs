//! Ids for every term that a query meets: those of the store, and those that it names or computes itself.
//!
//! One term has one id, so joins, groups and `DISTINCT` never look at text.

use std::cell::{Cell, RefCell};
use std::fmt::Write;
use std::rc::Rc;

use bumpalo::Bump;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, Term, TermRef};
use rustc_hash::FxHashMap;

use crate::model::ns;
use crate::store::id::{self, Id};
use crate::store::{Reader, tag_name};

/// What a tag says about its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind<'t> {
    Iri,
    Blank,
    Plain,
    Language(&'t str),
    Integer,
    /// Another datatype of XML Schema, whose literals may be equal though their text differs.
    Valued(&'t str),
    Typed(&'t str),
}

impl<'t> Kind<'t> {
    fn named(name: &'t str) -> Self {
        match name.split_at_checked(1) {
            Some(("@", language)) => Self::Language(language),
            Some((_, datatype)) if datatype == xsd::INTEGER.as_str() => Self::Integer,
            Some((_, datatype)) if datatype.starts_with(ns::XSD) => Self::Valued(datatype),
            other => Self::Typed(other.map_or("", |(_, datatype)| datatype)),
        }
    }

    pub(super) fn datatype(self) -> Option<&'t str> {
        match self {
            Self::Iri | Self::Blank => None,
            Self::Plain => Some(xsd::STRING.as_str()),
            Self::Language(_) => Some(rdf::LANG_STRING.as_str()),
            Self::Integer => Some(xsd::INTEGER.as_str()),
            Self::Valued(datatype) | Self::Typed(datatype) => Some(datatype),
        }
    }

    /// The term of this kind with this text, or label.
    pub(super) fn term<'a>(self, text: &'a str) -> TermRef<'a>
    where
        't: 'a,
    {
        match (self, self.datatype()) {
            (Self::Blank, _) => BlankNodeRef::new_unchecked(text).into(),
            (_, None) => NamedNodeRef::new_unchecked(text).into(),
            (Self::Plain, _) => LiteralRef::new_simple_literal(text).into(),
            (Self::Language(language), _) => LiteralRef::new_language_tagged_literal_unchecked(text, language).into(),
            (_, Some(datatype)) => LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)).into(),
        }
    }
}

pub(super) struct Terms<'t> {
    pub reader: &'t Reader<'t>,
    arena: &'t Bump,
    /// By tag.
    kinds: RefCell<Vec<Kind<'t>>>,
    tags: RefCell<FxHashMap<(char, &'t str), u32>>,
    numbers: RefCell<FxHashMap<&'t str, u64>>,
    /// From [`id::FIRST_UNSTORED`] on.
    strings: RefCell<Vec<&'t str>>,
    integers: RefCell<FxHashMap<i64, Id>>,
    blank_nodes: Cell<u64>,
    /// The text that was asked for last. Rows that follow each other often share a value.
    latest: Cell<(u64, &'t str)>,
    /// The memory that the query's own terms take. It is boundless once they have used up the tags.
    pub bytes: Rc<Cell<usize>>,
}

impl<'t> Terms<'t> {
    pub(super) fn new(reader: &'t Reader<'t>, arena: &'t Bump) -> Self {
        let mut kinds = vec![Kind::Blank, Kind::Iri, Kind::Blank, Kind::Plain];
        kinds.extend(reader.tags().iter().map(|name| Kind::named(name)));
        let key = |name: &'t str| Some((name.chars().next()?, name.get(1..)?));
        let tags = reader.tags().iter().zip(id::FIRST_LISTED..).filter_map(|(name, tag)| Some((key(name)?, tag)));
        Self {
            reader,
            arena,
            kinds: RefCell::new(kinds),
            tags: RefCell::new(tags.collect()),
            numbers: RefCell::default(),
            strings: RefCell::default(),
            integers: RefCell::default(),
            blank_nodes: Cell::new(0),
            latest: Cell::new((0, "")),
            bytes: Rc::default(),
        }
    }

    #[inline]
    pub(super) fn kind(&self, tag: u32) -> Kind<'t> {
        self.kinds.borrow().get(tag as usize).copied().unwrap_or(Kind::Plain)
    }

    /// The text of an IRI or a literal.
    #[inline]
    pub(super) fn text(&self, id: Id) -> &'t str {
        let number = id::number(id);
        if id::tag(id) == id::BLANK {
            return "";
        }
        if self.latest.get().0 != number {
            let made = |position| self.strings.borrow().get(position as usize).copied().unwrap_or("");
            self.latest
                .set((number, number.checked_sub(id::FIRST_UNSTORED).map_or_else(|| self.reader.text(id), made)));
        }
        self.latest.get().1
    }

    /// A term, whose label is put in `label` if it is a blank node.
    pub(super) fn term_in<'a>(&self, id: Id, label: &'a mut String) -> TermRef<'a>
    where
        't: 'a,
    {
        if id::tag(id) != id::BLANK {
            return self.kind(id::tag(id)).term(self.text(id));
        }
        label.clear();
        write!(label, "bn{}", id::number(id)).ok();
        BlankNodeRef::new_unchecked(label).into()
    }

    pub(super) fn term(&self, id: Id) -> Term {
        self.term_in(id, &mut String::new()).into_owned()
    }

    pub(super) fn with_tag(&self, text: &str, tag: u32) -> Id {
        if let Some(number) = self.numbers.borrow().get(text) {
            return id::id(*number, tag);
        }
        let text = &*self.arena.alloc_str(text);
        let number = self.reader.number(text).unwrap_or_else(|| {
            let mut strings = self.strings.borrow_mut();
            strings.push(text);
            id::FIRST_UNSTORED + strings.len() as u64 - 1
        });
        self.numbers.borrow_mut().insert(text, number);
        self.bytes.update(|bytes| bytes.saturating_add(text.len() + 64));
        id::id(number, tag)
    }

    pub(super) fn iri(&self, iri: &str) -> Id {
        self.with_tag(iri, id::IRI)
    }

    pub(super) fn integer(&self, value: i64) -> Id {
        *self.integers.borrow_mut().entry(value).or_insert_with(|| self.id((&oxrdf::Literal::from(value)).into()))
    }

    pub(super) fn tag(&self, literal: LiteralRef<'_>) -> u32 {
        let Some((mark, name)) = tag_name(literal) else { return id::PLAIN };
        let known = |tags: &FxHashMap<(char, &str), u32>| tags.get(&(mark, name)).copied();
        if let Some(tag) = known(&self.tags.borrow()) {
            return tag;
        }
        let name = &*self.arena.alloc_str(&format!("{mark}{name}"));
        let mut kinds = self.kinds.borrow_mut();
        kinds.push(Kind::named(name));
        let tag = kinds.len() as u32 - 1;
        self.tags.borrow_mut().insert((mark, &name[1..]), tag);
        let size = if tag > id::TAGS / 4 * 3 { usize::MAX } else { name.len() + 64 };
        self.bytes.update(|bytes| bytes.saturating_add(size));
        tag
    }

    /// A blank node's label means the same node throughout the query, and no node of the store.
    pub(super) fn id(&self, term: TermRef<'_>) -> Id {
        match term {
            TermRef::NamedNode(iri) => self.iri(iri.as_str()),
            TermRef::Literal(literal) => self.with_tag(literal.value(), self.tag(literal)),
            TermRef::BlankNode(node) => self.with_tag(&format!("\0_:{}", node.as_str()), id::BLANK),
        }
    }

    pub(super) fn blank_node(&self) -> Id {
        self.blank_nodes.set(self.blank_nodes.get() + 1);
        id::id(id::FIRST_UNSTORED / 2 * 3 + self.blank_nodes.get(), id::BLANK)
    }

    /// Whether the store or the query so far has this IRI, as a term or as a datatype.
    pub(super) fn knows(&self, iri: &str) -> bool {
        self.tags.borrow().keys().any(|(_, name)| *name == iri)
            || self.numbers.borrow().contains_key(iri)
            || self.reader.number(iri).is_some()
    }

    /// Whether it is equal, by `=`, to no term but itself.
    pub(super) fn equals_only_itself(&self, id: Id) -> bool {
        !matches!(self.kind(id::tag(id)), Kind::Integer | Kind::Valued(_))
    }

    /// Whether the store's dictionary can give this term.
    pub(super) fn is_stored(&self, id: Id) -> bool {
        id::number(id) < id::FIRST_UNSTORED && id::tag(id) < id::FIRST_LISTED + self.reader.tags().len() as u32
    }
}
