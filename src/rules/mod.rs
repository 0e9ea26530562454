//! Rules that clean records: a table whose rows split, replace, map, add, drop and normalize values.
//!
//! `table` reads the cells and the files that they name, `rule` gives each row its meaning, and `runner` applies the
//! rows to one description at a time. A row of SPARQL Update needs a store, so it is only handed out, as a [`Stage`].

mod garbled;
mod normal;
mod report;
mod rule;
mod runner;
mod sink;
mod table;
mod tidy;
mod values;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use garbled::garbled;
pub(crate) use normal::Normal;
use oxrdf::NamedNodeRef;
use rule::{Action, Rule};
pub(crate) use runner::{Outcome, Runner, UndoLog};
pub(crate) use sink::RuleSink;
use table::Table;
pub(crate) use tidy::Tidy;

use crate::model::{Error, ErrorKind, Log, Result};
use crate::read::Input;
use crate::vocab::Vocabulary;

/// A table of rules that clean records, with the files that it names. It is cheap to clone.
///
/// ```
/// use dcstore::{Input, Log, Rules, Vocabulary};
///
/// let table = Input::bytes("rules.csv", "rule,property,match,value\nsplit,dc:subject,;,\nmerge,dc:title,,\n");
/// let error = Rules::read(&table, &Vocabulary::new(), &Log::new()).unwrap_err();
/// assert_eq!((error.place().line, error.place().column), (Some(3), Some(1)));
/// ```
#[derive(Clone)]
pub struct Rules(Arc<Compiled>);

struct Compiled {
    table: Table,
    /// One for each row of the table.
    rules: Vec<Rule>,
}

/// Rows that run in one go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stage<'r> {
    /// Rows that see one record at a time.
    Records(Range<usize>),
    /// A row that sees a whole source.
    Update { row: usize, text: &'r str },
}

impl Rules {
    /// Reads a table (CSV, TSV or a workbook) with the columns `rule,property,match,value`, and the files that it
    /// names. An error gives the row, the column and the cause. Only a table that is a file can name other files.
    pub fn read(table: &Input, vocabulary: &Vocabulary, log: &Log) -> Result<Self> {
        Self::compile(Table::read(table, vocabulary, log)?)
    }

    fn compile(table: Table) -> Result<Self> {
        let rules = table.rows.iter().map(|cells| Rule::new(cells, &table)).collect::<Result<_>>();
        let rules = rules.map_err(|error| error.in_file(&table.name))?;
        Ok(Self(Arc::new(Compiled { table, rules })))
    }

    /// All that [`Self::from_stored`] needs, with no file. Properties are IRIs in it, so it needs no vocabulary either.
    pub(crate) fn to_stored(&self) -> String {
        serde_json::to_string(&self.0.table).unwrap_or_default()
    }

    pub(crate) fn from_stored(text: &str) -> Result<Self> {
        let damaged = |cause| Error::new(ErrorKind::Store, format!("the stored rules cannot be read: {cause}"));
        Self::compile(serde_json::from_str(text).map_err(damaged)?)
    }

    /// The name of the table's file, as the user gave it.
    pub(crate) fn name(&self) -> &str {
        &self.0.table.name
    }

    pub(crate) fn len(&self) -> usize {
        self.0.rules.len()
    }

    pub(crate) fn to_csv(&self) -> String {
        self.0.table.to_csv()
    }

    /// The name and the text of each file that the table names. A `map` table is CSV, whatever it was.
    pub(crate) fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.table.files.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }

    /// Where a row stands in its file.
    pub(crate) fn line(&self, row: usize) -> u64 {
        self.0.table.rows[row].line
    }

    /// A row in a few words: `split dc:subject ";"`.
    pub(crate) fn describe(&self, row: usize) -> String {
        self.0.table.rows[row].to_string()
    }

    /// Each refinement that a row names and no vocabulary has, with what it refines.
    pub(crate) fn coined(&self) -> impl Iterator<Item = (NamedNodeRef<'_>, NamedNodeRef<'_>)> {
        let written = |iri: &str| self.0.rules.iter().any(|rule| rule.writes().is_some_and(|it| it.as_str() == iri));
        self.0.table.properties.values().filter(move |property| written(&property.iri)).flat_map(|property| {
            let iri = NamedNodeRef::new_unchecked(&property.iri);
            property.coined_under.iter().map(move |parent| (iri, NamedNodeRef::new_unchecked(parent)))
        })
    }

    pub(crate) fn has_updates(&self) -> bool {
        self.0.rules.iter().any(|rule| matches!(rule.action, Action::Update(_)))
    }

    pub(crate) fn stages(&self) -> Vec<Stage<'_>> {
        let mut stages = Vec::new();
        for (row, rule) in self.0.rules.iter().enumerate() {
            match (&rule.action, stages.last_mut()) {
                (Action::Update(text), _) => stages.push(Stage::Update { row, text }),
                (_, Some(Stage::Records(rows))) => rows.end += 1,
                _ => stages.push(Stage::Records(row..row + 1)),
            }
        }
        stages
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rules").field("name", &self.name()).field("rows", &self.len()).finish()
    }
}
