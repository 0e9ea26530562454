//! OpenURL ContextObjects in the Dublin Core matrix, one a line: as they are, or as COinS spans.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashSet;

use super::buffer::Buffer;
use super::flat::Fitter;
use super::{Context, Destination, Writer};
use crate::model::{Description, Result, ns};
use crate::syntax::kev::DC_MATRIX;

/// All but RFC 3986's unreserved characters, so that nothing is left to escape for HTML.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

struct Lines<'a> {
    out: Buffer<'a>,
    fitter: Fitter<'a>,
    /// What comes before the pairs, between two of them, and after them.
    frame: [&'static str; 3],
}

pub(crate) fn open_kev<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, context, ["", "&", "\n"])
}

pub(crate) fn open_coins<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, context, ["<span class=\"Z3988\" title=\"", "&amp;", "\"></span>\n"])
}

fn open<'a>(to: Destination<'a>, context: Context<'a>, frame: [&'static str; 3]) -> Result<Box<dyn Writer + 'a>> {
    Ok(Box::new(Lines { out: Buffer::new(to)?, fitter: Fitter::new(context), frame }))
}

impl Writer for Lines<'_> {
    fn description(&mut self, record: &Description) -> Result<()> {
        let [before, between, after] = self.frame;
        let (line, fitter) = (&mut self.out.text, &self.fitter);
        line.extend([before, "ctx_ver=Z39.88-2004"]);
        let mut pair = |entity, key, value| {
            line.extend([between, entity, key, "="]);
            line.extend(utf8_percent_encode(value, ESCAPED));
        };
        pair("rft_", "val_fmt", DC_MATRIX);
        if let Some(name) = fitter.name(record) {
            pair("rft_", "id", name);
        }
        // Values that differ only in language become equal.
        let mut written = FxHashSet::default();
        for statement in &record.statements {
            let Some(element) = statement.property.as_str().strip_prefix(ns::DC) else {
                fitter.report("property-dropped", record, statement, "holds only the 15 elements");
                continue;
            };
            let Some(value) = fitter.value(record, statement) else { continue };
            if value.language.is_some() {
                fitter.report("language-dropped", record, statement, "holds no languages, so a value lost its own");
            }
            if written.insert((element, value.text)) {
                pair("rft.", element, value.text);
            }
        }
        line.push_str(after);
        self.out.spill()
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.out.finish()
    }
}
