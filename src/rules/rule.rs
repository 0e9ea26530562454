//! What one row means. Whatever would change a rule if it were guessed at is refused, with its row and column.

use std::sync::LazyLock;

use oxrdf::{Literal, NamedNode};
use regex::Regex;
use rustc_hash::FxHashMap;
use spargebra::GraphUpdateOperation;

use super::table::{Cells, Column, Table};
use super::values::Text;
use super::{Normal, Tidy};
use crate::model::{Error, Result, Value};
use crate::scheme::{DateOrder, quoted};
use crate::sparql::{parse_update, with_stack};

const RULES: &str = "split replace map add default drop move copy reject require tidy normalize update";

pub(super) struct Rule {
    /// `None` is every property.
    pub property: Option<NamedNode>,
    /// `None` matches every value.
    pub pattern: Option<Regex>,
    pub action: Action,
}

pub(super) enum Action {
    Split(String),
    /// With its groups written as `${1}`.
    Replace(String),
    /// `None` drops the value.
    Map(FxHashMap<String, Option<Text>>),
    Add(Value),
    Default(Value),
    Drop,
    Move(NamedNode),
    Copy(NamedNode),
    Reject,
    Require,
    Tidy {
        text: Vec<Tidy>,
        repeats: bool,
    },
    /// With no `form`, each property has its own.
    Normalize {
        form: Option<Normal>,
        order: Option<DateOrder>,
    },
    Update(String),
}

impl Rule {
    pub(super) fn new(cells: &Cells, table: &Table) -> Result<Self> {
        let row = Row { cells, table };
        let mut pattern = None;
        let action = match cells.rule.as_str() {
            "split" => {
                row.leaves_empty(Column::Value)?;
                Action::Split(row.needs(Column::Match, "the text to cut at")?.to_owned())
            }
            "add" | "default" => {
                row.needs(Column::Property, "a property")?;
                row.leaves_empty(Column::Match)?;
                let value = match row.text(row.needs(Column::Value, "the value to add")?)? {
                    Text::Iri(iri) => Value::Iri(iri),
                    _ => Value::Literal(Literal::new_simple_literal(&cells.value)),
                };
                if cells.rule == "add" { Action::Add(value) } else { Action::Default(value) }
            }
            "update" => Action::Update(row.update()?),
            "replace" => {
                let whole = if cells.pattern.is_empty() { "(?s)^.*$" } else { &cells.pattern };
                Action::Replace(row.replacement(pattern.insert(row.regex(whole)?))?)
            }
            _ => {
                let action = row.filtered_action()?;
                pattern = (!cells.pattern.is_empty()).then(|| row.regex(&cells.pattern)).transpose()?;
                action
            }
        };
        Ok(Self { property: row.property(&cells.property), pattern, action })
    }

    /// The property that the row puts values under.
    pub(super) fn writes(&self) -> Option<&NamedNode> {
        match &self.action {
            Action::Add(_) | Action::Default(_) => self.property.as_ref(),
            Action::Move(property) | Action::Copy(property) => Some(property),
            _ => None,
        }
    }
}

struct Row<'a> {
    cells: &'a Cells,
    table: &'a Table,
}

