//! One response of a repository.
//!
//! It is read twice. The first reading stores and logs nothing: it shows whether the page is whole, and what is on
//! it, before the writers' lock is taken and while the page can still be asked for again.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Read, Write};
use std::num::NonZeroU64;

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use oxrdf::{NamedNode, NamedNodeRef, NamedOrBlankNodeRef, QuadRef};
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::HarvestOptions;
use crate::model::{Description, Error, ErrorKind, Log, Result, Value};
use crate::read::dcxml::{self, Envelope};
use crate::read::repair::excerpt;
use crate::read::{Input, ReadOptions, RecordBuilder, Sink, inspect_values};
use crate::view::Context;

/// Stands for a record's name, in sets of millions.
pub(super) type Key = u128;

pub(super) fn key(name: &str) -> Key {
    xxh3_128(name.as_bytes())
}

pub(super) struct Header {
    /// As the repository spells it.
    pub identifier: String,
    pub name: NamedNode,
    pub is_deleted: bool,
    /// The page has Dublin Core for it.
    pub has_record: bool,
    /// Stands for what its record says, in the formats that are read record by record.
    pub digest: Option<NonZeroU64>,
}

/// A response as it came.
#[derive(Clone)]
pub(super) struct Body {
    pub url: String,
    pub base: NamedNode,
    pub media_type: Option<String>,
    pub bytes: Vec<u8>,
}

impl Body {
    fn input(&self) -> Input {
        Input::body(&self.url, self.base.clone(), self.media_type.as_deref(), self.bytes.clone())
    }
}

/// The body of a page, compressed, so that a dry run can hold a whole repository.
pub(super) struct Packed(Option<Body>);

impl Packed {
    /// A page that can only be read.
    pub(super) fn unpacked(&self) -> Result<Page> {
        let mut body = self.0.clone();
        if let Some(Body { bytes, .. }) = &mut body {
            DeflateDecoder::new(&std::mem::take(bytes)[..]).read_to_end(bytes)?;
        }
        Ok(Page { body, ..Page::default() })
    }
}

#[derive(Default)]
pub(super) struct Page {
    /// `None` where the server refused with a status alone.
    body: Option<Body>,
    pub envelope: Envelope,
    pub headers: Vec<Header>,
    /// It describes resources that none of its headers names.
    pub has_strangers: bool,
    pub refusal: Option<Refusal>,
    /// The identifiers of the records that were cut out of it, each with its fault.
    pub malformed: Vec<(String, Error)>,
}

/// An answer that says no, and that would say so again.
pub(super) struct Refusal {
    pub cause: Cause,
    pub error: Error,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// An error of the protocol, or the answer to another verb.
    Protocol,
    /// An HTTP status that blames the request.
    Status(u16),
    /// The server failed at this request every time: with status 500, or with something that cannot be read.
    Broken,
}

impl Page {
    /// `None` if the body is not OAI-PMH.
    pub(super) fn contents(body: Body, options: &ReadOptions, context: Context<'_>) -> Result<Option<Self>> {
        let mut contents = Contents::default();
        let read = body.input().with_document(options, context.vocabulary, &Log::new(), |document, reading| {
            let Some(mut envelope) = dcxml::read_response(document, reading, &mut contents)? else { return Ok(None) };
            let builder = RecordBuilder::new(reading);
            let header = |identifier: String| {
                let name = builder.named(&identifier, None);
                let [is_deleted, has_record] =
                    [&contents.deleted, &contents.described].map(|keys| keys.contains(&key(name.as_str())));
                let digest = contents.digests.get_mut(&key(name.as_str())).and_then(VecDeque::pop_front).flatten();
                Header { identifier, name, is_deleted, has_record, digest }
            };
            let headers: Vec<_> = std::mem::take(&mut envelope.identifiers).into_iter().map(header).collect();
            let refusal = envelope.failure().map(|failure| {
                let (code, reason) = (failure.code.clone(), excerpt(&failure.message));
                let colon = if reason.is_empty() { "" } else { ": " };
                let message = format!("the repository answers {}{colon}{reason}", excerpt(&code));
                Refusal {
                    cause: Cause::Protocol,
                    error: Error::new(ErrorKind::Remote, message).in_file(&reading.origin.name),
                }
            });
            Ok(Some((envelope, headers, refusal)))
        })?;
        Ok(read.map(|(envelope, headers, refusal)| {
            for header in &headers {
                contents.described.remove(&key(header.name.as_str()));
            }
            let has_strangers = !contents.described.is_empty();
            Self { body: Some(body), envelope, headers, has_strangers, refusal, malformed: Vec::new() }
        }))
    }

