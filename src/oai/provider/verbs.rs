//! The answers to the six verbs, from one snapshot.

use rustc_hash::FxHashSet;

use super::items::{self, Item, Items, set_spec};
use super::request::{Fault, Request, Verb};
use super::token::Position;
use super::{Provider, Stop, element};
use crate::format::Format;
use crate::model::source_name;
use crate::model::{Description, Log};
use crate::oai::Datestamp;
use crate::reason::Reasoner;
use crate::store::id::Id;
use crate::store::{Reader, Stamp};
use crate::view::Walk;
use crate::vocab::Vocabulary;
use crate::write::buffer::push;
use crate::write::{self, Destination, WriteOptions};

/// Each with its prefix, schema and namespace. Tokens name one by its place here, so a new one goes last.
const FORMATS: [(Format, &str, &str, &str); 2] = [
    (
        Format::OaiDc,
        "oai_dc",
        "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
        "http://www.openarchives.org/OAI/2.0/oai_dc/",
    ),
    (
        Format::Xml,
        "oai_qdc",
        "http://worldcat.org/xmlschemas/qdc/1.0/qdc-1.0.xsd",
        "http://worldcat.org/xmlschemas/qdc-1.0/",
    ),
];
/// A page ends early once it is this large.
const PAGE_BYTES: usize = 8 << 20;
/// The schema demands an address. This one can be nobody's (RFC 2606).
const NO_ADMIN: &str = "nobody@example.invalid";

pub(super) struct Answering<'a, 't> {
    pub request: &'a Request<'a>,
    pub provider: &'a Provider,
    pub base_url: &'a str,
    pub now: Datestamp,
    pub reader: &'a Reader<'t>,
    pub walk: &'a Walk<'a, 't>,
    pub reasoner: &'a Reasoner,
    pub vocabulary: &'a Vocabulary,
    pub log: &'a Log,
}

impl Answering<'_, '_> {
    pub(super) fn write(&self, out: &mut String) -> Result<(), Stop> {
        push!(out, "<", self.request.name, ">\n");
        match self.request.verb {
            Verb::Identify => self.identify(out),
            Verb::ListMetadataFormats => self.formats(out)?,
            Verb::ListSets => self.sets(out)?,
            Verb::GetRecord => self.record(out, &self.item()?, FORMATS[self.format()?].0)?,
            Verb::ListIdentifiers | Verb::ListRecords => self.list(out)?,
        }
        push!(out, "</", self.request.name, ">\n");
        Ok(())
    }

    fn identify(&self, out: &mut String) {
        let mut stamps = self.reader.stamps();
        let earliest = stamps.with_prefix([]).map(|row| Stamp::from(row[2]).time as i64).fold(self.now.first, i64::min);
        let mut line = |name, text: &str| {
            element(out, name, text);
            out.push('\n');
        };
        line("repositoryName", &self.provider.name);
        line("baseURL", self.base_url);
        line("protocolVersion", "2.0");
        let addresses = &self.provider.admin_emails;
        for address in addresses.iter().map(String::as_str).chain(addresses.is_empty().then_some(NO_ADMIN)) {
            line("adminEmail", address);
        }
        line("earliestDatestamp", &Datestamp::second(earliest).to_string());
        // The store forgets its oldest deletions, past a bound.
        line("deletedRecord", "transient");
        line("granularity", "YYYY-MM-DDThh:mm:ssZ");
    }

    fn formats(&self, out: &mut String) -> Result<(), Fault> {
        if self.request.get("identifier").is_some() && self.item()?.is_deleted {
            return Err(Fault::new("noMetadataFormats", "the item is deleted"));
        }
        for (_, prefix, schema, namespace) in FORMATS {
            out.push_str("<metadataFormat>");
            element(out, "metadataPrefix", prefix);
            element(out, "schema", schema);
            element(out, "metadataNamespace", namespace);
            out.push_str("</metadataFormat>\n");
        }
        Ok(())
    }

    fn sets(&self, out: &mut String) -> Result<(), Fault> {
        let (sets, resumed) = (items::sets(self.reader), self.resumed()?);
        let mut position = resumed.unwrap_or(Position { size: sets.len() as u64, ..Position::default() });
        let rest = &sets[sets.partition_point(|graph| *graph < position.next)..];
        if rest.is_empty() {
            return Err(if resumed.is_some() { bad_token() } else { no_sets() });
        }
        let (page, rest) = rest.split_at(rest.len().min(self.provider.page_size.max(1)));
        for iri in page.iter().map(|graph| self.reader.text(*graph)) {
            out.push_str("<set>");
            element(out, "setSpec", &set_spec(iri));
            element(out, "setName", &source_name(iri));
            out.push_str("</set>\n");
        }
        position.size = position.cursor + (page.len() + rest.len()) as u64;
        self.end_page(out, position, page.len() as u64, rest.first().copied());
        Ok(())
    }

