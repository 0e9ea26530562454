//! Fedora 3 objects. One file keeps every version of each datastream, and only the latest is the object's metadata.

use oxrdf::{Literal, NamedNodeRef, Quad, QuadRef};

use super::Reader;
use crate::model::{Description, Error, Result, Statement, Value, limits, ns};
use crate::read::Sink;
use crate::read::xml::{Parser, excerpt};

/// A sink that can hold back one version, since a later one may follow it.
pub(super) struct Versioned<'s> {
    sink: &'s mut dyn Sink,
    held: Option<Version>,
    /// The sets of the OAI-PMH record being read. They are added here, when the record already has its name.
    pub sets: Vec<Literal>,
}

#[derive(Default)]
struct Version {
    created: String,
    records: Vec<Description>,
    quads: Vec<Quad>,
    statements: usize,
}

impl Reader<'_, '_> {
    pub(super) fn digital_object(&mut self, xml: &mut Parser<'_>) -> Result<()> {
        let name = self.offered.take().or(xml.attribute("PID").map(|pid| format!("info:fedora/{pid}")));
        while let Some(child) = xml.next_child()? {
            if child.local() != "datastream" {
                xml.skip()?;
                continue;
            }
            let (id, line) = (excerpt(xml.attribute("ID").unwrap_or_default()), xml.line());
            let before = self.records + self.unread;
            if id == "AUDIT" || matches!(xml.attribute("STATE"), Some("D" | "Deleted")) {
                xml.skip()?;
            } else {
                self.datastream(xml, name.as_deref())?;
            }
            if self.records + self.unread == before {
                self.report_section(&format!("the datastream {id}"), line);
            }
        }
        Ok(())
    }

    fn datastream(&mut self, xml: &mut Parser<'_>, name: Option<&str>) -> Result<()> {
        let (outer, mut latest) = (self.sink.held.take(), None::<Version>);
        while xml.next_child()?.is_some() {
            let created = xml.attribute("CREATED").unwrap_or_default().to_owned();
            if latest.is_some() {
                self.report_section("an earlier version of a datastream", xml.line());
            }
            self.sink.held = Some(Version { created, ..Version::default() });
            while let Some(part) = xml.next_child()? {
                self.offered = name.map(str::to_owned);
                if part.local() == "xmlContent" { self.alone(xml, &part)? } else { xml.skip()? }
            }
            latest = latest.into_iter().chain(self.sink.held.take()).max_by(|a, b| a.created.cmp(&b.created));
        }
        (self.sink.held, self.offered) = (outer, None);
        let Version { records, quads, .. } = latest.unwrap_or_default();
        records.into_iter().try_for_each(|record| self.sink.record(record))?;
        quads.iter().try_for_each(|quad| self.sink.quad(quad.as_ref()))
    }
}

impl<'s> Versioned<'s> {
    pub(super) fn new(sink: &'s mut dyn Sink) -> Self {
        Self { sink, held: None, sets: Vec::new() }
    }
}

impl Version {
    fn count(&mut self, statements: usize) -> Result<&mut Self> {
        self.statements += statements;
        if self.statements > limits::RECORD_STATEMENTS {
            return Err(Error::limit("the number of values in a datastream", limits::RECORD_STATEMENTS));
        }
        Ok(self)
    }
}

impl Sink for Versioned<'_> {
    fn record(&mut self, mut record: Description) -> Result<()> {
        if self.held.is_none() {
            record
                .statements
                .extend(self.sets.iter().map(|set| Statement::new(ns::IN_SET, Value::Literal(set.clone()))));
        }
        match &mut self.held {
            Some(version) => version.count(record.statements.len()).map(|version| version.records.push(record)),
            None => self.sink.record(record),
        }
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        match &mut self.held {
            Some(version) => version.count(1).map(|version| version.quads.push(quad.into_owned())),
            None => {
                self.sink.quad(quad)?;
                // In RDF, the first node is the record.
                let in_set = QuadRef { predicate: ns::IN_SET, ..quad };
                self.sets.drain(..).try_for_each(|set| self.sink.quad(QuadRef { object: (&set).into(), ..in_set }))
            }
        }
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.sink.deleted(record)
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.sink.refines(property, parent)
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.sink.prefix(prefix, namespace);
    }

    fn no_records(&mut self) {
        self.sink.no_records();
    }

    fn no_dublin_core(&mut self, why: &str) {
        self.sink.no_dublin_core(why);
    }
}
