//! Plain JSON records: objects whose keys are named like the headers of a table.

mod frames;

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::frames::{Frames, Json};
use super::table::{
    Splitter, heading_of, is_same_name, is_telling_name, mapped, names_column, push_under, report_no_column,
};
use super::{Context, Document, RecordBuilder, Sink, Written};
use crate::model::{Diagnostic, Error, Result, ns, remedy};
use crate::syntax::table::{Heading, datatype_named, is_id, is_iri};

/// Keys whose meaning is remembered. A file with more of them is slower, but its memory stays flat.
const KEYS_CACHED: usize = 10_000;
/// Keys under which exports nest the Dublin Core of a record.
const WRAPPERS: [&str; 4] = ["metadata", "dc", "dublin_core", "dublinCore"];
/// Keys under which an answer lists its records.
const LISTS: [&str; 10] =
    ["items", "records", "results", "hits", "docs", "data", "objects", "entries", "response", "_embedded"];
/// Beside a wrapper, these keys speak of the resource. Others, such as `type` and `created`, speak of its entry.
const DESCRIPTIVE: [&str; 9] =
    ["title", "creator", "author", "contributor", "subject", "description", "publisher", "identifier", "rights"];
/// The members of an entry that name its property.
const ENTRY_NAME: [&str; 4] = ["key", "schema", "element", "qualifier"];

type Members<'a> = [(Cow<'a, str>, Json<'a>)];

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let mut frames = Frames::new(document.text(context)?);
    let builder = RecordBuilder::new(context);
    let unmet =
        context.options.columns.iter().chain(&context.options.column_splits).map(|(name, _)| name.as_str()).collect();
    let mut reader = Reader { context: *context, builder, headings: FxHashMap::default(), unmet, line: None };
    let (mut has_records, mut passed, mut first_passed) = (false, 0_u64, None);
    while let Some((value, line)) = frames.next()? {
        reader.line = Some(line);
        // The items of an array come one by one, and a run of entries is one record.
        if let Some((key, members)) = entry(&value) {
            reader.entry(key, members)?;
            has_records = true;
            continue;
        }
        reader.builder.finish(None, reader.line, sink)?;
        if reader.records(&value, sink)? {
            has_records = true;
        } else {
            passed += 1;
            first_passed.get_or_insert(line);
        }
    }
    reader.builder.finish(None, reader.line, sink)?;
    reader.unmet.iter().filter(|_| has_records).for_each(|name| report_no_column(name, context));
    if has_records && passed > 0 {
        context.report("record-empty", "json", first_passed, || {
            Diagnostic::warning(format!("passed over JSON values with no Dublin Core key: {passed}, the first here"))
        });
    }
    Ok(())
}

/// Whether the start of a text is JSON with the keys of a record, and not just any JSON with a `description`.
pub(crate) fn looks_like_record(head: &str, context: &Context<'_>) -> bool {
    if !head.trim_start_matches(|c: char| c.is_whitespace() || c == '[' || c == '\u{1e}').starts_with('{') {
        return false;
    }
    let pieces: Vec<_> = head.split('"').take(2_000).collect();
    if pieces.windows(3).any(|three| three[0] == "key" && three[1].trim() == ":" && is_telling_name(three[2], context))
    {
        return true;
    }
    let keys = pieces.windows(2).filter(|pair| pair[1].trim_start().starts_with(':')).map(|pair| pair[0]);
    let mut keys = keys.peekable();
    while let Some(key) = keys.next() {
        let is_distinctive = keys.peek() == Some(&"value") || ["creator", "identifier", "subject"].contains(&key);
        if is_telling_name(key, context) || is_distinctive && heading_of(key, context).is_ok_and(is_known) {
            return true;
        }
    }
    false
}

fn is_known(heading: Option<Heading>) -> bool {
    heading.is_some_and(|heading| heading.is_known)
}