    fn list(&self, out: &mut String) -> Result<(), Stop> {
        let mut position = self.resumed()?.map_or_else(|| self.start(), Ok)?;
        let (format, ..) = *FORMATS.get(position.format).ok_or_else(bad_token)?;
        let mut items = Items::new(self.reader, self.walk, position.next, position.set, position.dates);
        let (mut count, mut next) = (0, None);
        while let Some(item) = items.next() {
            if count > 0 && (count >= self.provider.page_size as u64 || out.len() >= PAGE_BYTES) {
                next = Some(item.subject);
                break;
            }
            count += 1;
            if self.request.verb == Verb::ListRecords {
                self.record(out, item, format)?;
            } else {
                self.header(out, item);
            }
        }
        if count == 0 {
            return Err(Fault::new("noRecordsMatch", "no record is in that set and that range of dates").into());
        }
        // Only the first page counts the list, so that no later one costs more than its own records.
        if position.cursor == 0 && next.is_some() {
            position.size = count + 1 + std::iter::from_fn(|| items.next().map(drop)).count() as u64;
        }
        self.end_page(out, position, count, next);
        Ok(())
    }

    fn start(&self) -> Result<Position, Fault> {
        let format = self.format()?;
        let set = self.request.get("set").map(|spec| match items::sets(self.reader) {
            sets if sets.is_empty() => Err(no_sets()),
            sets => (sets.into_iter().find(|graph| set_spec(self.reader.text(*graph)) == spec))
                .ok_or_else(|| Fault::new("noRecordsMatch", "there is no such set; ListSets lists them")),
        });
        let Request { from, until, .. } = self.request;
        let dates = [from.map_or(0, |from| from.first), until.map_or(1 << 40, Datestamp::last)];
        Ok(Position { format, set: set.transpose()?, dates, ..Position::default() })
    }

    fn resumed(&self) -> Result<Option<Position>, Fault> {
        let parse = |token| Position::parse(token, self.request.name, self.reader).ok_or_else(bad_token);
        self.request.token().map(parse).transpose()
    }

    /// A list of one page has no token, and the last page of any other has an empty one (OAI-PMH 2.0, 3.5).
    fn end_page(&self, out: &mut String, position: Position, count: u64, next: Option<Id>) {
        let cursor = position.cursor.saturating_add(count);
        let (size, token) = match next {
            None if position.cursor == 0 => return,
            None => (cursor, String::new()),
            Some(next) => (
                position.size.max(cursor.saturating_add(1)),
                Position { next, cursor, ..position }.token(self.request.name, self.reader),
            ),
        };
        let attributes = format!("completeListSize=\"{size}\" cursor=\"{}\"", position.cursor);
        push!(out, "<resumptionToken ", &attributes, ">", &token, "</resumptionToken>\n");
    }

    /// The place in [`FORMATS`] of the one that is asked for.
    fn format(&self) -> Result<usize, Fault> {
        let place = FORMATS.iter().position(|(_, prefix, ..)| Some(*prefix) == self.request.get("metadataPrefix"));
        place.ok_or_else(|| {
            Fault::new("cannotDisseminateFormat", "there is no such format; ListMetadataFormats lists them")
        })
    }

    fn item(&self) -> Result<Item, Fault> {
        let subject = self.request.get("identifier").and_then(|identifier| self.reader.iri(identifier));
        let item = subject.and_then(|subject| Items::only(self.reader, self.walk, subject));
        item.ok_or_else(|| Fault::new("idDoesNotExist", "no record has that identifier"))
    }

    fn header(&self, out: &mut String, item: &Item) {
        out.push_str(if item.is_deleted { "<header status=\"deleted\">" } else { "<header>" });
        element(out, "identifier", self.reader.text(item.subject));
        element(out, "datestamp", &Datestamp::second(item.time).to_string());
        item.sets().for_each(|graph| element(out, "setSpec", &set_spec(self.reader.text(graph))));
        out.push_str("</header>\n");
    }

    fn record(&self, out: &mut String, item: &Item, format: Format) -> crate::model::Result<()> {
        out.push_str("<record>\n");
        self.header(out, item);
        if !item.is_deleted {
            push!(out, "<metadata>\n", &self.metadata(item.subject, format)?, "</metadata>\n");
        }
        out.push_str("</record>\n");
        Ok(())
    }

    /// What all the sources say of a record. One that the format holds nothing of is an empty element, not a gap.
    fn metadata(&self, subject: Id, format: Format) -> crate::model::Result<String> {
        let Self { reasoner, vocabulary, log, .. } = *self;
        let (nodes, name, mut seen) = (&self.walk.nodes, Some(self.reader.text(subject)), FxHashSet::default());
        let statements: Vec<_> = (self.reader.spo().with_prefix([subject]))
            .filter(|&[.., property, value]| seen.insert([property, value]))
            .map(|[.., property, value]| (nodes.facts(property, reasoner), value))
            .collect();
        let statements = match format {
            Format::OaiDc => reasoner.simplify(nodes, name, &statements, log),
            _ => reasoner.flatten(nodes, name, &statements, log),
        };
        let (mut xml, options) = (Vec::new(), WriteOptions { format, fragment: true, ..WriteOptions::default() });
        let mut writer =
            write::open(Destination::Stream(&mut xml), write::Context { options: &options, vocabulary, log })?;
        writer.description(&Description { statements, ..Description::default() })?;
        writer.finish()?;
        Ok(String::from_utf8(xml).map_err(std::io::Error::other)?)
    }
}

fn bad_token() -> Fault {
    Fault::new("badResumptionToken", "the token does not lead to a page of this list; start the list again")
}

fn no_sets() -> Fault {
    Fault::new("noSetHierarchy", "the store has no sources, and so no sets")
}
