//! Makes segments: for a whole snapshot, or for what has changed since an earlier one.

use std::sync::atomic::Ordering::Relaxed;

use super::Indexing;
use super::documents::{Documents, Scope};
use super::folder::{Folder, Listed, spooled};
use super::part::Part;
use super::segment::{Segment, SegmentWriter};
use crate::model::Result;
use crate::store::id::Id;

/// The least memory that one segment gets while it is made.
const LEAST_BYTES: usize = 16 << 20;
/// A small change may index this many unchanged records again, to keep the segments few.
const REINDEXED: usize = 400;
/// Past this many segments that are not full, the smaller half become one.
const SEGMENTS: usize = 16;

impl Indexing<'_> {
    pub(super) fn make_all(&self, output: &mut Output<'_>) -> Result<Vec<Part>> {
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

    pub(super) fn catch_up(
        &self,
        changed: Vec<Id>,
        mut parts: Vec<Part>,
        output: &mut Output<'_>,
    ) -> Result<Vec<Part>> {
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
        let (memory, fields) = (self.memory.max(LEAST_BYTES), self.reasoner.hierarchy().elements.len());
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

/// Where new segments go.
pub(super) struct Output<'o> {
    pub folder: Option<&'o Folder>,
    /// Why the folder did not take one.
    pub failure: Option<std::io::ErrorKind>,
}

impl Output<'_> {
    fn part(&mut self, writer: SegmentWriter, fields: usize, is_full: bool) -> Result<Part> {
        let bytes = writer.finish()?;
        let (file, stamp) = match self.folder.filter(|_| self.failure.is_none()).map(|it| it.add_segment(&bytes)) {
            Some(Ok((file, stamp))) => (file, Some(stamp)),
            Some(Err(error)) => {
                self.failure = Some(error.kind());
                (spooled(bytes), None)
            }
            None => (spooled(bytes), None),
        };
        let segment = Segment::open(file)?;
        let lengths = (0..fields).map(|field| segment.lengths(field, 0..segment.len())).collect::<Result<_>>()?;
        let listed = Listed { file: stamp, is_full, deleted: String::new(), lengths };
        Ok(Part::new(segment, listed))
    }
}
