//! Tells which values of a patch are edits, and which are only what an export made of the stored ones.

use std::borrow::Cow;
use std::collections::{BTreeMap, VecDeque};

use oxrdf::NamedNode;
use rustc_hash::{FxHashMap, FxHashSet};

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

/// For each new value, the old ones that it is, or is a flat part of; and those parts, as places in `old` and in `flat`.
fn match_values(old: &[&Stored], new: &[&Statement]) -> (Vec<Vec<usize>>, FxHashSet<[usize; 2]>) {
    let start = |it: &Statement| it.value.text().map(|text| comparable(text).chars().take(1000).collect::<String>());
    let (mut whole, mut parts) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
    for (place, stored) in old.iter().enumerate() {
        whole.entry(words(&stored.statement)).or_default().push(place);
        (0..).zip(&stored.flat).for_each(|(part, flat)| parts.entry(start(flat)).or_default().push([place, part]));
    }
    let mut matched = FxHashSet::default();
    let holders = |given: &&Statement| {
        let mut holders = whole.get(&words(given)).cloned().unwrap_or_default();
        holders.iter().for_each(|&place| matched.extend((0..old[place].flat.len()).map(|part| [place, part])));
        for &it @ [place, part] in parts.get(&start(given)).into_iter().flatten() {
            if is_as_written(&old[place].flat[part], given) {
                matched.insert(it);
                holders.push(place);
            }
        }
        holders.sort_unstable();
        holders.dedup();
        holders
    };
    (new.iter().map(holders).collect(), matched)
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
        let (holders, matched) = match_values(old, new);
        let is_flat = old.iter().any(|stored| !stored.flat.is_empty()) || self.columns.is_some();
        // A lone plain column, as in a sheet that someone made by hand, stands for the property in any language.
        let mut columns = self.columns.into_iter().flatten().filter(|column| column.property.iri == *property);
        let is_lone =
            columns.next().is_some_and(|it| it.language.is_none() && it.scheme.is_none() && it.datatype.is_none())
                && columns.next().is_none();
        let is_covered = |flat: &Statement| self.covers(property, flat);
        let covers_all =
            is_lone && holders.iter().any(Vec::is_empty) && !old.iter().flat_map(|it| &it.flat).any(is_covered);
        // The flat values of each stored one that the input lacks, with whether it speaks for them.
        let missing = |place: usize| {
            let is_written = |flat: &Statement| flat.value.text().is_some_and(|text| !comparable(text).is_empty());
            let (flat, matched) = (old[place].flat.iter().enumerate(), &matched);
            let flat = flat.filter(move |(part, _)| !matched.contains(&[place, *part])).map(|(_, flat)| flat);
            flat.map(move |flat| (flat, is_written(flat) && (covers_all || is_covered(flat))))
        };
        let held: FxHashSet<_> = holders.iter().flatten().collect();
        let is_whole =
            |place| if is_flat { missing(place).all(|(_, is_gone)| !is_gone) } else { held.contains(&place) };
        let is_whole: Vec<_> = (0..old.len()).map(is_whole).collect();
        // The graphs of each value that goes. Several sources may state one value, which a cell shows once.
        let (mut vacant, mut first) = (Vec::<Vec<Id>>::new(), FxHashMap::default());
        for (stored, _) in old.iter().zip(&is_whole).filter(|(_, is_whole)| !**is_whole) {
            let value = *first.entry(words(&stored.statement)).or_insert(vacant.len());
            vacant.resize(vacant.len().max(value + 1), Vec::new());
            vacant[value].push(stored.graph);
        }
        let is_same = vacant.is_empty() && !holders.iter().any(Vec::is_empty);
        let (mut vacant, mut order) = (vacant.into_iter(), Vec::new());
        let (mut values, mut is_placed) = (Vec::<(Id, Statement)>::new(), vec![false; old.len()]);
        for (given, holders) in new.iter().zip(&holders) {
            if holders.is_empty() {
                let beside = values.last().map(|it| it.0).or(old.first().map(|it| it.graph)).unwrap_or(home);
                values.extend(vacant.next().unwrap_or(vec![beside]).into_iter().map(|graph| (graph, (*given).clone())));
            }
            for &holder in holders {
                if !is_whole[holder] {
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
        let mut last = FxHashMap::default();
        if is_same && order.iter().all(|(flat, holder)| last.insert(marks(flat), *holder).is_none_or(|it| it < *holder))
        {
            return None;
        }
        // What the input does not speak for stays, about where it was.
        for (place, stored) in old.iter().enumerate().filter(|(place, _)| !is_placed[*place]) {
            let parts = missing(place).filter(|(_, is_gone)| !is_gone).map(|(flat, _)| flat);
            let left = if is_whole[place] { vec![&stored.statement] } else { parts.collect() };
            let place = place.min(values.len());
            values.splice(place..place, left.into_iter().map(|it| (stored.graph, it.clone())));
        }
        Some(values)
    }
}

/// Puts `values` in the places that a property has in each graph, in turn; further ones follow the last of those.
pub(super) fn splice(statements: &mut Vec<(Id, Statement)>, property: &NamedNode, values: Vec<(Id, Statement)>) {
    let mut waiting = BTreeMap::<Id, VecDeque<_>>::new();
    values.into_iter().for_each(|value| waiting.entry(value.0).or_default().push_back(value));
    let old = std::mem::take(statements);
    let last: FxHashMap<_, _> =
        old.iter().enumerate().filter(|(_, it)| it.1.property == *property).map(|(place, it)| (it.0, place)).collect();
    for (place, (graph, statement)) in old.into_iter().enumerate() {
        if statement.property != *property {
            statements.push((graph, statement));
        } else {
            let values = waiting.entry(graph).or_default();
            let count = if last[&graph] == place { values.len() } else { values.len().min(1) };
            statements.extend(values.drain(..count));
        }
    }
    statements.extend(waiting.into_values().flatten());
}
