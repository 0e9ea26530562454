//! Asks a repository one question, and asks again until the answer is whole.

use std::fmt::Write;
use std::io::Read;
use std::time::Duration;

use flate2::bufread::MultiGzDecoder;
use oxrdf::NamedNode;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::Agent;
use ureq::http::header;

use super::page::{Body, Cause, Page};
use super::salvage::salvage;
use super::{Event, HarvestOptions};
use crate::http::{Address, Failure, Retry};
use crate::model::{Diagnostic, Error, ErrorKind, Result, limits, remedy};
use crate::read::dcxml::Envelope;
use crate::read::repair::excerpt;
use crate::view::Context;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
/// Times the time-out that a whole response may take, so that one that trickles ends too.
const WHOLE_RESPONSE: u32 = 10;
/// Retries of `Identify` that the server has not asked for. A failure there is most often a mistyped address.
const FIRST_RETRIES: u32 = 2;

pub(super) struct Repository<'h> {
    address: Address,
    iri: NamedNode,
    agent: Agent,
    options: &'h HarvestOptions,
    context: Context<'h>,
    watch: &'h dyn Fn(Event<'_>),
}

/// Takes the protocol's arguments out of an address that was copied from a browser, and keeps those that select.
pub(super) fn base_address(url: &str, options: &mut HarvestOptions) -> Result<Address> {
    let mut address = Address::parse(url)?;
    let Some((base, query)) = address.url.split_once('?') else { return Ok(address) };
    let mut kept = Vec::new();
    for pair in query.split('&') {
        let Some((name, value)) = form_urlencoded::parse(pair.as_bytes()).next() else { continue };
        let option = match &*name {
            "verb" | "identifier" | "resumptionToken" => continue,
            "set" => &mut options.set,
            "metadataPrefix" => &mut options.prefix,
            "from" => &mut options.from,
            "until" => &mut options.until,
            _ => {
                kept.push(pair);
                continue;
            }
        };
        if !value.is_empty() {
            option.get_or_insert(value.into_owned());
        }
    }
    address.url = if kept.is_empty() { base.to_owned() } else { format!("{base}?{}", kept.join("&")) };
    Ok(address)
}

