//! Who may ask for what: host names, origins and the token for writes; and the headers that every response has.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::Site;
use super::failure::Failure;
use super::request::header_text;

/// But for the query page, no script runs, and nothing is fetched from elsewhere, even if a record's text were to get into the markup.
const POLICY: &str =
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(crate) struct Access {
    /// `None` refuses all writes.
    pub token: Option<String>,
    /// As [`parse_origin`] gives them.
    pub origins: Vec<String>,
    pub hosts: Vec<String>,
}

/// An http or https address with no query, ending in a slash.
pub(crate) fn parse_base_url(text: &str) -> Result<String, &'static str> {
    let is_sound = |uri: &Uri| {
        let has_host = uri.authority().is_some_and(|authority| parse_authority(authority.as_str()).is_some());
        matches!(uri.scheme_str(), Some("http" | "https")) && has_host && !text.contains(['?', '#'])
    };
    let uri = text.parse().ok().filter(is_sound).filter(|_| oxiri::Iri::parse(text).is_ok());
    uri.map(|_| format!("{}/", text.trim_end_matches('/')))
        .ok_or("give an address such as https://example.org/records/")
}

/// `*`, or a scheme, a host and perhaps a port, as a browser writes them.
pub(crate) fn parse_origin(text: &str) -> Result<String, &'static str> {
    let origin = text.trim_end_matches('/').to_ascii_lowercase();
    let is_sound = origin == "*" || origin.split_once("://").is_some_and(|(_, rest)| parse_authority(rest).is_some());
    is_sound.then_some(origin).ok_or("give an origin with no path, such as https://example.org, or *")
}

pub(crate) fn parse_host(text: &str) -> Result<String, &'static str> {
    parse_authority(text).map(|name| name.host().to_owned()).ok_or("give a host name, such as records.example.org")
}

fn parse_authority(text: &str) -> Option<Authority> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte));
    text.parse().ok().filter(|_| is_plain && oxiri::Iri::parse(format!("http://{text}/")).is_ok())
}

/// Stands before every route.
pub(super) async fn guard(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    let origin = site.check_host(headers).and_then(|()| site.check_origin(headers));
    let is_preflight = request.method() == Method::OPTIONS;
    let (mut response, origin) = match origin {
        Err(refusal) => (refusal.into_response(), None),
        Ok(origin @ Some(_)) if is_preflight => (preflight(), origin),
        Ok(origin) => (next.run(request).await, origin),
    };
    let headers = response.headers_mut();
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::VARY, "Accept, Origin"),
        (header::CACHE_CONTROL, "no-cache"),
    ] {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    if let Some(origin) = origin {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("Dcstore-Warning, Location"));
    }
    response
}

fn preflight() -> Response {
    let headers = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, DELETE"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "Accept, Authorization, Content-Type"),
        (header::ACCESS_CONTROL_MAX_AGE, "600"),
    ];
    (StatusCode::NO_CONTENT, headers).into_response()
}

impl Site {
    /// The address of `/` for this request.
    pub(super) fn root(&self, headers: &HeaderMap) -> String {
        self.settings.base_url.clone().unwrap_or_else(|| match header_text(headers, header::HOST) {
            Some(host) => format!("http://{host}/"),
            None => format!("http://{}/", self.address),
        })
    }

    /// A page from elsewhere can have its own name point to the loopback address, and so get round the rule on origins.
    fn check_host(&self, headers: &HeaderMap) -> Result<(), Failure> {
        let Some(host) = headers.get(header::HOST) else { return Ok(()) };
        let authority = host.to_str().ok().and_then(parse_authority);
        let authority = authority.ok_or_else(|| Failure::bad_request("the Host header is not a host name"))?;
        let (host, listed) = (authority.host(), &self.settings.access.hosts);
        let is_same = |name: &str| name.eq_ignore_ascii_case(host);
        let is_loopback = |address: IpAddr| address.to_canonical().is_loopback();
        let public = || self.settings.base_url.as_ref()?.parse::<Uri>().ok();
        let is_ours = listed.is_empty() && !is_loopback(self.address.ip())
            || is_same("localhost")
            || host.trim_matches(['[', ']']).parse().is_ok_and(|ip| is_loopback(ip) || ip == self.address.ip())
            || listed.iter().any(|name| is_same(name))
            || public().is_some_and(|uri| uri.host().is_some_and(is_same));
        is_ours.then_some(()).ok_or_else(|| {
            Failure::new(StatusCode::FORBIDDEN, format!("this server does not answer to the name {host}"))
                .with_help(format!("if it should, start it with --allow-host {host}"))
        })
    }

    /// The other origin that the request comes from, if that is allowed. Others are refused outright, since a browser
    /// only hides the response, and would still have the query run.
    fn check_origin(&self, headers: &HeaderMap) -> Result<Option<HeaderValue>, Failure> {
        let Some(value) = headers.get(header::ORIGIN) else { return Ok(None) };
        let origin = value.to_str().unwrap_or("");
        if self.settings.access.origins.iter().any(|allowed| allowed == "*" || allowed == origin) {
            return Ok(Some(value.clone()));
        }
        let is_public = |url: &String| url.strip_prefix(origin).is_some_and(|path| path.starts_with('/'));
        let host = origin.split_once("://").map(|(_, host)| host);
        let is_ours = host.is_some()
            && (host == header_text(headers, header::HOST) || self.settings.base_url.as_ref().is_some_and(is_public));
        is_ours.then_some(None).ok_or_else(|| {
            Failure::new(StatusCode::FORBIDDEN, "pages from other origins may not call this server")
                .with_help("if they should, start it with --allow-origin ORIGIN")
        })
    }

    /// Fails unless the request may change the store.
    pub(super) fn authorize(&self, headers: &HeaderMap) -> Result<(), Failure> {
        let Some(token) = &self.settings.access.token else {
            return Err(Failure::new(StatusCode::FORBIDDEN, "this server is read-only")
                .with_help("to allow writes, start it with --token-file FILE or with DCSTORE_TOKEN set"));
        };
        let credentials = header_text(headers, header::AUTHORIZATION).and_then(|text| text.split_once(' '));
        let given = credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token);
        match given {
            Some(given) if is_token(given.trim(), token) => Ok(()),
            _ => {
                let cause = if given.is_some() { "the token is wrong" } else { "a write needs the server's token" };
                Err(Failure::new(StatusCode::UNAUTHORIZED, cause)
                    .with_help("send the header `Authorization: Bearer TOKEN`")
                    .with_header(header::WWW_AUTHENTICATE, "Bearer realm=\"dcstore\""))
            }
        }
    }
}

/// Takes as long wherever the first difference lies.
fn is_token(given: &str, token: &str) -> bool {
    let pairs = given.bytes().zip(token.bytes().cycle());
    pairs.fold(given.len() ^ token.len(), |all, (a, b)| std::hint::black_box(all | usize::from(a ^ b))) == 0
}
