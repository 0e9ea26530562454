//! Replaces only the properties that an input has, in whichever sources hold its records.

use std::borrow::Cow;

use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, NamedNodeRef, QuadRef};
use rustc_hash::FxHashSet;

use super::corrections::Kept;
use crate::backend::tree::{self, Trees, words};
use crate::backend::{Loaded, Loader, Mode, Producer, Target, TemporaryStore};
use crate::model::{Description, Diagnostic, Flat, Log, Result, Statement, Value, remedy};
use crate::read::{Origin, Sink, relay};
use crate::reason::Reasoner;
use crate::store::Transaction;
use crate::store::id::{self, Id};
use crate::syntax::table::Heading;
use crate::view::{Context, StoredNodes};

/// A cell of a workbook holds 32,767 units of UTF-16, and the cut is trimmed.
const CUT_CELL: usize = 32_000;

const TANGLED: &str = "its blank nodes form a ring, or go too deep";

struct Patcher<'p, 'd, 't, 's> {
    txn: &'p mut Transaction<'d>,
    trees: Trees<'t>,
    nodes: StoredNodes<'t>,
    reasoner: &'p Reasoner,
    context: Context<'s>,
    only: Option<Id>,
    /// `None` unless the correction is to be made again.
    kept: Option<Vec<Kept>>,
    origin: Option<Origin>,
    /// `None` for an input that is not a table.
    columns: Option<Vec<Heading>>,
    /// RDF waits here.
    spool: &'s TemporaryStore,
    loader: Option<Loader<'s, 's>>,
    /// Refinements that the input coins, each with its parent.
    coined: Vec<[NamedNode; 2]>,
    seen: FxHashSet<Id>,
    graphs: FxHashSet<Id>,
    loaded: Loaded,
}

/// A stored statement of the record in hand.
struct Stored {
    graph: Id,
    statement: Statement,
    /// What a record format makes of it.
    flat: Vec<Statement>,
}

