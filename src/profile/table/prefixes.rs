//! The prefixes that a profile may use: the usual ones, those of published profiles, and the user's.

use super::columns::key;
use super::rows;
use crate::model::{Error, Log, Remedy, Result, ns, remedy};
use crate::read::table::small_file;
use crate::read::{Document, Input, ReadOptions};
use crate::scheme::quoted;
use crate::syntax::iri::is_iri;
use crate::vocab::Vocabulary;

const PUBLISHED: &str = include_str!("../../../vocab/profiles/prefixes.csv");
/// IRIs that have no `//`, and are no prefixed names.
const OPAQUE: [&str; 4] = ["urn", "info", "mailto", "tag"];

/// Each prefix with its namespace. The first of a name counts.
#[derive(Clone, Debug)]
pub(crate) struct Prefixes(Vec<(String, String)>);

impl Prefixes {
    pub(super) fn help() -> Remedy {
        remedy!("write a full IRI or prefix:name; ", option("prefixes", "FILE"), " declares more prefixes")
    }

    pub(in crate::profile) fn with(file: Option<&Input>, log: &Log) -> Result<Self> {
        let mut all = file.map(|file| read(file, log)).transpose()?.unwrap_or_default();
        all.extend(usual().map(|(prefix, iri)| (prefix.into(), iri.into())));
        Ok(Self(all))
    }

    /// Whether an IRI is in one of the namespaces that need no declaration.
    pub(in crate::profile) fn is_published(iri: &str) -> bool {
        usual().any(|(_, namespace)| iri.starts_with(namespace))
    }

    /// The IRI that a cell names, or why it names none.
    pub(in crate::profile) fn expand(&self, name: &str) -> Result<String, String> {
        let bracketed = name.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
        let no_name = || format!("{} is neither an IRI nor a prefixed name", quoted(name));
        let (prefix, local) = bracketed.unwrap_or(name).split_once(':').ok_or_else(no_name)?;
        let iri = match self.0.iter().find(|(known, _)| known == prefix) {
            Some((_, namespace)) if bracketed.is_none() => format!("{namespace}{local}"),
            _ if bracketed.is_some() || local.starts_with("//") || OPAQUE.contains(&prefix) => {
                format!("{prefix}:{local}")
            }
            _ if prefix.contains([' ', '/']) => return Err(no_name()),
            _ => return Err(format!("the prefix \"{prefix}:\" of {} is not declared", quoted(name))),
        };
        if is_iri(&iri) { Ok(iri) } else { Err(no_name()) }
    }

    /// The prefix that shortens an IRI, with its namespace and the rest.
    pub(in crate::profile) fn split<'i>(&self, iri: &'i str) -> Option<(&str, &str, &'i str)> {
        self.0.iter().find_map(|(prefix, namespace)| {
            let local = iri.strip_prefix(namespace).filter(|local| !local.contains(['/', '#']))?;
            let is_in_force = self.0.iter().find(|(known, _)| known == prefix)?.1 == *namespace;
            is_in_force.then_some((prefix.as_str(), namespace.as_str(), local))
        })
    }

    /// An IRI as people like to read it.
    pub(in crate::profile) fn compact(&self, iri: &str) -> String {
        self.split(iri).map_or_else(|| ns::compact(iri), |(prefix, _, local)| format!("{prefix}:{local}"))
    }
}

fn usual() -> impl Iterator<Item = (&'static str, &'static str)> {
    ns::PREFIXES.iter().copied().chain(PUBLISHED.lines().skip(1).filter_map(|line| line.split_once(',')))
}

/// A table with the columns `prefix` and `namespace` or with just those two, or the declarations of a Turtle file.
fn read(file: &Input, log: &Log) -> Result<Vec<(String, String)>> {
    file.with_document(&ReadOptions::default(), &Vocabulary::new(), log, |document, context| {
        let bytes = small_file(document)?;
        let declared: Vec<_> = String::from_utf8_lossy(&bytes).lines().zip(1..).filter_map(declaration).collect();
        if !declared.is_empty() {
            return declared.into_iter().collect();
        }
        let is_prefix = |cell: &str| key(cell) == "prefix";
        let is_namespace = |cell: &str| ["namespace", "uri", "iri", "namespaceuri"].contains(&key(cell).as_str());
        let rows = rows(Document::new(&bytes[..]), context, &|cell| is_prefix(cell) || is_namespace(cell))?;
        let header = rows.iter().enumerate().find_map(|(index, row)| {
            Some((index + 1, row.cells().position(is_prefix)?, row.cells().position(is_namespace)?))
        });
        let (start, prefix, namespace) = header.unwrap_or((0, 0, 1));
        let pairs = rows[start..].iter().map(|row| {
            let cell = |position| row.cells().nth(position).unwrap_or_default();
            pair(cell(prefix), cell(namespace), row.number)
        });
        pairs.collect()
    })
}

fn declaration((line, number): (&str, u64)) -> Option<Result<(String, String)>> {
    let (keyword, rest) = line.trim_start_matches(['\u{feff}', ' ', '\t', '@']).split_once([' ', '\t'])?;
    let (prefix, rest) = rest.split_once('<').filter(|_| keyword.eq_ignore_ascii_case("prefix"))?;
    Some(pair(prefix.trim(), rest.split_once('>')?.0, number))
}

fn pair(prefix: &str, namespace: &str, line: u64) -> Result<(String, String)> {
    let namespace = namespace.trim_start_matches('<').trim_end_matches('>');
    if !is_iri(namespace) {
        return Err(Error::syntax(format!("the namespace {} of {} is not an IRI", quoted(namespace), quoted(prefix)))
            .with_help("give a table with the columns prefix and namespace, or Turtle's @prefix lines")
            .at(line, None));
    }
    Ok((prefix.trim_end_matches(':').to_owned(), namespace.to_owned()))
}
