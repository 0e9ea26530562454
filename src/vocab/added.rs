//! The user's own modules: read from a file, checked, and joined to a vocabulary.

use std::path::Path;
use std::slice;
use std::sync::mpsc;

use oxrdf::{NamedNodeRef, QuadRef, Term, TripleRef};

use super::Vocabulary;
use super::graph::{About, Graph, SUB_PROPERTY_OF, TOKEN, ds};
use super::modules::{Added, BUILT_IN, BuiltIn};
use super::property::is_dcmi;
use super::registry::Status;
use super::spelling::{distance, key, split};
use crate::model::{Description, Diagnostic, Error, ErrorKind, Level, Log, Result, ns};
use crate::read::{Input, Origin, ReadOptions, Sink, read_inputs};
use crate::scheme::Syntax;

/// A rule that a module breaks, and what to do about it.
pub(super) struct Breach {
    pub rule: &'static str,
    pub message: String,
    pub help: &'static str,
}

impl Vocabulary {
    /// This vocabulary with one more module: a file in any RDF syntax, or the name of a built-in module.
    pub(crate) fn with_module(&self, file_or_name: &str, log: &Log) -> Result<Self> {
        let Some(module) = BuiltIn::named(file_or_name) else {
            return self.with_file(&input(file_or_name)?, log);
        };
        let mut selection = self.0.selection.clone();
        selection.switch(module, true);
        if let Some(needed) = module.needs.filter(|_| !selection.is_on(module)) {
            return Err(Error::usage(format!("the module {file_or_name} needs the module {needed}, which is off"))
                .with_help(format!("add {needed} first")));
        }
        Ok(Self::of(selection))
    }

    pub(super) fn with_added(&self, module: Added, log: &Log) -> Result<Self> {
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
    pub(super) fn joined(&self, module: Added) -> Self {
        let mut selection = self.0.selection.clone();
        selection.add(module);
        Self::of(selection)
    }

    pub(super) fn no_such_parent(&self, term: &str, parent: &str) -> String {
        let hint = self.hint(split(parent).1);
        format!("{} refines {}, which is not a known property{hint}", self.compact(term), self.compact(parent))
    }

    /// What makes a term of a module in this vocabulary unusable.
    pub(super) fn breaches(&self, term: About<'_>) -> Vec<Breach> {
        let name = || self.compact(term.iri);
        let mut breaches = Vec::new();
        let mut breach = |rule, message, help| breaches.push(Breach { rule, message, help });
        for token in term.texts(TOKEN) {
            let declares =
                |other: &About<'_>| other.iri != term.iri && other.texts(TOKEN).any(|its| key(its) == key(token));
            let holder = self.registered(token).filter(|holder| *holder != term.iri);
            if let Some(holder) = holder.or_else(|| self.graph().terms().find(declares).map(|other| other.iri)) {
                let message = format!("the token \"{token}\" of {} already names {}", name(), self.compact(holder));
                breach("token-taken", message, "tokens are unique: give a local variant a name of its own");
            }
        }
        for syntax in term.texts(ds("syntax")).filter(|syntax| Syntax::named(syntax).is_none()) {
            let message = format!("{} has the syntax \"{syntax}\", which is not known", name());
            breach("unknown-syntax", message, "`dcstore vocab show SCHEME` gives the syntax of a built-in scheme");
        }
        for target in term.objects(ds("dumbsDownTo")) {
            let iri = if let Term::NamedNode(iri) = target { Some(iri.as_str()) } else { None };
            if !iri.is_some_and(|iri| ds("none").is(iri) || self.hierarchy().is_element(iri)) {
                let target = iri.map_or_else(|| target.to_string(), ns::compact);
                let message = format!("{} dumbs down to {target}, which is not one of the 15 elements", name());
                breach("not-an-element", message, "give an element such as dc:creator, or ds:none");
            }
        }
        for status in term.texts(ds("status")).filter(|status| Status::named(status).is_none()) {
            let message = format!("{} has the status \"{status}\", which is not known", name());
            breach("unknown-status", message, "use recommended, conforming, obsolete, registered or proposed");
        }
        if term.is_a(ds("Element")) && !term.iri.starts_with(ns::DC) {
            let message = format!("{} cannot be a ds:Element: simple Dublin Core has 15", name());
            breach("new-element", message, "make it refine an element with rdfs:subPropertyOf");
        }
        breaches
    }
}

/// The file that the user names where the name of a built-in module would do too.
pub(super) fn input(file: &str) -> Result<Input> {
    if file == "-" {
        return Ok(Input::stdin());
    }
    if Path::new(file).try_exists().unwrap_or(true) {
        return Ok(Input::path(file));
    }
    let near = BUILT_IN.iter().filter_map(|module| Some((distance(file, module.name)?, module.name))).min();
    let help = near
        .map_or("`dcstore vocab list --modules` names the modules".into(), |(_, name)| format!("did you mean {name}?"));
    Err(Error::new(ErrorKind::NotFound, format!("{file} is neither a file nor a built-in module")).with_help(help))
}

/// Reads a module. It is named after its file.
pub(super) fn read(file: &Input, log: &Log) -> Result<Added> {
    let mut module = Collector { module: Added::default(), files: 0 };
    let (sender, said) = mpsc::channel();
    let own_log = Log::with_listener(move |diagnostic| _ = sender.send(diagnostic.clone()));
    let outcome =
        read_inputs(slice::from_ref(file), &ReadOptions::default(), &Vocabulary::new(), &own_log, &mut module);
    // The readers' notes are about records, such as that there are none.
    for diagnostic in said.try_iter().filter(|diagnostic| diagnostic.level > Level::Note) {
        log.report(diagnostic.code, "", || diagnostic);
    }
    outcome?;
    let Collector { module, .. } = module;
    if module.triples.is_empty() {
        Err(not_a_vocabulary("it has no statements").in_file(&module.name))
    } else {
        Ok(module)
    }
}

fn not_a_vocabulary(reason: &str) -> Error {
    Error::syntax(format!("this is not a vocabulary: {reason}"))
        .with_help("give RDF Schema or SKOS in an RDF syntax, such as Turtle")
}

struct Collector {
    module: Added,
    files: usize,
}

impl Sink for Collector {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        self.files += 1;
        if self.files > 1 {
            return Err(Error::usage("a vocabulary module is one file").with_help("add the files one at a time"));
        }
        self.module.name.clone_from(&origin.name);
        Ok(())
    }

    fn record(&mut self, _: Description) -> Result<()> {
        Err(not_a_vocabulary("it holds records"))
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.module.triples.push(TripleRef::from(quad).into_owned());
        Ok(())
    }

    fn deleted(&mut self, _: NamedNodeRef<'_>) -> Result<()> {
        Err(not_a_vocabulary("it holds records"))
    }

    fn refines(&mut self, _: NamedNodeRef<'_>, _: NamedNodeRef<'_>) -> Result<()> {
        Ok(())
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        // XML allows prefixes that Turtle, in which a store keeps the module, does not.
        let is_plain = prefix.starts_with(|c: char| c.is_ascii_alphabetic())
            && prefix.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
        if is_plain && oxiri::Iri::parse(namespace).is_ok() {
            self.module.prefixes.retain(|(known, _)| known != prefix);
            self.module.prefixes.push((prefix.to_owned(), namespace.to_owned()));
        }
    }
}
