//! The OAI-PMH 2.0 provider: from the arguments of a request to its XML, with no state but the store's.

mod items;
mod request;
mod token;
mod verbs;

use std::sync::Arc;

use request::{Fault, Request};
use verbs::Answering;

use crate::api::Store;
use crate::model::{Error, Log, Result};
use crate::oai::Datestamp;
use crate::reason::ViewOptions;
use crate::view::{LargeNodes, Walk, reasoner_for};
use crate::write::buffer::push;
use crate::write::escape;

const START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd">
"#;

#[derive(Clone, Debug)]
pub(crate) struct Provider {
    pub name: String,
    pub admin_emails: Vec<String>,
    /// Records, headers or sets in one response.
    pub page_size: usize,
    pub large_nodes: Arc<LargeNodes>,
}

impl Provider {
    /// Whether an address matches `emailType` of OAI-PMH.xsd, `\S+@(\S+\.)+\S+`.
    pub(crate) fn is_email(address: &str) -> bool {
        let pattern = regex::Regex::new(r"^[^ \t\r\n]+@[^ \t\r\n]+\.[^ \t\r\n]+$");
        pattern.is_ok_and(|pattern| pattern.is_match(address))
    }
}

/// Why a verb has no answer.
enum Stop {
    Fault(Fault),
    Failure(Error),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failure(error)
    }
}

/// The response to a request, whose `arguments` are decoded and may repeat, or else say why they cannot be read. The
/// protocol's errors are responses too.
pub(crate) fn respond(
    store: &Store,
    provider: &Provider,
    base_url: &str,
    arguments: Result<&[(String, String)], &String>,
    log: &Log,
) -> Result<Vec<u8>> {
    let database = &store.embedded("the OAI-PMH provider")?.database;
    // Taken before the snapshot. Whatever that lacks will get this datestamp or a later one, so a harvester that
    // comes back with this date misses nothing.
    let now = Datestamp::second(database.settled_time() as i64);
    let request = arguments.map_err(|cause| Fault::new("badArgument", cause)).and_then(Request::parse);
    let mut out = START.to_owned();
    element(&mut out, "responseDate", &now.to_string());
    out.push_str("\n<request");
    for (key, value) in request.iter().flat_map(Request::echoed) {
        push!(&mut out, " ", key, "=\"");
        escape::xml_attribute(&mut out, value);
        out.push('"');
    }
    out.push('>');
    escape::xml_text(&mut out, base_url);
    out.push_str("</request>\n");

    let (start, vocabulary) = (out.len(), store.vocabulary(log)?);
    let outcome = match request {
        Err(fault) => Err(fault.into()),
        Ok(request) => database.read(|reader| {
            let reader = &reader.again();
            let reasoner = &reasoner_for(reader, &vocabulary, &ViewOptions::default())?;
            let walk = &Walk::new(reader, reasoner, Some(Vec::new()), database.scratch_for_reading());
            let (request, vocabulary) = (&request, &vocabulary);
            let answering = Answering { request, provider, base_url, now, reader, walk, reasoner, vocabulary, log };
            Ok(provider.large_nodes.lend(&walk.nodes, || answering.write(&mut out)))
        })?,
    };
    match outcome {
        Ok(()) => {}
        Err(Stop::Failure(error)) => return Err(error),
        Err(Stop::Fault(Fault { code, message })) => {
            out.truncate(start);
            push!(&mut out, "<error code=\"", code, "\">");
            escape::xml_text(&mut out, &message);
            out.push_str("</error>\n");
        }
    }
    out.push_str("</OAI-PMH>\n");
    Ok(out.into_bytes())
}

fn element(out: &mut String, name: &str, text: &str) {
    push!(out, "<", name, ">");
    escape::xml_text(out, text);
    push!(out, "</", name, ">");
}
