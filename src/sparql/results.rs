//! Writes the solutions of `SELECT` and the answer of `ASK` in the W3C formats.

use std::io::Write;

use oxrdf::{TermRef, Variable};
pub(crate) use sparesults::QueryResultsFormat as ResultsFormat;
use sparesults::{QueryResultsSerializer, WriterSolutionsSerializer};

use crate::model::{Error, ErrorKind, Result};

pub(crate) struct ResultsWriter<W: Write> {
    serializer: WriterSolutionsSerializer<W>,
    variables: Vec<Variable>,
    format: ResultsFormat,
}

impl<W: Write> ResultsWriter<W> {
    /// Starts a table. `out` should be buffered.
    pub(crate) fn new(format: ResultsFormat, variables: &[Variable], out: W) -> Result<Self> {
        let serializer =
            QueryResultsSerializer::from_format(format).serialize_solutions_to_writer(out, variables.to_vec())?;
        Ok(Self { serializer, variables: variables.to_vec(), format })
    }

    pub(crate) fn boolean(format: ResultsFormat, value: bool, out: W) -> Result<W> {
        let mut out = QueryResultsSerializer::from_format(format).serialize_boolean_to_writer(out, value)?;
        out.write_all(b"\n")?;
        Ok(out)
    }

    pub(crate) fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        let is_forbidden =
            |c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}');
        let breaks_xml =
            |term: &TermRef<'_>| matches!(term, TermRef::Literal(literal) if literal.value().contains(is_forbidden));
        if self.format == ResultsFormat::Xml && values.iter().flatten().any(breaks_xml) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "a value holds a control character, which XML cannot express",
            )
            .with_help("ask for the results as json"));
        }
        let bound = self.variables.iter().zip(values).filter_map(|(variable, value)| Some((variable, (*value)?)));
        Ok(self.serializer.serialize(bound)?)
    }

    pub(crate) fn finish(self) -> Result<W> {
        let mut out = self.serializer.finish()?;
        if matches!(self.format, ResultsFormat::Json | ResultsFormat::Xml) {
            out.write_all(b"\n")?;
        }
        Ok(out)
    }
}
