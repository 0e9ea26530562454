//! From the rows of a table to records: one a row, under the header.

use std::borrow::Cow;

use oxrdf::Literal;

use super::doubtful;
use super::row::{Row, Sample};
use super::split::{Splitter, names_column, report_no_column};
use crate::model::{Description, Diagnostic, Error, Log, Result, Value, remedy};
use crate::read::{Context, RecordBuilder, Sink, Written};
use crate::syntax::dspace::Authority;
use crate::syntax::table::{Heading, VALUE_SEPARATOR, column_letters, is_id, is_iri};

/// Takes the rows of one table.
pub(super) struct Records<'a, 's> {
    context: Context<'a>,
    sink: &'s mut dyn Sink,
    builder: RecordBuilder<'a>,
    state: State,
    columns: Vec<Column<'a>>,
    is_fenced: bool,
    /// Every row so far has an IRI in an `id` column, as in our own exports.
    is_ours: bool,
}

enum State {
    Sampling(Sample),
    Reading { header: Row },
    NoDublinCore,
}

struct Column<'a> {
    /// `None` for a column that the user asked to leave out.
    values: Option<(Heading, Splitter<'a>)>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Values,
    /// An IRI in it names the record.
    Id,
    /// `--id-from` names it.
    ChosenId,
    NoHeader,
}

/// Whether a cell is a header with a meaning, given the user's `--column` flags.
pub(super) fn is_header(cell: &str, context: &Context<'_>) -> bool {
    mapped(cell, context).is_some() || Heading::is_evidence(cell, context.vocabulary)
}

/// What `--column` says that a header or key stands for.
pub(crate) fn mapped<'a>(header: &str, context: &Context<'a>) -> Option<&'a str> {
    let mut columns = context.options.columns.iter().rev();
    columns.find(|(name, _)| is_same_name(name, header)).map(|(_, target)| target.trim())
}

/// The heading of a header or key, after `--column`; `None` if that leaves it out.
pub(crate) fn heading_of(header: &str, context: &Context<'_>) -> Result<Option<Heading>> {
    match mapped(header, context) {
        Some(target) if target.eq_ignore_ascii_case("none") => Ok(None),
        Some(target) if !is_id(target) => Heading::known(target, context.vocabulary).map(Some).ok_or_else(|| {
            Error::usage(format!("a column is mapped to \"{target}\", which is not a known property"))
                .with_help("give a name such as dc:creator, a full IRI, id, or none")
        }),
        _ => Ok(Some(Heading::parse(header, context.vocabulary))),
    }
}

/// Compares names as people do: in any letter case, and with any spacing.
pub(crate) fn is_same_name(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase)
    }
    letters(one).eq(letters(other))
}

/// Adds one value under a heading. What `written` itself gives comes before what the heading does.
pub(crate) fn push_under(builder: &mut RecordBuilder<'_>, heading: &Heading, written: Written<'_>) -> Result<()> {
    match &heading.datatype {
        Some(_) if written.text.trim().is_empty() => Ok(()),
        Some(datatype) => {
            let literal = Literal::new_typed_literal(written.text.trim(), datatype.clone());
            builder.push_value(&heading.property, Value::Literal(literal), written.line)
        }
        None => {
            let language = written.language.or(heading.language.as_deref());
            let scheme = written.scheme.or(heading.scheme.as_deref());
            builder.push(&heading.property, Written { language, scheme, ..written })
        }
    }
}

/// Adds one value of a cell. DSpace's key for it goes on a value node.
#[inline]
fn push_cell(builder: &mut RecordBuilder<'_>, heading: &Heading, text: &str, line: Option<u64>) -> Result<()> {
    let is_plain = !heading.is_unsplit && heading.datatype.is_none();
    let Some((text, authority)) = Authority::split(text).filter(|_| is_plain) else {
        return push_under(builder, heading, Written { text, line, ..Written::default() });
    };
    let written = Written { text, language: heading.language.as_deref(), scheme: heading.scheme.as_deref(), line };
    builder.value(written)?.map_or(Ok(()), |value| builder.push_value(&heading.property, authority.attach(value), line))
}

impl<'a, 's> Records<'a, 's> {
    pub(super) fn new(context: &Context<'a>, sink: &'s mut dyn Sink) -> Self {
        Self {
            context: *context,
            sink,
            builder: RecordBuilder::new(context),
            state: State::Sampling(Sample::default()),
            columns: Vec::new(),
            is_fenced: false,
            is_ours: true,
        }
    }

