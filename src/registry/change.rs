//! Changes to a store's vocabulary, checked before the store hears of them.

use std::path::Path;

use serde::Serialize;

use super::files;
use crate::model::{Error, ErrorKind, Log, Result, remedy};
use crate::read::Input;
use crate::vocab::graph::Graph;
use crate::vocab::modules::{Added, BUILT_IN, BuiltIn, Presence, Selection};
use crate::vocab::spelling::distance;
use crate::vocab::{Setting, Vocabulary};

/// What a store is to remember about a module.
pub(crate) struct Change {
    pub module: String,
    /// `None` is the default: a built-in module as it ships, and no module of the user's.
    pub setting: Option<Setting>,
    /// What it does, for people.
    pub summary: String,
}

/// A module of a [`Vocabulary`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Module {
    /// The name by which it is switched, removed or exported.
    pub name: String,
    /// Whether it comes with dcstore.
    pub is_built_in: bool,
    /// Whether it is in use. A module of your own always is.
    pub is_on: bool,
    /// What it holds, for people.
    pub summary: String,
}

impl Change {
    /// Switches a built-in module on, or adds a file under `name`, else under the file's own name.
    pub(crate) fn add(
        settings: &[(String, Setting)],
        file_or_name: &str,
        name: Option<&str>,
        log: &Log,
    ) -> Result<Self> {
        if name.is_none() && BuiltIn::named(file_or_name).is_some() {
            return Self::switch_on(settings, file_or_name);
        }
        Self::add_file(settings, &files::input(file_or_name)?, name.unwrap_or_else(|| file_name(file_or_name)), log)
    }

    pub(crate) fn switch_on(settings: &[(String, Setting)], name: &str) -> Result<Self> {
        let module = BuiltIn::named(name).ok_or_else(|| no_such_module(name, [].into_iter()))?;
        if is_added(settings, name) {
            return Err(Error::usage(format!("a module of your own is called {name}, as the built-in one is"))
                .with_help("remove it, and add its file again under another name"));
        }
        let before = Vocabulary::with_settings(settings)?;
        before.with_built_in(module)?;
        let state = if before.selection().is_on(module) { "was on already" } else { "is on" };
        let setting = (module.presence == Presence::Off).then_some(Setting::On);
        Ok(Self { module: name.into(), setting, summary: format!("the module {name} {state}") })
    }

    /// A module of that name is replaced.
    pub(crate) fn add_file(settings: &[(String, Setting)], file: &Input, name: &str, log: &Log) -> Result<Self> {
        if name.is_empty()
            || name == "-"
            || name.len() > 200
            || name.contains(char::is_control)
            || BuiltIn::named(name).is_some() && !is_added(settings, name)
        {
            return Err(Error::usage(format!("a module of your own cannot be called \"{name}\""))
                .with_help(remedy!("pass ", option("name", "NAME"))));
        }
        // What is checked is what the store will read back.
        let turtle = files::read(file, log)?.to_turtle();
        let module = Added::parse(name, &turtle)?;
        let contents = contents(&module);
        let others: Vec<_> = settings.iter().filter(|(other, _)| other != name).cloned().collect();
        Vocabulary::with_settings(&others)?.with_added(module, log)?;
        let verb = if others.len() < settings.len() { "replaced" } else { "added" };
        let summary = format!("{verb} the module {name}: {contents}");
        Ok(Self { module: name.to_owned(), setting: Some(Setting::Added(turtle)), summary })
    }

    /// Switches a built-in module off, or forgets one of the user's. It reads none of those, so a damaged one can go.
    pub(crate) fn remove(settings: &[(String, Setting)], name: &str) -> Result<Self> {
        if let Some(module) = BuiltIn::named(name).filter(|_| !is_added(settings, name)) {
            return Self::switch_off(settings, module);
        }
        let names = || settings.iter().map(|(name, _)| name.as_str());
        let known = [name, file_name(name)]
            .into_iter()
            .find(|name| is_added(settings, name) || names().any(|it| it == *name) && BuiltIn::named(name).is_none());
        let Some(module) = known else {
            return Err(no_such_module(name, names()));
        };
        Ok(Self { module: module.to_owned(), setting: None, summary: format!("removed the module {module}") })
    }

