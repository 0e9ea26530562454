//! Reads a request: its parameters, and a body of bounded size.

use std::future::poll_fn;
use std::pin::Pin;
use std::str::FromStr;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, Method, StatusCode, Uri, header};
use oxrdf::NamedNode;
use percent_encoding::percent_decode;
use tokio::time::{Instant, timeout_at};

use super::connections::PATIENCE;
use super::failure::Failure;
use crate::model::Error;

/// The most that a request may send without the token.
pub(super) const QUERY_BYTES: usize = 1 << 20;
/// Bytes a second that a body must come at, so that a trickle holds no connection for ever.
const SLOWEST: usize = 4096;
pub(super) const FORM: &str = "application/x-www-form-urlencoded";

/// Names and values, in order, with their repeats.
#[derive(Clone, Default)]
pub(super) struct Parameters(pub Vec<(String, String)>);

pub(super) fn header_text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// The type of the body, in lower case and without its parameters.
pub(super) fn media_type(headers: &HeaderMap) -> String {
    let text = header_text(headers, header::CONTENT_TYPE).unwrap_or("");
    text.split(';').next().unwrap_or("").trim().to_ascii_lowercase()
}

pub(super) async fn read_body(mut body: Body, most: usize) -> Result<Vec<u8>, Failure> {
    let too_large = || {
        let message = format!("the body of the request exceeds the limit of {} MiB", most >> 20);
        Failure::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    };
    if body.size_hint().lower() > most as u64 {
        return Err(too_large());
    }
    let stalled = |_| Failure::new(StatusCode::REQUEST_TIMEOUT, "the body of the request comes too slowly");
    let (mut bytes, began) = (Vec::new(), Instant::now());
    loop {
        let earned = began + Duration::from_secs((bytes.len() / SLOWEST) as u64);
        let next = timeout_at(earned.min(Instant::now()) + PATIENCE, poll_fn(|cx| Pin::new(&mut body).poll_frame(cx)));
        let Some(frame) = next.await.map_err(stalled)? else { return Ok(bytes) };
        let frame = frame.map_err(|_| Failure::bad_request("the body of the request is incomplete"))?;
        let data = frame.into_data().unwrap_or_default();
        if bytes.len() + data.len() > most {
            return Err(too_large());
        }
        bytes.extend_from_slice(&data);
    }
}

fn utf8(bytes: Vec<u8>) -> Result<String, Failure> {
    String::from_utf8(bytes).map_err(|_| Failure::bad_request("the request is not in UTF-8"))
}

impl Parameters {
    pub(super) fn of(uri: &Uri) -> Result<Self, Failure> {
        Self::parse(uri.query().unwrap_or("").as_bytes())
    }

    /// Those of the address and of a POSTed form. `direct` is a media type whose whole body is one parameter, and the
    /// name of that parameter (SPARQL 1.1 Protocol, sections 2.1.3 and 2.2.2).
    pub(super) async fn read(
        head: &Parts,
        body: Body,
        most: usize,
        direct: Option<[&str; 2]>,
    ) -> Result<Self, Failure> {
        let mut parameters = Self::of(&head.uri)?;
        if head.method != Method::POST {
            return Ok(parameters);
        }
        let (given, bytes) = (media_type(&head.headers), read_body(body, most).await?);
        match direct {
            _ if given == FORM => parameters.0.extend(Self::parse(&bytes)?.0),
            Some([media_type, name]) if given == media_type => {
                parameters.0.push((name.to_owned(), utf8(bytes)?.trim_start_matches('\u{feff}').to_owned()));
            }
            _ if bytes.is_empty() => {}
            _ => {
                let other = direct.map(|[media_type, _]| format!(" or {media_type}")).unwrap_or_default();
                let message = format!("the Content-Type must be {FORM}{other}");
                return Err(Failure::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message));
            }
        }
        Ok(parameters)
    }

    /// Bytes that are not UTF-8 are refused, where the usual parsers would put U+FFFD in the store.
    fn parse(form: &[u8]) -> Result<Self, Failure> {
        let decode = |text: &[u8]| {
            let spaced: Vec<_> = text.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
            utf8(percent_decode(&spaced).collect())
        };
        let pair = |field: &[u8]| {
            let mut parts = field.splitn(2, |byte| *byte == b'=');
            Ok((decode(parts.next().unwrap_or_default())?, decode(parts.next().unwrap_or_default())?))
        };
        form.split(|byte| *byte == b'&').filter(|field| !field.is_empty()).map(pair).collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn all<'p>(&'p self, name: &str) -> impl Iterator<Item = &'p str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn one(&self, name: &str) -> Result<Option<&str>, Failure> {
        let mut values = self.all(name);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(Failure::bad_request(format!("the parameter {name} is given more than once"))),
            (value, None) => Ok(value),
        }
    }

    /// A view or a format. An empty value, as from a form, is none.
    pub(super) fn parsed<T: FromStr<Err = Error>>(&self, name: &str) -> Result<Option<T>, Failure> {
        Ok(self.one(name)?.filter(|text| !text.is_empty()).map(str::parse).transpose()?)
    }

    pub(super) fn flag(&self, name: &str) -> Result<bool, Failure> {
        match self.one(name)? {
            None | Some("false") => Ok(false),
            Some("" | "true") => Ok(true),
            Some(_) => Err(Failure::bad_request(format!("the parameter {name} must be true or false"))),
        }
    }

    /// The default graphs and the named graphs. If either is given, the dataset has no others.
    pub(super) fn dataset(&self, names: [&str; 2]) -> Result<[Option<Vec<NamedNode>>; 2], Failure> {
        let [default, named] = names.map(|name| {
            self.all(name).filter(|text| !text.is_empty()).map(|text| iri(name, text)).collect::<Result<Vec<_>, _>>()
        });
        let graphs = [default?, named?];
        Ok(if graphs.iter().all(Vec::is_empty) { [None, None] } else { graphs.map(Some) })
    }
}

/// The value of a parameter that must be an absolute IRI.
pub(super) fn iri(name: &str, text: &str) -> Result<NamedNode, Failure> {
    NamedNode::new(text).map_err(|error| Failure::bad_request(format!("{name}={text} is not an absolute IRI: {error}")))
}

/// `path?name=value&...`
pub(super) fn address<'a>(path: &str, parameters: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish();
    if query.is_empty() { path.to_owned() } else { format!("{path}?{query}") }
}
