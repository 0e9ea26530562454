//! A request that cannot be answered: its status, its cause, and what to do about it.

use axum::http::{HeaderName, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};

use crate::model::{Error, ErrorKind, Part, Remedy};

pub(super) type Reply = Result<Response, Failure>;

#[derive(Debug)]
pub(super) struct Failure {
    pub status: StatusCode,
    pub message: String,
    pub help: Option<String>,
    header: Option<Box<(HeaderName, &'static str)>>,
}

impl Failure {
    pub(super) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), help: None, header: None }
    }

    pub(super) fn bad_request(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub(super) fn not_found(message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    /// The same request may well succeed in a moment.
    pub(super) fn unavailable(message: impl Into<String>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, message).with_header(header::RETRY_AFTER, "5")
    }

    pub(super) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(super) fn with_header(self, name: HeaderName, value: &'static str) -> Self {
        Self { header: Some(Box::new((name, value))), ..self }
    }

    /// Gives `response` this failure's status and header.
    pub(super) fn mark(&self, mut response: Response) -> Response {
        *response.status_mut() = self.status;
        if let Some((name, value)) = self.header.as_deref() {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Syntax | ErrorKind::Usage => StatusCode::BAD_REQUEST,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::Limit | ErrorKind::Unsupported | ErrorKind::Query | ErrorKind::Strict => {
                StatusCode::UNPROCESSABLE_ENTITY
            }
            ErrorKind::Cancelled => StatusCode::SERVICE_UNAVAILABLE,
            ErrorKind::Io | ErrorKind::Store | ErrorKind::Remote => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self { help: error.remedy().map(help_over_http), ..Self::new(status, error.to_string()) }
    }
}

/// Words advice with the routes and parameters that the server has. The rest is for the command line.
pub(super) fn help_over_http(remedy: &Remedy) -> String {
    remedy.worded(|part| match part {
        Part::Command(words) => {
            let routes = [("update", "/update"), ("query", "/sparql"), ("load", "/store"), ("query --named", "/query")];
            routes.iter().find(|(command, _)| command == words).map(|(_, route)| (*route).to_owned())
        }
        Part::Option("bind", Some(binding)) => Some(format!("${binding}")),
        Part::Option(name @ ("merge" | "strict"), None) => Some(format!("{name}=true")),
        Part::Option(name @ ("from" | "to" | "encoding"), value) => {
            Some(format!("{name}={}", value.as_deref().unwrap_or_default()))
        }
        _ => None,
    })
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let help = self.help.as_ref().map(|help| format!("  help: {help}\n")).unwrap_or_default();
        self.mark(format!("error: {}\n{help}", self.message).into_response())
    }
}

pub(super) async fn wrong_method(method: Method) -> Failure {
    Failure::new(StatusCode::METHOD_NOT_ALLOWED, format!("this address does not take {method}"))
}
