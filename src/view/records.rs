//! Which subjects of a snapshot are records.

use std::cell::{OnceCell, RefCell};

use oxrdf::NamedOrBlankNodeRef;
use oxrdf::vocab::rdf;

use super::Context;
use crate::model::{Diagnostic, ns, remedy};
use crate::reason::{Reasoner, Role};
use crate::store::id::{self, Id};
use crate::store::{Reader, Scan};
use crate::vocab::modules::BuiltIn;

/// A subject is a record if it has a Dublin Core statement, and no source gives it a class marked `ds:notARecord`.
///
/// Make one for a piece of work and keep it. It is quickest when it is asked about subjects in ascending order.
pub(crate) struct Records<'t> {
    /// The properties in use that make their subject a record; sorted.
    properties: Vec<Id>,
    /// The excluded classes in use, each after the property that gives it, and with its own place in the index.
    excluded: Vec<([Id; 2], RefCell<Scan<'t, 4>>)>,
    spo: RefCell<Scan<'t, 5>>,
}

impl<'t> Records<'t> {
    pub(crate) fn new(reader: &Reader<'t>, reasoner: &Reasoner) -> Self {
        let facts = |property: &Id| reasoner.facts(reader.text(*property));
        let properties = reader.properties().map(|(property, _)| property).filter(|it| facts(it).makes_record());
        let mut excluded = Vec::new();
        for class in reasoner.excluded_classes().filter_map(|class| reader.iri(class)) {
            for property in reader.properties_with(id::IRI).filter(|property| facts(property).role == Role::Type) {
                let mut pos = reader.pos();
                if pos.with_prefix([property, class]).next().is_some() {
                    excluded.push(([property, class], RefCell::new(pos)));
                }
            }
        }
        excluded.sort_by_key(|(statement, _)| *statement);
        excluded.dedup_by_key(|(statement, _)| *statement);
        Self { properties: properties.collect(), excluded, spo: RefCell::new(reader.spo()) }
    }

    /// Whether the subject is a record, by all that the snapshot says of it.
    pub(crate) fn is_record(&self, subject: Id) -> bool {
        !self.is_excluded(subject)
            && self.spo.borrow_mut().with_prefix([subject]).any(|[.., property, _]| self.makes_record(property))
    }

    /// Whether a statement with this property makes its subject a record, unless that [`Self::is_excluded`].
    pub(crate) fn makes_record(&self, property: Id) -> bool {
        self.properties.binary_search(&property).is_ok()
    }

    /// Whether the subject is of a class whose members are not records. It costs nothing where no class is.
    #[inline]
    pub(crate) fn is_excluded(&self, subject: Id) -> bool {
        self.excluded.iter().any(|&([property, class], ref pos)| {
            pos.borrow_mut().with_prefix([property, class, subject]).next().is_some()
        })
    }

    /// The statements in use that exclude their subject, as property and class; sorted.
    pub(crate) fn exclusions(&self) -> impl Iterator<Item = [Id; 2]> {
        self.excluded.iter().map(|(statement, _)| *statement)
    }
}

/// Advises the module `works-only` if it is off, and a class that it names has many members that count as records.
/// Many is over a tenth of `records`, the number that a load has just written.
pub(crate) fn suggest_works_only(reader: &Reader<'_>, records: u64, context: Context<'_>) {
    /// With fewer than this, nothing is swamped.
    const FEW: u64 = 3;
    let module = BuiltIn::named("works-only").filter(|module| !context.vocabulary.selection().is_on(module));
    let (Some(module), Some(is_a)) = (module.filter(|_| records >= FEW), reader.iri(rdf::TYPE.as_str())) else {
        return;
    };
    let mut classes = Vec::new();
    module.each_link(|triple| {
        if let NamedOrBlankNodeRef::NamedNode(class) = triple.subject {
            classes.extend(reader.iri(class.as_str()));
        }
    });
    let is_dublin_core = |property: &Id| context.vocabulary.hierarchy().is_dublin_core(reader.text(*property));
    let properties = OnceCell::new();
    let (mut pos, mut spo) = (reader.pos(), reader.spo());
    for class in classes {
        // The first few members stand for all, so that a small load into a large store stays quick.
        let members = pos.with_prefix([is_a, class]).take((records / 10).max(FEW) as usize + 1).map(|row| row[2]);
        let members: Vec<_> = members.collect();
        let properties: &Vec<_> = match members.len() as u64 {
            count if count < FEW || count * 10 <= records => continue,
            _ => properties.get_or_init(|| reader.properties().map(|row| row.0).filter(is_dublin_core).collect()),
        };
        let mut is_record = |member: &&Id| spo.with_prefix([**member]).any(|row| properties.contains(&row[3]));
        let sample = &members[..members.len().min(100)];
        if sample.iter().filter(&mut is_record).count() * 2 > sample.len() {
            return context.log.report("not-works", "", || {
                let class = ns::compact(reader.text(class));
                Diagnostic::note(format!("many of the records are of the class {class}, and so are not works"))
                    .with_help(remedy!(
                        "to leave them out of counts and searches, run ",
                        command("vocab add works-only")
                    ))
            });
        }
    }
}
