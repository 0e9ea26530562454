//! Zip and tar archives, and the formats that are zips: workbooks, EPUB books and office documents.
//!
//! Members are read as streams, so no name in an archive ever becomes a path on disk.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use zip::ZipArchive;
use zip::result::ZipError;

use super::item::{self, Role};
use super::meter::{Meter, damaged};
use super::packing::Packing;
use super::reading::{Entry, Reading};
use crate::format::Format;
use crate::model::{Diagnostic, Error, Result};
use crate::read::Document;
use crate::read::detect;

/// An archive that comes as a stream is held in memory up to this size, and in a temporary file beyond it.
const IN_MEMORY_BYTES: usize = 4 << 20;

trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

enum Archive<'a> {
    Zip(ZipArchive<Box<dyn Seekable + 'a>>),
    /// The bytes, with the start and the length of each member.
    Tar(Box<dyn Seekable + 'a>, Vec<(u64, u64)>),
}

struct Member {
    path: String,
    index: usize,
    packed_size: u64,
}

impl Member {
    fn folder_and_name(&self) -> (&str, &str) {
        self.path.rsplit_once('/').unwrap_or(("", &self.path))
    }
}

pub(super) fn read(
    reading: &mut Reading<'_>,
    entry: &Entry,
    packing: Packing,
    document: Document<'_>,
    file: Option<&File>,
    meter: &Meter<'_>,
) -> Result<()> {
    let bytes: Box<dyn Seekable> = match file {
        Some(mut file) => {
            meter.set_size(file.metadata()?.len());
            file.rewind()?;
            Box::new(BufReader::new(file))
        }
        None => spool(document)?,
    };
    let (mut archive, mut members) = if packing == Packing::Zip { open_zip(bytes)? } else { open_tar(bytes)? };
    if let Some(format) = archive.workbook_format(&members, meter)? {
        return read_workbook(reading, entry, format, archive, &members, meter);
    }
    keep_package_metadata(&mut members);
    members.sort_by(|a, b| (a.folder_and_name(), b.index).cmp(&(b.folder_and_name(), a.index)));
    let count = members.len();
    members.dedup_by(|a, b| a.path == b.path);
    if members.len() < count || matches!(&archive, Archive::Zip(zip) if zip.has_duplicate_names()) {
        reading.catch_up()?;
        reading.context(&entry.origin).report("member-repeated", "", None, || {
            Diagnostic::warning("the archive has several members of one name, and only the last was read")
        });
    }
    let mut position = 0_u64;
    reading.collection(entry, |reading| {
        members.chunk_by(|a, b| a.folder_and_name().0 == b.folder_and_name().0).try_for_each(|folder| {
            let names: Vec<_> = folder.iter().map(|member| member.folder_and_name().1).collect();
            for (member, role) in folder.iter().zip(item::roles(&names)) {
                archive.read_member(reading, entry, folder, (member, role), meter)?;
                position = position.saturating_add(member.packed_size);
                file.inspect(|_| meter.reach(position));
            }
            Ok(())
        })
    })
}

/// The sheet readers unzip for themselves, so the limit on expansion is checked here first, on the real bytes.
fn read_workbook(
    reading: &mut Reading<'_>,
    entry: &Entry,
    format: Format,
    mut archive: Archive<'_>,
    members: &[Member],
    meter: &Meter<'_>,
) -> Result<()> {
    for member in members {
        io::copy(&mut archive.open(member, meter)?, &mut io::sink())?;
    }
    let mut bytes = match archive {
        Archive::Zip(zip) => zip.into_inner(),
        Archive::Tar(bytes, _) => bytes,
    };
    bytes.rewind()?;
    reading.read_as(format, entry, Document::new(bytes))
}

/// A book or an office document has one place for its metadata. The rest of it is the work itself.
fn keep_package_metadata(members: &mut Vec<Member>) {
    let has = |path: &str| members.iter().any(|member| member.path == path);
    let is_metadata: fn(&str) -> bool = if has("META-INF/container.xml") {
        |path| path.to_ascii_lowercase().ends_with(".opf")
    } else if has("[Content_Types].xml") {
        |path| path == "docProps/core.xml"
    } else if has("META-INF/manifest.xml") && has("mimetype") {
        |path| path == "meta.xml"
    } else {
        return;
    };
    if members.iter().any(|member| is_metadata(&member.path)) {
        members.retain(|member| is_metadata(&member.path));
    }
}

impl Archive<'_> {
    fn open<'m>(&'m mut self, member: &Member, meter: &'m Meter<'_>) -> Result<Box<dyn Read + 'm>> {
        match self {
            Self::Zip(zip) => Ok(Box::new(meter.unpacked("zip", zip.by_index(member.index).map_err(zip_error)?))),
            Self::Tar(bytes, spans) => {
                let (start, length) = spans[member.index];
                bytes.seek(SeekFrom::Start(start))?;
                Ok(Box::new(bytes.take(length)))
            }
        }
    }

    fn workbook_format(&mut self, members: &[Member], meter: &Meter<'_>) -> Result<Option<Format>> {
        let member = |path: &str| members.iter().find(|member| member.path == path);
        if matches!(self, Self::Tar(..)) {
            return Ok(None);
        }
        let mut media_type = Vec::new();
        if let Some(member) = member("mimetype") {
            self.open(member, meter)?.take(100).read_to_end(&mut media_type)?;
        }
        let is_ods = media_type.starts_with(Format::Ods.media_type().as_bytes());
        Ok(is_ods.then_some(Format::Ods).or(member("xl/workbook.xml").map(|_| Format::Xlsx)))
    }

    fn read_member(
        &mut self,
        reading: &mut Reading<'_>,
        archive: &Entry,
        folder: &[Member],
        (member, role): (&Member, Role),
        meter: &Meter<'_>,
    ) -> Result<()> {
        let entry = Entry::found(archive.origin.member(&member.path));
        let is_hidden = member.folder_and_name().0.split('/').any(detect::is_hidden);
        let outcome = match role {
            Role::Part if !is_hidden => Ok(()),
            Role::Candidate if !is_hidden => {
                self.open(member, meter).and_then(|bytes| reading.unpack(&entry, Document::new(bytes), None, meter))
            }
            Role::Item(parts) if !is_hidden => {
                let parts = parts.iter().map(|part| &folder[*part]);
                let parts =
                    parts.map(|part| item::Part::read(archive.origin.member(&part.path), self.open(part, meter)));
                parts.collect::<Result<Vec<_>>>().and_then(|parts| item::read(reading, &entry, &parts))
            }
            _ => reading.pass_over(&entry.origin.name),
        };
        reading.settle(&entry.origin.name, outcome)
    }
}

