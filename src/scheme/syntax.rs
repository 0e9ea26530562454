//! The table of syntaxes: each way of reading values, by name, with its check and its standard form.

use std::fmt;
use std::str::FromStr;

use super::language::{self, List, Tags};
use super::time::Standard;
use super::{AgentDetail, Cite, Dcsv, Interval, Period, classification, codes, identifier, place, refusal};
use crate::model::{Error, Result};

macro_rules! syntaxes {
    ($($variant:ident $name:literal $title:literal,)+) => {
        /// A way of reading values. The vocabulary ties a scheme to one by name, with `ds:syntax`.
        ///
        /// ```
        /// use dcstore::scheme::Syntax;
        ///
        /// assert!(Syntax::W3cdtf.validate("2001-08-07").is_ok());
        /// let error = Syntax::W3cdtf.validate("2001-02-30").unwrap_err();
        /// assert_eq!(error.message(), "\"2001-02-30\" is not valid W3CDTF: 2001-02 has no day 30");
        /// assert_eq!("issn".parse::<Syntax>()?.canonical("ISSN 07408188")?, "0740-8188");
        /// # Ok::<(), dcstore::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Syntax {
            $(#[doc = concat!($title, ", named `", $name, "`.")] $variant,)+
        }

        impl Syntax {
            /// Every syntax.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in a vocabulary, and its title for people.
            fn names(self) -> (&'static str, &'static str) {
                match self {
                    $(Self::$variant => ($name, $title),)+
                }
            }
        }
    };
}

syntaxes! {
    Dcsv "dcsv" "DCSV",
    Period "period" "DCMI Period",
    Point "point" "DCMI Point",
    Box "box" "DCMI Box",
    Cite "cite" "DCMI Cite",
    AgentDetail "agent" "DCMI Agent Detail",
    W3cdtf "w3cdtf" "W3CDTF",
    Iso8601 "iso8601" "ISO 8601",
    Edtf "edtf" "EDTF level 1",
    Iso639Part1 "iso639-1" "ISO 639-1",
    Iso639Part2 "iso639-2" "ISO 639-2",
    Iso639Part2B "iso639-2b" "ISO 639-2/B",
    Iso639Part2T "iso639-2t" "ISO 639-2/T",
    Iso639Part3 "iso639-3" "ISO 639-3",
    Rfc1766 "rfc1766" "RFC 1766",
    Rfc3066 "rfc3066" "RFC 3066",
    Rfc4646 "rfc4646" "RFC 4646",
    Rfc5646 "rfc5646" "RFC 5646",
    Iso3166 "iso3166" "ISO 3166",
    MediaType "media-type" "IMT",
    Uri "uri" "URI",
    DcmiType "dcmi-type" "DCMI Type",
    Isbn "isbn" "ISBN",
    Issn "issn" "ISSN",
    Doi "doi" "DOI",
    Sici "sici" "SICI",
    Ddc "ddc" "DDC",
    Udc "udc" "UDC",
    Lcc "lcc" "LCC",
}

impl Syntax {
    /// Checks a value. The error says what is wrong with it.
    pub fn validate(self, text: &str) -> Result<()> {
        self.check(text).map_err(|fault| self.refusal(text, &fault))
    }

    /// A valid value in its standard form: a date with hyphens, a code in its usual case, a bare identifier.
    pub fn canonical(self, text: &str) -> Result<String> {
        self.validate(text)?;
        let text = text.trim();
        let written = match self {
            // A long year on its own displays with EDTF's Y, where ISO 8601 has a sign.
            Self::W3cdtf | Self::Iso8601 => {
                Ok(text.parse::<Interval>()?.to_string().replace("Y-", "-").replace('Y', "+"))
            }
            Self::Dcsv | Self::Period | Self::Point | Self::Box | Self::Cite | Self::AgentDetail => {
                Ok(Dcsv::read(text).to_string())
            }
            Self::Rfc1766 | Self::Rfc3066 | Self::Rfc4646 | Self::Rfc5646 => Ok(language::conventional_case(text)),
            _ if self.is_for_languages() => Ok(text.to_ascii_lowercase()),
            Self::Iso3166 => Ok(text.to_ascii_uppercase()),
            Self::MediaType => {
                let (essence, parameters) = text.split_at(text.find(';').unwrap_or(text.len()));
                Ok(essence.trim_end().to_ascii_lowercase() + parameters)
            }
            Self::DcmiType => Ok(codes::dcmi_type(text).unwrap_or(text).into()),
            Self::Isbn => identifier::isbn(text),
            Self::Issn => identifier::issn(text),
            Self::Doi => identifier::doi(text).map(Into::into),
            Self::Sici => identifier::sici(text).map(Into::into),
            _ => Ok(text.into()),
        };
        written.map_err(|fault| self.refusal(text, &fault))
    }

