//! Resumption tokens. Each holds all that its list needs, so the server keeps nothing and a token never expires.
//!
//! A list is in the order of ids, and a token has the id to go on from. A record keeps its id for as long as it is
//! an item, so loads between two pages cannot shift one past the reader, as they would with an offset.

use crate::store::Reader;
use crate::store::id::{self, Id};

/// A place in a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Position {
    /// The format's place in the table of formats.
    pub format: usize,
    /// The graph of the one set.
    pub set: Option<Id>,
    /// The first and the last second.
    pub dates: [i64; 2],
    /// The list goes on at this id, or the first after it.
    pub next: Id,
    pub cursor: u64,
    /// The size of the list when it began.
    pub size: u64,
}

impl Position {
    pub(super) fn token(&self, verb: &str, reader: &Reader<'_>) -> String {
        let Self { format, dates: [from, until], cursor, size, .. } = self;
        let (set, next) = (self.set.map_or(0, id::number), id::number(self.next));
        let fields = format!("{format}_{set}_{from}_{until}_{next}_{cursor}_{size}");
        format!("{fields}_{}", seal(&fields, verb, reader))
    }

    /// `None` unless this store made the token, for this verb.
    pub(super) fn parse(token: &str, verb: &str, reader: &Reader<'_>) -> Option<Self> {
        let (fields, _) = token.rsplit_once('_').filter(|(fields, given)| *given == seal(fields, verb, reader))?;
        let fields: Vec<i64> = fields.split('_').map(|field| field.parse().ok()).collect::<Option<_>>()?;
        let [format, set, from, until, next, cursor, size] = fields[..] else { return None };
        let iri = |number: i64| Some(id::id(number.try_into().ok()?, id::IRI));
        Some(Self {
            format: format.try_into().ok()?,
            set: iri(set).filter(|_| set > 0),
            dates: [from, until],
            next: iri(next)?,
            cursor: cursor.try_into().ok()?,
            size: size.try_into().ok()?,
        })
    }
}

/// Ids mean nothing in another store, so a token from before a store was rebuilt must be refused, not misread.
fn seal(fields: &str, verb: &str, reader: &Reader<'_>) -> String {
    let mut digest = sha1_smol::Sha1::from(format!("{} {verb} {fields}", reader.seed())).digest().to_string();
    digest.truncate(10);
    digest
}
