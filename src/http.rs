//! The HTTP client of harvests and remote stores: TLS, proxies, time-outs, and a bounded way to try again.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;
use std::{env, fmt, fs, thread};

use base64::Engine;
use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use percent_encoding::percent_decode_str;
use ureq::config::RedirectAuthHeaders;
use ureq::http::{Response, Uri, header};
use ureq::tls::{PemItem, RootCerts, TlsConfig, TlsProvider, parse_pem};
use ureq::{Agent, Proxy};

use crate::model::{Error, ErrorKind, Result};

const USER_AGENT: &str = concat!("dcstore/", env!("CARGO_PKG_VERSION"));
const CONNECT_TIME: Duration = Duration::from_secs(30);
/// The longest wait that doubling reaches.
const LONGEST_BACKOFF: Duration = Duration::from_secs(120);
/// The longest `Retry-After` that is waited for. A server that asks for more is left alone.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(3600);

/// An http or https URL, with its credentials held apart so that no message or stored name has them.
#[derive(Clone)]
pub(crate) struct Address {
    /// The URL, without credentials or fragment.
    pub(crate) url: String,
    /// The user and the password, decoded.
    pub(crate) credentials: Option<(String, String)>,
    uri: Uri,
}

impl Address {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        // The text is not quoted: where it is malformed, there is no telling which part is a password.
        let malformed = || {
            Error::usage("the address is not an http or https URL")
                .with_help("write it as https://example.org/path, and percent-encode any password in it")
        };
        let (scheme, rest) = text.trim().split_once("://").ok_or_else(malformed)?;
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        let (user, host) = authority.rsplit_once('@').map_or((None, authority), |(user, host)| (Some(user), host));
        let path = path.split('#').next().unwrap_or_default();
        let url = format!("{}://{}{path}", scheme.to_ascii_lowercase(), host.to_ascii_lowercase());
        let uri: Uri = url.parse().map_err(|_| malformed())?;
        let bad_port = uri.port().is_none() && uri.host().is_none_or(|name| name.len() != host.len());
        if !matches!(uri.scheme_str(), Some("http" | "https")) || bad_port {
            return Err(malformed());
        }
        let decode = |part| percent_decode_str(part).decode_utf8_lossy().into_owned();
        let credentials = user.map(|user| user.split_once(':').unwrap_or((user, "")));
        Ok(Self { url, credentials: credentials.map(|(user, password)| (decode(user), decode(password))), uri })
    }

    /// The `Authorization` header that gives the credentials by the Basic scheme.
    pub(crate) fn basic_authorization(&self) -> Option<String> {
        let (user, password) = self.credentials.as_ref()?;
        Some(format!("Basic {}", base64::engine::general_purpose::STANDARD.encode(format!("{user}:{password}"))))
    }

    /// An agent for this server, which gives up after `patience` of silence. Any status is an answer, not an error.
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but is quick to build with just a C compiler")]
    pub(crate) fn agent(&self, patience: Duration) -> Result<Agent> {
        let tls = TlsConfig::builder()
            .provider(TlsProvider::Rustls)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
            .root_certs(roots()?);
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .proxy(self.proxy()?)
            .user_agent(USER_AGENT)
            .http_status_as_error(false)
            .redirect_auth_headers(RedirectAuthHeaders::SameHost)
            .timeout_resolve(Some(patience.min(CONNECT_TIME)))
            .timeout_connect(Some(patience.min(CONNECT_TIME)))
            .timeout_per_read(Some(patience))
            .timeout_per_write(Some(patience));
        Ok(config.build().new_agent())
    }

    /// Reads the variables as curl does. ureq would use `HTTPS_PROXY` for http too, and ignore a malformed one.
    fn proxy(&self) -> Result<Option<Proxy>> {
        let variable = |name: &str| {
            let set = |name: String| Some((env::var(&name).ok().filter(|value| !value.is_empty())?, name));
            set(name.to_owned()).or_else(|| set(name.to_ascii_uppercase()))
        };
        if variable("no_proxy").is_some_and(|(list, _)| is_exempt(self.uri.host().unwrap_or_default(), &list)) {
            return Ok(None);
        }
        let own = if self.uri.scheme_str() == Some("https") { "https_proxy" } else { "http_proxy" };
        let Some((value, name)) = variable(own).or_else(|| variable("all_proxy")) else { return Ok(None) };
        let proxy = Proxy::new(&value).ok().filter(|_| !value.to_ascii_lowercase().starts_with("socks"));
        proxy.map(Some).ok_or_else(|| {
            Error::usage(format!("{name} is not the address of an HTTP proxy"))
                .with_help("write it as http://host:port, or name this server in NO_PROXY")
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.url)
    }
}

/// Whether a `NO_PROXY` list has `host`, a domain above it, or a network that it is in.
fn is_exempt(host: &str, list: &str) -> bool {
    let host = host.trim_matches(['[', ']']);
    let in_network = |entry: &str| {
        let (network, length) = entry.split_once('/')?;
        let differing = match (host.parse().ok()?, network.parse().ok()?) {
            (IpAddr::V4(host), IpAddr::V4(network)) => (host.to_bits() ^ network.to_bits()).leading_zeros(),
            (IpAddr::V6(host), IpAddr::V6(network)) => (host.to_bits() ^ network.to_bits()).leading_zeros(),
            _ => return None,
        };
        Some(differing >= length.parse().ok()?)
    };
    list.to_ascii_lowercase().split([',', ' ']).filter(|entry| !entry.is_empty()).any(|entry| {
        let domain = entry.trim_start_matches(['*', '.']).trim_matches(['[', ']']);
        entry == "*"
            || host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
            || in_network(entry) == Some(true)
    })
}