    /// The syntax with this name: one of those in the table above.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|syntax| syntax.names().0.eq_ignore_ascii_case(name))
    }

    /// Says what is wrong with a value, if anything, as a clause that does not repeat the value.
    pub(crate) fn check(self, text: &str) -> Result<(), String> {
        // RDF/XML keeps the indentation around a value, which is no fault of the value.
        let text = text.trim();
        match self {
            _ if text.is_empty() => Err("it is empty".into()),
            Self::Dcsv => Dcsv::read(text).components().next().map(drop).ok_or_else(|| "it is empty".into()),
            Self::Period => Period::checked(Dcsv::read(text))?.check_limits(),
            Self::Point => place::POINT.check(&Dcsv::read(text)),
            Self::Box => place::BOX.check(&Dcsv::read(text)),
            Self::Cite => Cite::checked(Dcsv::read(text)).map(drop),
            Self::AgentDetail => AgentDetail::checked(Dcsv::read(text)).map(drop),
            Self::W3cdtf => Standard::W3cdtf.check(text),
            Self::Iso8601 => Standard::Iso8601.check(text),
            Self::Edtf => Standard::Edtf.check(text),
            Self::Iso639Part1 => List::Part1.check(text),
            Self::Iso639Part2 => List::Part2.check(text),
            Self::Iso639Part2B => List::Part2B.check(text),
            Self::Iso639Part2T => List::Part2T.check(text),
            Self::Iso639Part3 => List::Part3.check(text),
            Self::Rfc1766 => Tags::Rfc1766.check(text),
            Self::Rfc3066 => Tags::Rfc3066.check(text),
            Self::Rfc4646 | Self::Rfc5646 => Tags::Bcp47.check(text),
            Self::Iso3166 => codes::check_country(text),
            Self::MediaType => codes::check_media_type(text),
            Self::DcmiType => codes::check_dcmi_type(text),
            Self::Uri => identifier::check_uri(text),
            Self::Isbn => identifier::isbn(text).map(drop),
            Self::Issn => identifier::issn(text).map(drop),
            Self::Doi => identifier::doi(text).map(drop),
            Self::Sici => identifier::sici(text).map(drop),
            Self::Ddc => classification::check_ddc(text),
            Self::Udc => classification::check_udc(text),
            Self::Lcc => classification::check_lcc(text),
        }
    }

    /// Whether [`Self::readable`] may differ from the text.
    pub(crate) fn is_structured(self) -> bool {
        matches!(self, Self::Period | Self::Point | Self::Box | Self::Cite | Self::AgentDetail)
    }

    pub(crate) fn is_for_dates(self) -> bool {
        matches!(self, Self::W3cdtf | Self::Iso8601 | Self::Edtf)
    }

    pub(crate) fn is_for_languages(self) -> bool {
        let name = self.names().0;
        name.starts_with("iso639") || name.starts_with("rfc")
    }

    /// What a structured value dumbs down to, or `None` for the text as written. A value with a component that is
    /// unknown or repeated stays as written, since leaving that out could change its meaning.
    pub(crate) fn readable(self, text: &str) -> Option<String> {
        let readable = match self {
            Self::Period => Period::readable(&Dcsv::read(text)),
            Self::Point => place::POINT.readable(&Dcsv::read(text)),
            Self::Box => place::BOX.readable(&Dcsv::read(text)),
            Self::Cite => Cite::checked(Dcsv::read(text)).ok().map(|cite| cite.readable()),
            Self::AgentDetail => AgentDetail::checked(Dcsv::read(text)).ok()?.readable(),
            _ => None,
        };
        Some(readable?.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
    }

    fn refusal(self, text: &str, fault: &str) -> Error {
        refusal(text, &format!("valid {}", self.names().1), fault)
    }
}

impl FromStr for Syntax {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named(name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|syntax| syntax.names().0).collect();
            Error::usage(format!("there is no syntax {name:?}")).with_help(format!("use one of {}", names.join(", ")))
        })
    }
}

/// Its name in a vocabulary.
impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.names().0)
    }
}
