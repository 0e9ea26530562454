//! A segment: a tantivy index of some records in the order of their ids, packed into one file that never changes.
//!
//! tantivy's own folder has one current state, a dozen synced writes a commit, and must be writable. Segments that
//! stand alone let each snapshot list its own, wherever they lie.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tantivy::columnar::ColumnValues;
use tantivy::directory::error::{DeleteError, OpenReadError, OpenWriteError};
use tantivy::directory::{FileHandle, FileSlice, RamDirectory, WatchCallback, WatchHandle, WritePtr};
use tantivy::schema::{IndexRecordOption, Schema};
use tantivy::{
    Directory, DocSet, IndexSettings, InvertedIndexReader, SegmentReader, SingleSegmentIndexWriter, TERMINATED,
    TantivyDocument,
};

use super::schema::{self, text_field};
use crate::model::{Error, ErrorKind, Result};

pub(super) struct Segment {
    pub reader: SegmentReader,
    ids: Arc<dyn ColumnValues<u64>>,
    tags: Arc<InvertedIndexReader>,
}

pub(super) struct SegmentWriter {
    writer: SingleSegmentIndexWriter,
    files: RamDirectory,
    pub count: u32,
}

/// A failure that making the index anew should mend.
pub(super) fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Store, format!("the search index cannot be used: {cause}"))
}

impl SegmentWriter {
    /// `bytes` sizes its first tables.
    pub(super) fn new(schema: &Schema, bytes: usize) -> Result<Self> {
        let settings = IndexSettings { docstore_compress_dedicated_thread: false, ..IndexSettings::default() };
        let builder =
            tantivy::Index::builder().schema(schema.clone()).settings(settings).tokenizers(schema::tokenizers());
        let files = RamDirectory::create();
        let writer = builder.single_segment_index_writer(files.clone(), bytes).map_err(unreadable)?;
        Ok(Self { writer, files, count: 0 })
    }

    pub(super) fn add(&mut self, document: TantivyDocument) -> Result<()> {
        self.count += 1;
        self.writer.add_document(document).map_err(unreadable)
    }

    pub(super) fn bytes(&self) -> usize {
        self.writer.mem_usage()
    }

    /// The files one after another, then their names and places, then where those start.
    pub(super) fn finish(self) -> Result<Vec<u8>> {
        let index = self.writer.finalize().map_err(unreadable)?;
        let (mut bytes, mut places) = (Vec::with_capacity(self.files.total_mem_usage() + 1024), BTreeMap::new());
        for name in index.directory().list_managed_files() {
            let Ok(file) = self.files.open_read(&name) else { continue };
            places.insert(name, bytes.len()..bytes.len() + file.num_bytes().get_bytes() as usize);
            bytes.extend_from_slice(&file.read_bytes()?);
        }
        let start = bytes.len() as u64;
        serde_json::to_writer(&mut bytes, &places).map_err(unreadable)?;
        bytes.write_all(&start.to_le_bytes())?;
        Ok(bytes)
    }
}

impl Segment {
    pub(super) fn open(file: FileSlice) -> Result<Self> {
        let bytes = file.read_bytes()?;
        let places = bytes.split_last_chunk().and_then(|(rest, start)| {
            serde_json::from_slice(rest.get(usize::try_from(u64::from_le_bytes(*start)).ok()?..)?).ok()
        });
        let places = Arc::new(places.ok_or_else(|| unreadable("a segment has no list of its files"))?);
        let open = || -> tantivy::Result<_> {
            let segments = tantivy::Index::open(Packed { file, places })?.searchable_segments()?;
            let reader = SegmentReader::open(segments.first().ok_or_else(|| io::Error::other("a segment is empty"))?)?;
            let ids = reader.fast_fields().u64(schema::ID)?.values;
            let tags = reader.inverted_index(reader.schema().get_field(schema::TAGS)?)?;
            Ok(Self { reader, ids, tags })
        };
        open().map_err(unreadable)
    }

    pub(super) fn len(&self) -> u32 {
        self.reader.max_doc()
    }

    pub(super) fn id(&self, document: u32) -> u64 {
        self.ids.get_val(document)
    }

    /// The document of a record.
    pub(super) fn document(&self, id: u64) -> Option<u32> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if self.id(middle) < id { low = middle + 1 } else { high = middle }
        }
        (low < self.len() && self.id(low) == id).then_some(low)
    }

    /// The documents with a tag, in order.
    pub(super) fn tagged(&self, tag: &str) -> Result<Vec<u32>> {
        let mut documents = Vec::new();
        if let Some(term) = self.tags.terms().get(tag)? {
            let mut postings = self.tags.read_postings_from_terminfo(&term, IndexRecordOption::Basic)?;
            while postings.doc() != TERMINATED {
                documents.push(postings.doc());
                postings.advance();
            }
        }
        Ok(documents)
    }

    pub(super) fn words(&self, field: usize) -> Result<Arc<InvertedIndexReader>> {
        self.reader.inverted_index(text_field(field)).map_err(unreadable)
    }

    /// How many of these documents have words in a field, and how many words in all.
    pub(super) fn lengths(&self, field: usize, documents: impl Iterator<Item = u32>) -> Result<[u64; 2]> {
        let norms = self.reader.get_fieldnorms_reader(text_field(field)).map_err(unreadable)?;
        let lengths = documents.map(|document| u64::from(norms.fieldnorm(document)));
        Ok(lengths.fold([0, 0], |[count, sum], length| [count + u64::from(length > 0), sum + length]))
    }
}

/// The files of a segment, as tantivy reads them.
#[derive(Clone, Debug)]
struct Packed {
    file: FileSlice,
    places: Arc<BTreeMap<PathBuf, Range<usize>>>,
}

impl Directory for Packed {
    fn get_file_handle(&self, path: &Path) -> Result<Arc<dyn FileHandle>, OpenReadError> {
        let place = self.places.get(path).ok_or_else(|| OpenReadError::FileDoesNotExist(path.to_owned()))?;
        Ok(Arc::new(self.file.slice(place.clone())))
    }

    fn exists(&self, path: &Path) -> Result<bool, OpenReadError> {
        Ok(self.places.contains_key(path))
    }

    fn atomic_read(&self, path: &Path) -> Result<Vec<u8>, OpenReadError> {
        let bytes = self.open_read(path)?.read_bytes();
        bytes.map(|bytes| bytes.to_vec()).map_err(|error| OpenReadError::wrap_io_error(error, path.to_owned()))
    }

    fn delete(&self, path: &Path) -> Result<(), DeleteError> {
        Err(DeleteError::IoError { io_error: Arc::new(io::ErrorKind::Unsupported.into()), filepath: path.to_owned() })
    }

    fn open_write(&self, path: &Path) -> Result<WritePtr, OpenWriteError> {
        Err(OpenWriteError::wrap_io_error(io::ErrorKind::Unsupported.into(), path.to_owned()))
    }

    fn atomic_write(&self, _: &Path, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn sync_directory(&self) -> io::Result<()> {
        Ok(())
    }

    fn watch(&self, _: WatchCallback) -> tantivy::Result<WatchHandle> {
        Ok(WatchHandle::empty())
    }
}
