//! Verifies LMDB's trees by plain reads of the file.
//!
//! LMDB trusts its pages: given a damaged one, it may read outside its map, which ends the process. The layout is that
//! of `MDB_meta`, `MDB_db`, `MDB_page` and `MDB_node` in `mdb.c`, in the machine's own word size and byte order.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::damaged;
use super::id::Numbers;
use crate::model::{Error, Result};

const WORD: usize = size_of::<usize>();
const HEADER: usize = WORD + 8;
const TREE: usize = 8 + 5 * WORD;
const META_TREES: usize = HEADER + 8 + 2 * WORD;
const META: usize = META_TREES + 2 * TREE + 2 * WORD;
const MAGIC: u32 = 0xBEEF_C0DE;

const BRANCH: usize = 1;
const LEAF: usize = 2;
const OVERFLOW: usize = 4;
/// The flags that give a page's kind. The others mean nothing on disk.
const KINDS: usize = 0x6F;
const BIG_VALUE: usize = 1;
const TABLE_VALUE: usize = 2;

/// How many pages of each tree are looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// Those that every command starts from, at a cost that does not grow with the store.
    First,
    All,
}

impl Extent {
    fn pages(self) -> usize {
        if self == Self::First { 6 } else { usize::MAX }
    }
}

fn short(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_ne_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn long(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_ne_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn word(bytes: &[u8], at: usize) -> Option<u64> {
    Some(usize::from_ne_bytes(*bytes.get(at..)?.first_chunk()?) as u64)
}

/// The data file, with its two meta pages found to be sound.
pub(super) struct DataFile<'p> {
    path: &'p Path,
    file: File,
    page_bytes: usize,
}

impl<'p> DataFile<'p> {
    pub(super) fn open(path: &'p Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| failure(path, error))?;
        let mut data = Self { path, file, page_bytes: 0 };
        let page_bytes = |meta: Vec<u8>| {
            let bytes =
                long(&meta, META_TREES).filter(|bytes| bytes.is_power_of_two() && (9..=16).contains(&bytes.ilog2()));
            let is_plausible = word(&meta, META - 2 * WORD)? < 1 << 32 && short(&meta, META_TREES + TREE + 4)? == 0;
            bytes.filter(|_| long(&meta, HEADER) == Some(MAGIC) && is_plausible)
        };
        let first = page_bytes(data.read(0, META)?);
        data.page_bytes = first.unwrap_or(0) as usize;
        if first.is_none() || first != page_bytes(data.read(1, META)?) {
            return Err(damaged(format_args!("the header of {} cannot be read", path.display())));
        }
        Ok(data)
    }

    /// Verifies the snapshot of a transaction that the caller holds open. `false` if its meta page was written over.
    pub(super) fn verify(&self, transaction: usize, extent: Extent) -> Result<bool> {
        let meta = self.read(transaction as u64 % 2, META)?;
        if word(&meta, META - WORD) != Some(transaction as u64) || meta != self.read(transaction as u64 % 2, META)? {
            return Ok(false);
        }
        let (last_page, bytes) = (word(&meta, META - 2 * WORD).unwrap_or(0), self.file.metadata()?.len());
        let mut walk = Walk { data: self, bytes, last_page, extent, seen: Numbers::default(), page: 0, error: None };
        let mut trees = [Holds::FreePages, Holds::Tables].into_iter().zip(meta[META_TREES..].chunks(TREE));
        match trees.try_for_each(|(holds, tree)| walk.tree(tree, holds)) {
            Some(()) => Ok(true),
            None => Err(walk.error.unwrap_or_else(|| {
                damaged(format_args!("page {} of {} cannot be read", walk.page, self.path.display()))
            })),
        }
    }

    fn read(&self, page: u64, length: usize) -> Result<Vec<u8>> {
        let (mut file, mut bytes) = (&self.file, vec![0; length]);
        let read = file.seek(SeekFrom::Start(page * self.page_bytes as u64)).and_then(|_| file.read_exact(&mut bytes));
        read.map(|()| bytes).map_err(|error| failure(self.path, error))
    }
}

pub(super) fn truncated(path: &Path) -> Error {
    damaged(format_args!("{} is missing or truncated", path.display()))
}

fn failure(path: &Path, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::UnexpectedEof => truncated(path),
        _ => Error::io(format_args!("cannot read {}", path.display()), error),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    FreePages,
    Tables,
    Entries,
}

struct Tree {
    holds: Holds,
    pages_left: usize,
    entries: u64,
}

/// Its methods give `None` for damage, which lies in `page` unless there is an `error`.
struct Walk<'w> {
    data: &'w DataFile<'w>,
    bytes: u64,
    last_page: u64,
    extent: Extent,
    /// No page may be used twice, or be both used and free.
    seen: Numbers,
    page: u64,
    error: Option<Error>,
}

