//! Where a command's data goes: stdout, a file that is replaced only when complete, or a folder of pages.

mod unfinished;

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
pub(super) use unfinished::discard_unfinished;
use unfinished::{NewFile, NewPages};

use crate::format::Format;
use crate::model::{Error, Result};
use crate::store::Database;
use crate::write::Destination;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

const LOG_START: &[u8] = br#"{"level":"#;

/// Runs `write` on stdout, or on the file or folder of `-o`.
pub(super) fn with_destination<T>(
    path: Option<&Path>,
    format: Format,
    write: impl FnOnce(Destination<'_>) -> Result<T>,
) -> Result<T> {
    let path = path.filter(|path| !is_stdout(path));
    if format == Format::Xlsx && path.is_none() && io::stdout().is_terminal() {
        return Err(Error::usage("xlsx is not text, so it is not written to a terminal").with_help("pass -o FILE.xlsx"));
    }
    let is_folder =
        |path: &&Path| names_a_folder(path) || path.extension().is_none() && path.try_exists().is_ok_and(|is| !is);
    let Some(folder) = path.filter(|_| format == Format::Html).filter(is_folder) else {
        return with_stream(path, |stream| write(Destination::Stream(stream)));
    };
    let failed = |cause| cannot_write(Some(folder), cause);
    let pages = NewPages::create(folder).map_err(failed)?;
    let result = write(Destination::Folder(pages.path()))?;
    pages.commit().map_err(failed)?;
    Ok(result)
}

/// Runs `write` on stdout or on a file, which is compressed if its name ends in `.gz`. The stream is buffered.
pub(super) fn with_stream<T>(
    path: Option<&Path>,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let Some(path) = path.filter(|path| !is_stdout(path)) else { return fill(io::stdout(), None, write) };
    if names_a_folder(path) {
        return Err(Error::usage(format!("cannot write {}: it is a folder", path.display()))
            .with_help("name a file; only --to html writes to a folder"));
    }
    let failed = |cause| cannot_write(Some(path), cause);
    let Some(target) = replaceable(path).map_err(failed)? else {
        return fill(File::options().append(true).open(path).map_err(failed)?, Some(path), write);
    };
    refuse_if_in_store(&target)?;
    let file = NewFile::create(target).map_err(failed)?;
    let result = fill(file.as_file(), Some(path), write)?;
    file.commit().map_err(failed)?;
    Ok(result)
}

/// Makes the file of `--log`. That comes before any input is read, so it replaces only an earlier log.
pub(super) fn create_log(path: &Path) -> Result<File> {
    let failed = |cause| cannot_write(Some(path), cause);
    if let Some(target) = replaceable(path).map_err(failed)? {
        refuse_if_in_store(&target)?;
        let mut start = Vec::new();
        if let Ok(file) = File::open(&target) {
            file.take(LOG_START.len() as u64).read_to_end(&mut start).map_err(failed)?;
        }
        if !LOG_START.starts_with(start.trim_ascii_end()) {
            return Err(Error::usage(format!("--log would overwrite {}, which is not a log", path.display()))
                .with_help("name a new file after --log"));
        }
    }
    File::create(path).map_err(failed)
}

fn refuse_if_in_store(file: &Path) -> Result<()> {
    if Database::owns(file) {
        return Err(Error::usage(format!("cannot write {}: it is a part of a store", file.display())));
    }
    Ok(())
}

fn fill<T>(
    mut file: impl Write + Send,
    path: Option<&Path>,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let run = |stream: &mut (dyn Write + Send)| {
        let mut stream = BufWriter::with_capacity(64 << 10, Named { stream, path });
        let result = write(&mut stream)?;
        stream.flush()?;
        Ok(result)
    };
    if !path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        return run(&mut file);
    }
    let mut encoder = GzEncoder::new(file, Compression::default());
    let result = run(&mut encoder)?;
    encoder.try_finish().map_err(|cause| cannot_write(path, cause))?;
    Ok(result)
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

fn names_a_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// The file that `path` leads to. `None` for a device, a pipe or an open descriptor, which are written as they are.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(None);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = path.with_file_name(fs::read_link(&path)?),
            Ok(found) => return Ok(found.is_file().then_some(path)),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Some(path)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

fn cannot_write(path: Option<&Path>, cause: io::Error) -> Error {
    let help = match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            Some("free some space, or write to another disk")
        }
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            Some("both the file and its folder must be writable")
        }
        ErrorKind::NotFound => Some("create its folder first"),
        _ => None,
    };
    let error = match path {
        Some(path) => Error::io(format_args!("cannot write {}", path.display()), cause),
        None => Error::io("cannot write the output", cause),
    };
    help.into_iter().fold(error, Error::with_help)
}

/// A stream whose errors say what it is, since they reach the user mixed with those of the inputs.
struct Named<'a> {
    stream: &'a mut (dyn Write + Send),
    path: Option<&'a Path>,
}

impl Write for Named<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write_all(bytes).map_err(|cause| cannot_write(self.path, cause))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(self.stream.flush().map_err(|cause| cannot_write(self.path, cause))?)
    }
}
