//! MARC 21: what its four syntaxes share. Each gives the crosswalk a tree of fields, with subfields named `$a`.

mod iso2709;
mod marc8;
mod mnemonic;

use std::borrow::Cow;

pub(crate) use iso2709::{looks_like_iso2709, read as read_iso2709};
pub(crate) use mnemonic::{looks_like_mnemonic, read as read_mnemonic};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::crosswalk::{Crosswalk, List, ROOT, Schema, Tree};
use super::repair::excerpt;
use super::{Context, RecordBuilder, Sink};
use crate::model::{Diagnostic, Result};
use crate::scheme::standard_tag;

/// The name of the leader among the tags.
pub(super) const LEADER: &str = "LDR";

/// Text in composed form, without the marks around an article that does not file.
fn cleaned(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    // German catalogues write these marks as `<<Der>> Titel`.
    if let Some((article, rest)) = text.strip_prefix("<<").and_then(|rest| rest.split_once(">>")) {
        text = [article, rest].concat().into();
    }
    if text.is_ascii() {
        return text;
    }
    // One mark alone is a byte of garbled text, which a rule may yet mend.
    for marks in [['\u{98}', '\u{9c}'], ['\u{88}', '\u{89}']] {
        if text.split_once(marks[0]).is_some_and(|(_, rest)| rest.contains(marks[1])) {
            text = text.replace(marks, "").into();
        }
    }
    if is_nfc_quick(text.chars()) == IsNormalized::Yes { text } else { text.nfc().collect::<String>().into() }
}

/// Gives the open subfield its text, and ends it. Old records pack language codes, as in `041 $aengfre`, and each
/// of those becomes a subfield.
pub(super) fn end_subfield(tree: &mut Tree, text: &str) -> Result<()> {
    let (id, text) = (tree.len() - 1, cleaned(text));
    let text = text.trim();
    let is_packed = tree.name(tree.parent(id)) == "041"
        && !tree.is_qualifier(id)
        && text.len().is_multiple_of(3)
        && text.bytes().all(|byte| byte.is_ascii_lowercase())
        // "german" is not German and Mandingo.
        && standard_tag(text).is_none();
    let (first, rest) = text.split_at(if is_packed { text.len().min(3) } else { text.len() });
    tree.set_text(first);
    tree.end();
    for at in (0..rest.len()).step_by(3) {
        let name = tree.name(id).to_owned();
        tree.leaf(&[&name], &rest[at..at + 3], tree.line(id))?;
    }
    Ok(())
}

/// Makes a record ready for the crosswalk, or reports that it is not one of MARC 21's bibliographic records.
pub(super) fn admit(tree: &mut Tree, name: Option<&str>, context: &Context<'_>) -> bool {
    let number = || tree.child(ROOT, "001").map(|id| format!(" {}", excerpt(tree.text(id).trim()))).unwrap_or_default();
    if let Some(kind) = other_kind(tree) {
        context.report("marc-not-bibliographic", &kind, tree.line(ROOT), || {
            let number = number();
            Diagnostic::warning(format!(
                "the record{number} is {kind}, not a MARC 21 bibliographic record, and was left out"
            ))
            .in_record(name)
        });
        return false;
    }
    if tree.child(ROOT, LEADER).is_some_and(|leader| tree.text(leader).get(5..6) == Some("d")) {
        context.report("marc-deleted", "", tree.line(ROOT), || {
            Diagnostic::warning(format!("the record{} is marked as deleted, and was read like any other", number()))
                .in_record(name)
        });
    }
    // Field 880 is another field in its original script, and its $6 starts with that field's tag.
    let alternates = tree.children(ROOT).filter(|field| tree.name(*field) == "880");
    let links: Vec<_> = alternates.filter_map(|field| Some((field, tree.child(field, "$6")?))).collect();
    for (field, link) in links {
        if matches!(tree.text(link).as_bytes(), [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..]) {
            tree.rename(field, link, 3);
        }
    }
    true
}

fn other_kind(tree: &Tree) -> Option<Cow<'static, str>> {
    let subfield = |tag| Some(tree.text(tree.child(tree.child(ROOT, tag)?, "$a")?));
    // UNIMARC has its title in 200, and in 100 coded data that starts with a date, where MARC 21 has an author.
    let is_coded = |text: &str| text.len() > 20 && text.bytes().take(4).all(|byte| byte.is_ascii_digit());
    if tree.child(ROOT, "245").is_none() && (subfield("200").is_some() || subfield("100").is_some_and(is_coded)) {
        return Some("a UNIMARC record".into());
    }
    if tree.child(ROOT, "001").is_some_and(|field| tree.child(field, "$a").is_some()) {
        return Some("in a MARC format whose control fields have subfields, such as danMARC".into());
    }
    List::named("marc-other")?.get(tree.text(tree.child(ROOT, LEADER)?).get(6..7)?)
}

/// Sends the records of a file that holds nothing but MARC.
struct Records<'a, 's> {
    context: Context<'a>,
    crosswalk: Crosswalk<'a>,
    builder: RecordBuilder<'a>,
    sink: &'s mut dyn Sink,
    tree: Tree,
}

impl<'a, 's> Records<'a, 's> {
    fn new(context: &Context<'a>, sink: &'s mut dyn Sink) -> Result<Self> {
        let (crosswalk, builder) = (Crosswalk::new(Schema::Marc, context)?, RecordBuilder::new(context));
        Ok(Self { context: *context, crosswalk, builder, sink, tree: Tree::default() })
    }

    /// Adds a field from its text, in which `delimiter` starts each subfield. `decode` gives the text of each part.
    fn field(
        &mut self,
        tag: &str,
        text: &[u8],
        delimiter: u8,
        line: Option<u64>,
        decode: &mut dyn FnMut(&[u8], &mut String),
    ) -> Result<()> {
        let (tree, mut decoded) = (&mut self.tree, String::with_capacity(text.len()));
        tree.start(&[tag], line)?;
        let mut parts = text.split(|byte| *byte == delimiter);
        let head = parts.next().unwrap_or_default();
        let is_control = tag == LEADER || tag.starts_with("00");
        if is_control && (head.len() > 2 || head.len() == text.len()) {
            decode(text, &mut decoded);
            tree.set_text(&decoded);
            tree.end();
            return Ok(());
        }
        for (name, indicator) in
            ["@ind1", "@ind2"].into_iter().zip(head).filter(|(_, byte)| byte.is_ascii_alphanumeric())
        {
            tree.leaf(&[name], char::from(*indicator).encode_utf8(&mut [0; 4]), line)?;
        }
        // Text before the first delimiter has lost its code, which is nearly always a.
        let coded =
            parts.filter_map(|part| if part.first()?.is_ascii() { part.split_first() } else { Some((&b'?', part)) });
        for (code, value) in head.get(2..).map(|rest| (&b'a', rest)).into_iter().chain(coded) {
            decoded.clear();
            decode(value, &mut decoded);
            if !decoded.trim().is_empty() {
                tree.start(&["$", char::from(*code).encode_utf8(&mut [0; 4])], line)?;
                end_subfield(tree, &decoded)?;
            }
        }
        tree.end();
        Ok(())
    }

    fn send(&mut self) -> Result<()> {
        if !admit(&mut self.tree, None, &self.context) {
            self.sink.no_dublin_core("its records are not MARC 21 bibliographic records");
        } else if !self.crosswalk.send(&self.tree, None, &mut self.builder, self.sink)? {
            self.context.report("record-empty", "", self.tree.line(ROOT), || {
                Diagnostic::warning("the record has no values, and was left out")
            });
        }
        Ok(())
    }
}
