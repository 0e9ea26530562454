//! Reads one snapshot of the store.

use std::cell::{Cell, OnceCell};

use oxrdf::{BlankNode, LiteralRef, NamedNodeRef, Term, TermRef};

use super::dictionary::{self, tag_name};
use super::id::{self, Id};
use super::row::{self, Key};
use super::text::Block;
use super::{Pages, Scan, State, Table, damaged};
use crate::model::Result;

/// The blocks of text that a reader remembers.
const BLOCKS: u64 = 1024;
/// Looking for one string takes as long as reading this many hashes in order.
const HASHES_PER_LOOK_UP: u64 = 400;
/// The most bits that stand for the hashes.
const HASH_BITS: u64 = 1 << 28;

pub(crate) struct Reader<'t> {
    pub(super) pages: Pages<'t>,
    pub(super) state: State,
    /// From [`id::FIRST_LISTED`] on. A tag that is out of use is empty.
    pub(super) tags: Vec<&'t str>,
    /// The blocks of text used last, the latest first.
    recent: Cell<[Block<'t>; 2]>,
    /// More of them, by the number that was asked for, once there have been enough look-ups to pay for the room.
    blocks: OnceCell<Box<[Cell<Block<'t>>]>>,
    /// A bit for the start of each string's hash, once looking for strings that are not there has cost as much.
    hashes: OnceCell<Vec<u64>>,
    /// How often a block was not among the recent ones.
    block_misses: Cell<u64>,
    /// How often a string was looked for, and was not there.
    string_misses: Cell<u64>,
    counts: OnceCell<Vec<(Id, u32, u64)>>,
}

/// What the store keeps about a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SourceRow {
    pub statements: u64,
    /// When it was last written, in seconds since 1970.
    pub written: u64,
    /// A dropped source stays for as long as deletions of its records are remembered.
    pub is_live: bool,
    pub(super) deletions: u64,
}

impl SourceRow {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let [statements, written, is_live, deletions] = row::words(bytes)?;
        Some(Self { statements, written, is_live: is_live == 1, deletions })
    }

    pub(super) fn bytes(self) -> Key {
        Key::of(&[self.statements, self.written, self.is_live.into(), self.deletions])
    }
}

impl<'t> Pages<'t> {
    pub(super) fn block(&self, number: u64) -> Option<Block<'t>> {
        let found = self.tables.text.get_lower_than_or_equal_to(self.txn, Key::of(&[number]).bytes());
        let (key, bytes) = self.checked(found)??;
        let block = Block::parse(key, bytes).or_else(|| self.fail(damaged("a block of text cannot be read")));
        block.filter(|block| block.holds(number))
    }

    /// The number of a string that is not empty.
    pub(super) fn find(&self, text: &str, hash: u128) -> Option<u64> {
        let mut hashes = Scan::<2>::new(*self, self.tables.hashes);
        let mut numbers = hashes.with_prefix([dictionary::short((hash >> 64) as u64)]).map(|row| id::number(row[1]));
        numbers.find(|&number| self.block(number).and_then(|block| block.get(number)) == Some(text.as_bytes()))
    }

    pub(super) fn source(&self, graph: Id) -> Option<SourceRow> {
        let bytes = self.checked(self.tables.sources.get(self.txn, Key::of(&[graph]).bytes()))??;
        SourceRow::parse(bytes).or_else(|| self.fail(damaged("a source cannot be read")))
    }

    /// The entries of a table whose keys start with `prefix`, as `parse` reads them.
    pub(super) fn entries<T>(
        &self,
        table: Table,
        prefix: &[u8],
        parse: impl Fn(&'t [u8], &'t [u8]) -> Option<T>,
    ) -> Vec<T> {
        let entries = self.checked(table.iter(self.txn)).into_iter().flatten().map_while(|entry| self.checked(entry));
        let wanted = entries.filter_map(|(key, value)| Some((key.strip_prefix(prefix)?, value)));
        wanted
            .map_while(|(key, value)| parse(key, value).or_else(|| self.fail(damaged("a table cannot be read"))))
            .collect()
    }
}

impl<'t> Reader<'t> {
    pub(super) fn new(pages: Pages<'t>, state: State) -> Self {
        let parse = |key, name| Some((row::words::<1>(key)?[0], str::from_utf8(name).ok()?));
        let mut tags = Vec::new();
        for (tag, name) in pages.entries(pages.tables.tags, b"", parse) {
            tags.resize(id::tag(tag).saturating_sub(id::FIRST_LISTED) as usize, "");
            tags.push(name);
        }
        let (recent, blocks, hashes, block_misses, string_misses, counts) = Default::default();
        Self { pages, state, tags, recent, blocks, hashes, block_misses, string_misses, counts }
    }