/// Stages the patch and applies it. Gives the corrections to keep, if `keeps` is set.
pub(super) fn patch(
    txn: &mut Transaction<'_>,
    producer: Producer<'_>,
    (only, keeps): (Option<Id>, bool),
    reasoner: &Reasoner,
    context: Context<'_>,
) -> Result<(Loaded, Vec<Kept>)> {
    let spool = &TemporaryStore::default();
    let done = txn.with_first_state(|txn, reader| {
        let reader = &reader.again();
        let (trees, nodes, kept) = (Trees::new(reader), StoredNodes::new(reader), keeps.then(Vec::new));
        let (origin, columns, loader, coined, seen, graphs, loaded) = Default::default();
        let mut patcher = Patcher {
            txn,
            trees,
            nodes,
            reasoner,
            context,
            only,
            kept,
            origin,
            columns,
            spool,
            loader,
            coined,
            seen,
            graphs,
            loaded,
        };
        relay(producer, &mut patcher)?;
        if let Some(loader) = patcher.loader.take() {
            loader.commit()?;
            (patcher.columns, patcher.origin) = (None, None);
            spool.database()?.read(|input| {
                let input = &input.again();
                let mut trees = Trees::new(input);
                let mut subjects = input.subjects();
                let mut named = subjects.with_prefix([]).filter(|row| id::tag(row[1]) == id::IRI);
                named.try_for_each(|[graph, subject, _]| match trees.get(subject, graph) {
                    Some(resource) => patcher.resource(&resource, false),
                    None => patcher.pass_over(input.text(subject), TANGLED),
                })
            })?;
        }
        Ok((Loaded { sources: patcher.graphs.len() as u64, ..patcher.loaded }, patcher.kept.unwrap_or_default()))
    })?;
    txn.apply(&|property| reasoner.hierarchy().is_dublin_core(property)).map(|_| done)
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

impl Patcher<'_, '_, '_, '_> {
    fn pass_over(&self, iri: &str, why: &str) -> Result<()> {
        self.context.log.report("patch-unmatched", why, || {
            let warning = Diagnostic::warning(format!("passed over <{iri}>, as {why}")).in_record(Some(iri));
            let warning =
                warning.with_help(remedy!("a patch finds records by their id; ", option("merge"), " adds new ones"));
            self.origin.iter().fold(warning, |warning, origin| warning.at(&origin.name, None))
        });
        Ok(())
    }

    /// `is_flat` says that it comes from a record format.
    fn resource(&mut self, given: &Description, is_flat: bool) -> Result<()> {
        let (reader, iri) = (self.trees.reader, given.iri().unwrap_or_default());
        let subject = reader.iri(iri).unwrap_or_default();
        let mut rows: Vec<_> = reader.spo().with_prefix([subject]).collect();
        rows.retain(|row| self.only.is_none_or(|only| only == row[1]));
        let why = match rows.first() {
            None => Some(if self.only.is_some() { "that source does not hold it" } else { "no source holds it" }),
            Some(_) => (!self.seen.insert(subject)).then_some("the patch has it twice"),
        };
        let (mut stored, unheard) = (Vec::new(), Log::new());
        for [_, graph, _, property, value] in rows.into_iter().filter(|_| why.is_none()) {
            let facts = self.nodes.facts(property, self.reasoner);
            let Some(tree) = self.trees.value(value, graph) else {
                return self.pass_over(iri, TANGLED);
            };
            let statement = Statement::new(facts.iri.clone(), tree);
            let flat = if is_flat {
                self.reasoner.flatten(&self.nodes, None, &[(facts, value)], &unheard)
            } else {
                Vec::new()
            };
            stored.push(Stored { graph, statement, flat });
        }
        if let Some(why) = why {
            return self.pass_over(iri, why);
        }
        (self.loaded.records, self.loaded.statements) =
            (self.loaded.records + 1, self.loaded.statements + given.statements.len() as u64);
        let columns = self.columns.iter().flatten().map(|column| &column.property.iri);
        let mut properties: Vec<_> = columns.chain(given.statements.iter().map(|it| &it.property)).collect();
        let mut seen = FxHashSet::default();
        properties.retain(|property| seen.insert(*property));
        let mut now: Vec<_> = stored.iter().map(|it| (it.graph, it.statement.clone())).collect();
        let mut edited = Vec::new();
        for property in properties {
            let old: Vec<_> = stored.iter().filter(|it| it.statement.property == *property).collect();
            let new: Vec<_> = given.statements.iter().filter(|it| it.property == *property).collect();
            if let Some(values) = self.values(property, &old, &new, stored[0].graph) {
                splice(&mut now, property, values);
                edited.push(property.clone());
            }
        }
        let mut graphs: Vec<_> = stored.iter().map(|it| it.graph).collect();
        graphs.dedup();
        for graph in graphs {
            let old: Vec<_> = stored.iter().filter(|it| it.graph == graph).map(|it| it.statement.clone()).collect();
            let new: Vec<_> = now.iter().filter(|it| it.0 == graph).map(|it| it.1.clone()).collect();
            self.graphs.insert(graph);
            if old == new {
                self.txn.count_as_written(subject, graph);
                continue;
            }
            tree::replace(self.txn, [subject, graph], &old, &new)?;
            for [property, parent] in self.coined.iter().filter(|[property, _]| edited.contains(property)) {
                let subject = self.txn.intern(property.into())?;
                tree::add(
                    self.txn,
                    [subject, graph],
                    &Statement::new(rdfs::SUB_PROPERTY_OF, Value::Iri(parent.clone())),
                )?;
            }
            let of = |all: &[Statement], property: &NamedNode| {
                all.iter().filter(|it| it.property == *property).map(words).collect::<Vec<_>>()
            };
            for property in edited.iter().filter(|property| of(&old, property) != of(&new, property)) {
                let (source, record) = (reader.source_iri(graph).to_owned(), iri.to_owned());
                let kept = Kept::Values {
                    source,
                    record,
                    property: property.as_str().to_owned(),
                    statements: of(&new, property),
                };
                self.kept.iter_mut().for_each(|all| all.push(kept.clone()));
            }
        }
        Ok(())
    }

    /// Whether the input speaks for a stored value: a table does only if it has the column that the value would be in.
    fn covers(&self, property: &NamedNode, stored: &Statement) -> bool {
        let (Some(columns), Some(value)) = (&self.columns, stored.value.as_flat()) else { return true };
        columns.iter().filter(|column| column.property.iri == *property).any(|column| {
            let named = column.scheme.as_deref().map(|token| self.context.vocabulary.scheme_named(token).iri);
            let scheme = column.datatype.as_ref().or(named.as_ref());
            let is_uri = column.scheme.as_deref().is_some_and(|token| token.eq_ignore_ascii_case("URI"));
            column.language.as_deref().unwrap_or("").eq_ignore_ascii_case(value.language.unwrap_or(""))
                && if value.is_iri { is_uri } else { scheme.map(NamedNode::as_ref) == value.scheme }
        })
    }

    /// The values that a property is to have, each with its graph; or `None` if the input has them as they are.
    fn values(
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
        let mut columns = self.columns.iter().flatten().filter(|column| column.property.iri == *property);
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
        let mut spare = old.iter().filter(|stored| !is_whole(stored)).map(|stored| stored.graph);
        let (mut values, mut is_placed) = (Vec::<(Id, Statement)>::new(), vec![false; old.len()]);
        let (mut order, mut is_same) = (Vec::new(), old.iter().all(|stored| is_whole(stored)));
        for given in new {
            let holders: Vec<_> = (0..old.len()).filter(|it| is_part(old[*it], given)).collect();
            if holders.is_empty() {
                let graph = spare.next().or(values.last().map(|it| it.0)).or(old.first().map(|it| it.graph));
                values.push((graph.unwrap_or(home), (*given).clone()));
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

impl Sink for Patcher<'_, '_, '_, '_> {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        (self.origin, self.columns) = (Some(origin.clone()), None);
        self.loader.iter_mut().try_for_each(|loader| loader.begin(origin))
    }

    fn columns(&mut self, headings: &[Heading]) -> Result<()> {
        self.columns = Some(headings.to_vec());
        Ok(())
    }

    fn record(&mut self, record: Description) -> Result<()> {
        self.resource(&record, true)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let loader = match &mut self.loader {
            Some(loader) => loader,
            none => none.insert(self.spool.loader(Target::AsWritten, Mode::Add, self.context)?),
        };
        loader.quad(QuadRef { graph_name: oxrdf::GraphNameRef::DefaultGraph, ..quad })
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.pass_over(record.as_str(), "a patch deletes no records")
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.coined.push([property.into_owned(), parent.into_owned()]);
        Ok(())
    }
}
