//! The index on disk: segments, and a manifest for each of the last few states of the store that lists its own.
//!
//! Readers take no lock. A file appears whole or not at all, and whatever fails a check counts as missing.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tantivy::Directory;
use tantivy::directory::{FileSlice, MmapDirectory};
use xxhash_rust::xxh3::xxh3_64;

use super::changes::hash_of;
use super::documents::Scope;
use crate::store::SEARCH_INDEX;
use crate::store::id::Id;

/// A search may still be on a snapshot that another has already left behind.
const MANIFESTS_KEPT: usize = 3;
const MANIFEST: &str = ".manifest";
const LOCK: &str = "lock";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Manifest {
    /// Of the store.
    pub version: u64,
    pub recipe: u64,
    pub meanings: Vec<(Id, u64)>,
    pub segments: Vec<Listed>,
}

/// A segment, as one state of the store sees it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Listed {
    /// `None` if it is not in the folder.
    pub file: Option<Stamp>,
    /// Whether it was as large as memory allowed.
    pub is_full: bool,
    /// A bit for each outdated document, in Base64.
    pub deleted: String,
    /// For each field, the live documents that have it, and their words.
    pub lengths: Vec<[u64; 2]>,
}

/// Reading every byte would take longer than a search. So, as in Git's index, the hash is checked only if the file
/// system says that the file was touched.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Stamp {
    hash: u64,
    status: (u64, u64, i64, i64),
}

pub(super) struct Folder {
    path: PathBuf,
    store: PathBuf,
}

#[cfg(unix)]
fn status(path: &Path) -> io::Result<(u64, u64, i64, i64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).map(|file| (file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
}

#[cfg(not(unix))]
fn status(path: &Path) -> io::Result<(u64, u64, i64, i64)> {
    let file = fs::metadata(path)?;
    let time = file.modified()?.duration_since(std::time::UNIX_EPOCH).unwrap_or_default();
    Ok((0, file.len(), time.as_secs().cast_signed(), time.subsec_nanos().into()))
}

fn mapped(path: &Path) -> io::Result<FileSlice> {
    let (folder, name) = path.parent().zip(path.file_name()).ok_or(io::ErrorKind::InvalidInput)?;
    MmapDirectory::open(folder).map_err(io::Error::other)?.open_read(name.as_ref()).map_err(io::Error::other)
}

/// A segment that the folder cannot take goes to a temporary file with no name, or else stays in memory.
pub(super) fn spooled(bytes: Vec<u8>) -> FileSlice {
    let spool = || {
        let mut file = tempfile::NamedTempFile::new()?;
        file.write_all(&bytes)?;
        mapped(file.path())
    };
    spool().unwrap_or_else(|_| FileSlice::from(bytes))
}

impl Folder {
    pub(super) fn new(store: &Path, scope: Scope<'_>) -> Self {
        let name = match scope {
            Scope::Elements => "elements".to_owned(),
            Scope::Property(iri) => format!("{:016x}", hash_of(iri)),
        };
        Self { path: store.join(SEARCH_INDEX).join(name), store: store.to_owned() }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The file that a writer holds a lock on.
    pub(super) fn lock_file(&self) -> io::Result<File> {
        fs::create_dir_all(&self.path)?;
        OpenOptions::new().write(true).create(true).truncate(false).open(self.path.join(LOCK))
    }

    fn manifest_path(&self, version: u64) -> PathBuf {
        self.path.join(format!("{version:016x}{MANIFEST}"))
    }

    fn segment_path(&self, hash: u64) -> PathBuf {
        self.path.join(format!("{hash:016x}.segment"))
    }

    fn files(&self) -> impl Iterator<Item = PathBuf> {
        fs::read_dir(&self.path).into_iter().flatten().flatten().map(|entry| entry.path())
    }

    fn read(path: &Path) -> Option<Manifest> {
        let bytes = fs::read(path).ok()?;
        let (json, hash) = bytes.split_last_chunk()?;
        (xxh3_64(json) == u64::from_le_bytes(*hash)).then(|| serde_json::from_slice(json).ok())?
    }

    pub(super) fn manifest(&self, version: u64) -> Option<Manifest> {
        Self::read(&self.manifest_path(version)).filter(|manifest| manifest.version == version)
    }

    /// The newest first.
    pub(super) fn manifests(&self) -> Vec<Manifest> {
        let mut paths: Vec<_> = self.files().filter(|path| path.to_string_lossy().ends_with(MANIFEST)).collect();
        paths.sort_by_cached_key(|path| std::cmp::Reverse(fs::metadata(path).and_then(|file| file.modified()).ok()));
        paths.iter().filter_map(|path| Self::read(path)).collect()
    }

    pub(super) fn is_untouched(&self, stamp: Stamp) -> bool {
        status(&self.segment_path(stamp.hash)).is_ok_and(|status| status == stamp.status)
    }

    /// A segment that is as it was written, with its present stamp.
    pub(super) fn segment(&self, stamp: Stamp) -> Option<(FileSlice, Stamp)> {
        let path = self.segment_path(stamp.hash);
        let (status, file) = (status(&path).ok()?, mapped(&path).ok()?);
        let is_whole = status == stamp.status || xxh3_64(&file.read_bytes().ok()?) == stamp.hash;
        is_whole.then_some((file, Stamp { status, ..stamp }))
    }

    fn write(&self, path: &Path, bytes: &[u8], is_synced: bool) -> io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(&self.path)?;
        file.write_all(bytes)?;
        // Whoever may read the store may read its index, and nobody else.
        if let Ok(data) = fs::metadata(self.store.join("data.mdb")) {
            file.as_file().set_permissions(data.permissions()).ok();
        }
        if is_synced {
            file.as_file().sync_all()?;
        }
        file.persist(path).map(drop).map_err(|failure| failure.error)
    }

    pub(super) fn add_segment(&self, bytes: &[u8]) -> io::Result<(FileSlice, Stamp)> {
        let hash = xxh3_64(bytes);
        let path = self.segment_path(hash);
        self.write(&path, bytes, true)?;
        Ok((mapped(&path)?, Stamp { hash, status: status(&path)? }))
    }

    /// It has its own hash, so it need not be synced.
    pub(super) fn add_manifest(&self, manifest: &Manifest) -> io::Result<()> {
        let mut bytes = serde_json::to_vec(manifest)?;
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        self.write(&self.manifest_path(manifest.version), &bytes, false)
    }

    /// Removes all but `current` and a few states before it, with what a killed writer left. Without it, removes all.
    pub(super) fn tidy(&self, current: Option<&Manifest>) {
        let earlier = current.map(|_| self.manifests()).unwrap_or_default();
        let earlier = earlier.iter().filter(|earlier| current.is_some_and(|it| it.version != earlier.version));
        let mut kept = vec![self.path.join(LOCK)];
        for manifest in current.into_iter().chain(earlier).take(MANIFESTS_KEPT) {
            kept.push(self.manifest_path(manifest.version));
            kept.extend(manifest.segments.iter().filter_map(|listed| Some(self.segment_path(listed.file?.hash))));
        }
        for path in self.files().filter(|path| !kept.contains(path)) {
            fs::remove_file(path).ok();
        }
    }
}