struct Reader<'a> {
    context: Context<'a>,
    builder: RecordBuilder<'a>,
    headings: FxHashMap<String, Option<Rc<Key<'a>>>>,
    /// The keys that options name, and that no record has had.
    unmet: Vec<&'a str>,
    line: Option<u64>,
}

struct Key<'a> {
    heading: Heading,
    splitter: Splitter<'a>,
}

impl<'a> Reader<'a> {
    /// Sends a record, or the records inside an envelope such as `{"items": [...]}`. Says whether there were any.
    fn records(&mut self, value: &Json<'_>, sink: &mut dyn Sink) -> Result<bool> {
        let mut missed = Vec::new();
        let mut found = false;
        match value {
            Json::Object(members) if self.is_record(members)? && !self.is_answer(members) => {
                return self.record(members, sink).map(|()| true);
            }
            Json::List(items) if are_entries(items) => {
                self.entries(items)?;
                return self.builder.finish(None, self.line, sink).map(|()| true);
            }
            Json::Object(members) => {
                for (key, value) in members {
                    if self.records(value, sink)? { found = true } else { missed.push(key.as_ref()) }
                }
            }
            Json::List(items) => {
                for item in items {
                    if self.records(item, sink)? { found = true } else { missed.push("[]") }
                }
            }
            Json::Null | Json::Text(_) => {}
        }
        for key in missed.into_iter().filter(|_| found) {
            self.context.report("key-dropped", key, self.line, || {
                Diagnostic::warning(format!("left out \"{key}\", which lies outside any record"))
            });
        }
        Ok(found)
    }

