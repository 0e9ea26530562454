//! The index of a snapshot: found on disk, brought up from that of an earlier one, or made anew.

use std::fs::TryLockError;
use std::io;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::documents::{Documents, Scope};
use super::folder::{Folder, Listed, Manifest, spooled};
use super::schema::{element_name, weight};
use super::segment::{Segment, SegmentWriter, unreadable};
use crate::model::{ErrorKind, Result, panics};
use crate::read::Progress;
use crate::reason::Reasoner;
use crate::store::Reader;
use crate::store::id::Id;

/// The memory for one segment while it is made: as a rule, and at the least.
const SEGMENT_BYTES: (usize, usize) = (256 << 20, 16 << 20);
/// A small change may index this many unchanged records again, to keep the segments few.
const REINDEXED: usize = 400;
/// Past this many segments that are not full, the smaller half become one.
const SEGMENTS: usize = 16;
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
    pub unsaved: Option<String>,
}

/// A segment, without the documents that later ones replace.
#[derive(Clone)]
pub(super) struct Part {
    pub segment: Arc<Segment>,
    pub listed: Listed,
    /// Empty if none is.
    deleted: Vec<u8>,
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

impl Part {
    #[inline]
    pub(super) fn is_live(&self, document: u32) -> bool {
        self.deleted.get(document as usize / 8).is_none_or(|byte| byte >> (document % 8) & 1 == 0)
    }

    pub(super) fn live(&self) -> impl Iterator<Item = u32> {
        (0..self.segment.len()).filter(|document| self.is_live(*document))
    }

    pub(super) fn len(&self) -> usize {
        self.segment.len() as usize - self.deleted.iter().map(|byte| byte.count_ones() as usize).sum::<usize>()
    }

    fn delete(&mut self, records: &[Id]) -> Result<()> {
        let documents = records.iter().filter_map(|id| self.segment.document(*id));
        let documents: Vec<_> = documents.filter(|document| self.is_live(*document)).collect();
        if documents.is_empty() {
            return Ok(());
        }
        for (field, [count, sum]) in self.listed.lengths.iter_mut().enumerate() {
            let gone = self.segment.lengths(field, documents.iter().copied())?;
            (*count, *sum) = (*count - gone[0], *sum - gone[1]);
        }
        self.deleted.resize(self.segment.len().div_ceil(8) as usize, 0);
        documents.iter().for_each(|document| self.deleted[*document as usize / 8] |= 1 << (document % 8));
        self.listed.deleted = BASE64_STANDARD.encode(&self.deleted);
        Ok(())
    }
}

impl Index {
    /// The number of records.
    pub(crate) fn len(&self) -> usize {
        self.parts.iter().map(Part::len).sum()
    }
}

impl<'i> Indexing<'i> {
    pub(crate) fn new(reader: &'i Reader<'i>, reasoner: &'i Reasoner, check: &'i dyn Fn() -> Result<()>) -> Self {
        Self { reader, reasoner, scope: Scope::Elements, check, memory: SEGMENT_BYTES.0, progress: None }
    }

    /// Runs `work` on the index. If that proves to be damaged, `work` runs again on a new one.
    pub(crate) fn with_index<T>(&self, work: impl Fn(&Index) -> Result<T>) -> Result<T> {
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
                Some(Arc::new(self.assemble(open(folder?, &manifest)?, manifest, None)))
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
            folder?.manifests().iter().find_map(|manifest| Some((changed_since(manifest)?, open(folder?, manifest)?)))
        });

