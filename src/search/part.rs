//! A segment as one state of the store sees it.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::folder::{Folder, Listed, Manifest};
use super::segment::Segment;
use crate::model::Result;
use crate::store::id::Id;

/// A segment, without the documents that later ones replace.
#[derive(Clone)]
pub(super) struct Part {
    pub segment: Arc<Segment>,
    pub listed: Listed,
    /// Empty if none is.
    deleted: Vec<u8>,
}

impl Part {
    pub(super) fn new(segment: Segment, listed: Listed) -> Self {
        Self { segment: Arc::new(segment), listed, deleted: Vec::new() }
    }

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

    pub(super) fn delete(&mut self, records: &[Id]) -> Result<()> {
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

/// The segments of a manifest, if they are all there and whole.
pub(super) fn open_parts(folder: &Folder, manifest: &Manifest) -> Option<Vec<Part>> {
    let part = |listed: &Listed| {
        let (file, stamp) = folder.segment(listed.file?)?;
        let (segment, deleted) = (Arc::new(Segment::open(file).ok()?), BASE64_STANDARD.decode(&listed.deleted).ok()?);
        Some(Part { segment, listed: Listed { file: Some(stamp), ..listed.clone() }, deleted })
    };
    manifest.segments.iter().map(part).collect()
}
