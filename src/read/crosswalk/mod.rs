//! Crosswalks: from MARC, MODS and other foreign records to qualified Dublin Core, by the tables of `vocab/crosswalks/`.
//!
//! A syntax gives a [`Tree`] of paths and values. Each row of a table takes some of its text, which later rows then no
//! longer see, and what is left at the end is reported.

mod codes;
mod losses;
mod path;
mod punctuation;
mod table;
mod template;
mod terms;
mod tree;
pub(super) mod xml;

use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) use codes::List;
use losses::Losses;
use oxrdf::NamedNode;
use oxrdf::vocab::{rdf, rdfs};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use table::Schema;
use table::{LEAVE_OUT, OWN_NAME, RECORD_NAME, Row};
use template::{Found, Site, Template};
use terms::{Terms, cached};
pub(crate) use tree::{Id, ROOT, Tree};

use super::{Context, Origin, ReadOptions, RecordBuilder, Sink, Written};
use crate::model::{Description, Error, Log, Result, Statement, Value, ns};
use crate::syntax::dspace::Authority;
use crate::syntax::iri::is_iri;
use crate::vocab::{Property, Vocabulary};

/// A condition may look at every sibling of every node, which in a huge record would never end.
const VISITS: usize = 100_000_000;

/// Reads the user's table, so that a fault in it is named before any input is read.
pub(crate) fn check(options: &ReadOptions, vocabulary: &Vocabulary, log: &Log) -> Result<()> {
    let origin = Origin { name: String::new(), iri: NamedNode::new_unchecked(ns::DS) };
    table::users_rows(&Context { origin: &origin, options, vocabulary, log, xml_names: None }).map(drop)
}

/// Maps the records of one format in one file.
pub(crate) struct Crosswalk<'a> {
    context: Context<'a>,
    schema: Schema,
    users: Arc<[Row]>,
    /// By the name of a child of the root: the rows that may apply, each with its rank in the output.
    rows: FxHashMap<String, Rc<[(usize, usize)]>>,
    terms: Terms<'a>,
    record: Record,
}

/// What the rows have made of a record so far.
#[derive(Default)]
struct Record {
    name: Option<String>,
    /// For each node, a bit for each position that has been taken.
    taken: Vec<u64>,
    /// With the rank and the node that give their order.
    values: Vec<((usize, Id), Rc<Property>, Value)>,
    seen: FxHashSet<u64>,
    left_out: Vec<Id>,
    text: String,
}

impl<'a> Crosswalk<'a> {
    pub(crate) fn new(schema: Schema, context: &Context<'a>) -> Result<Self> {
        let (users, terms) = (table::users_rows(context)?, Terms::new(context.vocabulary));
        Ok(Self { context: *context, schema, users, rows: FxHashMap::default(), terms, record: Record::default() })
    }

    pub(crate) fn schema(&self) -> Schema {
        self.schema
    }

    /// Sends a record, under `name` if its envelope gives one. Returns false if no row gave a value.
    pub(crate) fn send(
        &mut self,
        tree: &Tree,
        name: Option<&str>,
        builder: &mut RecordBuilder<'_>,
        sink: &mut dyn Sink,
    ) -> Result<bool> {
        self.record.restart(tree);
        let (users, built_in, schema) = (self.users.clone(), self.schema.built_in(), self.schema);
        let (mut nodes, mut found) = (Vec::new(), Vec::new());
        for child in tree.children(ROOT) {
            let rows = cached(&mut self.rows, tree.name(child), || {
                let rank = |row: &Row| built_in.iter().position(|own| own.group == row.group).unwrap_or(usize::MAX);
                let rows = users.iter().chain(built_in).enumerate();
                let rows = rows.filter(|(_, row)| row.is_for(schema) && row.path.may_start_with(tree.name(child)));
                rows.map(|(index, row)| (index, rank(row))).collect()
            });
            for &(index, rank) in rows.iter() {
                let row = users.get(index).unwrap_or_else(|| &built_in[index - users.len()]);
                row.path.through(tree, child, &mut |id| nodes.push(id));
                for at in nodes.drain(..).map(|id| row.path.piece(tree, id)) {
                    if tree.visits.get() > VISITS {
                        let error = Error::limit("the work of mapping one record", format_args!("{VISITS} steps"));
                        return Err(super::repair::at(error, tree.line(ROOT)));
                    }
                    if row.condition.holds(tree, at) {
                        self.apply(
                            row,
                            rank,
                            Site { tree, at, condition: &row.condition, taken: &[] },
                            &mut found,
                            builder,
                        )?;
                    }
                }
            }
        }
        let Record { name: own, taken, values, left_out, text, .. } = &mut self.record;
        let name = name.or(own.as_deref());
        let losses = Losses { tree, schema, record: name, context: &self.context };
        left_out.iter().for_each(|id| losses.report(*id, false, text));
        losses.report_below(ROOT, taken, text);
        values.sort_by_key(|(order, ..)| *order);
        for ((_, id), property, value) in values.drain(..) {
            builder.push_value(&property, value, tree.line(id))?;
        }
        let has_values = !builder.is_empty();
        builder.finish(name, tree.line(ROOT), sink).map(|()| has_values)
    }

