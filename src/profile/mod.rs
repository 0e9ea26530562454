//! Application profiles: DCTAP tables, the checking of records against them, and the figures of a collection.
//!
//! `table` reads a profile. `audit` takes each resource of files or a store to `check`, which finds its faults, and
//! to `figures` and `findings`, which count in bounded memory. `report` lays the result out.

mod audit;
mod check;
mod commonest;
mod constraint;
mod figures;
mod findings;
mod mendable;
mod pattern;
pub(crate) mod report;
mod review;
mod rule;
mod shacl;
mod sources;
mod suggestions;
mod table;
mod validate;

pub(crate) use audit::{Audit, Report};
pub(crate) use findings::Each;
pub use findings::Finding;
pub(crate) use report::{REPORT_CSS, quality_of};
use rule::Shape;
pub use sources::SourceElements;
pub(crate) use table::Prefixes;
pub use validate::{ValidateOptions, Validated, elements_by_source, suggest_rules, validate};

use crate::model::{Error, ErrorKind, Log, Result};
use crate::read::Input;
use crate::vocab::Vocabulary;

/// A profile that is compiled in.
pub(crate) struct Shipped {
    pub name: &'static str,
    pub title: &'static str,
    table: &'static str,
}

pub(crate) const SHIPPED: &[Shipped] = &[
    Shipped { name: "dc-lib", title: "Library profile", table: include_str!("../../vocab/profiles/dc-lib.csv") },
    Shipped { name: "dc-gov", title: "Government profile", table: include_str!("../../vocab/profiles/dc-gov.csv") },
    Shipped {
        name: "simple-dc",
        title: "Simple Dublin Core",
        table: include_str!("../../vocab/profiles/simple-dc.csv"),
    },
];

/// What applies when no profile is named. It gives only notes, and says what a well-formed value is.
const ADVICE: Shipped =
    Shipped { name: "advice", title: "General advice", table: include_str!("../../vocab/profiles/advice.csv") };

/// An application profile: the rules that records are to meet, from a DCTAP table.
#[derive(Clone, Debug)]
pub struct Profile {
    /// A shipped profile's name, or the file's.
    name: String,
    /// Never empty.
    shapes: Vec<Shape>,
    prefixes: Prefixes,
}

impl Profile {
    /// The profile `dc-lib`, `dc-gov` or `simple-dc`.
    pub fn shipped(name: &str) -> Result<Self> {
        Shipped::named(name).ok_or_else(|| Self::not_found(name))?.read()
    }

    /// Reads a DCTAP table: CSV, TSV, xlsx or ods. `prefixes` is a table or a Turtle file that declares more of them.
    ///
    /// The error for a broken table gives its row, its column and the cause.
    pub fn read(table: &Input, prefixes: Option<&Input>, vocabulary: &Vocabulary, log: &Log) -> Result<Self> {
        table::read(table, Prefixes::with(prefixes, log)?, vocabulary, log)
    }

    pub(crate) fn not_found(name: &str) -> Error {
        let names: Vec<_> = SHIPPED.iter().map(|shipped| shipped.name).collect();
        Error::new(ErrorKind::NotFound, format!("there is no profile {name}"))
            .with_help(format!("name one of {}, or a DCTAP table", names.join(", ")))
    }

    /// Whether a rule looks into the resources that are values, which may lie anywhere in the input.
    fn follows_values(&self) -> bool {
        self.shapes.iter().flat_map(|shape| &shape.rules).any(|rule| !rule.shapes.is_empty())
    }
}

impl Shipped {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        SHIPPED.iter().find(|shipped| shipped.name.eq_ignore_ascii_case(&name.replace('_', "-")))
    }

    fn read(&self) -> Result<Profile> {
        Profile::read(&Input::bytes(self.name, self.table), None, &Vocabulary::new(), &Log::new())
    }
}
