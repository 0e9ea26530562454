//! schema.org, from the statements of JSON-LD or RDFa to the trees of its crosswalk: one for each work.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedOrBlankNodeRef as Node, Quad, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::crosswalk::{Crosswalk, List, Schema, Tree};
use super::{Context, Document, RecordBuilder, Sink, html, jsonld};
use crate::model::{Diagnostic, Result, ns, remedy};
use crate::syntax::entities::parts;

/// Statements that a JSON-LD file may have and still fall back on schema.org. They wait in memory until its end.
const HELD_STATEMENTS: usize = 100_000;
/// How far a tree follows links from its work: to a place, and to the coordinates of that. Of a node one link further
/// it takes the name, which an article's journal needs: issue, volume, periodical.
const DEPTH: usize = 2;
/// Statements that are taken of a value. A catalogue that each of its works points to has any number.
const VALUE_STATEMENTS: usize = 32;

pub(super) fn read(mut document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    sink.no_dublin_core("it describes no creative work in schema.org");
    if !matches!(document.sample(4096, context)?.0.trim_ascii_start(), [b'{' | b'[', ..]) {
        return html::read_schema_org(document, context, sink);
    }
    let (mut crosswalk, mut builder) = (Crosswalk::new(Schema::SchemaOrg, context)?, RecordBuilder::new(context));
    jsonld::read_batches(document, context, &mut |quads| {
        send(quads, None, &mut crosswalk, &mut builder, sink).map(drop)
    })
}

/// Whether a URL is one of those that name schema.org's JSON-LD context.
pub(super) fn is_context(url: &str) -> bool {
    local_name(url)
        .is_some_and(|rest| matches!(rest, "" | "#" | "docs/jsonldcontext.json" | "docs/jsonldcontext.jsonld"))
}

fn local_name(iri: &str) -> Option<&str> {
    let rest = iri.strip_prefix("http://").or(iri.strip_prefix("https://"))?;
    let rest = rest.trim_start_matches("www.").strip_prefix("schema.org")?;
    Some(rest.strip_prefix('/').unwrap_or(rest)).filter(|name| !name.starts_with(['.', '-']))
}

pub(super) fn report_fallback(context: &Context<'_>) {
    context.report("crosswalk-fallback", "schema.org", None, || {
        Diagnostic::note("found no Dublin Core, so the schema.org was mapped to it")
    });
}

/// Holds back the statements of a JSON-LD file until it shows some Dublin Core.
pub(super) struct Fallback<'a> {
    context: Context<'a>,
    /// `None` once the file is known to be plain RDF, as it is when the user names its format.
    held: Option<Vec<Quad>>,
}

impl<'a> Fallback<'a> {
    pub(super) fn new(context: &Context<'a>) -> Self {
        Self { context: *context, held: context.options.format.is_none().then(Vec::new) }
    }

    pub(super) fn quad(&mut self, quad: Quad, sink: &mut dyn Sink) -> Result<()> {
        let Some(held) = &mut self.held else { return sink.quad(quad.as_ref()) };
        let is_dublin_core = self.context.vocabulary.hierarchy().is_dublin_core(quad.predicate.as_str());
        held.push(quad);
        if !is_dublin_core && held.len() <= HELD_STATEMENTS {
            return Ok(());
        }
        if !is_dublin_core && !Graph::new(held).works(held).is_empty() {
            self.context.report("crosswalk-fallback", "long", None, || {
                Diagnostic::note(
                    "the file starts with schema.org, but is too long to fall back on that, so it is plain RDF",
                )
                .with_help(remedy!("pass ", option("from", "schema-org"), " to map it to Dublin Core"))
            });
        }
        self.held.take().iter().flatten().try_for_each(|quad| sink.quad(quad.as_ref()))
    }

    /// `is_exact` says that the file had its own context. It is then RDF like any other, so its statements are kept.
    pub(super) fn finish(self, is_exact: bool, sink: &mut dyn Sink) -> Result<()> {
        let (Some(quads), context) = (self.held, &self.context) else { return Ok(()) };
        let mut has_records = false;
        if quads.iter().any(|quad| local_name(quad.predicate.as_str()).is_some()) {
            let mut crosswalk = Crosswalk::new(Schema::SchemaOrg, context)?;
            has_records = send(&quads, None, &mut crosswalk, &mut RecordBuilder::new(context), sink)?;
        }
        if has_records {
            report_fallback(context);
        }
        quads.iter().filter(|_| is_exact || !has_records).try_for_each(|quad| sink.quad(quad.as_ref()))
    }
}

/// Sends a record for each work, and says whether there was one. `address` names a lone work that has no name.
pub(super) fn send(
    quads: &[Quad],
    address: Option<&str>,
    crosswalk: &mut Crosswalk<'_>,
    builder: &mut RecordBuilder<'_>,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let (graph, mut tree, mut has_records) = (Graph::new(quads), Tree::default(), false);
    let works = graph.works(quads);
    for work in &works {
        tree.restart(None);
        graph.describe(*work, 0, &mut tree)?;
        let name = address.filter(|_| works.len() == 1 && work.is_blank_node());
        has_records |= crosswalk.send(&tree, name, builder, sink)?;
    }
    Ok(has_records)
}

