//! One URL of an engine: authentication, retries, and its refusals put into words.

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use base64::Engine as _;
use digest_auth::{AuthContext, HttpMethod, WwwAuthenticateHeader};
use ureq::http::{Response, Uri, header};
use ureq::{Agent, Body};

use super::complaint::gist;
use crate::backend::remote::options::{Credentials, Scheme};
use crate::http::{Address, Failure, Retry};
use crate::model::{Error, ErrorKind, Result, remedy};

/// An engine says nothing while it copies or counts a large graph.
const PATIENCE: Duration = Duration::from_secs(4 * 3600);
const FIRST_WAIT: Duration = Duration::from_millis(250);
/// A server may hang up on a body larger than this before its demand for a password can be read.
const SMALL_BODY: usize = 16 << 10;

pub(super) struct Endpoint {
    url: String,
    /// For messages: without the query, which may hold a key.
    pub name: String,
    agent: Agent,
    retry: Retry,
    credentials: Option<Credentials>,
    challenge: Mutex<Option<Challenge>>,
    is_greeted: AtomicBool,
}

enum Challenge {
    Basic,
    Digest(WwwAuthenticateHeader),
}

pub(super) struct Post<'p> {
    /// Encoded, to be added to the URL.
    pub parameter: Option<&'p str>,
    pub media_type: &'p str,
    pub body: &'p str,
    pub timeout: Option<Duration>,
}

fn without_query(url: &str) -> String {
    url.split('?').next().unwrap_or_default().to_owned()
}

impl Endpoint {
    pub(super) fn new(address: &Address, credentials: Option<Credentials>, retries: u32) -> Result<Self> {
        let is_unsendable =
            |it: &Credentials| it.scheme == Scheme::Bearer && !it.secret.bytes().all(|b| b.is_ascii_graphic());
        if credentials.as_ref().is_some_and(is_unsendable) {
            return Err(Error::usage("the token has a space, or a character that HTTP cannot carry"));
        }
        Ok(Self {
            url: address.url.clone(),
            name: without_query(&address.url),
            agent: address.agent(PATIENCE)?,
            retry: Retry { retries, wait: FIRST_WAIT },
            credentials,
            challenge: Mutex::default(),
            is_greeted: AtomicBool::new(false),
        })
    }

    /// A successful response, with its body unread.
    pub(super) fn post(&self, post: &Post<'_>) -> Result<Response<Body>> {
        let joint = if self.url.contains('?') { '&' } else { '?' };
        let url = post.parameter.map_or_else(|| self.url.clone(), |more| format!("{}{joint}{more}", self.url));
        let attempt = || {
            let waits = self.credentials.as_ref().is_some_and(|it| matches!(it.scheme, Scheme::Asked | Scheme::Digest));
            if waits && post.body.len() > SMALL_BODY && !self.is_greeted.load(Relaxed) {
                self.learn(&self.send(&url, &Post { body: "", ..*post })?);
            }
            let mut response = self.send(&url, post)?;
            if self.learn(&response) {
                response = self.send(&url, post)?;
            }
            if response.status().is_success() { Ok(response) } else { Err(self.refusal(response)) }
        };
        self.retry.run(|_, _| {}, attempt)
    }

