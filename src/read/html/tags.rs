//! Picks the tags that may hold metadata out of a page, with a tokenizer that follows the HTML standard.

use html5gum::{DefaultEmitter, StartTag, State, Token, Tokenizer};

use super::names::usual_namespace;
use crate::model::{Diagnostic, Error, Result, limits};
use crate::read::Context;
use crate::read::table::line_breaks;

#[derive(Default)]
pub(super) struct Page {
    pub tags: Vec<Tag>,
    /// The title and line of each COinS span.
    pub spans: Vec<(String, u64)>,
    pub base: Option<String>,
    /// The line where the text ends in the middle of markup.
    pub cut_short: Option<u64>,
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
    pub line: u64,
}

/// The pages of a text: more than one where whole pages were joined end to end.
pub(super) fn pages(text: &str, context: &Context<'_>) -> Result<Vec<Page>> {
    let mut tokenizer = Tokenizer::new_with_emitter(text, DefaultEmitter::<usize>::new_with_span());
    let (mut pages, mut page) = (Vec::new(), Page::default());
    let (mut is_closed, mut is_in_body) = (false, false);
    let (mut counted, mut line, mut kept) = (0, 1, 0);
    let mut line_at = |offset: usize| {
        line += line_breaks(text.as_bytes().get(counted..offset).unwrap_or_default());
        counted = counted.max(offset);
        line
    };
    while let Some(Ok(token)) = tokenizer.next() {
        let tag = match token {
            Token::StartTag(tag) => tag,
            Token::EndTag(tag) => {
                is_closed |= tag.name.as_slice() == b"html";
                continue;
            }
            Token::Error(error) if matches!(error.value, html5gum::Error::EofInTag | html5gum::Error::EofInComment) => {
                page.cut_short = Some(line_at(text.len()));
                continue;
            }
            _ => continue,
        };
        match tag.name.as_slice() {
            b"html" if is_closed => {
                pages.push(std::mem::take(&mut page));
                (is_closed, is_in_body) = (false, false);
            }
            b"body" => is_in_body = true,
            b"base" if page.base.is_none() => page.base = attribute(&tag, "href"),
            // XHTML may close these in their start tag, and then nothing is inside them.
            b"script" if !tag.self_closing => tokenizer.set_state(State::ScriptData),
            b"style" | b"xmp" if !tag.self_closing => tokenizer.set_state(State::RawText),
            b"title" | b"textarea" if !tag.self_closing && is_closed_later(text, &tag) => {
                tokenizer.set_state(State::RcData)
            }
            _ => {}
        }
        let line = line_at(tag.span.start);
        kept += page.take(&tag, line, is_in_body, context);
        if kept > limits::RECORD_BYTES * 2 {
            return Err(Error::limit("the metadata of a page", format_args!("{} MiB", limits::RECORD_BYTES >> 19))
                .at(line, None));
        }
    }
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
    /// Keeps what a tag says, and gives the bytes that this takes.
    fn take(&mut self, tag: &StartTag<usize>, line: u64, is_in_body: bool, context: &Context<'_>) -> usize {
        let get = |name| attribute(tag, name);
        if get("class").is_some_and(|class| class.split_whitespace().any(|word| word.eq_ignore_ascii_case("Z3988"))) {
            self.spans.extend(get("title").filter(|title| !title.trim().is_empty()).map(|title| (title, line)));
            return 0;
        }
        // In the body, or with `about`, an RDFa property may be said of anything.
        let is_about_page = tag.name.as_slice() == b"meta" && !is_in_body && get("about").is_none();
        let (rdfa, unread) = if is_about_page { (get("property"), None) } else { (None, get("property")) };
        if unread.is_some_and(|name| name.split_once(':').is_some_and(|(prefix, _)| usual_namespace(prefix).is_some()))
        {
            context.report("rdfa-not-read", "", Some(line), || {
                Diagnostic::warning("passed over Dublin Core in RDFa outside the page's own <meta> tags")
                    .with_help("extract it as Turtle with an RDFa processor, and load that")
            });
        }
        let (kind, names, value): (_, Vec<String>, _) = match tag.name.as_slice() {
            b"meta" => {
                let name = get("name").or_else(|| get("http-equiv")).filter(|name| name.contains(['.', ':']));
                let names = name.map_or_else(|| words(rdfa), |name| vec![name.trim().to_owned()]);
                (Kind::Meta, names, get("content").or_else(|| get("value")))
            }
            b"link" => (Kind::Link, words(get("rel")), get("href")),
            _ => return 0,
        };
        let language = get("xml:lang").or_else(|| get("lang"));
        let scheme = get("scheme").or_else(|| get("datatype"));
        let (name, value) = (String::new(), value.unwrap_or_default());
        let found = Tag { kind, name, value, language, scheme, title: get("title"), line };
        let size = (size_of::<Tag>() + tag.span.end.saturating_sub(tag.span.start)).saturating_mul(names.len());
        if size <= limits::RECORD_BYTES * 2 {
            self.tags.extend(names.into_iter().map(|name| Tag { name, ..found.clone() }));
        }
        size
    }
}

fn words(list: Option<String>) -> Vec<String> {
    list.iter()
        .flat_map(|list| list.split_ascii_whitespace())
        .take(limits::RECORD_STATEMENTS)
        .map(str::to_owned)
        .collect()
}

fn attribute(tag: &StartTag<usize>, name: &str) -> Option<String> {
    tag.attributes.get(name.as_bytes()).map(|value| String::from_utf8_lossy(&value.value).into_owned())
}
