//! What a page with no Dublin Core says of itself: its `citation_` tags, or else its schema.org.

use super::tags::Page;
use super::{canonical, embedded, resolve, shared_as};
use crate::model::{Diagnostic, Result};
use crate::read::crosswalk::{Crosswalk, Schema, Tree};
use crate::read::{Context, RecordBuilder, Sink, rdfa, schema_org};
use crate::syntax::entities::parts;

/// Tags that hold a list, with semicolons between its items.
const LISTS: [&str; 2] = ["citation_keywords", "citation_authors"];

pub(super) fn read(
    page: &Page,
    text: &str,
    base: &str,
    context: &Context<'_>,
    builder: &mut RecordBuilder<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let has_title = page.citations.iter().any(|(name, title, _)| name == "citation_title" && !title.trim().is_empty());
    // Without a title, the tags are the last resort.
    if !has_title && schema_org(page, text, base, context, builder, sink)? {
        schema_org::report_fallback(context);
    } else if let Some((_, _, line)) = page.citations.first() {
        let mut tree = Tree::default();
        tree.restart(Some(*line));
        let (address, is_saved) = (address(page, base), base.starts_with("file:"));
        // A link into the folder where the page was saved would say less than the text does.
        let link_base = if is_saved { address.as_deref() } else { Some(base) };
        for (name, content, line) in &page.citations {
            let is_link = name.ends_with("_url") && !content.trim().is_empty();
            let link = link_base.filter(|_| is_link).map(|base| resolve(content, base));
            let content = link.as_ref().unwrap_or(content);
            if LISTS.contains(&name.as_str()) {
                parts(content, ";").try_for_each(|item| tree.leaf(&[name], item, Some(*line)))?;
            } else {
                tree.leaf(&[name], content, Some(*line))?;
            }
        }
        if Crosswalk::new(Schema::Citation, context)?.send(&tree, address.as_deref(), builder, sink)? {
            context.report("crosswalk-fallback", "citation", Some(*line), || {
                Diagnostic::note("found no Dublin Core, so the citation_ tags were mapped to it")
            });
        }
    }
    Ok(())
}

/// Maps the schema.org in a page's scripts, or else in its RDFa. Returns whether that gave a record.
pub(super) fn schema_org(
    page: &Page,
    text: &str,
    base: &str,
    context: &Context<'_>,
    builder: &mut RecordBuilder<'_>,
    sink: &mut dyn Sink,
) -> Result<bool> {
    let (mut crosswalk, name) = (Crosswalk::new(Schema::SchemaOrg, context)?, address(page, base));
    let quads = embedded::schema_org_quads(page, base, context)?;
    if schema_org::send(&quads, name.as_deref(), &mut crosswalk, builder, sink)? {
        return Ok(true);
    }
    if !(text.contains("typeof=") && (text.contains("schema.org") || text.contains("schema:"))) {
        return Ok(false);
    }
    let quads = rdfa::quads(text, page.start.1, base, rdfa::Head::Read, context)?;
    schema_org::send(&quads, name.as_deref(), &mut crosswalk, builder, sink)
}

/// The page's own address, unless that only points into the folder where it was saved.
fn address(page: &Page, base: &str) -> Option<String> {
    let canonical = canonical(page).map(|href| resolve(href, base)).filter(|address| !address.starts_with("file:"));
    canonical.or_else(|| shared_as(page).map(str::to_owned))
}
