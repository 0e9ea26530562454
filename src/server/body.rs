//! Streams a response from the thread that writes it.
//!
//! The first bytes are held back, so that a short answer has a length and an early failure has a status. A failure
//! after that breaks the connection: no client may take a part of an answer for the whole.

use std::io::{self, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::response::IntoResponse;
use futures_core::Stream;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout_at;

use super::Site;
use super::failure::{Failure, Reply};
use super::work::{CancelOnDrop, Job};
use crate::model::{Error, ErrorKind, Level, Result};

const CHUNK_BYTES: usize = 64 << 10;
const CHUNKS_WAITING: usize = 4;
/// Kinds of warning that get a header, and the characters of each. Proxies refuse a head of more than a few KiB.
const WARNINGS: (usize, usize) = (6, 160);
const WARNING: HeaderName = HeaderName::from_static("dcstore-warning");
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%');

/// Where work writes the body of its response.
pub(super) struct BodyWriter<'j> {
    job: &'j Job,
    pub headers: HeaderMap,
    buffer: Vec<u8>,
    runtime: Handle,
    /// `None` once the response has begun.
    head: Option<oneshot::Sender<Result<Head, Failure>>>,
    /// `None` is the end of a complete body.
    chunks: mpsc::Sender<Option<Bytes>>,
}

/// The headers, and the body if that is complete already.
type Head = (HeaderMap, Option<Vec<u8>>);

struct Chunks {
    receiver: mpsc::Receiver<Option<Bytes>>,
    _guard: CancelOnDrop,
}

impl Site {
    /// Answers with what `work` writes.
    pub(super) async fn stream(
        self: &Arc<Self>,
        work: impl FnOnce(&Job, &mut BodyWriter<'_>) -> Result<(), Failure> + Send + 'static,
    ) -> Reply {
        let ((head, begun), (chunks, receiver)) = (oneshot::channel(), mpsc::channel(CHUNKS_WAITING));
        let write = move |job: &Job| {
            let (headers, runtime) = (HeaderMap::new(), Handle::current());
            let mut writer = BodyWriter { job, headers, buffer: Vec::new(), runtime, head: Some(head), chunks };
            let outcome = work(job, &mut writer);
            writer.close(outcome);
            Ok(())
        };
        let (_, guard) = self.start_reading(write).await?;
        let (headers, whole) = self.in_time(begun).await?.unwrap_or_else(|_| Err(self.crashed()))?;
        let body = whole.map_or_else(|| Body::from_stream(Chunks { receiver, _guard: guard }), Body::from);
        Ok((headers, body).into_response())
    }
}

impl BodyWriter<'_> {
    pub(super) fn set_type(&mut self, media_type: &str) {
        let charset = if media_type.starts_with("text/") { "; charset=utf-8" } else { "" };
        let value = HeaderValue::try_from(format!("{media_type}{charset}"));
        self.headers.extend(value.map(|value| (header::CONTENT_TYPE, value)));
    }

    /// The headers, with what has been lost or passed over so far.
    fn take_headers(&mut self) -> HeaderMap {
        let warnings = self.job.log.groups().into_iter().filter(|(first, _)| first.level > Level::Note);
        for (first, _) in warnings.take(WARNINGS.0) {
            let text: String = first.message.chars().take(WARNINGS.1).collect();
            if let Ok(value) = HeaderValue::try_from(format!("{}: {}", first.code, utf8_percent_encode(&text, ESCAPED)))
            {
                self.headers.append(WARNING, value);
            }
        }
        std::mem::take(&mut self.headers)
    }

    /// Waits for the client to read, but no longer than the work may take.
    fn send(&mut self, chunk: Option<Bytes>) -> Result<()> {
        let sending = async { timeout_at(self.job.deadline.into(), self.chunks.send(chunk)).await };
        let sent = self.runtime.block_on(sending).map_err(|_| self.job.site.out_of_time())?;
        sent.map_err(|_| Error::new(ErrorKind::Cancelled, "the client has left"))
    }

    fn send_buffer(&mut self) -> Result<()> {
        self.job.check()?;
        if let Some(head) = self.head.take() {
            head.send(Ok((self.take_headers(), None))).ok();
        }
        let chunk = std::mem::replace(&mut self.buffer, Vec::with_capacity(CHUNK_BYTES + CHUNK_BYTES / 8));
        self.send(Some(chunk.into()))
    }

    fn close(mut self, outcome: Result<(), Failure>) {
        let site = &self.job.site;
        if let Some(head) = self.head.take() {
            let outcome = outcome.inspect_err(|failure| site.note(failure));
            head.send(outcome.map(|()| (self.take_headers(), Some(self.buffer)))).ok();
            return;
        }
        let ended = outcome.and_then(|()| Ok(self.send_buffer().and_then(|()| self.send(None))?));
        if let (Err(failure), false) = (ended, self.chunks.is_closed() || site.workers.is_stopping()) {
            (site.settings.on_fault)(&format!("broke off a response: {}", failure.message));
        }
    }
}

impl Write for BodyWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() >= CHUNK_BYTES {
            self.send_buffer()?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Chunks {
    type Item = io::Result<Bytes>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        Poll::Ready(match ready!(self.receiver.poll_recv(context)) {
            Some(chunk) => chunk.map(Ok),
            None => Some(Err(io::Error::other("the work ended before its response did"))),
        })
    }
}
