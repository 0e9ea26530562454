//! SRU and CSW responses and METS documents: which of their parts may hold records, and how they report failure.

use std::rc::Rc;

use super::Reader;
use super::container::Container;
use super::oai::strings;
use crate::model::{Diagnostic, Error, Result};
use crate::read::xml::{Name, Parser, excerpt};

impl Reader<'_, '_> {
    pub(super) fn sru(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>, parent: &mut Container) -> Result<()> {
        self.is_answer |= name.local() == "searchRetrieveResponse";
        match name.local() {
            "echoedSearchRetrieveRequest" | "extraResponseData" | "extraRecordData" => xml.skip(),
            "diagnostics" => {
                let before = self.unread;
                while xml.next_child()?.is_some() {
                    let message = diagnostic(xml)?;
                    // Diagnostics follow the records, so with none the search has failed.
                    if self.records == 0 && before == 0 {
                        return Err(refusal("an SRU", &message, xml.line()));
                    }
                    self.report_diagnostic(&message, xml.line());
                }
                Ok(())
            }
            "diagnostic" => diagnostic(xml).map(|message| self.report_diagnostic(&message, xml.line())),
            _ => self.value_or_container(xml, name, parent),
        }
    }

    fn report_diagnostic(&mut self, message: &str, line: u64) {
        self.unread += 1;
        self.context.report("sru-diagnostic", "", Some(line), || {
            Diagnostic::warning(format!("the SRU server reports a fault: {message}"))
        });
    }

    /// Reads the record that the element that has just ended holds as an escaped string.
    pub(super) fn packed(&mut self, xml: &Parser<'_>) -> Result<()> {
        let (context, before) = (self.context, self.records + self.unread);
        let text = xml.text().trim_start();
        let blank_lines = xml.text()[..xml.text().len() - text.len()].matches('\n').count() as u64;
        let mut inner = Parser::new(Box::new(text.as_bytes()), &context, xml.line() + blank_lines);
        let Some(root) = inner.next_root()? else { return Ok(()) };
        self.is_packed = true;
        self.roots(&mut inner, Some(root.clone()))?;
        self.is_packed = false;
        if self.records + self.unread == before {
            self.report_format(&root, xml.line());
        }
        Ok(())
    }

    pub(super) fn csw(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>, parent: &mut Container) -> Result<()> {
        match name.local() {
            "ExceptionReport" => Err(refusal("a CSW", &excerpt(&xml.string()?), xml.line())),
            "SearchResults" | "GetRecordByIdResponse" => {
                self.is_answer = true;
                while let Some(record) = xml.next_child()? {
                    let before = self.records + self.unread;
                    self.alone(xml, &record)?;
                    if self.records + self.unread == before {
                        self.report_format(&record, xml.line());
                    }
                }
                Ok(())
            }
            _ => self.value_or_container(xml, name, parent),
        }
    }

    /// Only a `dmdSec` describes the object. Dublin Core elsewhere is about a file, a source or the rights.
    pub(super) fn mets(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>, parent: &mut Container) -> Result<()> {
        match name.local() {
            "metsHdr" | "fileSec" | "structMap" | "structLink" | "behaviorSec" | "binData" => xml.skip(),
            "amdSec" => {
                self.report_section("administrative metadata", xml.line());
                xml.skip()
            }
            "dmdSec"
                if matches!(
                    xml.attribute("STATUS"),
                    Some("deleted" | "superseded" | "original-superseded" | "update-superseded")
                ) =>
            {
                self.report_section("a superseded description", xml.line());
                xml.skip()
            }
            "mdWrap" | "mdRef" => {
                let before = self.records + self.unread;
                self.value_or_container(xml, name, parent)?;
                if self.records + self.unread == before {
                    let kind = xml.attribute("OTHERMDTYPE").or(xml.attribute("MDTYPE")).unwrap_or("another format");
                    let place = if name.local() == "mdRef" { " in another file" } else { "" };
                    self.report_section(&format!("a description in {}{place}", excerpt(kind)), xml.line());
                }
                Ok(())
            }
            _ => self.value_or_container(xml, name, parent),
        }
    }

    pub(super) fn report_section(&self, what: &str, line: u64) {
        self.context
            .report("xml-section-not-read", what, Some(line), || Diagnostic::note(format!("{what} was not read")));
    }
}

fn diagnostic(xml: &mut Parser<'_>) -> Result<String> {
    let parts = strings(xml, ["message", "details", "uri"])?;
    Ok(parts.iter().filter(|part| !part.is_empty()).map(|part| excerpt(part)).collect::<Vec<_>>().join(", "))
}

fn refusal(protocol: &str, message: &str, line: u64) -> Error {
    Error::syntax(format!("this is {protocol} error response: {message}"))
        .with_help("the server sent no records; ask it again with other arguments")
        .at(line, None)
}