    /// Another reader of the same snapshot, which may borrow for a shorter time.
    pub(crate) fn again(&self) -> Reader<'_> {
        let (recent, blocks, hashes, block_misses, string_misses) = Default::default();
        let (pages, state, tags, counts) = (self.pages, self.state, self.tags.clone(), self.counts.clone());
        Reader { pages, state, tags, recent, blocks, hashes, block_misses, string_misses, counts }
    }

    /// Tells this snapshot from those before and after it: every commit gives a higher number.
    pub(crate) fn snapshot(&self) -> u64 {
        self.pages.txn.id() as u64
    }

    /// A random number that the store and its backups share. It keys the hash of strings, so it is not for showing.
    pub(crate) fn seed(&self) -> u64 {
        self.state.seed
    }

    /// Fails if anything that was read so far could not be trusted.
    pub(crate) fn verify(&self) -> Result<()> {
        self.pages.fault.borrow_mut().take().map_or(Ok(()), Err)
    }

    /// Rows of subject, graph, position, property and value.
    pub(crate) fn spo(&self) -> Scan<'t, 5> {
        Scan::new(self.pages, self.pages.tables.spo)
    }

    /// Rows of property, value, subject and graph.
    pub(crate) fn pos(&self) -> Scan<'t, 4> {
        Scan::new(self.pages, self.pages.tables.pos)
    }

    /// Rows of graph, subject, and the place of that subject in the order of loading.
    pub(crate) fn subjects(&self) -> Scan<'t, 3> {
        Scan::new(self.pages, self.pages.tables.subjects)
    }

    /// Rows of a subject that is an IRI, a graph, and a [`super::Stamp`].
    pub(crate) fn stamps(&self) -> Scan<'t, 3> {
        Scan::new(self.pages, self.pages.tables.stamps)
    }

    /// The text of an IRI or a literal.
    #[inline]
    pub(crate) fn text(&self, id: Id) -> &'t str {
        let number = id::number(id);
        if number == 0 || id::tag(id) == id::BLANK {
            return "";
        }
        let [latest, earlier] = self.recent.get();
        let block = if latest.holds(number) {
            Some(latest)
        } else {
            let block = if earlier.holds(number) { Some(earlier) } else { self.block(number) };
            block.inspect(|block| self.recent.set([*block, latest]))
        };
        let text = block.and_then(|block| simdutf8::basic::from_utf8(block.get(number)?).ok());
        text.filter(|text| !text.is_empty()).or_else(|| self.pages.fail(damaged("a string is missing"))).unwrap_or("")
    }

    /// Properties, types and languages are asked for again and again, between the values of each record.
    fn block(&self, number: u64) -> Option<Block<'t>> {
        if self.block_misses.replace(self.block_misses.get() + 1) < BLOCKS / 16 {
            return self.pages.block(number);
        }
        let blocks = self.blocks.get_or_init(|| (0..BLOCKS).map(|_| Cell::default()).collect());
        let known = &blocks[(number / 16 % BLOCKS) as usize];
        if !known.get().holds(number) {
            known.set(self.pages.block(number)?);
        }
        Some(known.get())
    }

    /// The number of a string, if the store has it.
    pub(crate) fn number(&self, text: &str) -> Option<u64> {
        if text.is_empty() {
            return Some(0);
        }
        let hash = dictionary::hash(text.as_bytes(), self.state.seed);
        let found = self.may_have((hash >> 96) as u64).then(|| self.pages.find(text, hash))?;
        self.string_misses.update(|misses| misses + u64::from(found.is_none()));
        found
    }

    /// Whether a string may have a hash that starts with these 32 bits. Most of those that a query computes are new.
    fn may_have(&self, hash: u64) -> bool {
        if self.string_misses.get() <= self.state.next_number / HASHES_PER_LOOK_UP + 64 {
            return true;
        }
        let bits = (self.state.next_number * 16).clamp(64, HASH_BITS).next_multiple_of(64);
        let place = |hash: u64| (hash as u32 as u64 * bits) >> 32;
        let hashes = self.hashes.get_or_init(|| {
            let (mut all, mut scan) =
                (vec![0; bits as usize / 64], Scan::<2>::new(self.pages, self.pages.tables.hashes));
            scan.seek(&[]);
            scan.read_while(|row| {
                let place = place(id::number(row[0]));
                all[place as usize / 64] |= 1 << (place % 64);
                true
            });
            all
        });
        hashes[place(hash) as usize / 64] >> (place(hash) % 64) & 1 == 1
    }

    pub(crate) fn iri(&self, iri: &str) -> Option<Id> {
        self.number(iri).map(|number| id::id(number, id::IRI))
    }

    /// The id of an IRI or a literal, if the store has its parts.
    pub(crate) fn find(&self, term: TermRef<'_>) -> Option<Id> {
        match term {
            TermRef::NamedNode(iri) => self.iri(iri.as_str()),
            TermRef::BlankNode(_) => None,
            TermRef::Literal(literal) => {
                let listed = |(mark, name)| self.tags.iter().position(|tag| tag.strip_prefix(mark) == Some(name));
                let tag =
                    tag_name(literal).map_or(Some(id::PLAIN), |name| Some(id::FIRST_LISTED + listed(name)? as u32));
                Some(id::id(self.number(literal.value())?, tag?))
            }
        }
    }

    /// The listed tags in order, as [`tag_name`] spells them.
    pub(crate) fn tags(&self) -> &[&'t str] {
        &self.tags
    }

    pub(crate) fn literal(&self, id: Id) -> LiteralRef<'t> {
        let text = self.text(id);
        let Some(position) = id::tag(id).checked_sub(id::FIRST_LISTED) else {
            return LiteralRef::new_simple_literal(text);
        };
        match self.tags.get(position as usize).and_then(|name| name.split_at_checked(1)) {
            Some(("@", language)) => LiteralRef::new_language_tagged_literal_unchecked(text, language),
            Some((_, datatype)) => LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)),
            None => self.pages.fail(damaged("a tag is missing")).unwrap_or(LiteralRef::new_simple_literal(text)),
        }
    }

    pub(crate) fn term(&self, id: Id) -> Term {
        match id::tag(id) {
            id::IRI => NamedNodeRef::new_unchecked(self.text(id)).into(),
            id::BLANK => BlankNode::new_unchecked(format!("bn{}", id::number(id))).into(),
            _ => self.literal(id).into(),
        }
    }

    /// Each property in use, with a tag of its values and how many statements have both; sorted.
    pub(crate) fn counts(&self) -> &[(Id, u32, u64)] {
        let parse = |key, count| {
            let ([property, tag], [count]) = (row::words(key)?, row::words(count)?);
            Some((property, id::tag(tag), count))
        };
        self.counts.get_or_init(|| self.pages.entries(self.pages.tables.counts, b"", parse))
    }

    /// Each property in use, with the number of its statements; sorted.
    pub(crate) fn properties(&self) -> impl Iterator<Item = (Id, u64)> {
        let rows = self.counts().chunk_by(|a, b| a.0 == b.0);
        rows.map(|rows| (rows[0].0, rows.iter().map(|row| row.2).sum()))
    }

    /// The properties that have a value with this tag.
    pub(crate) fn properties_with(&self, tag: u32) -> impl Iterator<Item = Id> {
        self.counts().iter().filter(move |row| row.1 == tag).map(|row| row.0)
    }

    pub(crate) fn source(&self, graph: Id) -> Option<SourceRow> {
        self.pages.source(graph).filter(|source| source.is_live)
    }

    /// Every source, dropped ones too. The graph of statements that belong to no source is [`id::NONE`].
    pub(crate) fn all_sources(&self) -> Vec<(Id, SourceRow)> {
        let parse = |key, source| Some((row::words::<1>(key)?[0], SourceRow::parse(source)?));
        self.pages.entries(self.pages.tables.sources, b"", parse)
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = (Id, SourceRow)> + use<> {
        self.all_sources().into_iter().filter(|(_, source)| source.is_live)
    }

    /// What the last load of a source left for the next one.
    pub(crate) fn note(&self, graph: Id) -> Option<&'t str> {
        let bytes = self.pages.checked(self.pages.tables.meta.get(self.pages.txn, &note_key(graph)))??;
        str::from_utf8(bytes).ok()
    }

    /// The vocabulary's settings, by name.
    pub(crate) fn settings(&self) -> Vec<(&'t str, &'t str)> {
        let parse = |name, value| Some((str::from_utf8(name).ok()?, str::from_utf8(value).ok()?));
        self.pages.entries(self.pages.tables.meta, SETTING, parse)
    }
}

pub(super) const SETTING: &[u8] = b"setting/";

pub(super) fn note_key(graph: Id) -> Vec<u8> {
    [b"note/", Key::of(&[graph]).bytes()].concat()
}
