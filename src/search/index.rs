//! The index of a snapshot: found on disk, brought up from that of an earlier one, or made anew.

use std::fs::TryLockError;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::build::Output;
use super::documents::Scope;
use super::folder::{Folder, Manifest};
use super::part::{Part, open_parts};
use super::schema::{element_name, weight};
use super::segment::unreadable;
use crate::model::{ErrorKind, Result, panics};
use crate::read::Progress;
use crate::reason::Reasoner;
use crate::store::Reader;
use crate::store::id::Id;

/// The memory for one segment while it is made.
const SEGMENT_BYTES: usize = 256 << 20;
const UNSAVED_KEPT: usize = 4;

/// The latest indexes that could not be saved, newest first, each with the folder that it belongs in.
static UNSAVED: Mutex<Vec<(Option<PathBuf>, Arc<Index>)>> = Mutex::new(Vec::new());
/// Stands in for the lock of a folder that has none.
static MAKING_UNSAVED: Mutex<()> = Mutex::new(());

pub(crate) struct Index {
    manifest: Manifest,
    pub(super) parts: Vec<Part>,
    /// What a word counts for in each field.
    pub(super) weights: Vec<f32>,
    /// Why the store's folder does not have it.
    pub unsaved: Option<io::ErrorKind>,
}

/// A snapshot, and how to come by its index.
pub(crate) struct Indexing<'i> {
    pub(super) reader: &'i Reader<'i>,
    pub(super) reasoner: &'i Reasoner,
    pub(super) scope: Scope<'i>,
    /// Ends the wait for another's work on the index. One's own is finished, or a large store would never get one.
    pub(super) check: &'i dyn Fn() -> Result<()>,
    pub memory: usize,
    /// In statements.
    pub progress: Option<&'i Progress>,
}

fn unsaved() -> MutexGuard<'static, Vec<(Option<PathBuf>, Arc<Index>)>> {
    UNSAVED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Index {
    /// The number of records.
    pub(crate) fn len(&self) -> usize {
        self.parts.iter().map(Part::len).sum()
    }
}

impl<'i> Indexing<'i> {
    pub(crate) fn new(reader: &'i Reader<'i>, reasoner: &'i Reasoner, check: &'i dyn Fn() -> Result<()>) -> Self {
        Self { reader, reasoner, scope: Scope::Elements, check, memory: SEGMENT_BYTES, progress: None }
    }

    /// Runs `work` on the index. If that proves to be damaged, `work` runs again on a new one.
    pub(crate) fn with_index<T>(&self, work: impl Fn(&Index) -> Result<T>) -> Result<T> {
        // A fault that the caller has met must not pass for damage to the index.
        self.reader.verify()?;
        let attempt = |is_trusted| {
            let outcome = panics::contain(|| work(&*self.index(is_trusted)?));
            outcome.unwrap_or_else(|| Err(unreadable("it is malformed")))
        };
        match attempt(true) {
            Err(error) if matches!(error.kind(), ErrorKind::Store | ErrorKind::Io) => attempt(false),
            outcome => outcome,
        }
    }

