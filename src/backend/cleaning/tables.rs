//! The tables of rules that a store keeps.

use oxrdf::NamedNode;
use oxrdf::vocab::rdfs;
use rustc_hash::FxHashSet;

use super::original::{Original, shown};
use super::{Cleaner, restore};
use crate::backend::tree::{Trees, from_json, to_json};
use crate::model::{Result, Statement, source_name};
use crate::reason::Reasoner;
use crate::rules::{Rules, Runner};
use crate::store::annotations::{Kind, Slot, WHOLE_STORE};
use crate::store::id::Id;
use crate::store::{Change, Reader, Transaction};
use crate::view::Context;

/// Each table with the IRI of its source. The one for all sources comes last, as it runs last.
pub(crate) fn stored_rules(reader: &Reader<'_>) -> Result<Vec<(Option<String>, Rules)>> {
    let table = |(_, text)| {
        let (source, rules): (Option<String>, String) = from_json(text)?;
        Ok((source, Rules::from_stored(&rules)?))
    };
    let mut tables = reader.annotations(WHOLE_STORE, Some(Kind::Rules)).map(table).collect::<Result<Vec<_>>>()?;
    tables.sort_by(|(a, _), (b, _)| (a.is_none(), a).cmp(&(b.is_none(), b)));
    Ok(tables)
}

/// Sets or removes the table of one source or of all, and cleans those sources anew from the records as they came. Gives
/// their graphs.
pub(crate) fn set_rules(
    txn: &mut Transaction<'_>,
    source: Option<&NamedNode>,
    rules: Option<&Rules>,
    is_record_property: &dyn Fn(&str) -> bool,
    context: Context<'_>,
) -> Result<Vec<Id>> {
    let source = source.map(NamedNode::as_str);
    let text = rules.map(|rules| to_json(&(source, rules.to_stored())));
    txn.annotate(Slot::new(WHOLE_STORE, Kind::Rules, source.unwrap_or_default()), text.as_deref())?;
    let reader = txn.reader();
    let graphs = reader.sources().map(|(graph, _)| graph);
    let graphs: Vec<_> = graphs.filter(|graph| source.is_none_or(|it| it == reader.source_iri(*graph))).collect();
    let tables = stored_rules(&reader)?.into_iter();
    let tables = tables.filter(|(its, _)| source.zip(its.as_deref()).is_none_or(|(source, its)| source == its));
    let mut runners: Vec<_> = tables.map(|(source, rules)| (source, Runner::new(&rules))).collect();
    let mut cleaner = Cleaner::new(runners.iter_mut().map(|(source, runner)| (source.clone(), runner)).collect(), true);
    graphs.iter().try_for_each(|graph| cleaner.open(txn, *graph, reader.source_iri(*graph)))?;
    restore(txn, &graphs, is_record_property)?;
    for &graph in &graphs {
        cleaner.defer_all(&txn.reader(), graph);
        cleaner.declare(txn, graph, false)?;
    }
    txn.apply(is_record_property)?;
    cleaner.finish(txn, context)?;
    runners.iter().filter(|_| !graphs.is_empty()).for_each(|(_, runner)| runner.report(context.log));
    Ok(graphs)
}

impl Cleaner<'_> {
    /// Stages what the refinements that the rules coin refine, and notes that as the rules' work.
    pub(crate) fn declare(&mut self, txn: &mut Transaction<'_>, graph: Id, is_replaced: bool) -> Result<()> {
        for [property, parent] in self.coined(graph) {
            let link = Statement::new(rdfs::SUB_PROPERTY_OF, crate::model::Value::Iri(parent.clone()));
            let [subject, predicate, value] =
                [property.as_ref(), rdfs::SUB_PROPERTY_OF, parent.as_ref()].map(|it| txn.intern(it.into()));
            let quad = [subject?, predicate?, value?, graph];
            let is_stated =
                !is_replaced && txn.reader().pos().with_prefix([quad[1], quad[2], quad[0], graph]).next().is_some();
            txn.stage(Change::Add, quad)?;
            if let Some(source) = self.sources.get(&graph).filter(|_| self.keeps_originals && !is_stated) {
                let slot = Slot::new(&source.iri, Kind::Original, &format!("<{}", property.as_str()));
                let original = Original::of(&[], &[link]).unwrap_or_default();
                super::put_off(&mut self.annotations, slot, &to_json(&original))?;
            }
        }
        Ok(())
    }
}

/// A value of a record that a rule changed, dropped or added.
pub(crate) struct Provenance {
    /// The name of the source.
    pub source: String,
    pub property: NamedNode,
    /// The value as it came, unless the rule added one.
    pub before: Option<String>,
    pub after: Vec<String>,
    /// The table, the row and what it says: `clean.csv, row 3: split dc:subject ";"`. Empty where that is not known.
    pub rule: String,
}

/// What the rules did to a record, in each source that has it.
pub(crate) fn provenance(reader: &Reader<'_>, subject: Id, reasoner: &Reasoner) -> Result<Vec<Provenance>> {
    let (reader, mut all) = (&reader.again(), Vec::new());
    let mut graphs: Vec<_> = reader.spo().with_prefix([subject]).map(|row| row[1]).collect();
    graphs.dedup();
    for graph in graphs {
        let source = reader.source_iri(graph);
        let Some(text) = reader.annotation(Slot::new(source, Kind::Original, &reader.spell(subject))) else { continue };
        let Some(mut record) = Trees::new(reader).get(subject, graph) else { continue };
        let now = std::mem::take(&mut record.statements);
        record.statements = from_json::<Original>(text)?.restore(&now)?;
        let mut note = |before: Option<&Statement>, after: &[Statement], rule: String| {
            let Some(property) = before.or(after.first()).map(|it| it.property.clone()) else { return };
            let (before, after) = (before.map(shown), after.iter().map(shown).collect());
            all.push(Provenance { source: source_name(source).into_owned(), property, before, after, rule });
        };
        for (_, rules) in stored_rules(reader)?.iter().filter(|it| it.0.as_deref().is_none_or(|it| it == source)) {
            for step in Runner::new(rules).trace(0..rules.len(), &mut record, reasoner).1 {
                let rule = format!("{}, row {}: {}", rules.name(), rules.line(step.row), rules.describe(step.row));
                note(step.before.as_ref(), &step.after, rule);
            }
        }
        // What is left is the work of a row of SPARQL, or of rules that were given for one load.
        let [left, kept] = [&record.statements, &now].map(|all| FxHashSet::from_iter(super::distinct_words(all)));
        let lacks = |all: &FxHashSet<_>, it: &Statement| !all.contains(&crate::backend::tree::words(it));
        record.statements.iter().filter(|it| lacks(&kept, it)).for_each(|it| note(Some(it), &[], String::new()));
        now.iter().filter(|it| lacks(&left, it)).for_each(|it| note(None, std::slice::from_ref(it), String::new()));
    }
    Ok(all)
}
