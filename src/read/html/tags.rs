//! Picks the tags that may hold metadata out of a page, with a tokenizer that follows the HTML standard.

use html5gum::{DefaultEmitter, StartTag, State, Token, Tokenizer};
use rustc_hash::FxHashMap;

use super::embedded::{self, Script};
use super::names::{is_dublin_core_iri, is_dublin_core_name};
use crate::model::{Error, Result, limits};
use crate::read::Context;
use crate::read::table::line_breaks;

/// Attributes that templates leave empty on a `<meta>`.
const MAY_BE_EMPTY: &str =
    "about class content datatype id itemprop itemscope lang name property scheme title value xml:lang";
const CURLY_QUOTES: [char; 6] = ['“', '”', '„', '‘', '’', '″'];

#[derive(Default)]
pub(super) struct Page {
    pub tags: Vec<Tag>,
    /// The title and line of each COinS span.
    pub spans: Vec<(String, u64)>,
    pub scripts: Vec<Script>,
    /// The prefixes, in lower case, that RDFa declares for Dublin Core's namespaces.
    pub prefixes: FxHashMap<String, String>,
    pub base: Option<String>,
    /// The line where the text ends in the middle of markup.
    pub cut_short: Option<u64>,
    /// The name, content and line of each `citation_` tag.
    pub citations: Vec<(String, String, u64)>,
    /// There is Dublin Core in RDFa that `tags` does not have.
    pub has_rdfa: bool,
    /// Where the page starts in the text, and the line breaks before that.
    pub start: (usize, u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Meta,
    Link,
}

/// A `<meta>` with its name and content, or one relation of a `<link>` with its target.
#[derive(Clone)]
pub(super) struct Tag {
    pub kind: Kind,
    pub name: String,
    pub value: String,
    pub language: Option<String>,
    pub scheme: Option<String>,
    pub title: Option<String>,
    /// Why the value may not be what its author meant, as the rest of a sentence.
    pub fault: Option<&'static str>,
    pub line: u64,
}

/// The pages of a text: more than one where whole pages were joined end to end.
pub(super) fn pages(text: &str, context: &Context<'_>) -> Result<Vec<Page>> {
    let mut tokenizer = Tokenizer::new_with_emitter(text, DefaultEmitter::<usize>::new_with_span());
    let (mut pages, mut page) = (Vec::new(), Page::default());
    let (mut is_closed, mut is_in_body) = (false, false);
    let (mut counted, mut line, mut kept) = (0, 1, 0);
    let mut script: Option<Script> = None;
    let mut line_at = |offset: usize| {
        line += line_breaks(text.as_bytes().get(counted..offset).unwrap_or_default());
        counted = counted.max(offset);
        line
    };
    while let Some(Ok(token)) = tokenizer.next() {
        let tag = match token {
            Token::StartTag(tag) => tag,
            Token::String(part) => {
                script.iter_mut().for_each(|script| script.text.push_str(&String::from_utf8_lossy(&part.value)));
                continue;
            }
            Token::Comment(comment) => {
                embedded::report_comment(&comment.value, line_at(comment.span.start), context);
                continue;
            }
            Token::EndTag(tag) => {
                page.scripts.extend(script.take());
                is_closed |= tag.name.as_slice() == b"html";
                continue;
            }
            Token::Error(error) if matches!(error.value, html5gum::Error::EofInTag | html5gum::Error::EofInComment) => {
                page.cut_short = Some(line_at(text.len()));
                continue;
            }
            _ => continue,
        };
        let line = line_at(tag.span.start);
        match tag.name.as_slice() {
            b"html" if is_closed => {
                pages.push(std::mem::replace(&mut page, Page { start: (tag.span.start, line - 1), ..Page::default() }));
                (is_closed, is_in_body) = (false, false);
            }
            b"body" => is_in_body = true,
            b"base" if page.base.is_none() => page.base = attribute(&tag, "href"),
            // XHTML may close these in their start tag, and then nothing is inside them.
            b"script" if !tag.self_closing => {
                script = Script::of(&tag, line_at(tag.span.end));
                tokenizer.set_state(State::ScriptData);
            }
            b"style" | b"xmp" if !tag.self_closing => tokenizer.set_state(State::RawText),
            b"title" | b"textarea" if !tag.self_closing && is_closed_later(text, &tag) => {
                tokenizer.set_state(State::RcData)
            }
            _ => {}
        }
        kept += page.take(&tag, line, is_in_body, context);
        if kept > limits::RECORD_BYTES * 2 {
            return Err(Error::limit("the metadata of a page", format_args!("{} MiB", limits::RECORD_BYTES >> 19))
                .at(line, None));
        }
    }
    page.scripts.extend(script);
    pages.push(page);
    Ok(pages)
}

/// A `<title>` that is never closed would otherwise hide every tag after it.
fn is_closed_later(text: &str, tag: &StartTag<usize>) -> bool {
    let rest = text.as_bytes().get(tag.span.end..).unwrap_or_default();
    let is_named =
        |at: usize| rest.get(at..at + tag.name.len()).is_some_and(|name| name.eq_ignore_ascii_case(&tag.name));
    let mut marks = memchr::memchr_iter(b'<', rest);
    marks.find(|&at| is_named(at + 1) || is_named(at + 2)).is_some_and(|at| rest.get(at + 1) == Some(&b'/'))
}

impl Page {
    /// Keeps the prefixes that a tag gives to Dublin Core, by RDFa 1.1's `prefix` or by `xmlns:`.
    fn declare(&mut self, tag: &StartTag<usize>) {
        let list = words(attribute(tag, "prefix"));
        let listed = list.windows(2).filter_map(|pair| Some((pair[0].strip_suffix(':')?.to_owned(), pair[1].clone())));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let named = tag.attributes.iter();
        let named = named.filter_map(|(name, value)| Some((text(name.strip_prefix(b"xmlns:")?), text(&value.value))));
        for (prefix, namespace) in listed.chain(named).filter(|(_, namespace)| is_dublin_core_iri(namespace)) {
            self.prefixes.insert(prefix.to_ascii_lowercase(), namespace);
        }
    }