    /// The last call for any table.
    pub(super) fn finish(mut self) -> Result<()> {
        self.settle()?;
        for (_, splitter) in self.columns.iter().filter_map(|column| column.values.as_ref()) {
            splitter.report_other_separator(self.is_ours);
        }
        Ok(())
    }

    pub(super) fn row(&mut self, row: &Row) -> Result<()> {
        match &mut self.state {
            State::Sampling(sample) => {
                if sample.add(row) {
                    Ok(())
                } else {
                    self.settle()
                }
            }
            State::Reading { header } if self.columns.len() > 1 && header.cells().eq(row.cells()) => {
                self.context.report("header-repeated", "", Some(row.number), || {
                    Diagnostic::note("passed over a row that repeats the header")
                });
                Ok(())
            }
            // The end of a table that was pasted from Markdown. Its start was passed over as a caption.
            State::Reading { .. } if row.width() == 1 && row.filled().eq(["```"]) && self.is_fenced => Ok(()),
            State::Reading { .. } => self.record(row),
            State::NoDublinCore => Ok(()),
        }
    }

    /// Finds the header among the rows held so far, and reads those under it.
    fn settle(&mut self) -> Result<()> {
        let State::Sampling(sample) = &mut self.state else { return Ok(()) };
        let sample = std::mem::take(sample);
        let context = self.context;
        let found = sample.header(&|cell| is_header(cell, &context));
        let (above, rest) = sample.rows.split_at(found.map_or(0, |header| header.index));
        self.state = State::NoDublinCore;
        let Some((header, below)) = rest.split_first() else { return Ok(()) };
        check_column_flags(header, &context)?;
        if found.is_none() {
            let headers = listed(header);
            self.sink.no_dublin_core(
                &remedy!(
                    "no header has a Dublin Core name ({headers}); map one, as in ",
                    option("column", "'Auteur=dc:creator'")
                )
                .to_string(),
            );
            return Ok(());
        }
        self.sink.no_records();
        for row in above {
            let is_caption = row.filled().count() == 1;
            context.report(if is_caption { "caption-skipped" } else { "row-skipped" }, "", Some(row.number), || {
                let message = format!("passed over a row above the header: {}", listed(row));
                if is_caption { Diagnostic::note(message) } else { Diagnostic::warning(message) }
            });
        }
        self.columns =
            header.cells().enumerate().map(|(index, cell)| self.column(index, cell)).collect::<Result<_>>()?;
        let giving = self.columns.iter().filter(|column| matches!(column.role, Role::Values | Role::ChosenId));
        let mut headings: Vec<_> = giving.filter_map(|column| Some(column.values.as_ref()?.0.clone())).collect();
        for Heading { language, .. } in &mut headings {
            // As the values will have it. A tag that needs repair is reported with the first of them.
            let quiet = Context { log: &Log::new(), ..context };
            *language = language.take().and_then(|tag| quiet.language(&tag, None).map(Cow::into_owned));
        }
        self.sink.columns(&headings)?;
        self.is_fenced = above.iter().flat_map(Row::filled).any(|cell| cell.starts_with("```"));
        self.state = State::Reading { header: header.clone() };
        if let Some(row) = below.first().filter(|row| !row.cells().eq(header.cells()))
            && row.filled().nth(1).is_some()
            && row.filled().all(|cell| is_header(cell, &context))
        {
            context.report("second-header", "", Some(row.number), || {
                Diagnostic::warning("the row under the header looks like a second header, but is read as a record")
                    .with_help("delete one of the two rows")
            });
        } else if let Some(row) = below.first().filter(|row| doubtful::is_units(row)) {
            self.report_doubtful("units-row", "a row of units or instructions", row);
        }
        for (name, _) in &context.options.column_splits {
            let is_named = |(cell, column): (&str, &Column<'_>)| {
                column.values.as_ref().is_some_and(|(heading, _)| names_column(name, cell, heading, &context))
            };
            if !header.cells().zip(&self.columns).any(is_named) {
                report_no_column(name, &context);
            }
        }
        if is_on_its_side(header, below, &context) {
            context.report("table-transposed", "", Some(header.number), || {
                Diagnostic::warning("the first column looks like the header, but each row is read as a record")
                    .with_help("transpose the table, so that the names run along the top")
            });
        }
        below.iter().try_for_each(|row| self.row(row))
    }

