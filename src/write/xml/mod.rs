//! Dublin Core in XML, qualified (`xml`) and simple (`oai-dc`): the document around the records.
//!
//! The schemas give a record's element no attribute for its name, and give several records no root. So one record is
//! a document of its own, named by a processing instruction, and any other number make an OAI-PMH response.

mod qualified;
mod schema;

use qualified::Qualified;

use super::buffer::{Buffer, push};
use super::flat::Fitter;
use super::{Context, Destination, Writer, escape};
use crate::model::{Description, Diagnostic, Result, Statement, ns};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
/// The protocol demands dates that a file does not have. A fixed one keeps the output the same from run to run.
const RESPONSE: &str = r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd">
<responseDate>1970-01-01T00:00:00Z</responseDate>
"#;
const OAI_DC: &str = r#"<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"
    xmlns:dc="http://purl.org/dc/elements/1.1/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/oai_dc/ http://www.openarchives.org/OAI/2.0/oai_dc.xsd">
"#;

struct Records<'a> {
    out: Buffer<'a>,
    fitter: Fitter<'a>,
    /// `None` for `oai-dc`.
    qualified: Option<Qualified>,
    state: State,
}

enum State {
    Fragments,
    Empty,
    /// The first record waits, until it is known whether it is the only one.
    Holding(Description),
    Listing,
}

pub(crate) fn open_qualified<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, context, Some(Qualified::new()))
}

pub(crate) fn open_oai_dc<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, context, None)
}

fn open<'a>(to: Destination<'a>, context: Context<'a>, qualified: Option<Qualified>) -> Result<Box<dyn Writer + 'a>> {
    let state = if context.options.fragment { State::Fragments } else { State::Empty };
    Ok(Box::new(Records { out: Buffer::new(to)?, fitter: Fitter::new(context), qualified, state }))
}

impl Records<'_> {
    fn open_response(&mut self) {
        let prefix = if self.qualified.is_some() { "oai_qdc" } else { "oai_dc" };
        push!(
            &mut self.out.text,
            DECLARATION,
            RESPONSE,
            "<request verb=\"ListRecords\" metadataPrefix=\"",
            prefix,
            "\"/>\n"
        );
    }

    fn listed(&mut self, record: &Description) {
        self.out.text.push_str("<record>\n<header><identifier>");
        escape::xml_text(&mut self.out.text, self.fitter.name(record).unwrap_or_default());
        self.out.text.push_str("</identifier><datestamp>1970-01-01</datestamp></header>\n<metadata>\n");
        self.element(record, false);
        self.out.text.push_str("</metadata>\n</record>\n");
    }

    fn element(&mut self, record: &Description, is_root: bool) {
        let out = &mut self.out.text;
        if let Some(qualified) = &mut self.qualified {
            return qualified.write(out, &mut self.fitter, record, is_root);
        }
        out.push_str(OAI_DC);
        for statement in &record.statements {
            let Some(element) = statement.property.as_str().strip_prefix(ns::DC) else {
                self.fitter.report("property-dropped", record, statement, "holds only the 15 elements");
                continue;
            };
            let Some(value) = self.fitter.value(record, statement) else { continue };
            push!(out, "  <dc:", element);
            if let Some(language) = value.language {
                push!(out, " xml:lang=\"", language, "\"");
            }
            out.push('>');
            text(out, &self.fitter, record, statement, value.text);
            push!(out, "</dc:", element, ">\n");
        }
        out.push_str("</oai_dc:dc>\n");
    }
}

impl Writer for Records<'_> {
    fn description(&mut self, record: &Description) -> Result<()> {
        match std::mem::replace(&mut self.state, State::Listing) {
            State::Fragments => {
                self.state = State::Fragments;
                if record.iri().is_some() {
                    self.fitter.context.log.report("name-dropped", "", || {
                        Diagnostic::note("a fragment has no place for the record's name").in_record(record.iri())
                    });
                }
                self.element(record, false);
            }
            State::Empty => self.state = State::Holding(record.clone()),
            State::Holding(first) => {
                self.open_response();
                self.out.text.push_str("<ListRecords>\n");
                self.listed(&first);
                self.listed(record);
            }
            State::Listing => self.listed(record),
        }
        self.out.spill()
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        if let Some(qualified) = &mut self.qualified {
            qualified.prefixes.suggest(prefix, namespace);
        }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        match std::mem::replace(&mut self.state, State::Empty) {
            State::Fragments => {}
            State::Empty => {
                self.open_response();
                self.out.text.push_str("<error code=\"noRecordsMatch\"/>\n</OAI-PMH>\n");
            }
            State::Holding(record) => {
                self.out.text.push_str(DECLARATION);
                // An instruction has no escapes, and needs none: an IRI holds neither `"` nor `>`.
                if let Some(iri) = self.fitter.name(&record) {
                    push!(&mut self.out.text, "<?dcstore record=\"", iri, "\"?>\n");
                }
                self.element(&record, true);
            }
            State::Listing => self.out.text.push_str("</ListRecords>\n</OAI-PMH>\n"),
        }
        self.out.finish()
    }
}

/// Appends a value's text, and reports a character that XML cannot hold.
fn text(out: &mut String, fitter: &Fitter<'_>, record: &Description, statement: &Statement, text: &str) {
    if let Some(forbidden) = escape::xml_text(out, text) {
        let what = format_args!("cannot hold the character U+{:04X}, so it was replaced", u32::from(forbidden));
        fitter.report("character-replaced", record, statement, what);
    }
}
