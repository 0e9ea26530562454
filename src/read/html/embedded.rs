//! Dublin Core that a page holds outside its `<meta>` and `<link>` tags: JSON-LD and RDFa are read, and the rest is
//! reported.

use html5gum::StartTag;
use oxrdf::{BlankNode, GraphName, Literal, NamedOrBlankNode, Quad, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{is_dublin_core_name, mentions_dublin_core};
use super::tags::{Page, attribute};
use crate::model::{Diagnostic, Error, ErrorKind, Result, limits};
use crate::read::{Context, Sink, jsonld, rdfa};
use crate::syntax::entities::unescaped;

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

    /// The statements of a script in JSON-LD. There are none, with a warning about `what` it holds, if it is malformed.
    fn quads(&self, reader: &mut jsonld::Reader<'_>, what: &str, context: &Context<'_>) -> Result<Vec<Quad>> {
        let mut quads = Vec::new();
        let outcome = reader.read_text(self.unwrapped().as_bytes(), self.line, &mut |quad| {
            if quads.len() == limits::RECORD_STATEMENTS {
                return Err(Error::limit("the number of statements in a script", limits::RECORD_STATEMENTS));
            }
            quads.push(quad);
            Ok(())
        });
        match outcome {
            Err(error) if error.kind() == ErrorKind::Syntax => {
                context.report("json-ld-not-read", "", error.place().line.or(Some(self.line)), || Diagnostic {
                    help: error.help().map(str::to_owned),
                    ..Diagnostic::warning(format!("passed over {what} in a script: {}", error.message()))
                });
                Ok(Vec::new())
            }
            outcome => outcome.map(|()| quads),
        }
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
/// `number` keeps the blank nodes of pages that were joined end to end apart. Returns whether any was read.
pub(super) fn read_scripts(
    page: &Page,
    number: usize,
    base: &str,
    context: &Context<'_>,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let (mut reader, mut has_read) = (None, false);
    for script in page.scripts.iter().filter(|script| mentions_dublin_core(&script.text)) {
        if script.media_type != JSON_LD {
            report_rdf(script.line, context);
            continue;
        }
        let reader = match &mut reader {
            Some(reader) => reader,
            none => none.insert(jsonld::Reader::new(context, base)?),
        };
        let quads = script.quads(reader, "Dublin Core", context)?;
        if quads.iter().any(|quad| is_dublin_core(quad, context)) {
            quads.into_iter().try_for_each(|quad| sink.quad(of_page(quad, number).as_ref()))?;
            has_read = true;
        }
    }
    Ok(has_read)
}

/// The statements of each script that names schema.org.
pub(super) fn schema_org_quads(page: &Page, base: &str, context: &Context<'_>) -> Result<Vec<Quad>> {
    let mut quads = Vec::new();
    let is_wanted = |script: &&Script| script.media_type == JSON_LD && script.text.contains("schema.org");
    for (number, script) in page.scripts.iter().filter(is_wanted).enumerate() {
        let own = script.quads(&mut jsonld::Reader::new(context, base)?, "schema.org", context)?;
        quads.extend(own.into_iter().map(|quad| of_page(without_entities(quad), number)));
        if quads.len() > limits::RECORD_STATEMENTS {
            return Err(Error::limit("the number of statements in a page", limits::RECORD_STATEMENTS));
        }
    }
    Ok(quads)
}

/// A script knows no entities, but the templates of many sites escape its strings like the rest of the page.
fn without_entities(mut quad: Quad) -> Quad {
    if let Term::Literal(literal) = &mut quad.object
        && let Some(text) = unescaped(literal.value())
    {
        *literal = match literal.language() {
            Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
            None => Literal::new_typed_literal(text, literal.datatype()),
        };
    }
    quad
}

/// Sends what RDFa says of each resource that has Dublin Core, and of the values of that. Returns whether there is any.
pub(super) fn send_rdfa(quads: Vec<Quad>, number: usize, context: &Context<'_>, sink: &mut dyn Sink) -> Result<bool> {
    let mut objects = FxHashMap::<Term, Vec<&Term>>::default();
    quads.iter().for_each(|quad| objects.entry(quad.subject.clone().into()).or_default().push(&quad.object));
    let records = quads.iter().filter(|quad| is_dublin_core(quad, context));
    let mut waiting: Vec<Term> = records.flat_map(|quad| [quad.subject.clone().into(), quad.object.clone()]).collect();
    let mut kept = FxHashSet::default();
    while let Some(term) = waiting.pop() {
        let nodes = objects.remove(&term).into_iter().flatten().filter(|object| object.is_blank_node());
        waiting.extend(nodes.cloned());
        kept.insert(term);
    }
    let is_kept = |quad: &Quad| kept.contains(&quad.subject.clone().into()) && quad.predicate != rdfa::USES_VOCABULARY;
    quads.into_iter().filter(is_kept).try_for_each(|quad| sink.quad(of_page(quad, number).as_ref()))?;
    Ok(!kept.is_empty())
}

fn is_dublin_core(quad: &Quad, context: &Context<'_>) -> bool {
    context.vocabulary.hierarchy().is_dublin_core(quad.predicate.as_str())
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

/// Whether a tag says something in Dublin Core by RDFa. It is reported if it does so by microdata, or is itself a
/// Dublin Core element.
///
/// `read` is the attribute that the page's own record takes, if any. `prefixes` are those that RDFa has declared for
/// Dublin Core so far.
pub(super) fn inspect_tag(
    tag: &StartTag<usize>,
    read: &str,
    prefixes: &FxHashMap<String, String>,
    line: u64,
    context: &Context<'_>,
) -> bool {
    let is_ours = |name: &str| {
        is_dublin_core_name(name)
            || name.split_once(':').is_some_and(|(prefix, _)| prefixes.contains_key(&prefix.to_ascii_lowercase()))
    };
    let has = |key: &&str| *key != read && attribute(tag, key).is_some_and(|list| list.split_whitespace().any(is_ours));
    if ["itemprop", "itemtype"].iter().any(has) {
        context.report("microdata-not-read", "", Some(line), || {
            Diagnostic::warning("passed over Dublin Core in microdata")
                .with_help("extract it as Turtle with a microdata processor, and load that")
        });
    }
    if tag.name.contains(&b':') && is_ours(&String::from_utf8_lossy(&tag.name)) {
        report_rdf(line, context);
    }
    ["property", "rel", "rev", "vocab"].iter().any(has)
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
