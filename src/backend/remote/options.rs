//! How to reach an engine, and who to be there.

use std::fmt;

/// Options for [`crate::Store::connect`].
#[derive(Clone)]
#[non_exhaustive]
pub struct RemoteOptions {
    /// The SPARQL Update endpoint. The default is the query endpoint, with `/update` for a final `/query`.
    pub update_url: Option<String>,
    /// The Graph Store Protocol endpoint. Without one, statements are sent as updates, which is slower.
    pub graph_store_url: Option<String>,
    /// For all three endpoints. A user and a password in a URL come first, for that URL's host.
    pub credentials: Option<Credentials>,
    /// How often a request is sent again after a failure that may pass.
    pub retries: u32,
}

impl Default for RemoteOptions {
    fn default() -> Self {
        Self { update_url: None, graph_store_url: None, credentials: None, retries: 4 }
    }
}

/// The URLs are left out, as they may hold a password.
impl fmt::Debug for RemoteOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RemoteOptions").field("retries", &self.retries).finish_non_exhaustive()
    }
}

/// What proves to an engine who is calling. No message and no `Debug` output shows it.
#[derive(Clone)]
pub struct Credentials {
    pub(super) scheme: Scheme,
    pub(super) user: String,
    pub(super) secret: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scheme {
    /// Basic or Digest, whichever the server asks for.
    Asked,
    Basic,
    Digest,
    Bearer,
}

impl Credentials {
    /// A password that is given when the server asks for it, by the Digest or the Basic scheme.
    pub fn password(user: impl Into<String>, password: impl Into<String>) -> Self {
        Self { scheme: Scheme::Asked, user: user.into(), secret: password.into() }
    }

    /// A password that goes with every request, by the Basic scheme.
    pub fn basic(user: impl Into<String>, password: impl Into<String>) -> Self {
        Self { scheme: Scheme::Basic, ..Self::password(user, password) }
    }

    /// A password that is only ever used by the Digest scheme, and so is never sent itself.
    pub fn digest(user: impl Into<String>, password: impl Into<String>) -> Self {
        Self { scheme: Scheme::Digest, ..Self::password(user, password) }
    }

    /// A token that goes with every request, by the Bearer scheme.
    pub fn bearer(token: impl Into<String>) -> Self {
        Self { scheme: Scheme::Bearer, ..Self::password("", token) }
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Credentials").field(&self.scheme).finish()
    }
}