    /// Keeps what a tag says, and gives the bytes that this takes.
    fn take(&mut self, tag: &StartTag<usize>, line: u64, is_in_body: bool, context: &Context<'_>) -> usize {
        let get = |name| attribute(tag, name);
        if get("class").is_some_and(|class| class.split_whitespace().any(|word| word.eq_ignore_ascii_case("Z3988"))) {
            self.spans.extend(get("title").filter(|title| !title.trim().is_empty()).map(|title| (title, line)));
            return 0;
        }
        // In the body, or with `about`, an RDFa property may be said of anything.
        let is_about_page = tag.name.as_slice() == b"meta" && !is_in_body && get("about").is_none();
        let rdfa = get("property").filter(|_| is_about_page);
        let read = match tag.name.as_slice() {
            b"link" if get("about").is_none() => "rel",
            _ if is_about_page => "property",
            _ => "",
        };
        self.declare(tag);
        self.has_rdfa |= embedded::inspect_tag(tag, read, &self.prefixes, line, context);
        if tag.name.as_slice() == b"meta"
            && let Some(name) = get("name").or_else(|| get("property")).map(|name| name.to_ascii_lowercase())
            && let name = name.trim().trim_start_matches("bepress_")
            && name.starts_with("citation_")
        {
            self.citations.push((name.to_owned(), get("content").unwrap_or_default(), line));
        }
        let (kind, names, value): (_, Vec<String>, _) = match tag.name.as_slice() {
            b"meta" => {
                let name = get("name").or_else(|| get("http-equiv")).and_then(|name| prefixed_name(&name));
                let names = name.map_or_else(|| words(rdfa), |name| vec![name]);
                (Kind::Meta, names, get("content").or_else(|| get("value")))
            }
            b"link" if read == "rel" => (Kind::Link, words(get("rel")), get("href")),
            _ => return 0,
        };
        let fault = if kind == Kind::Meta { fault(tag, value.as_deref()) } else { None };
        let language = get("xml:lang").or_else(|| get("lang"));
        let scheme = get("scheme").or_else(|| get("datatype"));
        let (name, value) = (String::new(), value.unwrap_or_default());
        let found = Tag { kind, name, value, language, scheme, title: get("title"), fault, line };
        let size = (size_of::<Tag>() + tag.span.end.saturating_sub(tag.span.start)).saturating_mul(names.len());
        if size <= limits::RECORD_BYTES * 2 {
            self.tags.extend(names.into_iter().map(|name| Tag { name, ..found.clone() }));
        }
        size
    }
}

/// HTML reads on after a quote that is missing, curly or not escaped, and takes the rest of the value for attributes.
fn fault(tag: &StartTag<usize>, content: Option<&str>) -> Option<&'static str> {
    let is_stray = |name: &[u8], value: &[u8]| {
        let is_known = MAY_BE_EMPTY.split(' ').any(|known| known.as_bytes() == name);
        name.contains(&b'"') || value.is_empty() && !is_known && !name.starts_with(b"data-")
    };
    if content.is_none() {
        Some("has no content attribute, so it gives no value")
    } else if tag.attributes.iter().any(|(name, value)| is_stray(name, &value.value)) {
        Some("has stray words among its attributes, so its value may be cut short")
    } else if content.is_some_and(|text| text.ends_with("name=") || text.ends_with("NAME=")) {
        Some("lacks a closing quote, so its value runs on into the next tag")
    } else if attribute(tag, "name").is_some_and(|name| name.starts_with(CURLY_QUOTES)) {
        Some("has curly quotes, which become part of its value")
    } else {
        None
    }
}

/// The property in a `name`, if it has a prefix. Word processors curl its quotes, and some systems allow it no dot.
fn prefixed_name(name: &str) -> Option<String> {
    let name = name.trim().trim_matches(CURLY_QUOTES);
    let dotted = name.replacen(['_', '-'], ".", 1);
    let is_undotted = !name.contains(['.', ':']) && is_dublin_core_name(&dotted);
    if is_undotted { Some(dotted) } else { name.contains(['.', ':']).then(|| name.to_owned()) }
}

fn words(list: Option<String>) -> Vec<String> {
    list.iter()
        .flat_map(|list| list.split_ascii_whitespace())
        .take(limits::RECORD_STATEMENTS)
        .map(str::to_owned)
        .collect()
}

pub(super) fn attribute(tag: &StartTag<usize>, name: &str) -> Option<String> {
    tag.attributes.get(name.as_bytes()).map(|value| String::from_utf8_lossy(&value.value).into_owned())
}
