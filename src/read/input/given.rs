//! Inputs that a program hands over: statements, and streams that can be read only once.

use std::error::Error as StdError;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, io};

use oxrdf::{GraphName, GraphNameRef, Quad, QuadRef, TermRef, Triple, TripleRef};

use super::reading::{Entry, Reading};
use crate::format::Format;
use crate::model::{Error, Result, limits};
use crate::read::document::mebibytes;

/// A statement that [`Input::quads`](super::Input::quads) takes: a quad or a triple of `oxrdf`, owned or borrowed.
/// A triple goes into the default graph.
pub trait IntoQuad {
    /// The statement as an owned quad.
    fn into_quad(self) -> Quad;
}

impl IntoQuad for Quad {
    fn into_quad(self) -> Quad {
        self
    }
}

impl IntoQuad for &Quad {
    fn into_quad(self) -> Quad {
        self.clone()
    }
}

impl IntoQuad for QuadRef<'_> {
    fn into_quad(self) -> Quad {
        self.into_owned()
    }
}

impl IntoQuad for Triple {
    fn into_quad(self) -> Quad {
        self.in_graph(GraphName::DefaultGraph)
    }
}

impl IntoQuad for &Triple {
    fn into_quad(self) -> Quad {
        self.as_ref().into_quad()
    }
}

impl IntoQuad for TripleRef<'_> {
    fn into_quad(self) -> Quad {
        self.in_graph(GraphNameRef::DefaultGraph).into_owned()
    }
}

pub(super) type QuadStream = dyn Iterator<Item = Result<Quad>> + Send;

/// A stream that the clones of an input share. The first to read it takes it.
pub(super) struct Once<T: ?Sized>(Arc<Mutex<Option<Box<T>>>>);

impl<T: ?Sized> Once<T> {
    pub(super) fn new(stream: Box<T>) -> Self {
        Self(Arc::new(Mutex::new(Some(stream))))
    }

    /// A second reading is an error: an empty one would empty the source that the first had filled.
    pub(super) fn take(&self, entry: &Entry) -> Result<Box<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take().ok_or_else(|| {
            Error::usage("this input is a stream, and has been read already")
                .in_file(&entry.origin.name)
                .with_help("make a new input for each reading")
        })
    }
}

impl<T: ?Sized> Clone for Once<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> fmt::Debug for Once<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("stream")
    }
}

/// The error of a program's own iterator, which stays reachable as the `source` of ours.
pub(super) fn stream_error(cause: impl Into<Box<dyn StdError + Send + Sync>>) -> Error {
    Error::io("cannot read it", io::Error::other(cause))
}

/// Reads statements as if they were a file of N-Quads.
pub(super) fn read_quads<Q: std::borrow::Borrow<Quad>>(
    reading: &mut Reading<'_>,
    entry: &Entry,
    mut quads: impl Iterator<Item = Result<Q>>,
) -> Result<()> {
    reading.note_format(Format::NQuads);
    let outcome = reading.source(entry, true, |_, sink| {
        quads.try_for_each(|quad| match quad?.borrow().as_ref() {
            QuadRef { object: TermRef::Literal(text), .. } if text.value().len() > limits::VALUE_BYTES => {
                Err(Error::limit("the size of a value", mebibytes(limits::VALUE_BYTES)))
            }
            quad => sink.quad(quad),
        })
    });
    reading.settle(&entry.origin.name, outcome)
}
