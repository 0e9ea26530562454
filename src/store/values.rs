//! The index of numbers and dates in the order of their values, so that a range is read without its text.
//!
//! A value's *rank* has 40 bits, so it only approximates the value. What lies near a bound is compared exactly.

use oxsdatatypes::{Date, DateTime, Decimal, Double, Float, GYear, Integer};

use super::id::{self, Id};
use super::{Reader, Scan};
use crate::model::ns;

/// The datatypes of XML Schema that SPARQL takes as `xsd:integer`.
const INTEGERS: &str = "integer long int short byte unsignedLong unsignedInt unsignedShort unsignedByte \
    positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger";
pub(crate) const HIGHEST_RANK: u64 = (1 << 40) - 1;

/// A datatype whose values have ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ranked {
    Integer,
    Decimal,
    Float,
    Double,
    DateTime,
    Date,
    Year,
}

impl Ranked {
    pub(crate) fn of(datatype: &str) -> Option<Self> {
        Some(match datatype.strip_prefix(ns::XSD)? {
            "decimal" => Self::Decimal,
            "float" => Self::Float,
            "double" => Self::Double,
            "dateTime" | "dateTimeStamp" => Self::DateTime,
            "date" => Self::Date,
            "gYear" => Self::Year,
            name => INTEGERS.split(' ').any(|integer| integer == name).then_some(Self::Integer)?,
        })
    }

    fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal | Self::Float | Self::Double)
    }

    pub(crate) fn compares_with(self, other: Self) -> bool {
        self == other || self.is_number() && other.is_number()
    }

    /// Values whose ranks are further apart than this compare as their ranks do. A number may be rounded to a float
    /// first, and a time with no zone may be anywhere within 14 hours.
    pub(crate) fn margin(self) -> u64 {
        if self.is_number() { 64 } else { 14 * 3600 + 2 }
    }

    /// `None` for a text that is no value of the datatype, or that compares with nothing.
    pub(crate) fn rank(self, text: &str) -> Option<u64> {
        let number: Double = match self {
            Self::Integer => text.parse::<Integer>().ok()?.into(),
            Self::Decimal => text.parse::<Decimal>().ok()?.into(),
            Self::Float => text.parse::<Float>().ok()?.into(),
            Self::Double => text.parse().ok()?,
            Self::DateTime => return seconds(text.parse::<DateTime>().ok()?.to_be_bytes()),
            Self::Date => return seconds(text.parse::<Date>().ok()?.to_be_bytes()),
            Self::Year => return seconds(text.parse::<GYear>().ok()?.to_be_bytes()),
        };
        let bits = Some(f64::from(number) + 0.0).filter(|number| !number.is_nan())?.to_bits();
        Some(if bits >> 63 == 1 { !bits } else { bits | 1 << 63 } >> 24)
    }
}

/// The bytes of a time start with the seconds since the year 1 began, to 18 decimal places.
fn seconds(bytes: [u8; 18]) -> Option<u64> {
    let seconds = i128::from_be_bytes(*bytes.first_chunk()?) / 1_000_000_000_000_000_000;
    Some((seconds + (1 << 39)).clamp(0, HIGHEST_RANK.into()) as u64)
}

/// The first column of the index: a property's number, with a tag of its values.
pub(crate) const fn run_of(property: Id, tag: u32) -> Id {
    id::id(id::number(property), tag)
}

impl<'t> Reader<'t> {
    /// Rows of [`run_of`], rank, value, subject and graph. A store of format 1 has none.
    pub(crate) fn values(&self) -> Option<Scan<'t, 5>> {
        Some(Scan::new(self.pages, self.pages.tables.newer?.values))
    }

    pub(crate) fn ranked(&self, tag: u32) -> Option<Ranked> {
        Ranked::of(self.tags.get(tag.checked_sub(id::FIRST_LISTED)? as usize)?.strip_prefix('^')?)
    }

    /// Turns rows of `pos`, in their order, into rows of this index.
    pub(super) fn ranker(&self) -> impl FnMut([Id; 4]) -> Option<[Id; 5]> {
        let (mut latest, mut ranked, mut rank) = (id::NONE, None, None);
        move |[property, value, subject, graph]| {
            if id::tag(latest) != id::tag(value) {
                ranked = self.ranked(id::tag(value));
            }
            if std::mem::replace(&mut latest, value) != value {
                rank = ranked.and_then(|ranked| ranked.rank(self.text(value)));
            }
            Some([run_of(property, id::tag(value)), id::id(rank?, 0), value, subject, graph])
        }
    }
}