/// The statements about each node, in order.
struct Graph<'q>(FxHashMap<Node<'q>, Vec<&'q Quad>>);

fn node(term: &Term) -> Option<Node<'_>> {
    match term {
        Term::NamedNode(iri) => Some(iri.into()),
        Term::BlankNode(node) => Some(node.into()),
        Term::Literal(_) => None,
    }
}

fn class(quad: &Quad) -> Option<&str> {
    match &quad.object {
        Term::NamedNode(class) if quad.predicate == rdf::TYPE => local_name(class.as_str()),
        _ => None,
    }
}

/// A list is cut at its semicolons, or at its commas if it has none.
fn keywords(text: &str) -> impl Iterator<Item = &str> {
    let has_semicolon = parts(text, ";").next() != Some(text.trim());
    parts(text, if has_semicolon { ";" } else { "," })
}

impl<'q> Graph<'q> {
    fn new(quads: &'q [Quad]) -> Self {
        let mut nodes = FxHashMap::<_, Vec<_>>::default();
        quads.iter().for_each(|quad| nodes.entry(quad.subject.as_ref()).or_default().push(quad));
        Self(nodes)
    }

    /// The creative works that are not just values of something else, such as a cited article. Failing that, the page
    /// itself. People, organisations and places are never records, so their names are never titles.
    fn works(&self, quads: &'q [Quad]) -> Vec<Node<'q>> {
        let is_holder =
            |quad: &Quad| local_name(quad.predicate.as_str()).is_some_and(|name| List::has("schema-org-holder", name));
        let link = |quad: &'q Quad| Some((quad.subject.as_ref(), node(&quad.object)?));
        let links: FxHashSet<_> = quads.iter().filter_map(link).collect();
        let one_way = quads.iter().filter(|quad| !is_holder(quad)).filter_map(link);
        let values: FxHashSet<_> =
            one_way.filter(|(from, to)| !links.contains(&(*to, *from))).map(|(_, to)| to).collect();
        let of_kind = |list: &'static str| {
            let (mut seen, values) = (FxHashSet::default(), &values);
            let typed = quads.iter().filter(move |quad| class(quad).is_some_and(|class| List::has(list, class)));
            typed.map(|quad| quad.subject.as_ref()).filter(move |node| !values.contains(node) && seen.insert(*node))
        };
        let works: Vec<_> = of_kind("schema-org-work").collect();
        if works.is_empty() { of_kind("schema-org-page").take(1).collect() } else { works }
    }

    fn describe(&self, subject: Node<'q>, depth: usize, tree: &mut Tree) -> Result<()> {
        if let Node::NamedNode(iri) = subject
            && !iri.as_str().starts_with("file:")
        {
            tree.leaf(&["@id"], iri.as_str(), None)?;
        }
        let quads = self.0.get(&subject).filter(|_| depth <= DEPTH + 1).map_or(&[][..], Vec::as_slice);
        // One string of keywords is a list of them.
        let is_list =
            quads.iter().take(1024).filter(|quad| local_name(quad.predicate.as_str()) == Some("keywords")).count() == 1;
        for quad in quads.iter().take(if depth == 0 { usize::MAX } else { VALUE_STATEMENTS }) {
            if quad.predicate == rdf::TYPE {
                class(quad).filter(|_| depth == 0).map_or(Ok(()), |class| tree.leaf(&["@type"], class, None))?;
                continue;
            }
            let foreign = || ns::compact(quad.predicate.as_str());
            let name = local_name(quad.predicate.as_str()).map_or_else(foreign, str::to_owned);
            if depth > DEPTH && name != "name" {
                continue;
            }
            for value in self.members(&quad.object).take(if depth == 0 { self.0.len() + 1 } else { VALUE_STATEMENTS }) {
                let number;
                let (text, language) = match value {
                    // JSON-LD makes `3.55E1` of the number 35.5.
                    Term::Literal(literal)
                        if literal.datatype() == xsd::DOUBLE
                            && let Ok(parsed) = literal.value().parse::<f64>() =>
                    {
                        number = parsed.to_string();
                        (number.as_str(), "")
                    }
                    Term::Literal(literal) => (literal.value(), literal.language().unwrap_or_default()),
                    _ => ("", ""),
                };
                let mut add = |text: &str| -> Result<()> {
                    tree.start(&[&name], None)?;
                    tree.set_text(text.trim());
                    tree.set_language(language);
                    node(value).map_or(Ok(()), |value| self.describe(value, depth + 1, tree))?;
                    tree.end();
                    Ok(())
                };
                if is_list && name == "keywords" && !text.is_empty() {
                    keywords(text).try_for_each(add)?;
                } else {
                    add(text)?;
                }
            }
        }
        Ok(())
    }

    /// The members of a list, or else the value itself.
    fn members(&self, value: &'q Term) -> impl Iterator<Item = &'q Term> {
        let part = move |cell: &'q Term, property| {
            let quads = self.0.get(&node(cell)?)?;
            quads.iter().take(4).find(|quad| quad.predicate == property).map(|quad| &quad.object)
        };
        let cells = std::iter::successors(Some(value), move |cell| part(cell, rdf::REST));
        cells.filter(|cell| node(cell) != Some(rdf::NIL.into())).map(move |cell| part(cell, rdf::FIRST).unwrap_or(cell))
    }
}
