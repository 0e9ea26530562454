//! The flags and variables for a store on a SPARQL engine, and `dcstore refresh`.
//!
//! No flag takes a secret, since other users can read a command line, and `--help` shows no variable's value.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};

use super::Session;
use super::session::counted;
use crate::backend::remote::{Credentials, RemoteOptions};
use crate::model::{Error, Result};

const KEYS: [&str; 4] = ["user", "password", "token", "auth"];

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The engine's SPARQL Update endpoint [default: --store, with /update for a final /query]
    #[arg(long, global = true, env = "DCSTORE_UPDATE_URL", hide_env_values = true, value_name = "URL")]
    update_url: Option<String>,
    /// The engine's Graph Store Protocol endpoint, which makes loading quicker
    #[arg(long, global = true, env = "DCSTORE_GRAPH_STORE_URL", hide_env_values = true, value_name = "URL")]
    graph_store_url: Option<String>,
    /// A file with the engine's `user = ` and `password = `, or its `token = `; or set DCSTORE_ENGINE_USER and
    /// DCSTORE_ENGINE_PASSWORD, or DCSTORE_ENGINE_TOKEN
    #[arg(long, global = true, env = "DCSTORE_CREDENTIALS", hide_env_values = true, value_name = "FILE")]
    credentials: Option<PathBuf>,
}

/// Bring the views on a SPARQL engine up to date
///
/// An engine holds the inferred and the simple view as graphs. A change of vocabulary, or of a label, can outdate them.
/// This also ends any change that was interrupted. The embedded store never needs it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore refresh")]
pub(super) struct RefreshArgs {}

pub(super) fn refresh(session: &Session) -> Result<()> {
    session.summarize(match session.store()?.refresh(&session.log)? {
        0 => "the views are up to date".into(),
        sources => format!("rebuilt the views of {}", counted(sources, "source")),
    });
    Ok(())
}

fn variable(key: &str) -> Option<String> {
    env::var(format!("DCSTORE_{}", key.to_uppercase())).ok().filter(|value| !value.is_empty())
}

impl Flags {
    pub(super) fn options(&self) -> Result<RemoteOptions> {
        let settings = match &self.credentials {
            Some(path) => read(path)?,
            None => KEYS.into_iter().filter_map(|key| Some((key, variable(&format!("engine_{key}"))?))).collect(),
        };
        let url = |url: &Option<String>| url.clone().filter(|url| !url.is_empty());
        let (update_url, graph_store_url) = (url(&self.update_url), url(&self.graph_store_url));
        let mut options = RemoteOptions {
            update_url,
            graph_store_url,
            credentials: credentials(&settings)?,
            ..RemoteOptions::default()
        };
        if let Some(retries) = variable("engine_retries") {
            options.retries =
                retries.parse().map_err(|_| Error::usage("DCSTORE_ENGINE_RETRIES is not a whole number"))?;
        }
        Ok(options)
    }

    /// A URL on the line shows that an engine was meant, so a folder must not be written to instead.
    pub(super) fn refuse_for_folder(&self) -> Result<()> {
        let urls = [("update_url", &self.update_url), ("graph_store_url", &self.graph_store_url)];
        match urls
            .into_iter()
            .find(|(key, url)| url.as_ref().is_some_and(|it| !it.is_empty()) && **url != variable(key))
        {
            Some((key, _)) => {
                Err(Error::usage(format!("--{} is for an engine, but the store is a folder", key.replace('_', "-")))
                    .with_help("give the engine's query endpoint as --store URL"))
            }
            None => Ok(()),
        }
    }
}

/// No line is ever quoted.
fn read(path: &Path) -> Result<BTreeMap<&'static str, String>> {
    // Someone may have put the secret itself where its file should be named.
    let text =
        std::fs::read_to_string(path).map_err(|cause| Error::io("cannot read the file of credentials", cause))?;
    let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..);
    let setting = |(line, number): (&str, u64)| {
        let known = |(key, value): (&str, &str)| {
            Some((KEYS.into_iter().find(|it| *it == key.trim())?, value.trim().to_owned()))
        };
        line.split_once('=').and_then(known).ok_or_else(|| {
            Error::usage("this line of the credentials is not understood")
                .in_file(&path.display().to_string())
                .at(number, None)
                .with_help("write `user = NAME` and `password = SECRET`, or `token = SECRET`")
        })
    };
    lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')).map(setting).collect()
}

fn credentials(settings: &BTreeMap<&str, String>) -> Result<Option<Credentials>> {
    let [user, password, token, auth] = KEYS.map(|key| settings.get(key));
    Ok(Some(match (user.zip(password), token, auth.map(|auth| auth.to_lowercase()).as_deref()) {
        _ if settings.is_empty() => return Ok(None),
        (Some((user, password)), None, None) => Credentials::password(user, password),
        (Some((user, password)), _, Some("basic")) => Credentials::basic(user, password),
        (Some((user, password)), _, Some("digest")) => Credentials::digest(user, password),
        (None, Some(token), None) | (_, Some(token), Some("bearer")) => Credentials::bearer(token),
        _ => {
            return Err(Error::usage("the credentials for the engine are incomplete, or contradict each other")
                .with_help("give a user and a password, or else a token; auth may be basic, digest or bearer"));
        }
    }))
}