/// The authorities in `SSL_CERT_FILE`, for networks that have their own, else Mozilla's.
fn roots() -> Result<RootCerts> {
    let Some(path) = env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()) else { return Ok(RootCerts::WebPki) };
    let pem = fs::read(&path)
        .map_err(|cause| Error::io(format_args!("cannot read {}, which SSL_CERT_FILE names", path.display()), cause))?;
    let certificates = parse_pem(&pem).map_while(|item| item.ok()).filter_map(|item| match item {
        PemItem::Certificate(certificate) => Some(certificate),
        _ => None,
    });
    Ok(certificates.into())
}

/// Why one attempt failed, and whether another is worth making.
pub(crate) enum Failure {
    /// It may pass. The server may have said how long to wait.
    Passing(Error, Option<Duration>),
    Lasting(Error),
}

impl Failure {
    /// A request to `url`, which has no credentials, got no whole answer.
    pub(crate) fn transport(url: &str, cause: ureq::Error) -> Self {
        use ureq::Error as Cause;
        let (passing, reason) = match &cause {
            Cause::Timeout(_) => (true, "the server did not answer in time".to_owned()),
            // rustls reports a bad certificate this way.
            Cause::Io(cause) if cause.kind() == std::io::ErrorKind::InvalidData => (false, cause.to_string()),
            Cause::Io(cause) => (true, format!("the connection failed: {cause}")),
            Cause::HostNotFound | Cause::ConnectionFailed | Cause::Protocol(_) | Cause::ConnectProxyFailed(_) => {
                (true, cause.to_string())
            }
            _ => (false, cause.to_string()),
        };
        let error = Error::new(ErrorKind::Remote, reason).in_file(url);
        if passing { Self::Passing(error, None) } else { Self::Lasting(error) }
    }

    /// `error` describes a response whose status is not a success.
    pub(crate) fn status<B>(response: &Response<B>, error: Error) -> Self {
        if !matches!(response.status().as_u16(), 408 | 425 | 429 | 500 | 502..=504) {
            return Self::Lasting(error);
        }
        let asked = response.headers().get(header::RETRY_AFTER).and_then(|value| value.to_str().ok());
        Self::Passing(error, asked.and_then(|value| retry_after(value, Timestamp::now())))
    }

    pub(crate) fn into_error(self) -> Error {
        let (Self::Passing(error, _) | Self::Lasting(error)) = self;
        error
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Lasting(error)
    }
}

/// RFC 9110, 10.2.3: a number of seconds, or a date.
fn retry_after(value: &str, now: Timestamp) -> Option<Duration> {
    value.trim().parse().map(Duration::from_secs).ok().or_else(|| {
        let then = DateTimeParser::new().parse_timestamp(value.trim()).ok()?;
        Some(then.duration_since(now).try_into().unwrap_or_default())
    })
}

/// How often to try again, and the first wait, which doubles each time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Retry {
    pub(crate) retries: u32,
    pub(crate) wait: Duration,
}

impl Default for Retry {
    fn default() -> Self {
        Self { retries: 5, wait: Duration::from_secs(2) }
    }
}

impl Retry {
    /// Calls `attempt` until it works, fails for good or has used up its tries. `waiting` hears of each wait first.
    pub(crate) fn run<T>(
        self,
        mut waiting: impl FnMut(&Error, Duration),
        mut attempt: impl FnMut() -> Result<T, Failure>,
    ) -> Result<T> {
        let (mut left, mut backoff) = (self.retries, self.wait);
        loop {
            let (error, asked) = match attempt() {
                Ok(done) => return Ok(done),
                Err(Failure::Passing(error, asked)) if left > 0 => (error, asked.unwrap_or_default()),
                Err(failure) => return Err(failure.into_error()),
            };
            if asked > LONGEST_RETRY_AFTER {
                return Err(error.with_help(format!("the server asks to be left for {} minutes", asked.as_secs() / 60)));
            }
            let wait = asked.max(backoff);
            waiting(&error, wait);
            thread::sleep(wait);
            (left, backoff) = (left - 1, backoff.saturating_mul(2).min(LONGEST_BACKOFF).max(self.wait));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        let now = "1999-12-31T23:58:59Z".parse().unwrap();
        assert_eq!(retry_after("120", now), Some(Duration::from_secs(120)));
        assert_eq!(retry_after("Fri, 31 Dec 1999 23:59:59 GMT", now), Some(Duration::from_secs(60)));
        assert_eq!(retry_after("Fri, 31 Dec 1999 20:00:00 GMT", now), Some(Duration::ZERO));
        assert_eq!(retry_after("soon", now), None);
    }

    #[test]
    fn no_proxy_takes_hosts_domains_and_networks() {
        let list = "Example.org, .example.net,10.0.0.0/8,::1";
        for host in ["example.org", "oai.example.org", "example.net", "10.2.3.4", "[::1]"] {
            assert!(is_exempt(host, list), "{host}");
        }
        for host in ["notexample.org", "example.com", "11.0.0.1"] {
            assert!(!is_exempt(host, list), "{host}");
        }
    }

    #[test]
    fn credentials_are_kept_out_of_the_url_and_of_errors() {
        let address = Address::parse("HTTPS://Aladdin:open%20sesame@Example.org:8443/OAI?a=b#c").unwrap();
        assert_eq!(address.url, "https://example.org:8443/OAI?a=b");
        // The example of RFC 7617.
        assert_eq!(address.basic_authorization().unwrap(), "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==");
        for malformed in ["ftp://me:secret@example.org/", "http://me:secret/x@example.org/", "me:secret@example.org"] {
            assert!(!Address::parse(malformed).err().unwrap().to_string().contains("secret"));
        }
    }
}