impl<'h> Repository<'h> {
    pub(super) fn new(
        address: Address,
        options: &'h HarvestOptions,
        context: Context<'h>,
        watch: &'h dyn Fn(Event<'_>),
    ) -> Result<Self> {
        let iri = NamedNode::new(&address.url)
            .map_err(|cause| Error::usage(format!("{address} is not a valid address: {cause}")))?;
        Ok(Self { agent: address.agent(options.timeout)?, address, iri, options, context, watch })
    }

    pub(super) fn iri(&self) -> &NamedNode {
        &self.iri
    }

    /// What a verb with no arguments gives. A refusal is an empty answer, as a harvest can do without these.
    pub(super) fn about(&self, verb: &str) -> Result<Envelope> {
        let page = self.answer(verb, &[] as &[(&str, &str)])?;
        Ok(if page.cause() == Some(&Cause::Broken) { page.accepted()? } else { page }.envelope)
    }

    /// The answer, which may be a refusal. An error means that the repository should be asked nothing more.
    pub(super) fn answer(&self, verb: &str, arguments: &[(&str, impl AsRef<str>)]) -> Result<Page> {
        let base = &self.address.url;
        let mut url = format!("{base}{}verb={verb}", if base.contains('?') { '&' } else { '?' });
        for (name, value) in arguments {
            write!(url, "&{name}={}", utf8_percent_encode(value.as_ref(), ESCAPED)).ok();
        }
        let waiting = |error: &Error, wait: Duration| {
            self.context.log.report("harvest-retried", "", || {
                Diagnostic::note(format!("asked again, as {}", error.message())).at(&url, None)
            });
            (self.watch)(Event::Waiting(error, wait));
        };
        let (mut tries, mut is_broken) = (0, false);
        let outcome = Retry { retries: self.options.retries, wait: self.options.retry_wait }.run(waiting, || {
            (tries, is_broken) = (tries + 1, false);
            // One more try shows that the fault was not in the transfer.
            let salvages = self.options.read.keep_going && tries > self.options.retries.min(1);
            match self.attempt(verb, &url, salvages, &mut is_broken) {
                Err(Failure::Passing(error, None)) if verb == "Identify" && tries > FIRST_RETRIES => Err(error.into()),
                outcome => outcome,
            }
        });
        match outcome {
            Err(error) if is_broken => Ok(Page::refused(Cause::Broken, error)),
            outcome => outcome,
        }
    }

    /// `is_broken` is set if the server is there and willing, so that a failure lies with this request.
    fn attempt(&self, verb: &str, url: &str, salvages: bool, is_broken: &mut bool) -> Result<Page, Failure> {
        let remote = |message: String| Error::new(ErrorKind::Remote, message).in_file(url);
        // OAI-PMH 2.0, 3.1.3: the header must list identity.
        let mut request = self.agent.get(url).header(header::ACCEPT_ENCODING, "gzip, identity");
        if let Some(credentials) = self.address.basic_authorization() {
            request = request.header(header::AUTHORIZATION, credentials);
        }
        let request = request.config().timeout_global(self.options.timeout.checked_mul(WHOLE_RESPONSE)).build();
        let mut response = request.call().map_err(|cause| Failure::transport(url, cause))?;
        let status = response.status();
        let refused = || remote(format!("the server answers {status}"));
        if !status.is_success() {
            *is_broken = status == 500 && !response.headers().contains_key(header::RETRY_AFTER);
            match Failure::status(&response, refused()) {
                Failure::Lasting(_) if status.is_client_error() => {}
                failure => return Err(failure),
            }
        }
        let media_type = response.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let media_type = media_type.map(str::to_owned);
        let body = bounded(response.body_mut().as_reader(), url, |cause| Failure::transport(url, cause.into()))?;
        let body = unpacked(body, url)?;
        let title = title(&body);
        let read = |bytes| {
            let body = Body { url: url.to_owned(), base: self.iri.clone(), media_type: media_type.clone(), bytes };
            Page::contents(body, &self.options.read, self.context)
        };
        let copy = salvages.then(|| body.clone());
        let page = read(body).or_else(|error| {
            let salvaged = copy.and_then(|body| salvage(&body, |record| read(record).err()));
            let Some((body, malformed)) = salvaged else { return Err(error) };
            let Ok(Some(mut page)) = read(body) else { return Err(error) };
            let named = |(position, error): (usize, _)| Some((page.headers.get(position)?.identifier.clone(), error));
            page.malformed = malformed.into_iter().map(named).collect::<Option<_>>().ok_or(error)?;
            Ok(Some(page))
        });
        // The guidelines for harvesters, section 2: 403 means that no more is to be asked.
        let is_forbidden = matches!(status.as_u16(), 401 | 403) && !matches!(verb, "Identify" | "ListMetadataFormats");
        *is_broken = !is_forbidden;
        match page {
            // Some servers give the protocol's errors a status too, even noRecordsMatch.
            Ok(Some(page)) if !page.envelope.errors.is_empty() => Ok(page),
            _ if is_forbidden => {
                let said = title.map(|title| format!(", \"{title}\"")).unwrap_or_default();
                let help = "ask the repository's manager for access; a password goes in the address, as user:password@";
                Err(remote(format!("the server answers {status}{said}")).with_help(help).into())
            }
            _ if !status.is_success() => Ok(Page::refused(Cause::Status(status.as_u16()), refused())),
            Ok(Some(page)) if page.envelope.verb.as_deref() == Some(verb) => Ok(page),
            // Some give the same list whatever they are asked.
            Ok(Some(page)) if page.envelope.verb.is_some() => Ok(Page::refused(
                Cause::Protocol,
                remote(format!("the repository gives another answer than that to {verb}")),
            )),
            Ok(Some(_)) => Err(Failure::Passing(remote(format!("the response has no <{verb}> and no error")), None)),
            Ok(None) => {
                let what = title.map_or("something else".into(), |title| format!("the web page \"{title}\""));
                let help = "check that the address is the repository's OAI-PMH base URL, which often ends in /oai";
                Err(Failure::Passing(remote(format!("the server sent no OAI-PMH but {what}")).with_help(help), None))
            }
            // Where no length is declared, only the XML shows that the connection was dropped.
            Err(error) if error.kind() == ErrorKind::Syntax => Err(Failure::Passing(error, None)),
            Err(error) => {
                *is_broken = error.kind() == ErrorKind::Limit;
                Err(error.into())
            }
        }
    }
}

fn bounded(bytes: impl Read, url: &str, failure: impl FnOnce(std::io::Error) -> Failure) -> Result<Vec<u8>, Failure> {
    let mut body = Vec::new();
    if bytes.take(limits::RESPONSE_BYTES as u64 + 1).read_to_end(&mut body).map_err(failure)? > limits::RESPONSE_BYTES {
        let most = format!("{} MiB", limits::RESPONSE_BYTES >> 20);
        let help = remedy!("harvest by ", option("set"), " or by dates, or save the response as a file and load that");
        return Err(Error::limit("the size of a response", most).in_file(url).with_help(help).into());
    }
    Ok(body)
}

/// Goes by content, as servers send gzip that they do not declare, declare gzip that they do not send, and pack twice.
fn unpacked(mut body: Vec<u8>, url: &str) -> Result<Vec<u8>, Failure> {
    for _ in 0..2 {
        if body.starts_with(&[0x1f, 0x8b]) {
            body = bounded(MultiGzDecoder::new(body.as_slice()), url, |cause| {
                let error = Error::new(ErrorKind::Remote, format!("the response's gzip is damaged: {cause}"));
                Failure::Passing(error.in_file(url), None)
            })?;
        }
    }
    Ok(body)
}

/// The title of an HTML page, which is where an error page says what is wrong.
fn title(body: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&body[..body.len().min(4096)]);
    let start = head.to_ascii_lowercase().find("<title>")? + "<title>".len();
    let words: Vec<_> = head[start..].split('<').next()?.split_whitespace().collect();
    Some(excerpt(&words.join(" ")).into_owned())
}
