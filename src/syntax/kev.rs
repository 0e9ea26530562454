//! OpenURL key/encoded-value pairs.

/// The value of `rft_val_fmt` that names the Dublin Core matrix.
pub(crate) const DC_MATRIX: &str = "info:ofi/fmt:kev:mtx:dc";
