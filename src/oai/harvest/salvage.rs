//! Takes the malformed records out of a page, so that the others and the resumption token can be read.
//!
//! A parser cannot find the end of a malformed record, so the page is cut as text, where each header starts.

use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::model::Error;

fn pattern(text: &str) -> Option<Regex> {
    Regex::new(&format!("(?-u){}", text.replace("NS", r"(?:[\w.-]+:)?"))).ok()
}

static RECORD: LazyLock<Option<Regex>> = LazyLock::new(|| pattern(r"<NSrecord(?:\s[^>]*)?>\s*<NSheader[\s>]"));
static IDENTIFIER: LazyLock<Option<Regex>> = LazyLock::new(|| pattern(r"<NSidentifier(?:\s[^>]*)?>([^<]+)<"));
static END: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let token = r"<NSresumptionToken(?:\s[^>]*)?(?:/>|>[^<]*</NSresumptionToken>)";
    pattern(&format!(r"(?:{token}\s*)?</NSListRecords>\s*</NSOAI-PMH>"))
});

/// The position of each malformed record in its page, and its fault.
type Faults = Vec<(usize, Error)>;

/// The page with a bare header for each record that `fault` finds malformed, and the position and fault of each.
/// `None` if the page is cut short, or its fault lies elsewhere.
pub(super) fn salvage(body: &[u8], fault: impl Fn(Vec<u8>) -> Option<Error>) -> Option<(Vec<u8>, Faults)> {
    let end = END.as_ref()?.find_iter(body).last()?.start();
    let cuts: Vec<_> = RECORD.as_ref()?.find_iter(&body[..end]).map(|found| found.start()).chain([end]).collect();
    let (head, tail) = (&body[..cuts[0]], &body[end..]);
    let (mut page, mut malformed) = (head.to_vec(), Vec::new());
    for (position, record) in cuts.windows(2).map(|cut| &body[cut[0]..cut[1]]).enumerate() {
        let Some(error) = fault([head, record, tail].concat()) else {
            page.extend(record);
            continue;
        };
        let identifier = IDENTIFIER.as_ref()?.captures(record)?.get(1)?.as_bytes();
        page.extend([b"<header><identifier>", identifier, b"</identifier></header>"].concat());
        malformed.push((position, error));
    }
    page.extend(tail);
    (!malformed.is_empty()).then_some((page, malformed))
}
