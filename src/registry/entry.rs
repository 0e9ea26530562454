//! All that the registry says about one term.

use std::fmt;

use oxrdf::Literal;
use serde::{Serialize, Serializer};

use super::forms::fields;
use super::{Kind, Registry, Uses};
use crate::model::ns;
use crate::vocab::graph::{ALT_LABEL, About, LABEL, NOTATION, Name, PREF_LABEL, ds};
use crate::vocab::tokens::own_tokens;
use crate::vocab::{SchemeKind, Status};

/// A term. Other terms are given by their prefixed names, which [`Registry::show`] accepts.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Entry {
    pub iri: String,
    pub name: String,
    pub kind: Kind,
    pub status: Option<Status>,
    /// When DCMI issued it.
    pub issued: Option<String>,
    /// What the Usage Board ruled, when, and why.
    pub decision: Option<Decision>,
    /// `None` for a term that only the data speaks of.
    pub module: Option<String>,
    pub label: Option<String>,
    pub definition: Option<String>,
    pub comment: Option<String>,
    /// A relator's or a concept's codes, or a scheme's tokens.
    pub codes: Vec<String>,
    /// USE references, earlier names and other spellings.
    pub aliases: Vec<String>,
    pub parents: Vec<String>,
    /// The terms one link below it, but for those in old namespaces.
    pub refinements: Vec<String>,
    /// Its names in old namespaces.
    pub formerly: Vec<String>,
    /// The schemes that apply to a property or to anything that it refines; those that a concept or type is in.
    pub schemes: Vec<String>,
    /// The elements that a property dumbs down to.
    pub dumbs_down_to: Vec<String>,
    /// The properties that a scheme applies to, and with them to their refinements.
    pub applies_to: Vec<String>,
    /// For an element the ISO 11179 attributes; otherwise what else its registration or proposal says.
    #[serde(serialize_with = "as_map")]
    pub attributes: Vec<(&'static str, String)>,
    /// `None` without a store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uses: Option<Uses>,
}

/// A ruling of the Usage Board.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Decision {
    pub ruling: String,
    pub date: Option<String>,
    pub reason: Option<String>,
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.ruling)?;
        self.date.iter().try_for_each(|date| write!(f, " ({date})"))?;
        self.reason.iter().try_for_each(|reason| write!(f, ". {reason}"))
    }
}

impl Registry<'_> {
    pub(super) fn entry(&self, iri: &str, kind: Kind) -> Entry {
        self.entry_of(self.about(iri), kind)
    }

    pub(super) fn entry_of(&self, term: About<'_>, kind: Kind) -> Entry {
        let iri = term.iri;
        let names = |iris: &mut dyn Iterator<Item = &str>| iris.map(|iri| self.vocabulary.compact(iri)).collect();
        let children = self.children.get(iri).into_iter().flatten().copied();
        let facts = kind.is_property().then(|| self.reasoner.facts(iri));
        let codes = term.texts(NOTATION).chain(own_tokens(term).filter(|_| kind == Kind::Scheme));
        Entry {
            iri: iri.to_owned(),
            name: self.vocabulary.compact(iri),
            kind,
            status: self.status(iri, kind),
            issued: text(term, &[ds("issued"), Name(ns::DCTERMS, "issued")]),
            decision: text(term, &[ds("decision")]).map(|ruling| Decision {
                ruling,
                date: text(term, &[ds("decided")]),
                reason: text(term, &[ds("decisionReason")]),
            }),
            module: self.modules.get(iri).map(|&module| module.to_owned()),
            label: label(term),
            definition: text(term, &[Name(ns::SKOS, "definition"), Name(ns::RDFS, "comment")]),
            comment: text(term, &[Name(ns::SKOS, "scopeNote"), Name(ns::DCTERMS, "description")]),
            codes: codes.map(str::to_owned).collect(),
            aliases: term.texts(ALT_LABEL).map(str::to_owned).collect(),
            parents: names(&mut self.links(kind).parents(iri)),
            refinements: names(&mut children.clone().filter(|child| !self.is_former(child))),
            formerly: names(&mut children.filter(|child| self.is_former(child))),
            schemes: names(&mut self.schemes(term, kind).into_iter()),
            dumbs_down_to: names(
                &mut facts.iter().flat_map(|facts| &facts.elements).map(|reached| reached.element.as_str()),
            ),
            applies_to: names(&mut self.applies_to(iri).into_iter()),
            attributes: self.attributes(term, kind),
            uses: self.uses(iri, kind),
        }
    }

    /// A version of a scheme applies where its base does.
    pub(super) fn applies_to<'b>(&'b self, scheme: &'b str) -> Vec<&'b str> {
        self.vocabulary.applies_to(scheme)
    }

    fn schemes<'b>(&'b self, term: About<'b>, kind: Kind) -> Vec<&'b str> {
        if !kind.is_property() {
            return term.iris(Name(ns::SKOS, "inScheme")).chain(term.iris(Name(ns::DCAM, "memberOf"))).collect();
        }
        let above = self.links(kind).upwards(term.iri);
        let schemes = self.schemes.iter().copied();
        schemes.filter(|scheme| self.applies_to(scheme).iter().any(|property| above.contains(property))).collect()
    }

    fn attributes(&self, term: About<'_>, kind: Kind) -> Vec<(&'static str, String)> {
        let class = format!("{}Element", ns::DS);
        let filled = fields(kind).filter(|field| !field.is_in_entry()).filter_map(|field| {
            let mut values = field.values(term);
            if kind == Kind::Element {
                // The built-in value comes first, and a user's translation is no attribute of the standard.
                values.extend(field.values(self.about(&class)));
                values.truncate(1);
            }
            (!values.is_empty()).then(|| (field.label(), values.join("; ")))
        });
        let mut attributes: Vec<_> = filled.collect();
        if kind == Kind::Scheme {
            let values = match self.vocabulary.scheme_at(term.iri).kind {
                SchemeKind::Syntax => "typed literals",
                SchemeKind::Vocabulary => "value nodes",
                SchemeKind::Uri => "IRIs",
            };
            let syntax = self
                .vocabulary
                .inherited(term.iri, |iri| self.about(iri).texts(ds("syntax")).next().map(str::to_owned));
            attributes.push(("Values", values.to_owned()));
            attributes.extend(syntax.map(|syntax| ("Syntax", syntax)));
            attributes.extend(self.vocabulary.code_count(term.iri).map(|count| ("Concepts listed", count.to_string())));
        }
        attributes
    }
}

pub(super) fn label(term: About<'_>) -> Option<String> {
    text(term, &[PREF_LABEL, LABEL, Name(ns::DCTERMS, "title"), Name(ns::DC, "title")])
}

/// The value of the first of these predicates that has one, in English if there is a choice.
fn text(term: About<'_>, predicates: &[Name]) -> Option<String> {
    let is_foreign = |literal: &&Literal| literal.language().is_some_and(|tag| tag != "en" && !tag.starts_with("en-"));
    let literals = predicates.iter().flat_map(|&predicate| term.literals(predicate));
    literals.min_by_key(is_foreign).map(|literal| literal.value().to_owned())
}

fn as_map<S: Serializer>(pairs: &[(&'static str, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}
