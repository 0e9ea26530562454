//! The header of a profile: DCTAP's twelve columns, and those that the 2002 profiles need.

use crate::model::{Diagnostic, Error, Result};
use crate::read::Context;
use crate::read::table::Row;
use crate::scheme::quoted;
use crate::syntax::table::column_letters;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    ShapeId,
    ShapeLabel,
    PropertyId,
    PropertyLabel,
    Mandatory,
    Repeatable,
    NodeType,
    Datatype,
    Constraint,
    ConstraintType,
    ValueShape,
    Note,
    Severity,
    Obligation,
    OneOf,
    Schemes,
    SchemeObligation,
    Closed,
    MustMatch,
}

/// Each column under its own name, and then the names of DCTAP's drafts.
const NAMES: &[(&str, Column)] = &[
    ("shapeID", Column::ShapeId),
    ("shapeLabel", Column::ShapeLabel),
    ("propertyID", Column::PropertyId),
    ("propertyLabel", Column::PropertyLabel),
    ("mandatory", Column::Mandatory),
    ("repeatable", Column::Repeatable),
    ("valueNodeType", Column::NodeType),
    ("valueDataType", Column::Datatype),
    ("valueConstraint", Column::Constraint),
    ("valueConstraintType", Column::ConstraintType),
    ("valueShape", Column::ValueShape),
    ("note", Column::Note),
    ("severity", Column::Severity),
    ("obligation", Column::Obligation),
    ("oneOf", Column::OneOf),
    ("schemes", Column::Schemes),
    ("schemeObligation", Column::SchemeObligation),
    ("closed", Column::Closed),
    ("mustMatch", Column::MustMatch),
    ("constraint", Column::Constraint),
    ("constraintType", Column::ConstraintType),
    ("notes", Column::Note),
];

/// The letters and digits of a word, in lower case.
pub(super) fn key(word: &str) -> String {
    word.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Column {
    pub(super) fn named(header: &str) -> Option<Self> {
        let wanted = key(header);
        NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&wanted)).map(|(_, column)| *column)
    }

    pub(super) fn name(self) -> &'static str {
        NAMES.iter().find(|(_, column)| *column == self).map_or("", |(name, _)| name)
    }
}

/// Where each column is.
pub(super) struct Columns {
    positions: Vec<(Column, usize)>,
    /// Up to the last header.
    pub width: usize,
}

impl Columns {
    /// The header, and the rows below it.
    pub(super) fn find<'r>(rows: &'r [Row], context: &Context<'_>) -> Result<(Self, &'r [Row])> {
        let has_header = |row: &Row| row.cells().any(|cell| Column::named(cell) == Some(Column::PropertyId));
        let Some(index) = rows.iter().position(has_header) else {
            let error = Error::syntax("no column is headed propertyID, so this is not a DCTAP profile")
                .with_help("a profile has a row for each property, with its name, such as dct:title, in that column");
            return Err(error.at(rows.first().map_or(1, |row| row.number), None));
        };
        let header = &rows[index];
        let (mut columns, mut unknown) = (Self { positions: Vec::new(), width: 0 }, Vec::new());
        for (position, cell) in header.cells().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            columns.width = position + 1;
            match Column::named(cell).map(|column| (column, columns.position(column))) {
                None | Some((Column::Note, Some(_))) => unknown.push(cell),
                Some((column, None)) => columns.positions.push((column, position)),
                Some((column, Some(first))) => {
                    let (first, second) = (column_letters(first), column_letters(position));
                    return Err(Error::syntax(format!("columns {first} and {second} are both {}", column.name()))
                        .with_help("keep one of them")
                        .at(header.number, Some(position as u64 + 1)));
                }
            }
        }
        unknown.into_iter().for_each(|cell| columns.report_unknown(cell, header.number, context));
        Ok((columns, &rows[index + 1..]))
    }

    pub(super) fn position(&self, column: Column) -> Option<usize> {
        self.positions.iter().find(|(known, _)| *known == column).map(|(_, position)| *position)
    }

    /// DCTAP allows columns of one's own. One that is nearly a missing column of ours more likely holds lost rules.
    fn report_unknown(&self, header: &str, row: u64, context: &Context<'_>) {
        let written = key(header);
        let is_near = |name: &str| {
            let name = key(name);
            name.len() > 5 && (written.contains(&name) || strsim::damerau_levenshtein(&written, &name) <= 2)
        };
        let meant = NAMES.iter().find(|(name, column)| self.position(*column).is_none() && is_near(name));
        let message = format!("the profile's column {} is not read", quoted(header));
        match meant {
            Some((_, column)) => context.report("profile-column-misspelt", header, Some(row), || {
                Diagnostic::warning(message).with_help(format!("if it means {}, head it so", column.name()))
            }),
            None => context.report("profile-column-unknown", header, Some(row), || Diagnostic::note(message)),
        }
    }
}