impl Row<'_> {
    /// An action for which `match` only says which values it is for.
    fn filtered_action(&self) -> Result<Action> {
        let without_value = |action| self.leaves_empty(Column::Value).map(|()| action);
        let target = || {
            let name = self.needs(Column::Value, "the property to send values to")?;
            self.property(name).ok_or_else(|| self.error(Column::Value, "it is not a known property"))
        };
        match self.cells.rule.as_str() {
            "drop" => without_value(Action::Drop),
            "reject" => without_value(Action::Reject),
            "require" => without_value(Action::Require),
            "move" => target().map(Action::Move),
            "copy" => target().map(Action::Copy),
            "map" => self.map(),
            "tidy" => self.tidy(),
            "normalize" => self.normalize(),
            "" => Err(self.error(Column::Rule, "it is empty")),
            other => Err(self
                .error(Column::Rule, format!("there is no rule {}", quoted(other)))
                .with_help(format!("use one of {}", RULES.replace(' ', ", ")))),
        }
    }

    fn cell(&self, column: Column) -> &str {
        match column {
            Column::Rule => &self.cells.rule,
            Column::Property => &self.cells.property,
            Column::Match => &self.cells.pattern,
            Column::Value => &self.cells.value,
        }
    }

    fn error(&self, column: Column, cause: impl std::fmt::Display) -> Error {
        self.table.error(self.cells, column, cause)
    }

    fn needs(&self, column: Column, what: &str) -> Result<&str> {
        let cell = Some(self.cell(column)).filter(|cell| !cell.is_empty());
        cell.ok_or_else(|| self.error(column, format!("{} needs {what} here", self.cells.rule)))
    }

    fn leaves_empty(&self, column: Column) -> Result<()> {
        match self.cell(column).trim() {
            "" => Ok(()),
            cell => Err(self.error(column, format!("{} has no use for {} here", self.cells.rule, quoted(cell)))),
        }
    }

    fn property(&self, name: &str) -> Option<NamedNode> {
        self.table.properties.get(name).map(|property| NamedNode::new_unchecked(&property.iri))
    }

    fn file(&self, what: &str) -> Result<&str> {
        let name = self.needs(Column::Value, what)?;
        self.table.files.get(name).map(String::as_str).ok_or_else(|| self.error(Column::Value, "the file is missing"))
    }

    fn regex(&self, pattern: &str) -> Result<Regex> {
        Regex::new(pattern).map_err(|error| {
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            self.error(Column::Match, format!("{} is not a regular expression: {cause}", quoted(pattern)))
                .with_help(r"write \ before any of . * + ? ( ) [ ] { } | ^ $ \ that stands for itself")
        })
    }

    /// `<...>` is an IRI, and anything else is text.
    fn text(&self, written: &str) -> Result<Text> {
        let Some(iri) = written.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) else {
            return Ok(Text::Plain(written.to_owned()));
        };
        NamedNode::new(iri)
            .map(Text::Iri)
            .map_err(|cause| self.error(Column::Value, format!("{} is not an absolute IRI: {cause}", quoted(written))))
    }

    /// The `regex` crate takes `$1st` for a group named `1st`, and puts nothing for a group that is not there.
    fn replacement(&self, pattern: &Regex) -> Result<String> {
        static GROUP: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\$(\$|\d+|\{[^}]*\}|)").ok());
        let (value, mut written, mut end) = (&self.cells.value, String::new(), 0);
        for found in GROUP.iter().flat_map(|group| group.find_iter(value)) {
            written.push_str(&value[std::mem::replace(&mut end, found.end())..found.start()]);
            let name = found.as_str()[1..].trim_matches(['{', '}']);
            let is_group = name.parse().is_ok_and(|number: usize| number < pattern.captures_len())
                || pattern.capture_names().any(|known| known == Some(name));
            match found.as_str() {
                "$" | "$$" => written.push_str("$$"),
                _ if is_group => written.push_str(&format!("${{{name}}}")),
                group => {
                    return Err(self
                        .error(Column::Value, format!("the match has no group for {group}"))
                        .with_help("put a group in parentheses, or write $$ for a dollar sign"));
                }
            }
        }
        Ok(written + &value[end..])
    }

    fn map(&self) -> Result<Action> {
        let mut pairs = csv::Reader::from_reader(self.file("the name of a table with from and to")?.as_bytes());
        let pair = |pair: csv::Result<(String, String)>| {
            let (from, to) = pair.map_err(|cause| self.error(Column::Value, cause))?;
            let from = match self.text(&from) {
                Ok(Text::Iri(iri)) => iri.into_string(),
                _ => from,
            };
            Ok((from, (!to.is_empty()).then(|| self.text(&to)).transpose()?))
        };
        pairs.deserialize().map(pair).collect::<Result<_>>().map(Action::Map)
    }

    /// The words in `value`, each of which must be one of `known`.
    fn words(&self, known: &[&str]) -> Result<Vec<String>> {
        let words = self.cells.value.split([' ', ',', ';', '|']).filter(|word| !word.is_empty());
        let words: Vec<_> = words.map(str::to_lowercase).collect();
        match words.iter().find(|word| !known.contains(&word.as_str())) {
            Some(word) => Err(self
                .error(Column::Value, format!("{} does not know {}", self.cells.rule, quoted(word)))
                .with_help(format!("leave the cell empty, or list some of {}", known.join(", ")))),
            None => Ok(words),
        }
    }

    fn tidy(&self) -> Result<Action> {
        let words = self.words(&[&Tidy::ALL.map(Tidy::name)[..], &["repeats"]].concat())?;
        let has = |name: &str| words.is_empty() || words.iter().any(|word| word == name);
        Ok(Action::Tidy { text: Tidy::ALL.into_iter().filter(|it| has(it.name())).collect(), repeats: has("repeats") })
    }

    fn normalize(&self) -> Result<Action> {
        let orders = [("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];
        let words = self.words(&[&Normal::ALL.map(Normal::name)[..], &orders.map(|(name, _)| name)].concat())?;
        let form = words.iter().find_map(|word| Normal::for_element(word));
        let order = orders.into_iter().find(|(name, _)| words.iter().any(|word| word == name)).map(|(_, order)| order);
        if words.len() > usize::from(form.is_some()) + usize::from(order.is_some()) {
            return Err(self.error(Column::Value, "normalize takes one kind of value, and one order of day and month"));
        }
        if form.is_some() {
            self.needs(Column::Property, "a property, since a kind of value is given,")?;
        }
        Ok(Action::Normalize { form, order })
    }

    fn update(&self) -> Result<String> {
        /// In the form that the parser writes, only these can hide a keyword.
        static QUOTED: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r#""(?:[^"\\]|\\.)*"|<[^ >]*>"#).ok());
        self.leaves_empty(Column::Property)?;
        self.leaves_empty(Column::Match)?;
        let text = self.file("the name of a file with a SPARQL Update")?;
        let refusal = |cause: String| self.error(Column::Value, cause);
        with_stack(|| {
            let update = parse_update(text, None).map_err(|error| {
                let error = error.in_file(&self.cells.value);
                error.remedy().cloned().into_iter().fold(refusal(error.to_string()), Error::with_help)
            })?;
            let written = update.to_string();
            let mut words = QUOTED.iter().flat_map(|quoted| quoted.split(&written)).flat_map(str::split_whitespace);
            let loads = update.operations.iter().any(|it| matches!(it, GraphUpdateOperation::Load { .. }));
            if loads || words.any(|word| word == "SERVICE") {
                return Err(refusal("a rule cannot use LOAD or SERVICE, which reach outside the source".into()));
            }
            Ok(text.to_owned())
        })
    }
}