    fn send(&self, url: &str, post: &Post<'_>) -> Result<Response<Body>, Failure> {
        // No redirect is followed, so neither credentials nor data go to a place that the user did not name.
        let request = self.agent.post(url).config().max_redirects(0).timeout_global(post.timeout).build();
        let mut request =
            request.content_type(post.media_type).header(header::ACCEPT, "application/sparql-results+json, */*;q=0.1");
        if let Some(authorization) = self.authorization(url, post.body)? {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        request.send(post.body).map_err(|cause| match (cause, post.timeout) {
            (ureq::Error::Timeout(_), Some(time)) => super::out_of_time(time).into(),
            (cause, _) => match Failure::transport(&self.name, cause) {
                Failure::Passing(error, wait) => {
                    Failure::Passing(error.with_help("check the URL, and that the engine is running"), wait)
                }
                lasting => lasting,
            },
        })
    }

    fn challenge(&self) -> MutexGuard<'_, Option<Challenge>> {
        self.challenge.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn authorization(&self, url: &str, body: &str) -> Result<Option<String>> {
        let Some(credentials @ Credentials { scheme, user, secret }) = &self.credentials else { return Ok(None) };
        Ok(match (scheme, &mut *self.challenge()) {
            (Scheme::Bearer, _) => Some(format!("Bearer {secret}")),
            (_, Some(Challenge::Digest(challenge))) => {
                let uri = url.parse::<Uri>().ok();
                let path = uri.as_ref().and_then(Uri::path_and_query).map_or("/", |path| path.as_str());
                let context = AuthContext::new_with_method(user, secret, path, Some(body.as_bytes()), HttpMethod::POST);
                let answer = challenge.respond(&context);
                Some(answer.map_err(|_| self.error("the engine's Digest challenge cannot be met"))?.to_header_string())
            }
            (Scheme::Basic, _) | (_, Some(Challenge::Basic)) => Some(format!("Basic {}", encoded(credentials))),
            (_, None) => None,
        })
    }

    /// Takes in a demand for a password. Returns whether there is now a way to meet it.
    fn learn(&self, response: &Response<Body>) -> bool {
        self.is_greeted.store(true, Relaxed);
        let Some(credentials) = self.credentials.as_ref().filter(|_| response.status() == 401) else { return false };
        let offers = response.headers().get_all(header::WWW_AUTHENTICATE);
        let offered = |scheme: &'static str| {
            let offers = offers.iter().filter_map(|offer| offer.to_str().ok());
            offers.filter_map(move |offer| offer.get(offer.to_ascii_lowercase().find(scheme)? + scheme.len()..))
        };
        let challenge = match (credentials.scheme, offered("digest ").find_map(|offer| digest_auth::parse(offer).ok()))
        {
            (Scheme::Asked | Scheme::Digest, Some(digest)) => Challenge::Digest(digest),
            (Scheme::Asked, None) if offered("basic").next().is_some() => Challenge::Basic,
            _ => return false,
        };
        *self.challenge() = Some(challenge);
        true
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Remote, message).in_file(&self.name)
    }

    fn refusal(&self, mut response: Response<Body>) -> Failure {
        let status = response.status();
        if status.is_redirection() {
            let location = response.headers().get(header::LOCATION).and_then(|value| value.to_str().ok());
            let target = location.and_then(|url| Address::parse(url).ok()).map(|to| without_query(&to.url));
            let target = self.without_secrets(target.unwrap_or("another address".into()));
            let error = self.error(format!("the engine redirects to {target}, and redirects are not followed"));
            return error.with_help("if that address is to be trusted, give it instead").into();
        }
        if matches!(status.as_u16(), 401 | 403) {
            let cause = if self.credentials.is_some() { "refused the credentials" } else { "wants credentials" };
            let help = remedy!(
                "pass ",
                option("credentials", "FILE"),
                ", or set DCSTORE_ENGINE_USER and DCSTORE_ENGINE_PASSWORD, or DCSTORE_ENGINE_TOKEN"
            );
            return self.error(format!("the engine {cause} ({status})")).with_help(help).into();
        }
        let mut body = Vec::new();
        // The status says enough if the body breaks off.
        response.body_mut().as_reader().take(1 << 20).read_to_end(&mut body).ok();
        let body = self.without_secrets(String::from_utf8_lossy(&body).into_owned());
        let line = Some(gist(&body)).filter(|line| !line.is_empty());
        let said = line.map(|line| format!(": {}", line.chars().take(300).collect::<String>())).unwrap_or_default();
        let error = self.error(format!("the engine answered {status}{said}"));
        match status.as_u16() {
            404 | 405 | 415 => error
                .with_help(remedy!(
                    "check ",
                    option("store"),
                    ", ",
                    option("update-url"),
                    " and ",
                    option("graph-store-url")
                ))
                .into(),
            // 40001 is SQL's state for a deadlock. Any other failure of a request would only come again.
            500 if !body.contains("40001") => error.into(),
            _ => Failure::status(&response, error),
        }
    }

    /// Some servers quote the request in their errors.
    fn without_secrets(&self, mut text: String) -> String {
        let query = self.url.split_once('?').map(|(_, query)| query.to_owned());
        let secrets = self.credentials.iter().flat_map(|it| [encoded(it), it.secret.clone()]).chain(query);
        for secret in secrets.filter(|secret| !secret.is_empty()) {
            text = text.replace(&secret, "***");
        }
        text
    }
}

fn encoded(Credentials { user, secret, .. }: &Credentials) -> String {
    base64::engine::general_purpose::STANDARD.encode(format!("{user}:{secret}"))
}