    pub(super) fn refused(cause: Cause, error: Error) -> Self {
        Self { refusal: Some(Refusal { cause, error }), ..Self::default() }
    }

    pub(super) fn cause(&self) -> Option<&Cause> {
        self.refusal.as_ref().map(|refusal| &refusal.cause)
    }

    /// The page, unless it is a refusal.
    pub(super) fn accepted(mut self) -> Result<Self> {
        self.refusal.take().map_or(Ok(self), |refusal| Err(refusal.error))
    }

    pub(super) fn has_error(&self, code: &str) -> bool {
        self.envelope.errors.iter().any(|error| error.code == code)
    }

    pub(super) fn promised(&self) -> Option<u64> {
        self.envelope.resumption.as_ref()?.complete_list_size.filter(|size| *size > 0)
    }

    pub(super) fn packed(&self) -> Result<Packed> {
        let mut body = self.body.clone();
        if let Some(Body { bytes, .. }) = &mut body {
            let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
            encoder.write_all(bytes)?;
            *bytes = encoder.finish()?;
        }
        Ok(Packed(body))
    }

    /// Gives `sink` the records, and perhaps the deletions: all of them, or those in `only`.
    pub(super) fn read(
        &self,
        only: Option<&FxHashSet<Key>>,
        takes_deletions: bool,
        options: &HarvestOptions,
        context: Context<'_>,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let Some(body) = &self.body else { return Ok(()) };
        body.input().with_document(&options.read, context.vocabulary, context.log, |document, reading| {
            sink.begin(reading.origin)?;
            inspect_values(reading, sink, |sink| {
                dcxml::read_response(document, reading, &mut Sieve { only, takes_deletions, sink }).map(drop)
            })?;
            sink.end()
        })
    }
}

#[derive(Default)]
struct Contents {
    described: FxHashSet<Key>,
    deleted: FxHashSet<Key>,
    /// One for each record of that name, in order.
    digests: FxHashMap<Key, VecDeque<Option<NonZeroU64>>>,
}

fn digest(description: &Description, hasher: &mut DefaultHasher) {
    for statement in &description.statements {
        statement.property.hash(hasher);
        match &statement.value {
            Value::Literal(literal) => literal.hash(hasher),
            Value::Iri(iri) => iri.hash(hasher),
            Value::Node(node) => digest(node, hasher),
        }
    }
}

impl Sink for Contents {
    fn record(&mut self, record: Description) -> Result<()> {
        if let Some(key) = record.iri().map(key) {
            let mut hasher = DefaultHasher::new();
            digest(&record, &mut hasher);
            self.described.insert(key);
            self.digests.entry(key).or_default().push_back(NonZeroU64::new(hasher.finish()));
        }
        Ok(())
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        if let NamedOrBlankNodeRef::NamedNode(subject) = quad.subject {
            self.described.insert(key(subject.as_str()));
        }
        Ok(())
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.deleted.insert(key(record.as_str()));
        Ok(())
    }

    fn refines(&mut self, _: NamedNodeRef<'_>, _: NamedNodeRef<'_>) -> Result<()> {
        Ok(())
    }
}

struct Sieve<'s> {
    only: Option<&'s FxHashSet<Key>>,
    takes_deletions: bool,
    sink: &'s mut dyn Sink,
}

impl Sieve<'_> {
    fn passes(&self, name: &str) -> bool {
        self.only.is_none_or(|only| only.contains(&key(name)))
    }
}

impl Sink for Sieve<'_> {
    fn record(&mut self, record: Description) -> Result<()> {
        if record.iri().is_none_or(|name| self.passes(name)) { self.sink.record(record) } else { Ok(()) }
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        match quad.subject {
            NamedOrBlankNodeRef::NamedNode(subject) if !self.passes(subject.as_str()) => Ok(()),
            _ => self.sink.quad(quad),
        }
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        if self.takes_deletions && self.passes(record.as_str()) { self.sink.deleted(record) } else { Ok(()) }
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.sink.refines(property, parent)
    }
}
