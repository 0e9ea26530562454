//! The name of a record: the value that the user points at, else its own name, else its fingerprint.

use oxrdf::NamedNode;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::fingerprint::fingerprint;
use crate::model::{Diagnostic, Statement, ns, remedy};
use crate::read::Context;
use crate::read::repair::excerpt;
use crate::syntax::iri::escape;
use crate::syntax::iri::is_iri;

/// Names that are remembered in order to notice a repeat. Memory stays flat after that many.
const REMEMBERED: usize = 1_500_000;
/// Everything that could make two different names into one IRI, `%` included.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

pub(super) struct Subjects<'a> {
    context: Context<'a>,
    /// The property that `--id-from` names.
    key: Option<NamedNode>,
    seen: FxHashSet<u64>,
}

impl<'a> Subjects<'a> {
    pub(super) fn new(context: &Context<'a>) -> Self {
        let Context { options, vocabulary, .. } = context;
        let key = options.id_from.as_deref().map(|name| {
            let mapped = options.columns.iter().find(|(header, _)| header.trim().eq_ignore_ascii_case(name.trim()));
            let name = mapped.map_or(name, |(_, property)| property);
            vocabulary.property_named(name).unwrap_or_else(|| vocabulary.field(name)).iri
        });
        Self { context: *context, key, seen: FxHashSet::default() }
    }

    pub(super) fn of(&mut self, statements: &[Statement], own: Option<&str>, line: Option<u64>) -> NamedNode {
        let own = own.map(str::trim).filter(|name| !name.is_empty());
        let Some(name) = self.key_value(statements).or(own) else {
            return self.computed(statements, line);
        };
        let iri = self.named(name, line);
        if self.key.is_some() && self.is_repeat(&iri) {
            self.context.report("id-repeated", "", line, || {
                Diagnostic::warning(format!("an earlier record is named \"{}\" too, so the two are one", excerpt(name)))
                    .in_record(Some(iri.as_str()))
                    .with_help(remedy!("pass ", option("id-from"), " a property whose values differ, or leave it out"))
            });
        }
        iri
    }

    /// The first value of the key that is a web address, else the first that is any IRI, else the first.
    fn key_value<'s>(&self, statements: &'s [Statement]) -> Option<&'s str> {
        let key = self.key.as_ref()?;
        let values = statements.iter().filter(|s| s.property == *key).filter_map(|s| s.value.text());
        values.min_by_key(|text| (!(text.starts_with("http") && is_iri(text)), !is_iri(text)))
    }

    /// Never resolves against the file's own IRI, as the name must outlast a move of the file.
    pub(super) fn named(&self, name: &str, line: Option<u64>) -> NamedNode {
        if is_iri(name) {
            return NamedNode::new_unchecked(name);
        }
        let repaired = escape(name);
        if is_iri(&repaired) {
            self.context.report_repaired_iri(name, &repaired, line);
            return NamedNode::new_unchecked(repaired);
        }
        let encoded = utf8_percent_encode(name, RESERVED);
        let based = self.context.options.base.as_ref().map(|base| format!("{base}{encoded}"));
        if let Some(iri) = based.filter(|iri| is_iri(iri)) {
            return NamedNode::new_unchecked(iri);
        }
        let iri = format!("{}id:{encoded}", ns::DS);
        self.context.report("name-not-iri", "", line, || {
            let message =
                format!("the record's name \"{}\" is not an IRI, so it is <{}>", excerpt(name), excerpt(&iri));
            if self.key.is_some() { Diagnostic::note(message) } else { Diagnostic::warning(message) }.with_help(
                remedy!(
                    "pass ",
                    option("base", "IRI"),
                    " to keep it apart from records of the same name from elsewhere"
                ),
            )
        });
        NamedNode::new_unchecked(iri)
    }

    fn computed(&mut self, statements: &[Statement], line: Option<u64>) -> NamedNode {
        let iri = fingerprint(statements);
        if let Some(key) = &self.context.options.id_from {
            self.context.report("id-missing", "", line, || {
                Diagnostic::warning(format!("the record has no {key}, so it is named by its statements"))
                    .in_record(Some(iri.as_str()))
            });
        }
        if self.is_repeat(&iri) {
            self.context.report("record-repeated", "", line, || {
                Diagnostic::note("the record has no name and says the same as an earlier one, so the two are one")
                    .in_record(Some(iri.as_str()))
            });
        }
        iri
    }

    fn is_repeat(&mut self, iri: &NamedNode) -> bool {
        let hash = xxh3_64(iri.as_str().as_bytes());
        if self.seen.len() < REMEMBERED { !self.seen.insert(hash) } else { self.seen.contains(&hash) }
    }
}