    fn is_record(&mut self, members: &Members<'_>) -> Result<bool> {
        for (key, value) in members {
            if key == "@context" && self.context.options.format != Some(crate::format::Format::Json) {
                return Err(Error::syntax("this is JSON-LD, not a plain record")
                    .at(self.line.unwrap_or(1), None)
                    .with_help(remedy!("pass ", option("from", "jsonld"))));
            }
            let is_known = match wrapped(key, value) {
                Some(inner) => self.is_record(inner)?,
                None if wrapped_entries(key, value).is_some() => true,
                None => self.heading(key)?.is_some_and(|key| key.heading.is_known),
            };
            if is_known {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether an object lists records, and is none itself, though it may have a `type` or a `date`.
    fn is_answer(&self, members: &Members<'_>) -> bool {
        members.iter().any(|(key, value)| LISTS.contains(&key.as_ref()) && self.holds_record(value))
            && !self.is_telling(members)
    }

    fn holds_record(&self, value: &Json<'_>) -> bool {
        match value {
            Json::Object(members) => {
                self.is_telling(members) || members.iter().any(|(_, value)| self.holds_record(value))
            }
            Json::List(items) => are_entries(items) || items.iter().any(|item| self.holds_record(item)),
            Json::Null | Json::Text(_) => false,
        }
    }

    fn is_telling(&self, members: &Members<'_>) -> bool {
        members.iter().any(|(key, value)| self.wraps_record(key, value) || is_telling_name(key, &self.context))
    }

    fn wraps_record(&self, key: &str, value: &Json<'_>) -> bool {
        wrapped_entries(key, value).is_some() || wrapped(key, value).is_some_and(|inner| self.is_telling(inner))
    }

    fn key(&self, key: &str, heading: Heading) -> Key<'a> {
        Key { splitter: Splitter::new(key, &heading, None, &self.context), heading }
    }

    /// A key beside a wrapped record that only looks like Dublin Core, as DSpace's `"type": "item"` does.
    fn envelope_key(&self, key: &str, known: &Key<'_>) -> Option<Key<'a>> {
        let is_descriptive = DESCRIPTIVE.iter().any(|name| name.eq_ignore_ascii_case(key));
        if !known.heading.is_known || is_descriptive || is_telling_name(key, &self.context) {
            return None;
        }
        let mut property = self.context.vocabulary.field(key);
        let kept = ns::compact(property.iri.as_str());
        property.warning =
            Some(("unknown-field", format!("\"{key}\" stands outside the record's metadata, and is kept as {kept}")));
        Some(self.key(key, Heading { property, is_known: false, ..known.heading.clone() }))
    }

    fn heading(&mut self, key: &str) -> Result<Option<Rc<Key<'a>>>> {
        if let Some(heading) = self.headings.get(key) {
            return Ok(heading.clone());
        }
        if self.headings.len() >= KEYS_CACHED {
            self.headings.clear();
        }
        let heading = heading_of(key.trim(), &self.context)?.map(|heading| Rc::new(self.key(key, heading)));
        self.unmet.retain(|name| {
            !is_same_name(name, key)
                && heading.as_ref().is_none_or(|own| !names_column(name, key, &own.heading, &self.context))
        });
        self.headings.insert(key.to_owned(), heading.clone());
        Ok(heading)
    }

    fn record(&mut self, members: &Members<'_>, sink: &mut dyn Sink) -> Result<()> {
        let (mut name, mut chosen) = (None, None);
        let is_envelope = members.iter().any(|(key, value)| self.wraps_record(key, value));
        let flat = members.iter().flat_map(|member| {
            let inner = wrapped(&member.0, &member.1);
            inner.unwrap_or(std::slice::from_ref(member)).iter().map(move |own| (own, is_envelope && inner.is_none()))
        });
        for ((key, value), is_outside) in flat {
            if let Json::Text(text) = value {
                let text = text.trim();
                if self.context.options.id_from.as_ref().is_some_and(|wanted| is_same_name(wanted, key)) {
                    chosen = Some(text);
                } else if name.is_none() && is_id(mapped(key, &self.context).unwrap_or(key)) && is_iri(text) {
                    name = Some(text);
                    self.unmet.retain(|name| !is_same_name(name, key));
                    continue;
                }
            }
            if let Some(items) = wrapped_entries(key, value) {
                self.entries(items)?;
            } else if let Some(heading) = self.heading(key)? {
                let outside = is_outside.then(|| self.envelope_key(key, &heading)).flatten();
                self.values(key, outside.as_ref().unwrap_or(&heading), value, None)?;
            }
        }
        self.builder.finish(chosen.or(name), self.line, sink)
    }

    fn entries(&mut self, items: &[Json<'_>]) -> Result<()> {
        items.iter().filter_map(entry).try_for_each(|(key, members)| self.entry(key, members))
    }

    fn entry(&mut self, key: &str, members: &Members<'_>) -> Result<()> {
        match self.heading(key)? {
            Some(own) => self.described_value(key, &own.heading, members, &ENTRY_NAME).map(drop),
            None => Ok(()),
        }
    }

    fn values(&mut self, key: &str, own: &Key<'_>, value: &Json<'_>, language: Option<&str>) -> Result<()> {
        let (line, heading) = (self.line, &own.heading);
        match value {
            Json::Null => Ok(()),
            Json::Text(text) => own.splitter.split(text, line, |text| {
                push_under(&mut self.builder, heading, Written { text, language, scheme: None, line })
            }),
            Json::List(items) => items.iter().try_for_each(|item| self.values(key, own, item, language)),
            Json::Object(members) if members.iter().all(is_no_value) => Ok(()),
            Json::Object(members) if self.described_value(key, heading, members, &[])? => Ok(()),
            Json::Object(members) if members.iter().all(|(key, _)| is_language(key)) => {
                members.iter().try_for_each(|(tag, value)| self.values(key, own, value, Some(tag)))
            }
            Json::Object(_) => {
                self.context.report("object-as-text", key, line, || {
                    Diagnostic::warning(format!(
                        "\"{key}\" holds an object with no \"value\", which is kept as JSON text"
                    ))
                });
                let text = value.to_value().to_string();
                self.builder.push(&heading.property, Written { text: &text, line, ..Written::default() })
            }
        }
    }

    /// Adds `{"value": ..., "lang": ..., "scheme": ...}`, and says whether the object is of that kind.
    /// The members in `naming` have given the heading.
    fn described_value(
        &mut self,
        key: &str,
        heading: &Heading,
        members: &Members<'_>,
        naming: &[&str],
    ) -> Result<bool> {
        let member = |names: &[&str]| {
            names.iter().find_map(|name| match members.iter().find(|(key, _)| key == name)? {
                (key, Json::Text(text)) => Some((key.as_ref(), text.as_ref())),
                _ => None,
            })
        };
        let Some((text_key, text)) = member(&["value", "@value", "name", "@id"]) else { return Ok(false) };
        let language = member(&["lang", "language", "@language"]);
        let scheme = member(&["scheme"]);
        let datatype = member(&["datatype"]).and_then(|(key, name)| Some((key, datatype_named(name)?)));
        let used = [
            Some(text_key),
            language.map(|(key, _)| key),
            scheme.map(|(key, _)| key),
            datatype.as_ref().map(|(key, _)| *key),
        ];
        let is_used = |key: &str| used.contains(&Some(key)) || naming.contains(&key);
        for (other, _) in members.iter().filter(|(key, value)| !is_used(key) && !matches!(value, Json::Null)) {
            self.context.report("key-dropped", other, self.line, || {
                Diagnostic::warning(format!("left out \"{other}\" inside a value of \"{key}\""))
            });
        }
        let filled = |member: Option<(_, &'_ str)>| member.filter(|(_, text)| !text.is_empty()).is_some();
        let written = Written {
            text,
            language: language.filter(|_| filled(language)).map(|(_, tag)| tag),
            scheme: scheme.filter(|_| filled(scheme)).map(|(_, token)| token).or((text_key == "@id").then_some("URI")),
            line: self.line,
        };
        match datatype {
            Some((_, datatype)) => {
                push_under(&mut self.builder, &Heading { datatype: Some(datatype), ..heading.clone() }, written)?
            }
            None => push_under(&mut self.builder, heading, written)?,
        }
        Ok(true)
    }
}

fn wrapped<'m, 'a>(key: &str, value: &'m Json<'a>) -> Option<&'m Members<'a>> {
    match value {
        Json::Object(members) if WRAPPERS.contains(&key) => Some(members),
        _ => None,
    }
}

/// The key of `{"key": "dc.title", "value": "..."}`, as DSpace before version 7 gives each value, and its members.
fn entry<'m, 'a>(value: &'m Json<'a>) -> Option<(&'m str, &'m Members<'a>)> {
    let Json::Object(members) = value else { return None };
    let Some((_, Json::Text(key))) = members.iter().find(|(name, _)| name == "key") else { return None };
    let has_value = members.iter().any(|(name, value)| name == "value" && matches!(value, Json::Text(_) | Json::Null));
    (has_value && key.contains('.')).then_some((key, members))
}

fn are_entries(items: &[Json<'_>]) -> bool {
    !items.is_empty() && items.iter().all(|item| entry(item).is_some())
}

fn wrapped_entries<'m, 'a>(key: &str, value: &'m Json<'a>) -> Option<&'m [Json<'a>]> {
    match value {
        Json::List(items) if WRAPPERS.contains(&key) && are_entries(items) => Some(items),
        _ => None,
    }
}

/// Whether a member leaves its object empty, as those of `{"value": null, "lang": "fr"}` do.
fn is_no_value((key, value): &(Cow<'_, str>, Json<'_>)) -> bool {
    matches!(value, Json::Null) || ["lang", "language", "scheme", "datatype"].contains(&key.as_ref())
}

/// Whether a key is a two-letter language code, perhaps with a region. `id` is more often an identifier.
fn is_language(key: &str) -> bool {
    let primary = key.split(['-', '_']).next().unwrap_or_default();
    !is_id(key) && isolang::Language::from_639_1(primary).is_some()
}
