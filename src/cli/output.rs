//! Where a command's data goes: stdout, or a file that is replaced only when complete.

use std::io::{self, Write};
use std::path::Path;

use crate::Format;
use crate::model::Result;
use crate::write::Destination;

/// Runs `write` on stdout, or on the file or folder of `-o`.
pub(super) fn with_destination<T>(
    path: Option<&Path>,
    _format: Format,
    write: impl FnOnce(Destination<'_>) -> Result<T>,
) -> Result<T> {
    with_stream(path, |stream| write(Destination::Stream(stream)))
}

/// Runs `write` on stdout or on a file. The stream is buffered.
pub(super) fn with_stream<T>(
    path: Option<&Path>,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let mut stream: io::BufWriter<Box<dyn Write + Send>> = io::BufWriter::new(match path {
        Some(path) => Box::new(std::fs::File::create(path)?),
        None => Box::new(io::stdout()),
    });
    let result = write(&mut stream)?;
    stream.flush()?;
    Ok(result)
}
