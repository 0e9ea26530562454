//! Reads a DCTAP table. Whatever would change a rule if it were guessed at is refused, with its row and column.

mod cells;
mod columns;
mod prefixes;

use cells::Cells;
use columns::{Column, Columns};
pub(crate) use prefixes::Prefixes;

use super::Profile;
use super::constraint::entries;
use super::rule::{Obligation, Shape};
use crate::model::{Diagnostic, Error, Log, Result, limits};
use crate::read::table::{IsHeader, Row, read_settings};
use crate::read::{Context, Document, Input, ReadOptions};
use crate::scheme::quoted;
use crate::vocab::Vocabulary;

/// The shape of the rows that come before any `shapeID`.
const DEFAULT_SHAPE: &str = "default";

pub(super) fn read(table: &Input, prefixes: Prefixes, vocabulary: &Vocabulary, log: &Log) -> Result<Profile> {
    table.with_document(&ReadOptions::default(), vocabulary, log, |document, context| {
        let rows = rows(document, context, &|cell| Column::named(cell).is_some())?;
        let (columns, body) = Columns::find(&rows, context)?;
        let body: Vec<_> =
            body.iter().map(|row| Cells::new(row, &columns, &prefixes, context)).collect::<Result<_>>()?;
        let mut shapes = shapes(&body)?;
        shapes.iter_mut().for_each(oblige_groups);
        warn_of_idle_shapes(&shapes, context);
        Ok(Profile { name: context.origin.name.clone(), shapes, prefixes })
    })
}

fn rows(document: Document<'_>, context: &Context<'_>, is_header: IsHeader<'_>) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    read_settings(document, context, is_header, &mut |row| {
        if rows.len() == limits::PROFILE_ROWS {
            return Err(Error::limit("the length of a profile", format_args!("{} rows", limits::PROFILE_ROWS)));
        }
        rows.push(row.clone());
        Ok(())
    })?;
    Ok(rows)
}

fn shapes(body: &[Cells<'_>]) -> Result<Vec<Shape>> {
    let (mut shapes, mut current, mut links) = (Vec::<Shape>::new(), None, Vec::new());
    for cells in body {
        let rule = cells.rule()?;
        let id = match (cells.shape_id(), current) {
            ("", Some(_)) => None,
            ("", None) => Some(DEFAULT_SHAPE),
            (id, _) => Some(id),
        };
        if id == Some(DEFAULT_SHAPE) && rule.is_none() && cells.get(Column::Closed).is_empty() {
            continue;
        }
        if let Some(id) = id {
            current = shapes.iter().position(|shape| shape.id == id).or_else(|| {
                shapes.push(Shape { id: id.to_owned(), row: cells.number, ..Shape::default() });
                Some(shapes.len() - 1)
            });
        }
        let Some(position) = current else { continue };
        let shape = &mut shapes[position];
        cells.describe(shape, rule.is_none() && id.is_some())?;
        if let Some(rule) = rule {
            links.push((position, shape.rules.len(), cells));
            shape.rules.push(rule);
        }
    }
    if links.is_empty() {
        return Err(Error::syntax("the table has its headers, but no row with a propertyID")
            .with_help("add a row for each property that records are to have"));
    }
    for (shape, rule, cells) in links {
        let cell = cells.get(Column::ValueShape);
        let position = |id: &str| shapes.iter().position(|shape| shape.id == id);
        let ids = if position(cell).is_some() { vec![cell] } else { entries(cell) };
        let found = ids.into_iter().map(|id| {
            position(id)
                .ok_or_else(|| cells.error(Column::ValueShape, format!("no row has the shapeID {}", quoted(id))))
        });
        shapes[shape].rules[rule].shapes = found.collect::<Result<_>>()?;
    }
    Ok(shapes)
}

/// To ask for one of several properties is to require it, unless one of their rows says how strongly.
fn oblige_groups(shape: &mut Shape) {
    for index in 0..shape.rules.len() {
        let rule = &shape.rules[index];
        if !rule.one_of.is_empty() && rule.obligation == Obligation::Optional && shape.leads_group(rule) {
            shape.rules[index].obligation = Obligation::Mandatory;
        }
    }
}

fn warn_of_idle_shapes(shapes: &[Shape], context: &Context<'_>) {
    let used: Vec<_> = shapes.iter().flat_map(|shape| &shape.rules).flat_map(|rule| &rule.shapes).collect();
    for (position, shape) in shapes.iter().enumerate().skip(1) {
        if shape.classes().next().is_none() && !used.contains(&&position) {
            context.report("profile-shape-idle", &shape.id, Some(shape.row), || {
                Diagnostic::warning(format!("the shape {} applies to nothing", quoted(&shape.id))).with_help(
                    "name it as a valueShape, or give it an rdf:type row with a class as its valueConstraint",
                )
            });
        }
    }
}
