//! Dublin Core that a page holds outside its `<meta>` and `<link>` tags: JSON-LD is read, and the rest is reported.

use html5gum::StartTag;
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashMap;

use super::names::{is_dublin_core_name, mentions_dublin_core};
use super::tags::{Page, attribute};
use crate::model::{Diagnostic, Error, ErrorKind, Result, limits};
use crate::read::{Context, Sink, jsonld};

/// The text of a `<script>`, with its type and the line on which the text starts.
pub(super) struct Script {
    pub media_type: String,
    pub text: String,
    pub line: u64,
}

impl Script {
    /// Starts a script, if its type is a syntax of RDF.
    pub(super) fn of(tag: &StartTag<usize>, line: u64) -> Option<Self> {
        let media_type = attribute(tag, "type")?.split(';').next()?.trim().to_ascii_lowercase();
        let is_rdf = matches!(
            media_type.as_str(),
            JSON_LD | "text/turtle" | "text/n3" | "application/trig" | "application/n-triples" | "application/rdf+xml"
        );
        is_rdf.then_some(Self { media_type, text: String::new(), line })
    }

    /// The text without the comment or CDATA marks that XHTML puts around a script, on the same lines.
    fn unwrapped(&self) -> String {
        let is_mark = |c: char| c.is_whitespace() || "/*<!-]>".contains(c);
        let body = self.text.trim_start_matches(is_mark);
        let body = body.strip_prefix("[CDATA[").map_or(body, |rest| rest.trim_start_matches(is_mark));
        let (marks, mut body) = self.text.split_at(self.text.len() - body.len());
        if !marks.trim().is_empty() {
            body = body.rfind("]]>").or_else(|| body.rfind("-->")).map_or(body, |end| &body[..end]);
            body = body.trim_end_matches(|c: char| c.is_whitespace() || c == '/' || c == '*');
        }
        marks.chars().filter(|c| *c == '\n').chain(body.chars()).collect()
    }
}

const JSON_LD: &str = "application/ld+json";

/// Reads the scripts that hold Dublin Core. One that cannot be read costs a warning, not the rest of the page.
///
/// `number` keeps the blank nodes of pages that were joined end to end apart.
pub(super) fn read_scripts(
    page: &Page,
    number: usize,
    base: &str,
    context: &Context<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let mut reader = None;
    for script in page.scripts.iter().filter(|script| mentions_dublin_core(&script.text)) {
        if script.media_type != JSON_LD {
            report_rdf(script.line, context);
            continue;
        }
        let reader = match &mut reader {
            Some(reader) => reader,
            none => none.insert(jsonld::Reader::new(context, base)?),
        };
        let mut quads = Vec::new();
        let outcome = reader.read_text(script.unwrapped().as_bytes(), script.line, &mut |quad| {
            if quads.len() == limits::RECORD_STATEMENTS {
                return Err(Error::limit("the number of statements in a script", limits::RECORD_STATEMENTS));
            }
            quads.push(quad);
            Ok(())
        });
        let hierarchy = context.vocabulary.hierarchy();
        match outcome {
            Err(error) if error.kind() == ErrorKind::Syntax => {
                context.report("json-ld-not-read", "", error.place().line.or(Some(script.line)), || Diagnostic {
                    help: error.help().map(str::to_owned),
                    ..Diagnostic::warning(format!("passed over Dublin Core in a script: {}", error.message()))
                });
            }
            Err(error) => return Err(error),
            Ok(()) if quads.iter().any(|quad| hierarchy.is_dublin_core(quad.predicate.as_str())) => {
                quads.into_iter().try_for_each(|quad| sink.quad(of_page(quad, number).as_ref()))?;
            }
            Ok(()) => {}
        }
    }
    Ok(())
}

fn of_page(mut quad: Quad, number: usize) -> Quad {
    let relabel = |node: &mut BlankNode| *node = BlankNode::new_unchecked(format!("p{number}_{}", node.as_str()));
    if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
        relabel(node);
    }
    if let Term::BlankNode(node) = &mut quad.object {
        relabel(node);
    }
    if let GraphName::BlankNode(node) = &mut quad.graph_name {
        relabel(node);
    }
    quad
}

/// Reports a tag that says something in Dublin Core by RDFa or microdata, or that is itself a Dublin Core element.
///
/// `read` is the attribute that the page's own record takes, if any. `prefixes` are those that RDFa has declared for
/// Dublin Core so far.
pub(super) fn report_tag(
    tag: &StartTag<usize>,
    read: &str,
    prefixes: &FxHashMap<String, String>,
    line: u64,
    context: &Context<'_>,
) {
    let is_ours = |name: &str| {
        is_dublin_core_name(name)
            || name.split_once(':').is_some_and(|(prefix, _)| prefixes.contains_key(&prefix.to_ascii_lowercase()))
    };
    let has = |key: &&str| *key != read && attribute(tag, key).is_some_and(|list| list.split_whitespace().any(is_ours));
    if ["property", "rel", "rev", "vocab"].iter().any(has) {
        context.report("rdfa-not-read", "", Some(line), || {
            Diagnostic::warning("passed over Dublin Core in RDFa outside the page's own <meta> tags")
                .with_help("extract it as Turtle with an RDFa processor, and load that")
        });
    }
    if ["itemprop", "itemtype"].iter().any(has) {
        context.report("microdata-not-read", "", Some(line), || {
            Diagnostic::warning("passed over Dublin Core in microdata")
                .with_help("extract it as Turtle with a microdata processor, and load that")
        });
    }
    if tag.name.contains(&b':') && is_ours(&String::from_utf8_lossy(&tag.name)) {
        report_rdf(line, context);
    }
}

/// Blogs and licence badges hide RDF/XML in a comment.
pub(super) fn report_comment(comment: &[u8], line: u64, context: &Context<'_>) {
    if memchr::memmem::find(comment, b"<rdf:RDF").is_some() && mentions_dublin_core(&String::from_utf8_lossy(comment)) {
        report_rdf(line, context);
    }
}

fn report_rdf(line: u64, context: &Context<'_>) {
    context.report("embedded-not-read", "", Some(line), || {
        Diagnostic::warning("passed over Dublin Core in XML or Turtle inside the page")
            .with_help("save that part as a file of its own, and load that")
    });
}
