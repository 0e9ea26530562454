//! OAI-PMH 2.0: records with their headers, and the envelope that a harvester steers by.

use std::rc::Rc;

use oxrdf::Literal;

use super::Reader;
use super::container::Container;
use super::pending::Part;
use crate::model::{Diagnostic, Error, ErrorKind, Result};
use crate::read::repair::excerpt;
use crate::read::xml::{Name, Parser};
use crate::read::{Context, Document, Sink};

/// Errors, formats and sets that are kept of one response.
const LISTED: usize = 100_000;

/// What an OAI-PMH response says besides its records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Envelope {
    pub response_date: Option<String>,
    /// The verb that was answered. An error response has none.
    pub verb: Option<String>,
    pub errors: Vec<ProtocolError>,
    pub resumption: Option<Resumption>,
    /// Headers in the response, those of deleted and unreadable records included.
    pub headers: u64,
    /// Their identifiers. Only [`read_response`] gathers these.
    pub identifiers: Vec<String>,
    pub identity: Option<Identity>,
    pub formats: Vec<MetadataFormat>,
    /// The `setSpec` and `setName` of each set.
    pub sets: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ProtocolError {
    pub code: String,
    pub message: String,
    pub line: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Resumption {
    /// Empty on the last page of a list.
    pub token: String,
    pub complete_list_size: Option<u64>,
    pub cursor: Option<u64>,
    pub line: u64,
}

/// The answer to `Identify`. What the repository leaves out is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Identity {
    pub name: String,
    pub earliest_datestamp: String,
    pub deleted_record: String,
    pub granularity: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MetadataFormat {
    pub prefix: String,
    pub namespace: String,
}

impl Envelope {
    /// The token that asks for the next page, if there is one.
    pub(crate) fn token(&self) -> Option<&str> {
        self.resumption.as_ref().map(|resumption| resumption.token.as_str()).filter(|token| !token.is_empty())
    }

    /// The first error, other than those that only say that a list is empty.
    pub(crate) fn failure(&self) -> Option<&ProtocolError> {
        self.errors.iter().find(|error| !matches!(error.code.as_str(), "noRecordsMatch" | "noSetHierarchy"))
    }
}

/// Reads one response: its records and deletions go to `sink`, and its errors are left to the caller.
/// `None` if the document is something else, such as an HTML error page. A truncated response is a syntax error.
pub(crate) fn read_response(
    document: Document<'_>,
    context: &Context<'_>,
    sink: &mut dyn Sink,
) -> Result<Option<Envelope>> {
    let mut xml = Parser::new(document.text(context)?, context, 1);
    match xml.next_root() {
        Ok(Some(root)) if root.local() == "OAI-PMH" => {
            Reader { identifiers: Some(Vec::new()), ..Reader::new(context, sink) }.response(&mut xml).map(Some)
        }
        Err(error) if error.kind() != ErrorKind::Syntax => Err(error),
        _ => Ok(None),
    }
}

impl Reader<'_, '_> {
    pub(super) fn response_in_file(&mut self, xml: &mut Parser<'_>) -> Result<()> {
        let envelope = self.response(xml)?;
        if let Some(ProtocolError { code, message, line }) = envelope.failure() {
            let message = if message.is_empty() { String::new() } else { format!(": {message}") };
            return Err(Error::syntax(format!("this is an OAI-PMH error response, {code}{message}"))
                .with_help("the repository sent no records; ask it again with other arguments")
                .at(*line, None));
        }
        if let Some(verb @ ("Identify" | "ListIdentifiers" | "ListMetadataFormats" | "ListSets")) =
            envelope.verb.as_deref()
        {
            self.context.report("oai-no-records", verb, None, || {
                Diagnostic::note(format!("this is an OAI-PMH {verb} response, which holds no records"))
            });
        }
        if let (Some(token), Some(resumption)) = (envelope.token(), &envelope.resumption) {
            self.context.report("oai-list-continues", "", Some(resumption.line), || {
                let size = resumption.complete_list_size.map(|size| format!(" of {size}")).unwrap_or_default();

                let token = excerpt(token);
                Diagnostic::note(format!(
                    "this is one page of a list{size}, which goes on at the resumption token {token}"
                ))
                .with_help("dcstore harvest fetches every page")
            });
        }
        Ok(())
    }

    fn response(&mut self, xml: &mut Parser<'_>) -> Result<Envelope> {
        self.is_answer = true;
        let (mut envelope, headers) = (Envelope::default(), self.headers);
        while let Some(child) = xml.next_child()? {
            match child.local() {
                "responseDate" => envelope.response_date = Some(xml.string()?),
                "request" => xml.skip()?,
                "error" if envelope.errors.len() < LISTED => {
                    let message = xml.string()?.split_whitespace().collect::<Vec<_>>().join(" ");
                    let code = xml.attribute("code").unwrap_or("with no code").to_owned();
                    envelope.errors.push(ProtocolError { code, message, line: xml.line() });
                }
                "Identify" => {
                    let [name, earliest_datestamp, deleted_record, granularity] =
                        strings(xml, ["repositoryName", "earliestDatestamp", "deletedRecord", "granularity"])?;
                    envelope.verb = Some(child.local().to_owned());
                    envelope.identity = Some(Identity { name, earliest_datestamp, deleted_record, granularity });
                }
                "GetRecord" | "ListRecords" | "ListIdentifiers" | "ListSets" | "ListMetadataFormats" => {
                    envelope.verb = Some(child.local().to_owned());
                    while let Some(item) = xml.next_child()? {
                        self.item(xml, &item, &mut envelope)?;
                    }
                }
                _ => self.item(xml, &child, &mut envelope)?,
            }
        }
        envelope.headers = self.headers - headers;
        envelope.identifiers = self.identifiers.take().unwrap_or_default();
        Ok(envelope)
    }

    fn item(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>, envelope: &mut Envelope) -> Result<()> {
        match name.local() {
            "header" => {
                let start = self.pending.mark();
                self.header(xml)?;
                self.pending.truncate(start);
                self.offered = None;
                self.sink.sets.clear();
            }
            "resumptionToken" => {
                let token = xml.string()?;
                let number = |name| xml.attribute(name).and_then(|number| number.parse().ok());
                let (complete_list_size, cursor) = (number("completeListSize"), number("cursor"));
                envelope.resumption = Some(Resumption { token, complete_list_size, cursor, line: xml.line() });
            }
            "metadataFormat" if envelope.formats.len() < LISTED => {
                let [prefix, namespace] = strings(xml, ["metadataPrefix", "metadataNamespace"])?;
                envelope.formats.push(MetadataFormat { prefix, namespace });
            }
            "set" if envelope.sets.len() < LISTED => envelope.sets.push(strings(xml, ["setSpec", "setName"])?.into()),
            _ => self.alone(xml, name)?,
        }
        Ok(())
    }

    /// Reads a record whose header has just started.
    pub(super) fn oai_record(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>) -> Result<()> {
        let (before, mut record) = (self.records + self.unread, Container::new(self.pending.mark()));
        let is_deleted = self.header(xml)?;
        while let Some(child) = xml.next_child()? {
            if is_deleted {
                xml.skip()?;
            } else if child.local() == "about" && child.space == name.space {
                self.about(xml)?;
            } else {
                self.element(xml, &child, &mut record)?;
                self.bound(&mut record, xml.line())?;
            }
        }
        if is_deleted {
            self.pending.truncate(record.start);
        } else {
            self.end(xml, &record, before)?;
        }
        self.sink.sets.clear();
        let unused = self.offered.take();
        if !is_deleted && self.records + self.unread == before {
            self.report_empty(unused.as_deref(), xml.line());
        }
        Ok(())
    }

    /// Offers the header's identifier as the next record's name, or else sends its deletion and returns true.
    fn header(&mut self, xml: &mut Parser<'_>) -> Result<bool> {
        self.headers += 1;
        self.offered = None;
        let mut unknown = None;
        while let Some(child) = xml.next_child()? {
            match child.local() {
                "identifier" => self.offered = Some(xml.string()?).filter(|identifier| !identifier.is_empty()),
                "setSpec" if self.context.options.with_sets => {
                    let set = Literal::new_simple_literal(xml.string()?);
                    if self.sink.sets.len() == LISTED {
                        return Err(Error::limit("the number of sets in a header", LISTED).at(xml.line(), None));
                    }
                    if !set.value().is_empty() && self.sink.sets.last() != Some(&set) {
                        self.sink.sets.push(set);
                    }
                }
                "datestamp" | "setSpec" => xml.skip()?,
                _ => {
                    xml.skip()?;
                    unknown.get_or_insert(child);
                }
            }
        }
        if let Some(identifiers) = &mut self.identifiers {
            identifiers.extend(self.offered.clone());
        }
        if let Some(unknown) = unknown {
            self.pending.lose(&unknown, Part::Whole, xml.line());
        }
        let is_deleted = xml.attribute("status").is_some_and(|status| status.eq_ignore_ascii_case("deleted"));
        if is_deleted && let Some(name) = self.offered.take() {
            self.sink.deleted(self.builder.named(&name, Some(xml.line())).as_ref())?;
        }
        Ok(is_deleted)
    }

    /// An `about` container describes the metadata (its provenance, its rights), not the resource.
    fn about(&mut self, xml: &mut Parser<'_>) -> Result<()> {
        while xml.next_child()?.is_some() {
            self.context.report("oai-about", "", Some(xml.line()), || {
                Diagnostic::note("an <about> container describes the record, not its resource, and was not read")
            });
            xml.skip()?;
        }
        Ok(())
    }
}

/// The text of the children with these local names. It moves to the end of the current element.
pub(super) fn strings<const N: usize>(xml: &mut Parser<'_>, names: [&str; N]) -> Result<[String; N]> {
    let mut strings = [const { String::new() }; N];
    while let Some(child) = xml.next_child()? {
        match names.iter().position(|name| *name == child.local()) {
            Some(index) => strings[index] = xml.string()?,
            None => xml.skip()?,
        }
    }
    Ok(strings)
}