    fn column(&self, index: usize, header: &str) -> Result<Column<'a>> {
        let with_splitter = |heading: Heading| {
            let splitter = Splitter::new(header, &heading, Some(VALUE_SEPARATOR), &self.context);
            (heading, splitter)
        };
        if header.is_empty() {
            let mut heading = Heading::parse(&format!("column {}", column_letters(index)), self.context.vocabulary);
            heading.property.warning = None;
            return Ok(Column { values: Some(with_splitter(heading)), role: Role::NoHeader });
        }
        let role = match &self.context.options.id_from {
            Some(chosen) if is_same_name(chosen, header) => Role::ChosenId,
            _ if is_id(mapped(header, &self.context).unwrap_or(header)) => Role::Id,
            _ => Role::Values,
        };
        Ok(Column { values: heading_of(header, &self.context)?.map(with_splitter), role })
    }

    fn record(&mut self, row: &Row) -> Result<()> {
        let line = Some(row.number);
        let separator = self.context.options.split.as_deref().unwrap_or(VALUE_SEPARATOR);
        let (mut name, mut chosen) = (None, None);
        for (index, cell) in row.cells().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            while self.columns.len() <= index {
                self.columns.push(self.column(self.columns.len(), "")?);
            }
            let Column { values, role } = &mut self.columns[index];
            match role {
                Role::Id if name.is_none() && is_iri(cell) => {
                    name = Some(cell);
                    continue;
                }
                Role::ChosenId => chosen = chosen.or(cell.split(separator).next()),
                Role::NoHeader => report_no_header(index, line, &self.context),
                Role::Id | Role::Values => {}
            }
            let Some((heading, splitter)) = values else { continue };
            splitter.observe(cell, line);
            splitter.split(cell, line, |text| push_cell(&mut self.builder, heading, text, line))?;
        }
        self.is_ours &= name.is_some();
        if doubtful::is_totals(row) {
            self.report_doubtful("totals-row", "a row of totals", row);
        }
        if let Some(name) = chosen.or(name).filter(|_| self.builder.is_empty() && self.context.options.is_patch) {
            let subject = Some(self.builder.named(name, line).into());
            return self.sink.record(Description { subject, line, ..Description::default() });
        }
        if let Some(name) = name.filter(|_| self.builder.is_empty()) {
            self.context.report("record-empty", "", line, || {
                Diagnostic::warning(format!("passed over the row of <{name}>, which has no values"))
            });
        }
        self.builder.finish(chosen.or(name), line, self.sink)
    }

    fn report_doubtful(&self, code: &'static str, what: &str, row: &Row) {
        self.context.report(code, "", Some(row.number), || {
            Diagnostic::warning(format!("this looks like {what}, but is read as a record: {}", listed(row)))
                .with_help("if it is no record, delete the row")
        });
    }
}

fn report_no_header(index: usize, line: Option<u64>, context: &Context<'_>) {
    let letters = column_letters(index);
    context.report("cell-without-header", &letters, line, || {
        Diagnostic::warning(format!("column {letters} has a value but no header; it is kept as a plain field"))
            .with_help("add a header, or quote a cell that holds the separator: the row may have shifted")
    });
}

/// Whether the names run down the first column, as in a form that describes one resource.
fn is_on_its_side(header: &Row, below: &[Row], context: &Context<'_>) -> bool {
    let is_name = |cell: &str| is_header(cell, context);
    let mut firsts: Vec<_> = below.iter().filter_map(|row| row.filled().next()).filter(|cell| is_name(cell)).collect();
    firsts.sort_unstable();
    firsts.dedup();
    firsts.len() >= 2 && firsts.len() * 2 > below.len() && !header.filled().skip(1).any(is_name)
}

fn check_column_flags(header: &Row, context: &Context<'_>) -> Result<()> {
    let is_missing = |name: &&String| !header.filled().any(|cell| is_same_name(cell, name));
    match context.options.columns.iter().map(|(name, _)| name).find(is_missing) {
        Some(name) => Err(Error::usage(format!("\"{name}\" is mapped to a property, but is not a header"))
            .at(header.number, None)
            .with_help(format!("the headers are {}", listed(header)))),
        None => Ok(()),
    }
}

/// The start of a row, for a message.
fn listed(row: &Row) -> String {
    const SHOWN: usize = 20;
    let cells = row.filled().take(SHOWN).map(|cell| format!("{:?}", cell.chars().take(60).collect::<String>()));
    cells.chain(row.filled().nth(SHOWN).map(|_| "...".into())).collect::<Vec<_>>().join(", ")
}
