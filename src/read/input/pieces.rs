//! A long OAI-PMH list, read in pieces on several threads.
//!
//! The records of a list say nothing about each other. So each piece is made a document of its own, with the file's
//! head before it and the end tags after it, and the usual reader reads it. A cut is only a guess from the look of the
//! bytes, but a piece that was cut in the wrong place is not well-formed. From the first piece that is declined, the
//! rest of the file is read in sequence.

use std::io::{self, BufRead, Cursor, Read};
use std::ops::Range;

use memchr::{memchr, memchr_iter, memmem, memrchr};

use super::meter::ReadWith;
use super::reading::{Entry, Reading};
use super::tally::{Found, Tally};
use super::workers::{FILE_BYTES, JOB_BYTES, Job};
use crate::model::{Log, Result};
use crate::read::relay::{Sender, Spares};
use crate::read::table::line_breaks;
use crate::read::{Context, Document, Origin, dcxml, values};

/// How far into a file its list must start.
const HEAD_BYTES: usize = 8 << 10;
const LIST: &str = "ListRecords";

pub(super) struct Piece {
    origin: Origin,
    document: Vec<u8>,
    /// The part of `document` that is the file's own, and the line on which it starts.
    body: Range<usize>,
    line: u64,
    is_first: bool,
}

/// What stands around the records.
struct Frame {
    head: Vec<u8>,
    tail: String,
    record_start: String,
    record_end: String,
}

impl Piece {
    pub(super) fn size(&self) -> usize {
        self.document.len()
    }

    /// `None` where the reading depends on the rest of the file: blank nodes are numbered through it, names that are
    /// computed are compared through it, and only its last resumption token counts.
    pub(super) fn read(&self, reading: &mut Reading<'_>) -> Option<()> {
        let body = &self.document[self.body.clone()];
        if [LIST, "resumptionToken", "<!DOCTYPE"].iter().any(|word| memmem::find(body, word.as_bytes()).is_some()) {
            return None;
        }
        let (context, mut found) = (reading.context(&self.origin), Found::default());
        values::inspect(&context, reading.sink, |sink| {
            let (head, rest) = self.document.split_at(self.body.start);
            let document = Document::decoded(head.chain(rest));
            dcxml::read(document, &context, &mut Tally::new(sink, context.vocabulary, &mut found))
        })
        .ok()?;
        // Once the first piece has Dublin Core, nothing in a later one changes what is said of the file.
        let is_telling = !self.is_first || found.has_records && found.has_dublin_core;
        (is_telling && !found.has_quads && !found.has_computed_name).then_some(())
    }
}

impl Frame {
    fn of(text: &[u8]) -> Option<Self> {
        let text = &text[..text.len().min(HEAD_BYTES)];
        let (prefix, end) = memmem::find_iter(text, LIST).find_map(|at| {
            let prefix = str::from_utf8(&text[memrchr(b'<', &text[..at])? + 1..at]).ok()?;
            let is_name = prefix.is_empty() || prefix.strip_suffix(':').is_some_and(crate::read::xml::is_ncname);
            is_name.then_some((prefix, at + memchr(b'>', &text[at..])? + 1))
        })?;
        // Entities have one budget for the whole file.
        memmem::find(&text[..end].to_ascii_uppercase(), b"<!DOCTYPE").is_none().then(|| Self {
            head: text[..end].to_vec(),
            tail: format!("</{prefix}{LIST}></{prefix}OAI-PMH>"),
            record_start: format!("<{prefix}record"),
            record_end: format!("</{prefix}record>"),
        })
    }

    /// Whether the frame is a response with nothing to report, which every piece would report again.
    fn is_plain(&self, context: &Context<'_>) -> bool {
        let (log, empty) = (Log::new(), [self.head.as_slice(), self.tail.as_bytes()].concat());
        let mut sink = Sender::holding(0, Spares::default());
        let outcome = dcxml::read(Document::decoded(empty.as_slice()), &Context { log: &log, ..*context }, &mut sink);
        outcome.is_ok() && log.groups().is_empty() && sink.into_held().is_some_and(|batches| batches.is_empty())
    }

    /// The head, for text that goes on at `line`. The parser must meet the line's number before it takes in that text:
    /// so the two are read apart, and a declaration spares it the search for one.
    fn head_at(&self, line: u64) -> Vec<u8> {
        let declaration: &[u8] = if self.head.starts_with(b"<?xml") { b"" } else { b"<?xml version=\"1.0\"?>" };
        [declaration, self.head.as_slice(), format!("<?dcstore line=\"{line}\"?>").as_bytes()].concat()
    }

