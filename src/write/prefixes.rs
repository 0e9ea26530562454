//! The prefixes that one output may use, and which of them it has used.
//!
//! A prefix never changes its meaning within an output, and the usual ones keep their usual meaning, whatever the
//! input bound them to.

use rustc_hash::FxHashMap;

use crate::model::ns;

/// Prefixes in one output. Further namespaces are written in full.
const MOST: usize = 500;
/// Words that some Turtle parsers take for keywords, URI schemes that people would misread, and the XML writers' own.
const RESERVED: &str = "a true false prefix base graph http https urn file xsi oai_dc oai_qdc ns ns0";

pub(super) struct Prefixes {
    entries: Vec<Entry>,
    by_namespace: FxHashMap<Box<str>, Prefix>,
    /// Used, and not yet given out by [`Self::take_new`].
    new: Vec<Prefix>,
    coined: usize,
}

/// One of the [`Prefixes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Prefix(usize);

struct Entry {
    name: Box<str>,
    namespace: Box<str>,
    is_used: bool,
}

impl Prefixes {
    pub(super) fn new() -> Self {
        let mut prefixes = Self { entries: Vec::new(), by_namespace: FxHashMap::default(), new: Vec::new(), coined: 0 };
        for (name, namespace) in ns::PREFIXES {
            if prefixes.of(namespace).is_none() {
                prefixes.add(name, namespace);
            }
        }
        prefixes
    }

    fn add(&mut self, name: &str, namespace: &str) -> Prefix {
        let prefix = Prefix(self.entries.len());
        self.entries.push(Entry { name: name.into(), namespace: namespace.into(), is_used: false });
        self.by_namespace.insert(namespace.into(), prefix);
        prefix
    }

    /// Takes up a prefix of the input, if it is free and safe in Turtle, XML and JSON-LD alike.
    pub(super) fn suggest(&mut self, name: &str, namespace: &str) {
        if self.entries.len() >= MOST || self.of(namespace).is_some() || !namespace.ends_with(['/', '#', ':']) {
            return;
        }
        let lower = name.to_ascii_lowercase();
        let is_safe = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.len() <= 32
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'))
            && !lower.starts_with("xml")
            && RESERVED.split(' ').all(|word| word != lower);
        // JSON-LD would expand a namespace that starts with a prefix.
        let is_free = self.entries.iter().all(|entry| *entry.name != *name && scheme(&entry.namespace) != name)
            && scheme(namespace) != name
            && !self.looks_prefixed(namespace);
        if is_safe && is_free && oxiri::Iri::parse(namespace).is_ok() {
            self.add(name, namespace);
        }
    }

    pub(super) fn of(&self, namespace: &str) -> Option<Prefix> {
        self.by_namespace.get(namespace).copied()
    }

    /// The namespace's prefix, or a new one such as `ns1`, for XML, which cannot do without.
    pub(super) fn of_or_coin(&mut self, namespace: &str) -> Option<Prefix> {
        while self.of(namespace).is_none() && self.entries.len() < MOST {
            self.coined += 1;
            let name = format!("ns{}", self.coined);
            if self.entries.iter().all(|entry| *entry.name != name) {
                self.add(&name, namespace);
            }
        }
        self.of(namespace)
    }

    /// The prefix and the local name of an IRI, if it has a local name that needs no escape.
    pub(super) fn split<'i>(&self, iri: &'i str) -> Option<(Prefix, &'i str)> {
        let is_local = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        let last = iri.bytes().rposition(|byte| !is_local(byte))?;
        let (namespace, local) = iri.split_at_checked(last + 1)?;
        let is_plain = !local.is_empty() && !local.starts_with(['-', '.']) && !local.ends_with('.');
        Some((self.of(namespace).filter(|_| is_plain)?, local))
    }

    /// Whether the IRI's scheme is one of the prefixes, as in `dc:foo`.
    pub(super) fn looks_prefixed(&self, iri: &str) -> bool {
        let (scheme, rest) = iri.split_once(':').unwrap_or_default();
        !rest.starts_with("//") && self.entries.iter().any(|entry| *entry.name == *scheme)
    }

    /// The prefix's name, for use in the output, which must then declare it.
    pub(super) fn using(&mut self, prefix: Prefix) -> &str {
        let entry = &mut self.entries[prefix.0];
        if !entry.is_used {
            entry.is_used = true;
            self.new.push(prefix);
        }
        &entry.name
    }

    pub(super) fn is_used(&self, prefix: Prefix) -> bool {
        self.entries[prefix.0].is_used
    }

    /// The prefix's name and namespace.
    pub(super) fn binding(&self, prefix: Prefix) -> (&str, &str) {
        let entry = &self.entries[prefix.0];
        (&entry.name, &entry.namespace)
    }

    pub(super) fn has_new(&self) -> bool {
        !self.new.is_empty()
    }

    /// The prefixes that came into use since the last call, the usual ones first.
    pub(super) fn take_new(&mut self) -> Vec<Prefix> {
        self.new.sort_unstable();
        std::mem::take(&mut self.new)
    }

    /// Ends the scope of a declaration, so that the next use is new again.
    pub(super) fn release(&mut self, prefix: Prefix) {
        self.entries[prefix.0].is_used = false;
    }
}

fn scheme(iri: &str) -> &str {
    iri.split_once(':').unwrap_or_default().0
}
