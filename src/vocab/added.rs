//! The user's own modules: checked, and joined to a vocabulary.

use std::sync::Arc;

use oxrdf::Term;

use super::graph::{About, Graph, SUB_PROPERTY_OF, TOKEN, ds};
use super::modules::{Added, BuiltIn};
use super::property::is_dcmi;
use super::spelling::{key, split};
use super::{Status, Vocabulary};
use crate::model::{Diagnostic, Error, ErrorKind, Log, Remedy, Result, ns, remedy};
use crate::scheme::Syntax;

/// A rule that a module breaks, and what to do about it.
pub(crate) struct Breach {
    pub rule: &'static str,
    pub message: String,
    pub help: Remedy,
}

impl Vocabulary {
    /// This vocabulary with a built-in module on.
    pub(crate) fn with_built_in(&self, module: &'static BuiltIn) -> Result<Self> {
        if self.selection().is_on(module) {
            return Ok(self.clone());
        }
        let mut selection = self.0.selection.clone();
        selection.switch(module, true);
        if let Some(needed) = module.needs.filter(|_| !selection.is_on(module)) {
            return Err(Error::usage(format!("the module {} needs the module {needed}, which is off", module.name))
                .with_help(format!("add {needed} first")));
        }
        Ok(Self::of(selection))
    }

    /// Fails if a module needs the embedded store. An engine holds the views of each source by itself, while what these
    /// modules say of one source depends on all the others.
    pub(crate) fn refuse_on_engine(&self) -> Result<()> {
        let selection = self.selection();
        let excludes = |module: &&Arc<Added>| module.triples.iter().any(|it| it.predicate == ns::NOT_A_RECORD);
        let built_in = selection.built_in().filter(|module| module.is_embedded_only);
        let own = selection.added.iter().filter(excludes).map(|module| module.name.as_str());
        let Some(name) = built_in.map(|module| module.name).chain(own).next() else { return Ok(()) };
        let message = format!("the module {name} needs the embedded store, and this one is on an outside engine");
        Err(Error::new(ErrorKind::Unsupported, message).with_help("load the records into an embedded store to use it"))
    }

    pub(crate) fn with_added(&self, module: Added, log: &Log) -> Result<Self> {
        let (file, own) = (module.name.clone(), Graph::new(module.triples.iter().cloned()));
        let extended = self.joined(module);
        for term in own.terms() {
            if let Some(Breach { message, help, .. }) = extended.breaches(term).into_iter().next() {
                return Err(Error::syntax(message).with_help(help).in_file(&file));
            }
            // A slip in a parent's name would cut the term off from its element in silence.
            for parent in term.iris(SUB_PROPERTY_OF).filter(|parent| is_dcmi(parent) && !extended.may_describe(parent))
            {
                log.report("unknown-parent", parent, || {
                    Diagnostic::warning(extended.no_such_parent(term.iri, parent)).at(&file, None)
                });
            }
        }
        Ok(extended)
    }

    /// This vocabulary with a module that nobody has checked.
    pub(crate) fn joined(&self, module: Added) -> Self {
        let mut selection = self.0.selection.clone();
        selection.add(module);
        Self::of(selection)
    }

    pub(crate) fn no_such_parent(&self, term: &str, parent: &str) -> String {
        let hint = self.hint(split(parent).1);
        format!("{} refines {}, which is not a known property{hint}", self.compact(term), self.compact(parent))
    }

    /// What makes a term of a module in this vocabulary unusable.
    pub(crate) fn breaches(&self, term: About<'_>) -> Vec<Breach> {
        let name = || self.compact(term.iri);
        let mut breaches = Vec::new();
        let mut breach = |rule, message, help| breaches.push(Breach { rule, message, help });
        for token in term.texts(TOKEN) {
            let declares = |other: &About<'_>| {
                other.iri != term.iri
                    && other.texts(TOKEN).any(|its| key(its) == key(token))
                    && !self.is_only_proposed(other.iri)
            };
            let holder = self.registered(token).filter(|holder| *holder != term.iri);
            if let Some(holder) = holder.or_else(|| self.graph().terms().find(declares).map(|other| other.iri)) {
                let message = format!("the token \"{token}\" of {} already names {}", name(), self.compact(holder));
                breach("token-taken", message, remedy!("tokens are unique: give a local variant a name of its own"));
            }
        }
        for syntax in term.texts(ds("syntax")).filter(|syntax| Syntax::named(syntax).is_none()) {
            let message = format!("{} has the syntax \"{syntax}\", which is not known", name());
            breach(
                "unknown-syntax",
                message,
                remedy!(command("vocab show SCHEME"), " gives the syntax of a built-in scheme"),
            );
        }
        for target in term.objects(ds("dumbsDownTo")) {
            let iri = if let Term::NamedNode(iri) = target { Some(iri.as_str()) } else { None };
            if !iri.is_some_and(|iri| ds("none").is(iri) || self.hierarchy().is_element(iri)) {
                let target = iri.map_or_else(|| target.to_string(), ns::compact);
                let message = format!("{} dumbs down to {target}, which is not one of the 15 elements", name());
                breach("not-an-element", message, remedy!("give an element such as dc:creator, or ds:none"));
            }
        }
        for status in term.texts(ds("status")).filter(|status| Status::named(status).is_none()) {
            let message = format!("{} has the status \"{status}\", which is not known", name());
            breach("unknown-status", message, remedy!("use recommended, conforming, obsolete, registered or proposed"));
        }
        if term.is_a(ds("Element")) && !term.iri.starts_with(ns::DC) {
            let message = format!("{} cannot be a ds:Element: simple Dublin Core has 15", name());
            breach("new-element", message, remedy!("make it refine an element with rdfs:subPropertyOf"));
        }
        breaches
    }
}
