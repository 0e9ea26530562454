//! `dcstore serve`

use std::io::Write;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::value_parser;

use super::session::{printable, say};
use super::{Session, flags, validate};
use crate::model::{Error, ErrorKind, Result};
use crate::oai::provider::Provider;
use crate::profile::Shipped;
use crate::reason::View;
use crate::server::{self, Access, Limits, Settings};

const TOKEN_VARIABLE: &str = "DCSTORE_TOKEN";

/// Serve the store: web pages, a SPARQL endpoint and an OAI-PMH provider
///
/// The address is printed on standard output. What other processes load shows at once. Writes over HTTP are refused
/// unless there is a token, in --token-file or in DCSTORE_TOKEN.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore serve\n  \
    dcstore serve --bind 0.0.0.0:8080 --name 'Theses' --base-url https://theses.example.org/")]
pub(super) struct Args {
    /// Where to listen; port 0 takes any free one
    #[arg(long, value_name = "ADDR:PORT", default_value = "127.0.0.1:8015")]
    bind: String,
    /// The name of the collection, for the pages and OAI-PMH
    #[arg(long, default_value = "dcstore")]
    name: String,
    /// The address that the public uses, if there is a proxy in front
    #[arg(long, value_name = "URL", value_parser = server::parse_base_url)]
    base_url: Option<String>,
    /// The view for queries that name none
    #[arg(long, value_parser = flags::views(), default_value = "inferred")]
    view: View,
    /// Offer this DCTAP table on the quality page too, under the name of its file
    #[arg(long, value_name = "FILE")]
    profile: Vec<PathBuf>,
    /// More prefixes for --profile: a table or a Turtle file
    #[arg(long, value_name = "FILE", requires = "profile")]
    prefixes: Option<PathBuf>,
    /// Whom OAI-PMH harvesters may write to
    #[arg(long, value_name = "ADDRESS")]
    admin_email: Vec<String>,
    /// Records in one OAI-PMH response
    #[arg(long, value_name = "COUNT", default_value_t = 500, value_parser = value_parser!(u32).range(1..=10_000))]
    oai_page_size: u32,

    /// Allow writes that give the text of this file as a bearer token
    #[arg(long, value_name = "FILE", help_heading = "Access")]
    token_file: Option<PathBuf>,
    /// Let pages from this origin, such as https://example.org, call the server; * is every origin
    #[arg(long, value_name = "ORIGIN", value_parser = server::parse_origin, help_heading = "Access")]
    allow_origin: Vec<String>,
    /// Answer to this host name, besides localhost and that of --base-url
    #[arg(long, value_name = "HOST", value_parser = server::parse_host, help_heading = "Access")]
    allow_host: Vec<String>,

    /// The time that a query, a page or a download may take
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Limits")]
    query_timeout: Duration,
    /// The memory that one query may hold
    #[arg(long, value_name = "MIB", default_value = "512", value_parser = mebibytes, help_heading = "Limits")]
    query_memory: usize,
    /// Queries that run at once; others wait their turn
    #[arg(long, value_name = "COUNT", default_value_t = 8, help_heading = "Limits")]
    #[arg(value_parser = value_parser!(u8).range(1..=100))]
    max_queries: u8,
    /// The size of an update or an upload
    #[arg(long, value_name = "MIB", default_value = "64", value_parser = mebibytes, help_heading = "Limits")]
    max_body: usize,
    /// The memory for making the search index
    #[arg(long, value_name = "MIB", default_value = "256", value_parser = mebibytes, help_heading = "Limits")]
    search_memory: usize,
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let token = token(args.token_file.as_deref())?;
    let listener = TcpListener::bind(&args.bind).map_err(|error| {
        Error::io(format_args!("cannot listen on {}", args.bind), error)
            .with_help("give --bind an address of this machine and a free port; 127.0.0.1:0 takes any")
    })?;
    let store = if token.is_some() { session.open_or_create_store()? } else { session.store()? };
    store.embedded("serve")?;
    let (vocabulary, mut profiles) = (store.vocabulary(&session.log)?, Vec::new());
    // The built-in ones are always offered.
    for file in args.profile.iter().filter(|file| Shipped::named(&file.to_string_lossy()).is_none()) {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if Shipped::named(&name).is_some() || profiles.iter().any(|(other, _)| *other == name) {
            return Err(Error::usage(format!("there is already a profile named {name}"))
                .with_help(format!("give {} another name", file.display())));
        }
        profiles.push((name, validate::profile(file, args.prefixes.as_deref(), &vocabulary, &session.log)?));
    }
    for address in args.admin_email.iter().filter(|address| !Provider::is_email(address)) {
        let cause = format!("\"{}\" is not an e-mail address that OAI-PMH's schema allows", printable(address));
        let help = "give --admin-email the form name@example.org, or harvesters that validate will refuse Identify";
        if session.global.strict {
            return Err(Error::new(ErrorKind::Strict, cause).with_help(help));
        }
        // The log is shown only when the command ends.
        say(format_args!("warning: {cause}\n  help: {help}"));
    }
    let writes = if token.is_some() { "writes need the token" } else { "read-only" };
    let settings = Settings {
        provider: Provider {
            large_nodes: Default::default(),
            name: args.name.clone(),
            admin_emails: args.admin_email,
            page_size: args.oai_page_size as usize,
        },
        profiles,
        name: args.name,
        base_url: args.base_url,
        view: args.view,
        strict: session.global.strict,
        access: Access { token, origins: args.allow_origin, hosts: args.allow_host },
        limits: Limits {
            time: args.query_timeout,
            query_bytes: args.query_memory,
            queries: args.max_queries.into(),
            body_bytes: args.max_body,
            search_bytes: args.search_memory,
        },
        on_fault: |fault| say(format_args!("warning: {}", printable(fault))),
    };
    server::serve(store, listener, settings, |address| {
        let mut stdout = std::io::stdout();
        writeln!(stdout, "http://{address}/").and_then(|()| stdout.flush()).ok();
        if !session.global.quiet {
            let store = session.global.store.display();
            say(format_args!("serving {store} ({writes}), with SPARQL at /sparql and OAI-PMH at /oai; Ctrl-C stops"));
        }
    })
}

fn token(file: Option<&Path>) -> Result<Option<String>> {
    let (text, origin) = match (file, std::env::var_os(TOKEN_VARIABLE)) {
        (Some(file), _) => {
            let unreadable = |error| Error::io(format_args!("cannot read the token in {}", file.display()), error);
            (std::fs::read_to_string(file).map_err(unreadable)?, file.display().to_string())
        }
        (None, Some(text)) => (text.to_string_lossy().into_owned(), TOKEN_VARIABLE.to_owned()),
        (None, None) => return Ok(None),
    };
    let token = text.trim();
    if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Error::usage(format!("the token in {origin} must be one word of ASCII letters, digits and signs"))
            .with_help("`openssl rand -hex 32` makes a good one"));
    }
    Ok(Some(token.to_owned()))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e7).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds, from 0.001 to 10000000")
}

fn mebibytes(text: &str) -> Result<usize, &'static str> {
    let count = text.parse::<usize>().ok().filter(|count| (1..32 << 10).contains(count));
    count.and_then(|count| count.checked_mul(1 << 20)).ok_or("give a whole number of MiB, from 1 to 32767")
}
