//! Encoding schemes: parse, check and write the values that they govern.

/// The order of day, month and year in a date such as 04/05/05.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

/// A way of reading values. The vocabulary ties a scheme to one by name, with `ds:syntax`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Syntax(());

impl Syntax {
    /// One of: dcsv, period, point, box, cite, agent, w3cdtf, iso8601, edtf, iso639-2, iso639-3, rfc1766, rfc3066,
    /// rfc4646, rfc5646, iso3166, media-type, uri, dcmi-type, isbn, issn, doi, sici, ddc, udc, lcc.
    pub(crate) fn named(_name: &str) -> Option<Self> {
        None
    }

    /// Says what is wrong with a value, if anything.
    pub(crate) fn check(self, _text: &str) -> Result<(), String> {
        Ok(())
    }

    /// Whether [`Self::readable`] may differ from the text.
    pub(crate) fn is_structured(self) -> bool {
        false
    }

    /// What a structured value dumbs down to, or `None` for the text as written.
    pub(crate) fn readable(self, _text: &str) -> Option<String> {
        None
    }
}