        let mut output = Output { folder: folder.filter(|_| lock.is_ok()), failure: lock.as_ref().err().map(cause) };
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
        let manifest = Manifest { version, recipe, meanings, segments };
        if let Some(folder) = output.folder.filter(|_| manifest.segments.iter().all(|listed| listed.file.is_some())) {
            output.failure = folder.add_manifest(&manifest).err().as_ref().map(cause);
            folder.tidy(Some(&manifest));
            if output.failure.is_none() {
                unsaved().retain(|(path, _)| *path != place);
                return Ok(Arc::new(self.assemble(parts, manifest, None)));
            }
        }
        output.folder.inspect(|folder| folder.tidy(folder.manifests().first()));
        let (index, mut all) = (Arc::new(self.assemble(parts, manifest, output.failure)), unsaved());
        all.retain(|(path, _)| path.is_none() || *path != place);
        all.insert(0, (place, index.clone()));
        all.truncate(UNSAVED_KEPT);
        Ok(index)
    }

    fn assemble(&self, parts: Vec<Part>, manifest: Manifest, unsaved: Option<String>) -> Index {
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

    fn make_all(&self, output: &mut Output<'_>) -> Result<Vec<Part>> {
        let (reader, mut spo) = (self.reader, self.reader.spo());
        if let Scope::Elements = self.scope {
            self.progress.inspect(|it| it.total.store(reader.properties().map(|(_, count)| count).sum(), Relaxed));
            let first = spo.seek(&[]).map(|row| row[0]);
            return self.make(std::iter::successors(first, |last| spo.seek(&[last + 1]).map(|row| row[0])), output);
        }
        let mut subjects = Vec::new();
        for (property, _) in
            reader.properties().filter(|(id, _)| self.scope.takes(&self.reasoner.facts(reader.text(*id))))
        {
            subjects.extend(reader.pos().with_prefix([property]).map(|[_, _, subject, _]| subject));
        }
        subjects.sort_unstable();
        subjects.dedup();
        self.make(subjects.into_iter(), output)
    }

    fn catch_up(&self, changed: Vec<Id>, mut parts: Vec<Part>, output: &mut Output<'_>) -> Result<Vec<Part>> {
        let mut records = self.outdated(changed, &parts)?;
        parts.iter_mut().try_for_each(|part| part.delete(&records))?;
        // Small segments, and those that are mostly outdated, go into the new one.
        parts.sort_by_cached_key(Part::len);
        let mut room = if records.is_empty() { 0 } else { REINDEXED.max(records.len()) };
        let mut surplus =
            if parts.iter().filter(|it| !it.listed.is_full).count() > SEGMENTS { SEGMENTS / 2 } else { 0 };
        parts.retain(|part| {
            let is_taken = part.len() <= room || surplus > 0 || part.len() * 2 < part.segment.len() as usize;
            if is_taken {
                (room, surplus) = (room.saturating_sub(part.len()), surplus.saturating_sub(1));
                records.extend(part.live().map(|document| part.segment.id(document)));
            }
            !is_taken
        });
        records.sort_unstable();
        if !records.is_empty() {
            parts.extend(self.make(records.into_iter(), output)?);
        }
        Ok(parts)
    }

    /// Segments for those of `subjects`, which ascend, that the index is to have.
    fn make(&self, subjects: impl Iterator<Item = Id>, output: &mut Output<'_>) -> Result<Vec<Part>> {
        let (mut documents, mut parts, mut open) = (Documents::new(self), Vec::new(), None);
        let (memory, fields) = (self.memory.max(SEGMENT_BYTES.1), self.reasoner.hierarchy().elements.len());
        for subject in subjects {
            let Some(document) = documents.of(subject) else { continue };
            let writer = match &mut open {
                Some(writer) => writer,
                None => open.insert(SegmentWriter::new(&documents.fields.schema, 1 << 20)?),
            };
            writer.add(document)?;
            self.progress.inspect(|progress| progress.done.store(documents.rows, Relaxed));
            // The finished files need room too.
            if let Some(full) = open.take_if(|writer| writer.count % 64 == 0 && writer.bytes() > memory / 2) {
                parts.push(output.part(full, fields, true)?);
            }
        }
        parts.extend(open.map(|last| output.part(last, fields, false)).transpose()?);
        Ok(parts)
    }
}

fn cause(error: &io::Error) -> String {
    error.kind().to_string()
}

/// The segments of a manifest, if they are all there and whole.
fn open(folder: &Folder, manifest: &Manifest) -> Option<Vec<Part>> {
    let part = |listed: &Listed| {
        let (file, stamp) = folder.segment(listed.file?)?;
        let (segment, deleted) = (Arc::new(Segment::open(file).ok()?), BASE64_STANDARD.decode(&listed.deleted).ok()?);
        Some(Part { segment, listed: Listed { file: Some(stamp), ..listed.clone() }, deleted })
    };
    manifest.segments.iter().map(part).collect()
}

/// Where new segments go.
struct Output<'o> {
    folder: Option<&'o Folder>,
    failure: Option<String>,
}

impl Output<'_> {
    fn part(&mut self, writer: SegmentWriter, fields: usize, is_full: bool) -> Result<Part> {
        let bytes = writer.finish()?;
        let (file, stamp) = match self.folder.filter(|_| self.failure.is_none()).map(|it| it.add_segment(&bytes)) {
            Some(Ok((file, stamp))) => (file, Some(stamp)),
            Some(Err(error)) => {
                self.failure = Some(cause(&error));
                (spooled(bytes), None)
            }
            None => (spooled(bytes), None),
        };
        let segment = Arc::new(Segment::open(file)?);
        let lengths = (0..fields).map(|field| segment.lengths(field, 0..segment.len())).collect::<Result<_>>()?;
        let listed = Listed { file: stamp, is_full, deleted: String::new(), lengths };
        Ok(Part { segment, listed, deleted: Vec::new() })
    }
}
