//! Tells which values of a patch are edits, and which are only what an export made of the stored ones.

use std::borrow::Cow;

use oxrdf::NamedNode;

use crate::backend::tree::words;
use crate::model::{Flat, Statement};
use crate::store::id::Id;
use crate::syntax::table::Heading;
use crate::vocab::Vocabulary;

/// A cell of a workbook holds 32,767 units of UTF-16, and the cut is trimmed.
const CUT_CELL: usize = 32_000;

/// A stored statement of the record in hand.
pub(super) struct Stored {
    pub graph: Id,
    pub statement: Statement,
    /// What a record format makes of it.
    pub flat: Vec<Statement>,
}

/// The input of a patch.
pub(super) struct Cells<'c> {
    /// `None` if it is not a table.
    pub columns: Option<&'c [Heading]>,
    pub vocabulary: &'c Vocabulary,
}

/// Text without what a format may change in it: space at its ends, kinds of line break, and control characters.
fn comparable(text: &str) -> Cow<'_, str> {
    let is_fragile = |c: char| c.is_control() || matches!(c, '\u{fffd}'..='\u{ffff}' | '\u{feff}');
    let text = text.trim_matches(|c: char| c.is_whitespace() || is_fragile(c));
    if text.contains(is_fragile) { text.replace("\r\n", "\n").replace(is_fragile, "\n").into() } else { text.into() }
}

fn has_same_marks(stored: &Flat<'_>, given: &Flat<'_>) -> bool {
    let is_marked = |it: &Flat<'_>| it.is_iri || it.scheme.is_some();
    let schemes = stored.scheme.zip(given.scheme);
    stored.language.unwrap_or("").eq_ignore_ascii_case(given.language.unwrap_or(""))
        && (is_marked(stored) == is_marked(given) || stored.is_iri || given.is_iri)
        && schemes.is_none_or(|(stored, given)| stored == given)
}

/// Whether `given` is what an export makes of `stored`, which is flat.
fn is_as_written(stored: &Statement, given: &Statement) -> bool {
    let (Some(stored), Some(given)) = (stored.value.as_flat(), given.value.as_flat()) else {
        return stored.value.text().is_some() && stored.value.text() == given.value.text();
    };
    let (whole, cell) = (comparable(stored.text), comparable(given.text));
    let is_cut = || cell.len() > CUT_CELL && whole.starts_with(&*cell) && whole.encode_utf16().count() > 32_767;
    (whole == cell || is_cut()) && has_same_marks(&stored, &given)
}

