//! Files and folders on disk.
//!
//! A folder may hold a million tiny files, so each costs only an open, its reads and a close: its type comes with
//! the folder's listing, and its IRI is built on the folder's.

use std::ffi::OsString;
use std::fs::{self, File, FileType};
use std::io;
use std::path::{Path, PathBuf};

use oxrdf::NamedNode;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use super::item::{self, Role};
use super::origin::{child_iri, file_iri};
use super::reading::{Entry, Reading};
use crate::model::{Error, ErrorKind, Result, limits, remedy};
use crate::read::Origin;

#[derive(Default)]
pub(super) struct Disk {
    /// Hashes of the IRIs of what has been read, which also ends a loop of symbolic links.
    seen: FxHashSet<u128>,
    /// The folder of the last named file. A shell's `*` names many files of one folder.
    folder: Option<(PathBuf, NamedNode)>,
}

impl Disk {
    /// Reads a path that the user named.
    pub(super) fn read(&mut self, path: &Path, reading: &mut Reading<'_>) -> Result<()> {
        let outcome = fs::symlink_metadata(path).map_err(unreadable).and_then(|metadata| {
            let iri = if metadata.is_file() { self.iri_in_folder(path) } else { file_iri(path) };
            let entry = Entry::named(Origin { name: path.display().to_string(), iri });
            let kind = followed(path, metadata.file_type())?;
            if self.is_repeat(&entry, reading)? {
                Ok(())
            } else if !kind.is_dir() {
                read_file(path, &entry, kind, reading)
            } else if is_store(path) {
                Err(Error::usage("this is a store, not a folder of records").with_help(remedy!(
                    "export ",
                    option("store"),
                    " reads a store"
                )))
            } else {
                reading.collection(&entry, |reading| self.read_folder(path, &entry.origin.iri, 0, reading))
            }
        });
        outcome.or_else(|error| reading.settle(&path.display().to_string(), Err(error)))
    }

    fn iri_in_folder(&mut self, path: &Path) -> NamedNode {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return file_iri(path) };
        self.folder.take_if(|(known, _)| known != folder);
        let (_, iri) = self.folder.get_or_insert_with(|| (folder.to_owned(), file_iri(&Path::new(".").join(folder))));
        child_iri(iri, name)
    }

    fn is_repeat(&mut self, entry: &Entry, reading: &mut Reading<'_>) -> Result<bool> {
        let is_new = self.seen.insert(xxh3_128(entry.origin.iri.as_str().as_bytes()));
        if !is_new {
            reading.repeat(&entry.origin.name)?;
        }
        Ok(!is_new)
    }

    fn read_folder(&mut self, folder: &Path, iri: &NamedNode, depth: usize, reading: &mut Reading<'_>) -> Result<()> {
        if depth == limits::NESTING {
            return Err(Error::limit("the nesting of folders", format_args!("{} levels", limits::NESTING)));
        }
        let children = list(folder).map_err(unreadable)?;
        let names: Vec<_> = children.iter().map(|(name, _)| name.to_string_lossy()).collect();
        let roles = item::roles(&names);
        let locate = |(name, kind): &(OsString, FileType)| {
            let path = folder.join(name);
            let iri = if kind.is_symlink() { file_iri(&path) } else { child_iri(iri, name) };
            (Entry::found(Origin { name: path.display().to_string(), iri }), path)
        };
        for (child, role) in children.iter().zip(&roles) {
            let (entry, path) = locate(child);
            let outcome = match role {
                Role::Part => Ok(()),
                Role::Other => reading.pass_over(&entry.origin.name),
                Role::Item(_) if self.is_repeat(&entry, reading)? => Ok(()),
                Role::Item(parts) => {
                    let parts = parts.iter().map(|part| {
                        let (part, path) = locate(&children[*part]);
                        item::Part::read(part.origin, File::open(path).map_err(unreadable))
                    });
                    parts.collect::<Result<Vec<_>>>().and_then(|parts| item::read(reading, &entry, &parts))
                }
                Role::Candidate => self.read_child(&path, &entry, child.1, depth, reading),
            };
            reading.settle(&entry.origin.name, outcome)?;
        }
        Ok(())
    }

    fn read_child(
        &mut self,
        path: &Path,
        entry: &Entry,
        kind: FileType,
        depth: usize,
        reading: &mut Reading<'_>,
    ) -> Result<()> {
        let kind = followed(path, kind)?;
        // Opening a named pipe would wait for ever.
        if !kind.is_file() && (!kind.is_dir() || is_store(path)) {
            reading.pass_over(&entry.origin.name)
        } else if self.is_repeat(entry, reading)? {
            Ok(())
        } else if kind.is_dir() {
            self.read_folder(path, &entry.origin.iri, depth + 1, reading)
        } else {
            read_file(path, entry, kind, reading)
        }
    }
}

fn read_file(path: &Path, entry: &Entry, kind: FileType, reading: &mut Reading<'_>) -> Result<()> {
    let file = File::open(path).map_err(unreadable)?;
    reading.stream(entry, &mut &file, kind.is_file().then_some(&file))
}

fn followed(path: &Path, kind: FileType) -> Result<FileType> {
    if !kind.is_symlink() {
        return Ok(kind);
    }
    Ok(fs::metadata(path).map_err(|cause| Error::io("cannot follow the symbolic link", cause))?.file_type())
}

fn list(folder: &Path) -> io::Result<Vec<(OsString, FileType)>> {
    let children =
        fs::read_dir(folder)?.map(|child| child.and_then(|child| Ok((child.file_name(), child.file_type()?))));
    let mut children = children.collect::<io::Result<Vec<_>>>()?;
    children.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    Ok(children)
}

fn is_store(folder: &Path) -> bool {
    folder.join("data.mdb").is_file()
}

pub(super) fn unreadable(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::NotFound => Error::new(ErrorKind::NotFound, "no such file or folder"),
        _ => Error::io("cannot read it", cause),
    }
}

/// The bytes under a path, near enough for a progress bar. `None` for a pipe.
pub(super) fn size(path: &Path) -> Option<u64> {
    let metadata = fs::metadata(path).ok()?;
    if !metadata.is_dir() {
        return metadata.is_file().then_some(metadata.len());
    }
    let (mut total, mut folders) = (0, vec![path.to_owned()]);
    while let Some(folder) = folders.pop() {
        let children = list(&folder).unwrap_or_default();
        let names: Vec<_> = children.iter().map(|(name, _)| name.to_string_lossy()).collect();
        for ((name, kind), _) in children.iter().zip(item::roles(&names)).filter(|(_, role)| *role == Role::Candidate) {
            let path = folder.join(name);
            if !kind.is_dir() {
                total += fs::metadata(path).map_or(0, |metadata| metadata.len());
            } else if !is_store(&path) {
                folders.push(path);
            }
        }
    }
    Some(total)
}
