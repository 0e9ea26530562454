//! Web pages: one record from a page's `<meta>` and `<link>` tags, one from each COinS span, its JSON-LD and its
//! RDFa. A page with no Dublin Core in any of these falls back on other vocabularies.

mod embedded;
mod fallback;
mod names;
mod tags;

use oxiri::Iri;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode};

use self::names::Names;
use self::tags::{Kind, Page, Tag};
use super::kev::Matrix;
use super::repair::excerpt;
use super::{Context, Document, RecordBuilder, Sink, Written, rdfa};
use crate::model::{Description, Diagnostic, Result, Statement, Value};
use crate::syntax::html::Qualified;
use crate::syntax::table::is_iri;

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let text = document.whole_text(context)?;
    let mut builder = RecordBuilder::new(context);
    let mut matrix = None;
    let pages = tags::pages(&text, context)?;
    for (number, page) in pages.iter().enumerate() {
        let base = base(page, context);
        let mut has_dublin_core = read_head(page, &base, context, &mut builder, sink)?;
        let base = if is_iri(&base) { &base } else { context.base() };
        let text = &text[page.start.0..pages.get(number + 1).map_or(text.len(), |next| next.start.0)];
        has_dublin_core |= embedded::read_scripts(page, number, base, context, sink)?;
        if page.has_rdfa {
            let base = shared_as(page).filter(|_| base.starts_with("file:")).unwrap_or(base);
            let quads = rdfa::quads(text, page.start.1, base, rdfa::Head::Skipped, context)?;
            has_dublin_core |= embedded::send_rdfa(quads, number, context, sink)?;
        }
        for (title, line) in &page.spans {
            matrix.get_or_insert_with(|| Matrix::new(context)).read(title, *line, sink)?;
            has_dublin_core |=
                !title.contains("mtx") || title.replace("%3a", ":").replace("%3A", ":").contains("mtx:dc");
        }
        if !has_dublin_core {
            fallback::read(page, text, base, context, &mut builder, sink)?;
        } else if let Some((.., line)) = page.citations.first() {
            context.report("crosswalk-fallback", "unused", Some(*line), || {
                Diagnostic::note("the page has Dublin Core, so its citation_ tags were left out")
            });
        }
    }
    Ok(())
}

/// Reads the schema.org of a page, whatever else it has.
pub(super) fn read_schema_org(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let (text, mut builder) = (document.whole_text(context)?, RecordBuilder::new(context));
    let pages = tags::pages(&text, context)?;
    for (number, page) in pages.iter().enumerate() {
        let base = Some(base(page, context)).filter(|base| is_iri(base));
        let text = &text[page.start.0..pages.get(number + 1).map_or(text.len(), |next| next.start.0)];
        fallback::schema_org(page, text, base.as_deref().unwrap_or(context.base()), context, &mut builder, sink)?;
    }
    Ok(())
}

/// Spans come in pages, and nothing else in a page is passed over for their sake.
pub(crate) fn read_coins(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    read(document, context, sink)
}

fn canonical(page: &Page) -> Option<&str> {
    let is_canonical = |tag: &&Tag| tag.kind == Kind::Link && tag.name.eq_ignore_ascii_case("canonical");
    page.tags.iter().find(is_canonical).map(|tag| tag.value.trim()).filter(|href| !href.is_empty())
}

/// The address that a page gives for links to it from social media.
fn shared_as(page: &Page) -> Option<&str> {
    page.tags.iter().find(|tag| tag.name == "og:url").map(|tag| tag.value.trim()).filter(|address| is_iri(address))
}

/// A saved page has lost its address, and its canonical link is the best guess at that.
fn base(page: &Page, context: &Context<'_>) -> String {
    let address = context.options.base.as_deref().or(canonical(page).filter(|href| is_iri(href)));
    let address = address.unwrap_or(context.base());
    page.base.as_ref().map_or_else(|| address.to_owned(), |href| resolve(href, address))
}

/// Returns whether the tags gave a record.
fn read_head(
    page: &Page,
    base: &str,
    context: &Context<'_>,
    builder: &mut RecordBuilder<'_>,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let mut names = Names::new(page, context.vocabulary);
    if !names.has_dublin_core(page) {
        return Ok(false);
    }
    let mut first_line = None;
    for tag in &page.tags {
        let line = Some(tag.line);
        // A `scheme` attribute shows that the page does not follow the convention of 1997.
        let found = match (tag.kind, &tag.scheme) {
            (Kind::Meta, None) => Qualified::parse(&tag.value),
            _ => Qualified::plain(&tag.value),
        };
        let scheme = tag.scheme.as_deref().or(found.scheme).and_then(|token| names.scheme(token));
        let Some(property) = names.property(&tag.name, found.refinement) else { continue };
        first_line = first_line.or(line);
        if let Some(fault) = tag.fault {
            context.report("tag-malformed", fault, line, || {
                Diagnostic::warning(format!("the tag {} {fault}", excerpt(&tag.name)))
                    .with_help("write content=\"...\" once, with straight quotes, and &quot; for a quote inside it")
            });
        }
        let language = tag.language.as_deref().or(found.language).filter(|tag| !tag.trim().is_empty());
        if tag.kind == Kind::Meta {
            builder.push(property, Written { text: found.text, language, scheme: scheme.as_deref(), line })?;
        } else if !tag.value.trim().is_empty() {
            let iri = resolve(&tag.value, base);
            match tag.title.as_deref().map(str::trim).filter(|title| !title.is_empty()).zip(NamedNode::new(&iri).ok()) {
                Some((title, iri)) => builder.push_value(property, titled(iri, title, language), line)?,
                None => builder.push(property, Written { text: &iri, language: None, scheme: Some("URI"), line })?,
            }
        }
    }
    if let Some(line) = page.cut_short {
        context
            .report("page-cut-short", "", Some(line), || Diagnostic::warning("the page ends inside a tag or comment"));
    }
    let has_values = !builder.is_empty();
    builder.finish(canonical(page).map(|href| resolve(href, base)).as_deref(), first_line, sink).map(|()| has_values)
}

/// A link's `title` is the value string of the resource that it points to, in the 2008 style.
fn titled(iri: NamedNode, title: &str, language: Option<&str>) -> Value {
    let tagged = language.and_then(|tag| Literal::new_language_tagged_literal(title, tag.replace('_', "-")).ok());
    let literal = tagged.unwrap_or_else(|| Literal::new_simple_literal(title));
    let statements = vec![Statement::new(rdf::VALUE, Value::Literal(literal))];
    Value::Node(Box::new(Description { subject: Some(iri.into()), statements, ..Description::default() }))
}

/// An absolute reference stays exactly as it is, and so does one that cannot be resolved.
fn resolve(reference: &str, base: &str) -> String {
    let reference = reference.trim();
    let resolved = || Some(Iri::parse(base).ok()?.resolve(&reference.replace(' ', "%20")).ok()?.into_inner());
    if is_iri(reference) { None } else { resolved() }.unwrap_or_else(|| reference.to_owned())
}