impl Cells<'_> {
    /// Whether the input speaks for a stored value: a table does only if it has the column that the value would be in.
    fn covers(&self, property: &NamedNode, stored: &Statement) -> bool {
        let (Some(columns), Some(value)) = (self.columns, stored.value.as_flat()) else { return true };
        columns.iter().filter(|column| column.property.iri == *property).any(|column| {
            let named = column.scheme.as_deref().map(|token| self.vocabulary.scheme_named(token).iri);
            let scheme = column.datatype.as_ref().or(named.as_ref());
            let is_uri = column.scheme.as_deref().is_some_and(|token| token.eq_ignore_ascii_case("URI"));
            column.language.as_deref().unwrap_or("").eq_ignore_ascii_case(value.language.unwrap_or(""))
                && if value.is_iri { is_uri } else { scheme.map(NamedNode::as_ref) == value.scheme }
        })
    }

    /// The values that a property is to have, each with its graph; or `None` if the input has them as they are.
    pub(super) fn values(
        &self,
        property: &NamedNode,
        old: &[&Stored],
        new: &[&Statement],
        home: Id,
    ) -> Option<Vec<(Id, Statement)>> {
        let is_part = |stored: &Stored, given: &Statement| {
            stored.flat.iter().any(|flat| is_as_written(flat, given)) || words(&stored.statement) == words(given)
        };
        let is_written = |flat: &&Statement| flat.value.text().is_some_and(|text| !comparable(text).is_empty());
        let is_known = |given: &Statement| old.iter().any(|stored| is_part(stored, given));
        let is_flat = old.iter().any(|stored| !stored.flat.is_empty()) || self.columns.is_some();
        // A lone plain column, as in a sheet that someone made by hand, stands for the property in any language.
        let mut columns = self.columns.into_iter().flatten().filter(|column| column.property.iri == *property);
        let is_lone =
            columns.next().is_some_and(|it| it.language.is_none() && it.scheme.is_none() && it.datatype.is_none())
                && columns.next().is_none();
        let is_covered = |flat: &Statement| self.covers(property, flat);
        let covers_all =
            is_lone && new.iter().any(|it| !is_known(it)) && !old.iter().flat_map(|it| &it.flat).any(is_covered);
        let is_gone =
            |flat: &&Statement| (covers_all || is_covered(flat)) && !new.iter().any(|it| is_as_written(flat, it));
        let is_whole = |stored: &Stored| match is_flat {
            true => !stored.flat.iter().filter(is_written).any(|flat| is_gone(&flat)),
            false => new.iter().any(|given| is_part(stored, given)),
        };
        // The graphs of each value that goes. Several sources may state one value, which a cell shows once.
        let mut vacant = Vec::<(&Stored, Vec<Id>)>::new();
        for &stored in old.iter().filter(|stored| !is_whole(stored)) {
            match vacant.iter_mut().find(|(first, _)| first.statement == stored.statement) {
                Some((_, graphs)) => graphs.push(stored.graph),
                None => vacant.push((stored, vec![stored.graph])),
            }
        }
        let mut vacant = vacant.into_iter().map(|(_, graphs)| graphs);
        let (mut values, mut is_placed) = (Vec::<(Id, Statement)>::new(), vec![false; old.len()]);
        let (mut order, mut is_same) = (Vec::new(), old.iter().all(|stored| is_whole(stored)));
        for given in new {
            let holders: Vec<_> = (0..old.len()).filter(|it| is_part(old[*it], given)).collect();
            if holders.is_empty() {
                let beside = values.last().map(|it| it.0).or(old.first().map(|it| it.graph)).unwrap_or(home);
                values.extend(vacant.next().unwrap_or(vec![beside]).into_iter().map(|graph| (graph, (*given).clone())));
                is_same = false;
            }
            for &holder in &holders {
                if !is_whole(old[holder]) {
                    values.push((old[holder].graph, (*given).clone()));
                } else if !std::mem::replace(&mut is_placed[holder], true) {
                    values.push((old[holder].graph, old[holder].statement.clone()));
                    order.extend((holder == holders[0]).then_some((given.value.as_flat(), holder)));
                }
            }
        }
        // Columns of other languages or schemes may stand in any order.
        let marks = |flat: &Option<Flat<'_>>| {
            flat.map(|it| (it.language.map(str::to_owned), it.scheme.map(|it| it.into_owned()), it.is_iri))
        };
        let mut last = rustc_hash::FxHashMap::default();
        if is_same && order.iter().all(|(flat, holder)| last.insert(marks(flat), *holder).is_none_or(|it| it < *holder))
        {
            return None;
        }
        // What the input does not speak for stays, about where it was.
        for (place, stored) in old.iter().enumerate().filter(|(place, _)| !is_placed[*place]) {
            let is_left = |flat: &&Statement| !is_gone(flat) && !new.iter().any(|it| is_as_written(flat, it));
            let left =
                if is_whole(stored) { vec![&stored.statement] } else { stored.flat.iter().filter(is_left).collect() };
            let place = place.min(values.len());
            values.splice(place..place, left.into_iter().map(|it| (stored.graph, it.clone())));
        }
        Some(values)
    }
}

/// Puts `values` in the places that a property has in each graph, in turn; further ones follow the last of those.
pub(super) fn splice(statements: &mut Vec<(Id, Statement)>, property: &NamedNode, mut values: Vec<(Id, Statement)>) {
    let old = std::mem::take(statements);
    let last: rustc_hash::FxHashMap<_, _> =
        old.iter().enumerate().filter(|(_, it)| it.1.property == *property).map(|(place, it)| (it.0, place)).collect();
    for (place, (graph, statement)) in old.into_iter().enumerate() {
        if statement.property != *property {
            statements.push((graph, statement));
        } else {
            let most = if last[&graph] == place { usize::MAX } else { 1 };
            statements.extend(values.extract_if(.., |it| it.0 == graph).take(most));
        }
    }
    statements.append(&mut values);
}
