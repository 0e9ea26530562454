//! Web pages, one a record: a single page to a stream, or any number to a folder.

mod page;

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use self::page::Pages;
use super::{Context, Destination, Writer};
use crate::model::{Description, Error, Result, remedy};

/// Bytes of a file's name that come from the record's.
const STEM_BYTES: usize = 80;

struct Html<'a> {
    destination: Destination<'a>,
    pages: Pages<'a>,
    /// The last page. For a stream it is held back until it is sure to be the only one.
    page: String,
    count: u64,
}

pub(crate) fn open<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Ok(Box::new(Html { destination, pages: Pages::new(context), page: String::new(), count: 0 }))
}

impl Writer for Html<'_> {
    fn description(&mut self, record: &Description) -> Result<()> {
        self.count += 1;
        self.page.clear();
        self.pages.write(record, &mut self.page);
        match self.destination {
            Destination::Folder(folder) => save(&self.page, folder, record.iri(), self.count),
            Destination::Stream(_) if self.count == 1 => Ok(()),
            Destination::Stream(_) => {
                Err(Error::usage("an html page holds one record, and there are more").with_help(remedy!(
                    "pass -o FOLDER/ for one page a record, or ",
                    option("to", "coins"),
                    " for many records in one page"
                )))
            }
        }
    }

    fn finish(self: Box<Self>) -> Result<()> {
        if let Destination::Stream(stream) = self.destination {
            stream.write_all(self.page.as_bytes())?;
            stream.flush()?;
        }
        Ok(())
    }
}

fn save(page: &str, folder: &Path, iri: Option<&str>, number: u64) -> Result<()> {
    let stem = iri.map_or_else(|| format!("record-{number}"), stem);
    let mut name = format!("{stem}.html");
    let file = match File::create_new(folder.join(&name)) {
        // The same record came twice.
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            name = format!("{stem}-{number}.html");
            File::create_new(folder.join(&name))
        }
        file => file,
    };
    file.and_then(|mut file| file.write_all(page.as_bytes()))
        .map_err(|error| Error::io(format_args!("cannot write {name}"), error))
}

/// The end of an IRI in letters, digits and hyphens, which cannot name another folder, and a hash of all of it, so
/// that a record has the same file in every export.
fn stem(iri: &str) -> String {
    let rest = iri.split_once(':').map_or(iri, |(_, rest)| rest);
    let words: Vec<_> = rest.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.join("-").to_ascii_lowercase();
    let end = &joined[joined.len().saturating_sub(STEM_BYTES)..];
    format!("{end}-{:08x}", xxh3_64(iri.as_bytes()) >> 32).trim_start_matches('-').to_owned()
}