fn spool(mut document: Document<'_>) -> Result<Box<dyn Seekable>> {
    let head = document.peek(IN_MEMORY_BYTES)?;
    if head.len() < IN_MEMORY_BYTES {
        return Ok(Box::new(Cursor::new(head.to_vec())));
    }
    let copy = || {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut document.bytes(), &mut file)?;
        file.rewind().map(|()| file)
    };
    Ok(Box::new(BufReader::new(copy().map_err(|cause| Error::io("cannot copy it to a temporary file", cause))?)))
}

fn open_zip<'a>(bytes: Box<dyn Seekable + 'a>) -> Result<(Archive<'a>, Vec<Member>)> {
    let zip = ZipArchive::new(bytes).map_err(zip_error)?;
    let mut members = Vec::new();
    for index in 0..zip.len() {
        let member = zip.by_index_data(index).map_err(zip_error)?;
        if member.is_file() {
            let path = tidy(&member.name().map_err(zip_error)?);
            members.push(Member { path, index, packed_size: member.compressed_size() });
        }
    }
    Ok((Archive::Zip(zip), members))
}

fn open_tar<'a>(mut bytes: Box<dyn Seekable + 'a>) -> Result<(Archive<'a>, Vec<Member>)> {
    let length = bytes.seek(SeekFrom::End(0))?;
    bytes.rewind()?;
    let mut tar = tar::Archive::new(bytes);
    let (mut members, mut spans, mut end) = (Vec::new(), Vec::new(), 0);
    for member in tar.entries_with_seek().map_err(|cause| damaged("tar", cause))? {
        let member = member.map_err(|cause| damaged("tar", cause))?;
        end = member.raw_file_position().saturating_add(member.size());
        if member.header().entry_type().is_file() {
            let path = tidy(&String::from_utf8_lossy(&member.path_bytes()));
            members.push(Member { path, index: spans.len(), packed_size: member.size() });
            spans.push((member.raw_file_position(), member.size()));
        }
    }
    // A whole archive ends in a block of zeros.
    if end.saturating_add(512) > length {
        return Err(damaged("tar", io::ErrorKind::UnexpectedEof.into()));
    }
    Ok((Archive::Tar(tar.into_inner(), spans), members))
}

/// A member's path with `/` between its names, as some Windows tools write `\`, and no `./`.
fn tidy(path: &str) -> String {
    path.split(['/', '\\']).filter(|name| !matches!(*name, "" | ".")).collect::<Vec<_>>().join("/")
}

fn zip_error(cause: ZipError) -> Error {
    match cause {
        ZipError::Io(cause) => damaged("zip", cause),
        ZipError::InvalidArchive(cause) => damaged("zip", io::Error::other(cause)),
        cause => Error::syntax(format!("cannot unpack it: {cause}")).with_help("unpack the archive first"),
    }
}
