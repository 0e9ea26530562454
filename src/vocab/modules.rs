//! The modules that make up a vocabulary, and which of them are on.
//!
//! A built-in module is `vocab/NAME.ttl`, which names each of its terms and holds what reasoning needs, and perhaps
//! `vocab/descriptions/NAME.ttl`, which holds the rest. Stores remember modules by name, so a name is for good.

use std::sync::Arc;

use oxrdf::{BlankNode, NamedOrBlankNode, Term, Triple};
use oxttl::TurtleParser;

use crate::model::{Error, ErrorKind, Result, ns, remedy};

/// What a store remembers about one module of its vocabulary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    /// A built-in module that is off by default is on.
    On,
    /// A built-in module is off.
    Off,
    /// A module of the user's, as Turtle.
    Added(String),
}

impl Setting {
    /// The text that a store keeps.
    pub(crate) fn stored(&self) -> String {
        match self {
            Self::On => "on".into(),
            Self::Off => "off".into(),
            Self::Added(turtle) => format!("added\n{turtle}"),
        }
    }

    pub(crate) fn from_stored(text: &str) -> Self {
        match text {
            "on" => Self::On,
            "off" => Self::Off,
            _ => Self::Added(text.strip_prefix("added\n").unwrap_or(text).to_owned()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Always,
    On,
    Off,
}

pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub summary: &'static str,
    pub presence: Presence,
    /// The module whose terms it speaks of, and without which it is off.
    pub needs: Option<&'static str>,
    /// Whether an outside engine cannot have it.
    pub is_embedded_only: bool,
    links: &'static str,
    descriptions: &'static str,
}

macro_rules! module {
    ($name:literal, embedded_only, $summary:literal) => {
        BuiltIn { is_embedded_only: true, ..module!($name, Off, None, $summary) }
    };
    ($name:literal, $presence:ident, $needs:expr, described, $summary:literal) => {
        BuiltIn {
            descriptions: include_str!(concat!("../../vocab/descriptions/", $name, ".ttl")),
            ..module!($name, $presence, $needs, $summary)
        }
    };
    ($name:literal, $presence:ident, $needs:expr, $summary:literal) => {
        BuiltIn {
            name: $name,
            summary: $summary,
            presence: Presence::$presence,
            needs: $needs,
            is_embedded_only: false,
            links: include_str!(concat!("../../vocab/", $name, ".ttl")),
            descriptions: "",
        }
    };
}

/// Of two terms with one name, the one in the earlier module wins.
pub(crate) static BUILT_IN: [BuiltIn; 19] = [
    module!("elements", Always, None, described, "The 15 elements"),
    module!("terms", On, None, described, "The properties and classes of DCMI Metadata Terms"),
    module!("types", On, None, described, "The DCMI Types"),
    module!("schemes", On, None, described, "The encoding schemes"),
    module!("relators", On, None, described, "The MARC relators, with the Library of Congress's links"),
    module!("relators-as-contributors", On, Some("relators"), "Every relator for an agent refines dc:contributor"),
    module!("creator-as-contributor", Off, None, "dc:creator refines dc:contributor"),
    module!("proposed", On, None, described, "DC-Lib and DC-Gov terms that DCMI never adopted"),
    module!("legacy-elements", On, None, "The elements in their namespaces before version 1.1"),
    module!("legacy-relators", On, Some("relators"), "The relators in their namespaces before id.loc.gov"),
    module!("labels", On, None, "The properties that count as a label, or as a part of one"),
    module!("rss", On, None, "The title, description and link of RSS 1.0 refine elements"),
    module!("zotero", On, Some("relators"), "Zotero's lists of authors, editors and others refine their roles"),
    module!("dcam", On, None, described, "The terms of the DCMI Abstract Model"),
    module!("agent-details", On, None, described, "An agent's address, affiliation or ORCID is not an agent"),
    module!("sets", On, None, described, "ds:inSet, for the OAI-PMH sets that a record is in"),
    module!(
        "inverses",
        embedded_only,
        "hasPart and isPartOf, DCMI's other pairs, and any owl:inverseOf hold both ways"
    ),
    module!("broader-subjects", embedded_only, "A record is also about the SKOS concepts above its subjects"),
    module!("works-only", embedded_only, "Files, distributions, web resources and concepts are not records"),
];

/// Whether a built-in module may have a statement with this predicate.
pub(crate) fn may_use_predicate(iri: &str) -> bool {
    // The rest of our namespace belongs to records. ds:captured refines dc:date, so if it counted here, every query
    // for a date would read the whole vocabulary.
    const OURS: &str = "agentQualifier appliesTo datatype decided decision decisionReason definitionLanguage \
        doubtfulName formerly givesConceptsTo isoName issued maximumOccurrence obligation otherCodesRefine outranks plays \
        prefers prefix qualifierOnly qualifies registrationAuthority status syntax takesRoles token versionOf";
    iri.strip_prefix(ns::DS).is_some_and(|local| OURS.split(' ').any(|ours| ours == local))
        || [ns::RDFS, ns::SKOS, ns::OWL, ns::DCAM].iter().any(|namespace| iri.starts_with(namespace))
        || iri == oxrdf::vocab::rdf::TYPE.as_str()
}

impl BuiltIn {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        BUILT_IN.iter().find(|module| module.name == name)
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = Triple> + use<> {
        compiled_in(self.links)
    }

    /// The same as [`Self::links`], quickly.
    pub(crate) fn each_link(&self, each: impl FnMut(oxrdf::TripleRef<'_>)) {
        super::links::read(self.links, each);
    }

    /// The prefixes of its links, each with its namespace.
    pub(crate) fn prefixes(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.links.lines().filter_map(|line| line.strip_prefix("@prefix ")?.strip_suffix("> .")?.split_once(": <"))
    }

    pub(crate) fn descriptions(&self) -> impl Iterator<Item = Triple> + use<> {
        compiled_in(self.descriptions)
    }
}

/// A test parses these strictly, so no run needs to.
pub(crate) fn compiled_in(turtle: &'static str) -> impl Iterator<Item = Triple> {
    TurtleParser::new().lenient().for_slice(turtle).flatten()
}

/// A module of the user's.
#[derive(Clone, Default)]
pub(crate) struct Added {
    pub name: String,
    pub triples: Vec<Triple>,
    pub prefixes: Vec<(String, String)>,
}

impl Added {
    pub(crate) fn parse(name: &str, turtle: &str) -> Result<Self> {
        let mut parser = TurtleParser::new().lenient().for_slice(turtle);
        let triples = parser.by_ref().collect::<Result<_, _>>().map_err(|error| {
            Error::new(ErrorKind::Store, format!("the vocabulary module {name} is damaged: {error}"))
                .with_help(remedy!("run ", command("vocab remove {name}"), ", and add its file again"))
        })?;
        let mut prefixes: Vec<_> = parser.prefixes().map(|(prefix, iri)| (prefix.into(), iri.into())).collect();
        prefixes.sort();
        Ok(Self { name: name.to_owned(), triples, prefixes })
    }

    /// The module as a store keeps it.
    pub(crate) fn to_turtle(&self) -> String {
        let prefixes = self.prefixes.iter().map(|(prefix, namespace)| format!("@prefix {prefix}: <{namespace}> .\n"));
        prefixes.chain(self.triples.iter().map(|triple| format!("{triple} .\n"))).collect()
    }

    /// Gives the blank nodes labels that no other module has, and that are the same in every run.
    fn set_apart(mut self) -> Self {
        let module = xxhash_rust::xxh3::xxh3_64(self.name.as_bytes());
        let mut numbers = rustc_hash::FxHashMap::default();
        let mut rename = |node: &mut BlankNode| {
            let next = numbers.len();
            let number = *numbers.entry(node.clone()).or_insert(next);
            *node = BlankNode::new_unchecked(format!("vocab{module:x}n{number}"));
        };
        for triple in &mut self.triples {
            if let NamedOrBlankNode::BlankNode(node) = &mut triple.subject {
                rename(node);
            }
            if let Term::BlankNode(node) = &mut triple.object {
                rename(node);
            }
        }
        self
    }
}

/// The modules of one vocabulary.
#[derive(Clone, Default)]
pub(crate) struct Selection {
    /// The built-in modules that are not as they are by default.
    switched: Vec<&'static str>,
    pub added: Vec<Arc<Added>>,
}

impl Selection {
    pub(crate) fn from_settings(settings: &[(String, Setting)]) -> Result<Self> {
        let mut selection = Self::default();
        for (name, setting) in settings {
            match (setting, BuiltIn::named(name)) {
                (Setting::Added(turtle), _) => selection.add(Added::parse(name, turtle)?),
                (_, Some(module)) => selection.switch(module, *setting == Setting::On),
                (Setting::Off, None) => {}
                (Setting::On, None) => {
                    let message = format!("the store uses the vocabulary module {name}, which this version lacks");
                    return Err(Error::new(ErrorKind::Store, message)
                        .with_help(remedy!("upgrade dcstore, or run ", command("vocab remove {name}"))));
                }
            }
        }
        Ok(selection)
    }

    pub(crate) fn switch(&mut self, module: &'static BuiltIn, on: bool) {
        self.switched.retain(|name| *name != module.name);
        if module.presence == if on { Presence::Off } else { Presence::On } {
            self.switched.push(module.name);
        }
    }

    /// Adds a module, in place of any other of its name.
    pub(crate) fn add(&mut self, module: Added) {
        self.added.retain(|other| other.name != module.name);
        self.added.push(Arc::new(module.set_apart()));
    }

    pub(crate) fn is_on(&self, module: &BuiltIn) -> bool {
        (module.presence == Presence::Off) == self.switched.contains(&module.name)
            && module.needs.and_then(BuiltIn::named).is_none_or(|needed| self.is_on(needed))
    }

    pub(crate) fn built_in(&self) -> impl Iterator<Item = &'static BuiltIn> {
        BUILT_IN.iter().filter(|module| self.is_on(module))
    }

    pub(crate) fn added_triples(&self) -> impl Iterator<Item = &Triple> {
        self.added.iter().flat_map(|module| &module.triples)
    }

    pub(crate) fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.added.iter().flat_map(|module| &module.prefixes).map(|(prefix, iri)| (prefix.as_str(), iri.as_str()))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.built_in().map(|module| module.name).chain(self.added.iter().map(|module| module.name.as_str()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scheme::Syntax;
    use crate::vocab::{Vocabulary, graph};

    #[test]
    fn built_in_modules_keep_the_promises_that_let_descriptions_wait() {
        for module in &BUILT_IN {
            let vocabulary = Vocabulary::new().with_built_in(module).unwrap();
            for (turtle, may_link) in [(module.links, true), (module.descriptions, false)] {
                for triple in TurtleParser::new().for_slice(turtle).map(Result::unwrap) {
                    let predicate = triple.predicate.as_str();
                    assert!(vocabulary.may_describe(graph::subject(&triple)), "{triple}");
                    assert!(vocabulary.may_use_predicate(predicate), "{triple}");
                    assert!(!vocabulary.hierarchy().is_dublin_core(predicate), "{triple}");
                    let links = ["subPropertyOf", "subClassOf", "equivalentProperty", "syntax", "dumbsDownTo"];
                    assert!(may_link || !links.iter().any(|link| predicate.ends_with(link)), "{triple}");
                    if let (Some("syntax"), Term::Literal(name)) = (predicate.strip_prefix(ns::DS), &triple.object) {
                        assert!(Syntax::named(name.value()).is_some(), "{triple}");
                    }
                }
            }
        }
    }

    #[test]
    fn the_quick_reader_of_links_agrees_with_a_turtle_parser() {
        for module in &BUILT_IN {
            let mut quick = Vec::new();
            module.each_link(|triple| quick.push(triple.into_owned()));
            let right: Vec<_> = TurtleParser::new().for_slice(module.links).map(Result::unwrap).collect();
            assert_eq!(quick, right, "{}", module.name);
        }
    }

    #[test]
    fn reasoning_about_records_reads_no_descriptions() {
        let vocabulary = Vocabulary::of(Selection::default());
        assert!(!vocabulary.may_use_predicate("http://purl.org/dc/terms/title"));
        let dates = vocabulary.hierarchy().properties.downwards("http://purl.org/dc/elements/1.1/date");
        assert!(dates.contains(&"urn:x-dcstore:captured") && !dates.iter().any(|date| may_use_predicate(date)));
        assert!(!vocabulary.may_describe("http://example.org/1"));
        assert!(vocabulary.labels("http://example.org/1").is_empty());
        assert!(!vocabulary.has_codes("http://purl.org/dc/terms/DDC"));
        assert!(vocabulary.is_built_in("http://purl.org/dc/terms/audience"));
        assert!(vocabulary.0.graph.get().is_none());
    }
}