    fn apply<'t>(
        &mut self,
        row: &Row,
        rank: usize,
        site: Site<'_, 't>,
        found: &mut Vec<Found<'t>>,
        builder: &mut RecordBuilder<'_>,
    ) -> Result<()> {
        let Self { record, terms, .. } = self;
        let (tree, id, is_marc) = (site.tree, site.at.id, self.schema == Schema::Marc);
        let Some(alternative) = row.value.choose(Site { taken: &record.taken, ..site }, found) else {
            // An attribute, or a part that is empty, is left out like any other.
            if row.group == LEAVE_OUT && tree.subtree(id).all(|id| record.taken[id] == 0) {
                record.taken[tree.subtree(id)].fill(u64::MAX);
            }
            return Ok(());
        };
        if found.is_empty() && record.taken[id] & site.at.positions != 0 {
            return Ok(());
        }
        let mut others = Vec::new();
        let Some(name) = record.first(&row.property, site, &mut others, |_| true) else { return Ok(()) };
        if !row.is_copy {
            found.iter().for_each(|found| record.taken[found.piece.id] |= found.piece.positions);
            record.taken[id] |= if found.is_empty() { site.at.positions } else { 0 };
        }
        if name == LEAVE_OUT {
            let parts = found.iter().map(|found| found.piece.id);
            if tree.subtree(id).all(|id| record.taken[id] != 0 || tree.text(id).is_empty() || tree.is_qualifier(id)) {
                record.taken[tree.subtree(id)].fill(u64::MAX);
                record.left_out.push(id);
            } else {
                record.left_out.extend(parts);
            }
            return Ok(());
        }
        row.condition.each_attribute(tree, site.at, &mut |id| record.taken[id] = u64::MAX);
        let mut text = std::mem::take(&mut record.text);
        alternative.join(found, is_marc, &mut text);
        match self.schema {
            _ if row.keeps_punctuation => {}
            Schema::Marc => punctuation::strip(&mut text),
            // Much MODS was made from MARC.
            Schema::Mods => punctuation::strip_marks(&mut text),
            _ => {}
        }
        if name == RECORD_NAME {
            record.name.get_or_insert(text);
            return Ok(());
        }

        let is_usable = |token: &str| token.strip_suffix('?').is_none_or(|token| terms.fits(token, &text));
        let scheme = record.first(&row.scheme, site, &mut others, is_usable);
        let iri = record.first(&row.iri, site, &mut others, |iri| is_iri(iri) && iri.contains("://"));
        // A date or an address has no language, whatever that of the record around it.
        let is_coded = scheme.as_ref().is_some_and(|token| token.ends_with('?'));
        let language = Some(tree.language(found.first().map_or(id, |found| found.piece.id)))
            .filter(|tag| !is_coded && !tag.is_empty());
        let scheme = scheme.as_deref().map(|token| token.trim_end_matches('?'));
        let Some(mut value) = builder.value(Written { text: &text, language, scheme, line: tree.line(id) })? else {
            return Ok(());
        };
        if let Some(iri) = &iri {
            value = identified(value, NamedNode::new_unchecked(&**iri), row.is_related);
        }
        if self.schema == Schema::Xoai
            && let Some(key) = tree.child(id, "@authority")
        {
            let confidence = tree.child(id, "@confidence").map(|id| tree.text(id));
            value = Authority { key: tree.text(key), confidence }.attach(value);
        }

        let property = terms.property(if name == OWN_NAME { tree.name(id) } else { &name });
        let add = |record: &mut Record, property: Rc<Property>, value: Value| {
            let key = rustc_hash::FxBuildHasher.hash_one((property.iri.as_str(), &text, language, scheme, &iri));
            if record.seen.insert(key) {
                record.values.push(((rank, id), property, value));
            }
        };
        let mut roles = Vec::new();
        if row.role.choose(site, &mut others).is_some() {
            roles.extend(others.iter().filter_map(|role| Some((terms.in_role(&property, &role.text)?, role.piece.id))));
            // The attributes of a role's term only say what kind of code it is.
            roles.iter().for_each(|(_, id)| record.taken[tree.subtree(*id)].fill(u64::MAX));
        }
        // Beside a relator, any other term is that role in other words.
        let has_relator = roles.iter().any(|((_, is_relator), _)| *is_relator);
        roles.retain(|((_, is_relator), _)| *is_relator == has_relator);
        let last = roles.pop().map_or(property, |((property, _), _)| property);
        roles.into_iter().for_each(|((property, _), _)| add(record, property, value.clone()));
        add(record, last, value);
        record.text = text;
        Ok(())
    }
}

impl Record {
    fn restart(&mut self, tree: &Tree) {
        self.name = None;
        self.taken.clear();
        self.taken.resize(tree.len(), 0);
        self.values.clear();
        self.seen.clear();
        self.left_out.clear();
    }

    /// The first single text of a cell that `is_usable` accepts. The node that gave it counts as taken.
    fn first<'r, 't: 'r>(
        &mut self,
        template: &'r Template,
        site: Site<'_, 't>,
        found: &mut Vec<Found<'t>>,
        mut is_usable: impl FnMut(&str) -> bool,
    ) -> Option<std::borrow::Cow<'r, str>> {
        template.0.iter().find_map(|alternative| {
            if let Some(constant) = alternative.constant() {
                return is_usable(constant).then_some(constant.into());
            }
            alternative.find(site, found);
            let mut text = String::new();
            let chosen = found.chunks_mut(1).find_map(|one| {
                alternative.join(one, false, &mut text);
                is_usable(&text).then_some(one[0].piece)
            })?;
            self.taken[chosen.id] |= chosen.positions;
            Some(text.into())
        })
    }
}

/// A value with the IRI that an authority file has for it.
fn identified(value: Value, iri: NamedNode, is_related: bool) -> Value {
    let mut node = match value {
        Value::Iri(_) => return value,
        Value::Literal(literal) if literal.value() == iri.as_str() => return Value::Iri(iri),
        Value::Node(node) => node,
        text => Box::new(Description { statements: vec![Statement::new(rdf::VALUE, text)], ..Description::default() }),
    };
    if is_related {
        node.statements.push(Statement::new(rdfs::SEE_ALSO, Value::Iri(iri)));
    } else {
        node.subject = Some(iri.into());
    }
    Value::Node(node)
}