impl Walk<'_> {
    fn tree(&mut self, record: &[u8], holds: Holds) -> Option<()> {
        let (depth, entries, root) = (short(record, 6)?, word(record, 8 + 3 * WORD)?, word(record, 8 + 4 * WORD)?);
        require(depth <= 32 && (holds == Holds::FreePages || short(record, 4)? == 0))?;
        let mut tree = Tree { holds, pages_left: self.extent.pages(), entries: 0 };
        if root != usize::MAX as u64 {
            self.node(&mut tree, root, depth, &[], None)?;
        }
        require(tree.pages_left == 0 || tree.entries == entries)
    }

    /// A page with `depth` levels from it down, whose keys lie from `low` up to `high`.
    fn node(&mut self, tree: &mut Tree, number: u64, depth: usize, low: &[u8], high: Option<&[u8]>) -> Option<()> {
        let is_leaf = depth.checked_sub(1)? == 0;
        let page = self.enter(tree, number, if is_leaf { LEAF } else { BRANCH })?;
        let (lower, upper) = (short(&page, WORD + 4)?, short(&page, WORD + 6)?);
        let entry = |slot| {
            let node = page.get(short(&page, slot).filter(|start| *start >= upper)?..)?;
            let (key, rest) = node.get(8..)?.split_at_checked(short(node, 6)?)?;
            Some((if is_leaf || slot > HEADER { key } else { low }, long(node, 0)?, short(node, 4)?, rest))
        };
        let entries = (HEADER..lower).step_by(2).map(entry).collect::<Option<Vec<_>>>()?;
        let (first, last) = (entries.first()?.0, entries.last()?.0);
        let is_sorted = entries.is_sorted_by(|a, b| a.0 < b.0) && low <= first && high.is_none_or(|high| last < high);
        // The keys of the free list are numbers, which do not sort as bytes.
        require(lower <= upper && lower % 2 == 0 && (tree.holds == Holds::FreePages || is_sorted))?;
        for (position, &(key, size, flags, rest)) in entries.iter().enumerate() {
            self.page = number;
            if is_leaf {
                self.value(tree, size as usize, flags, rest)?;
            } else if tree.pages_left > 0 {
                let next = entries.get(position + 1).map(|next| next.0).or(high);
                self.node(tree, u64::from(size) | (flags as u64) << 32, depth - 1, key, next)?;
            }
        }
        Some(())
    }

    fn value(&mut self, tree: &mut Tree, size: usize, flags: usize, rest: &[u8]) -> Option<()> {
        tree.entries += 1;
        let wants_list = tree.holds == Holds::FreePages && self.extent == Extent::All;
        match (tree.holds, flags) {
            (Holds::Tables, TABLE_VALUE) => self.tree(rest.get(..size).filter(|_| size == TREE)?, Holds::Entries),
            (Holds::Tables, _) => None,
            (_, 0) if wants_list => self.free(rest.get(..size)?),
            (_, 0) => require(size <= rest.len()),
            (_, BIG_VALUE) if tree.pages_left == 0 => require(size as u64 <= self.bytes),
            (_, BIG_VALUE) => {
                let first = word(rest, 0)?;
                let pages = u64::from(long(&self.enter(tree, first, OVERFLOW)?, WORD + 4)?);
                require((HEADER + size) as u64 <= pages * self.data.page_bytes as u64)?;
                (first + 1..first + pages).try_for_each(|page| self.claim(page))?;
                let list = wants_list.then(|| self.read(first, HEADER + size));
                list.map_or(Some(()), |list| self.free(&list?[HEADER..]))
            }
            _ => None,
        }
    }

    /// A count, and that many pages.
    fn free(&mut self, list: &[u8]) -> Option<()> {
        (1..=word(list, 0)? as usize).try_for_each(|position| self.count(word(list, position * WORD)?))
    }

    fn count(&mut self, page: u64) -> Option<()> {
        require((2..=self.last_page).contains(&page) && self.seen.insert(page))
    }

    /// Counts a page that is in use, and so must lie in the file.
    fn claim(&mut self, page: u64) -> Option<()> {
        self.count(page)?;
        self.error = ((page + 1) * self.data.page_bytes as u64 > self.bytes).then(|| truncated(self.data.path));
        require(self.error.is_none())
    }

    fn enter(&mut self, tree: &mut Tree, number: u64, kind: usize) -> Option<Vec<u8>> {
        self.claim(number)?;
        (self.page, tree.pages_left) = (number, tree.pages_left - 1);
        let page = self.read(number, if kind == OVERFLOW { HEADER } else { self.data.page_bytes })?;
        (word(&page, 0)? == number && short(&page, WORD + 2)? & KINDS == kind).then_some(page)
    }

    fn read(&mut self, page: u64, length: usize) -> Option<Vec<u8>> {
        self.data.read(page, length).map_err(|error| self.error = Some(error)).ok()
    }
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}