    /// The last place in `text` that looks as if it lay between two records.
    fn last_gap(&self, text: &[u8]) -> Option<usize> {
        let mut ends = memmem::rfind_iter(text, &self.record_end).map(|at| at + self.record_end.len());
        ends.find(|end| text[*end..].trim_ascii_start().starts_with(self.record_start.as_bytes()))
    }
}

/// Whether a file is worth trying.
pub(super) fn is_long_list(document: &mut Document<'_>) -> Result<bool> {
    Ok(Frame::of(document.peek(HEAD_BYTES)?).is_some() && document.peek(2 * JOB_BYTES)?.len() >= 2 * JOB_BYTES)
}

/// The text of a file, and what has been read of it and is in no piece yet.
struct Uncut<'t> {
    text: Box<dyn BufRead + 't>,
    held: Vec<u8>,
    /// It waits for its place, after any fault in the text before it.
    failure: Option<io::Error>,
}

impl<'t> Uncut<'t> {
    /// Whether `length` bytes are now held.
    fn fill(&mut self, length: usize) -> bool {
        while self.held.len() < length && self.failure.is_none() {
            match self.text.fill_buf() {
                Ok([]) => break,
                Ok(more) => {
                    let count = more.len().min(length - self.held.len());
                    self.held.extend_from_slice(&more[..count]);
                    self.text.consume(count);
                }
                Err(cause) => self.failure = Some(cause),
            }
        }
        self.held.len() >= length
    }

    fn next_gap(&mut self, frame: &Frame) -> Option<usize> {
        [JOB_BYTES, FILE_BYTES].into_iter().find_map(|length| self.fill(length).then(|| frame.last_gap(&self.held))?)
    }

    /// The rest of the file, after a head and any text that was cut off in vain.
    fn after(self, head: Vec<u8>, cut: Vec<u8>) -> Document<'t> {
        let Self { mut text, held, mut failure } = self;
        let rest = ReadWith(move |into: &mut [u8]| failure.take().map_or_else(|| text.read(into), Err));
        Document::decoded(Cursor::new(head).chain(Cursor::new(cut)).chain(Cursor::new(held)).chain(rest))
    }
}

/// Reads as many pieces as the workers will, into a source that has begun, and gives a document of the rest.
pub(super) fn read_ahead<'t>(
    reading: &mut Reading<'_>,
    entry: &Entry,
    text: Box<dyn BufRead + 't>,
    found: &mut Found,
) -> Result<Document<'t>> {
    let mut uncut = Uncut { text, held: Vec::new(), failure: None };
    uncut.fill(HEAD_BYTES);
    let frame = Frame::of(&uncut.held).filter(|frame| frame.is_plain(&reading.context(&entry.origin)));
    let Some((frame, mut workers)) = frame.and_then(|frame| Some((frame, reading.workers.take()?))) else {
        return Ok(uncut.after(Vec::new(), Vec::new()));
    };
    uncut.held.drain(..frame.head.len());
    let (mut line, mut is_first, mut is_cutting) = (1 + lines(&frame.head), true, true);
    // The line and the text of the pieces from the first that was declined.
    let mut declined: Option<(u64, Vec<u8>)> = None;
    loop {
        while is_cutting && !workers.is_full() {
            let Some(gap) = uncut.next_gap(&frame) else {
                is_cutting = false;
                break;
            };
            let (head, own) = (frame.head_at(line), &uncut.held[..gap]);
            let (document, body) =
                ([head.as_slice(), own, frame.tail.as_bytes()].concat(), head.len()..head.len() + gap);
            workers.start(Job::Piece(Piece { origin: entry.origin.clone(), document, body, line, is_first }));
            (line, is_first) = (line + lines(own), false);
            uncut.held.drain(..gap);
        }
        let Some((job, done)) = workers.finish() else { break };
        match (done.filter(|_| declined.is_none()), &*job) {
            (Some(done), _) => {
                (found.has_records, found.has_dublin_core) = (true, true);
                reading.adopt(done)?;
            }
            (None, Job::Piece(piece)) => {
                is_cutting = false;
                let (_, text) = declined.get_or_insert((piece.line, Vec::new()));
                text.extend_from_slice(&piece.document[piece.body.clone()]);
            }
            (None, Job::Files(_)) => {}
        }
    }
    reading.workers = Some(workers);
    let (line, cut) = declined.unwrap_or((line, Vec::new()));
    Ok(uncut.after(frame.head_at(line), cut))
}

fn lines(text: &[u8]) -> u64 {
    if memchr(b'\r', text).is_none() { memchr_iter(b'\n', text).count() as u64 } else { line_breaks(text) }
}
