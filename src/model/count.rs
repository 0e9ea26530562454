//! Counts as people read them.

/// `12,000`
pub(crate) fn grouped(count: impl ToString) -> String {
    let digits = count.to_string().into_bytes();
    digits.rchunks(3).rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(",")
}