    fn switch_off(settings: &[(String, Setting)], module: &'static BuiltIn) -> Result<Self> {
        let name = module.name;
        if module.presence == Presence::Always {
            return Err(Error::usage(format!("the module {name} cannot be removed: the others rest on it")).with_help(
                remedy!("to leave an element out of a dumb-down, pass ", option("map", "ELEMENT="), "none"),
            ));
        }
        let switches: Vec<_> = settings.iter().filter(|(name, _)| BuiltIn::named(name).is_some()).cloned().collect();
        let before = Selection::from_settings(&switches)?;
        let needy: Vec<_> =
            before.built_in().filter(|other| other.needs == Some(name)).map(|other| other.name).collect();
        let summary = match (before.is_on(module), needy.as_slice()) {
            (false, _) => format!("the module {name} was off already"),
            (true, []) => format!("the module {name} is off"),
            (true, needy) => format!("the module {name} is off, and with it {}", needy.join(" and ")),
        };
        Ok(Self {
            module: name.to_owned(),
            setting: (module.presence == Presence::On).then_some(Setting::Off),
            summary,
        })
    }
}

impl Vocabulary {
    /// This vocabulary with a built-in module on, such as `inverses`, `broader-subjects` or `works-only`.
    pub fn with_enabled(&self, module: &str) -> Result<Self> {
        self.with_built_in(BuiltIn::named(module).ok_or_else(|| no_such_module(module, [].into_iter()))?)
    }

    /// Every built-in module, on or off, and then the user's.
    pub fn modules(&self) -> Vec<Module> {
        let selection = self.selection();
        let built_in = BUILT_IN.iter().map(|module| Module {
            name: module.name.to_owned(),
            is_built_in: true,
            is_on: selection.is_on(module),
            summary: module.summary.to_owned(),
        });
        let added = selection.added.iter().map(|module| Module {
            name: module.name.clone(),
            is_built_in: false,
            is_on: true,
            summary: contents(module),
        });
        built_in.chain(added).collect()
    }
}

/// Whether a module of the user's has this name. A later version may have a built-in one of the same name.
fn is_added(settings: &[(String, Setting)], name: &str) -> bool {
    settings.iter().any(|(known, setting)| known == name && matches!(setting, Setting::Added(_)))
}

/// `own` are the names of the user's modules.
pub(super) fn no_such_module<'n>(name: &str, own: impl Iterator<Item = &'n str>) -> Error {
    let all = own.chain(BUILT_IN.iter().map(|module| module.name));
    let near = all.filter_map(|known| Some((distance(name, known).or(known.starts_with(name).then_some(9))?, known)));
    let help = (near.min())
        .map_or(remedy!(command("vocab list --modules"), " names them"), |(_, near)| remedy!("did you mean {near}?"));
    Error::new(ErrorKind::NotFound, format!("there is no module called {name}")).with_help(help)
}

fn file_name(path: &str) -> &str {
    Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path)
}

/// `2 properties, 1 scheme, 14 statements`
fn contents(module: &Added) -> String {
    let graph = Graph::new(module.triples.iter().cloned());
    let counts = [
        (graph.terms().filter(|term| term.is_property()).count(), "property", "properties"),
        (graph.terms().filter(|term| term.is_scheme()).count(), "scheme", "schemes"),
        (graph.terms().filter(|term| term.is_concept()).count(), "concept", "concepts"),
        (graph.triples().count(), "statement", "statements"),
    ];
    let counts = counts.into_iter().filter(|(count, ..)| *count > 0);
    counts
        .map(|(count, one, many)| format!("{count} {}", if count == 1 { one } else { many }))
        .collect::<Vec<_>>()
        .join(", ")
}
