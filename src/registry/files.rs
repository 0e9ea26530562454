//! Reads the user's own modules from files.

use std::path::Path;
use std::slice;
use std::sync::mpsc;

use oxrdf::{NamedNodeRef, QuadRef, TripleRef};

use crate::model::{Description, Error, ErrorKind, Level, Log, Result, remedy};
use crate::read::{Input, Origin, ReadOptions, Sink, read_inputs};
use crate::vocab::Vocabulary;
use crate::vocab::modules::{Added, BUILT_IN, BuiltIn};
use crate::vocab::spelling::distance;

impl Vocabulary {
    /// This vocabulary with the refinements, schemes and SKOS code lists of a file in any RDF syntax.
    ///
    /// It fails if the file cannot be read, or breaks a rule such as that a scheme's token is unique.
    pub fn with_file(&self, file: &Input, log: &Log) -> Result<Self> {
        self.with_added(read(file, log)?, log)
    }

    /// This vocabulary with one more module: a file in any RDF syntax, or the name of a built-in module.
    pub(crate) fn with_module(&self, file_or_name: &str, log: &Log) -> Result<Self> {
        match BuiltIn::named(file_or_name) {
            Some(module) => self.with_built_in(module),
            None => self.with_file(&input(file_or_name)?, log),
        }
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
    let help = near.map_or(remedy!(command("vocab list --modules"), " names the modules"), |(_, name)| {
        remedy!("did you mean {name}?")
    });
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
