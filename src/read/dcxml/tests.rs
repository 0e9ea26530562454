//! What only the inside can reach: the envelope that a harvester reads, and the edges of buffers.

use std::io::BufReader;

use oxrdf::{NamedNode, NamedNodeRef, QuadRef};

use super::{Envelope, read_response};
use crate::model::{Description, Log, Result};
use crate::read::xml::Parser;
use crate::read::{Context, Document, Origin, ReadOptions, Sink};
use crate::vocab::Vocabulary;

#[derive(Default)]
struct Events(Vec<String>);

impl Sink for Events {
    fn record(&mut self, record: Description) -> Result<()> {
        self.0.push(format!("record {}", record.iri().unwrap()));
        Ok(())
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        panic!("{quad}")
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.0.push(format!("deleted {}", record.as_str()));
        Ok(())
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, _: NamedNodeRef<'_>) -> Result<()> {
        panic!("{property}")
    }
}

fn with_context<T>(run: impl FnOnce(&Context<'_>) -> T) -> T {
    let origin = Origin { name: "in".into(), iri: NamedNode::new_unchecked("http://example.org/oai") };
    run(&Context {
        xml_names: None,
        origin: &origin,
        options: &ReadOptions::default(),
        vocabulary: &Vocabulary::new(),
        log: &Log::new(),
    })
}

fn read(document: &str) -> Result<(Option<Envelope>, Vec<String>)> {
    let mut events = Events::default();
    let envelope = with_context(|context| read_response(Document::new(document.as_bytes()), context, &mut events))?;
    Ok((envelope, events.0))
}

fn response(content: &str) -> (Envelope, Vec<String>) {
    let start =
        "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><responseDate>2020-02-03T04:05:06Z</responseDate>";
    let (envelope, events) = read(&format!("{start}{content}</OAI-PMH>")).unwrap();
    (envelope.unwrap(), events)
}

#[test]
fn a_page_gives_its_records_deletions_and_token() {
    let (envelope, events) = response(
        "<ListRecords><record><header status='deleted'><identifier>oai:x:1</identifier></header></record>
        <record><header><identifier>oai:x:2</identifier></header><metadata><dc><title>T</title></dc></metadata></record>
        <resumptionToken completeListSize='9' cursor='2'> a&amp;b </resumptionToken></ListRecords>",
    );
    assert_eq!(events, ["deleted oai:x:1", "record oai:x:2"]);
    assert_eq!(envelope.response_date.as_deref(), Some("2020-02-03T04:05:06Z"));
    assert_eq!((envelope.headers, envelope.token()), (2, Some("a&b")));
    let resumption = envelope.resumption.unwrap();
    assert_eq!((resumption.complete_list_size, resumption.cursor), (Some(9), Some(2)));
}

#[test]
fn errors_are_left_to_the_caller() {
    let (envelope, _) = response("<error code='noRecordsMatch'/><error code='badVerb'>What?</error>");
    assert_eq!(envelope.errors.len(), 2);
    assert_eq!(envelope.failure().map(|error| (&*error.code, &*error.message)), Some(("badVerb", "What?")));
}

#[test]
fn a_repository_describes_itself_and_its_formats() {
    let (envelope, _) = response(
        "<Identify><repositoryName>R</repositoryName><deletedRecord>no</deletedRecord>
        <granularity>YYYY-MM-DD</granularity></Identify>",
    );
    let identity = envelope.identity.unwrap();
    assert_eq!([identity.name, identity.deleted_record, identity.granularity], ["R", "no", "YYYY-MM-DD"]);
    let (envelope, _) = response(
        "<ListMetadataFormats><metadataFormat><metadataPrefix>p</metadataPrefix><schema>s</schema>
        <metadataNamespace>n</metadataNamespace></metadataFormat></ListMetadataFormats>",
    );
    assert_eq!(envelope.formats.iter().map(|f| (&*f.prefix, &*f.namespace)).collect::<Vec<_>>(), [("p", "n")]);
}

#[test]
fn an_error_page_is_no_response_but_a_truncated_response_is_an_error() {
    for page in ["<!doctype html><html lang=en><p>Down", "<html><br></html>", "Service unavailable", ""] {
        assert_eq!(read(page).unwrap().0, None, "{page}");
    }
    assert!(read("<OAI-PMH><ListRecords>").unwrap_err().message().contains("truncated"));
}

#[test]
fn the_size_of_a_buffer_changes_nothing() {
    let document = "<?xml version='1.0'?>\r\n<!DOCTYPE a [<!ENTITY e 'é'>]><a b='>€&e;'>𝐀\r\n\r<!-- - -->&#233;<![CDATA[]]]]>\
        <c\r\n/></a >";
    for size in 1..12 {
        with_context(|context| {
            let mut xml = Parser::new(Box::new(BufReader::with_capacity(size, document.as_bytes())), context, 1);
            xml.next_root().unwrap();
            assert_eq!(xml.attribute("b"), Some(">€é"));
            assert_eq!(xml.next_child().unwrap().unwrap().local(), "c");
            assert_eq!((xml.text(), xml.line()), ("𝐀\n\né]]", 4));
            xml.skip().unwrap();
            assert!(xml.next_child().unwrap().is_none() && xml.next_root().unwrap().is_none());
            assert!(context.log.groups().is_empty());
        });
    }
}