    fn index(&self, is_trusted: bool) -> Result<Arc<Index>> {
        let folder = self.reader.folder().map(|store| Folder::new(store, self.scope));
        let (folder, version, recipe) = (folder.as_ref(), self.reader.version(), self.recipe());
        let place = folder.map(|folder| folder.path().to_owned());
        let is_untouched = |manifest: &Manifest| {
            let mut files = manifest.segments.iter().filter_map(|listed| listed.file);
            is_trusted && manifest.recipe == recipe && files.all(|file| folder.is_some_and(|it| it.is_untouched(file)))
        };
        let remembered = || -> Vec<_> {
            let all = unsaved();
            let ours = all.iter().filter(|(path, index)| *path == place && is_untouched(&index.manifest));
            ours.map(|(_, index)| index.clone()).collect()
        };
        let current = || {
            let saved = || {
                let manifest = folder?.manifest(version).filter(is_untouched)?;
                Some(Arc::new(self.assemble(open_parts(folder?, &manifest)?, manifest, None)))
            };
            remembered().into_iter().find(|index| index.manifest.version == version).or_else(saved)
        };
        if let Some(index) = current() {
            return Ok(index);
        }

        let lock = folder.map(Folder::lock_file).transpose();
        let _turn = self.wait_for_turn(lock.as_ref().ok().and_then(Option::as_ref))?;
        if let Some(index) = current() {
            return Ok(index);
        }
        let meanings = self.meanings();
        let changed_since = |manifest: &Manifest| {
            let agrees = |(property, meaning): &(Id, u64)| {
                meanings.binary_search_by_key(property, |(id, _)| *id).ok().is_none_or(|at| meanings[at].1 == *meaning)
            };
            (is_trusted && manifest.recipe == recipe && manifest.meanings.iter().all(agrees)).then_some(())?;
            if manifest.version == version { Some(Vec::new()) } else { self.reader.changed_since(manifest.version) }
        };
        let earlier =
            remembered().iter().find_map(|index| Some((changed_since(&index.manifest)?, index.parts.clone())));
        let earlier = earlier.or_else(|| {
            folder?
                .manifests()
                .iter()
                .find_map(|manifest| Some((changed_since(manifest)?, open_parts(folder?, manifest)?)))
        });

        let failure = lock.as_ref().err().map(io::Error::kind);
        let mut output = Output { folder: folder.filter(|_| lock.is_ok()), failure };
        let parts = match earlier {
            Some((changed, parts)) => self.catch_up(changed, parts, &mut output)?,
            None => {
                output.folder.inspect(|folder| folder.tidy(None));
                self.make_all(&mut output)?
            }
        };
        // What was read from a damaged store must not outlive this search.
        self.reader.verify()?;
        let segments = parts.iter().map(|part| part.listed.clone()).collect();
        Ok(self.keep(parts, Manifest { version, recipe, meanings, segments }, output, place))
    }

    /// Saves an index in its folder, or else remembers it.
    fn keep(&self, parts: Vec<Part>, manifest: Manifest, mut output: Output<'_>, place: Option<PathBuf>) -> Arc<Index> {
        let mut is_saved = false;
        if let Some(folder) = output.folder {
            if manifest.segments.iter().all(|listed| listed.file.is_some()) {
                output.failure = folder.add_manifest(&manifest).err().map(|error| error.kind());
                is_saved = output.failure.is_none();
            }
            folder.tidy(Some(&manifest));
        }
        let (index, mut all) = (Arc::new(self.assemble(parts, manifest, output.failure)), unsaved());
        all.retain(|(path, _)| path.is_none() || *path != place);
        if !is_saved {
            all.insert(0, (place, index.clone()));
            all.truncate(UNSAVED_KEPT);
        }
        index
    }

    fn assemble(&self, parts: Vec<Part>, manifest: Manifest, unsaved: Option<io::ErrorKind>) -> Index {
        let weights = self.reasoner.hierarchy().elements.iter().map(element_name).map(weight).collect();
        Index { manifest, parts, weights, unsaved }
    }

    /// One search works on an index at a time, and the others then find its result.
    fn wait_for_turn(&self, lock: Option<&std::fs::File>) -> Result<Option<MutexGuard<'static, ()>>> {
        loop {
            match lock.map(std::fs::File::try_lock) {
                Some(Ok(())) => return Ok(None),
                Some(Err(TryLockError::WouldBlock)) => {}
                _ => match MAKING_UNSAVED.try_lock() {
                    Ok(turn) => return Ok(Some(turn)),
                    Err(std::sync::TryLockError::Poisoned(turn)) => return Ok(Some(turn.into_inner())),
                    Err(std::sync::TryLockError::WouldBlock) => {}
                },
            }
            (self.check)()?;
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}
