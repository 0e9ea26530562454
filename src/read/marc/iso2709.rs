//! MARC's exchange format, ISO 2709. It has no lines, so the number of a record stands in for one in messages.
//!
//! Records are cut at their terminators, and not by the lengths that they claim, which many exports get wrong.

use std::io::{BufRead, Read};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::marc8::{self, ESCAPE, Marc8, Unit};
use super::{LEADER, Records};
use crate::model::{Diagnostic, Error, ErrorKind, Result, limits, remedy};
use crate::read::document::mebibytes;
use crate::read::{Context, Document, Sink};

const END_OF_RECORD: u8 = 0x1D;
const END_OF_FIELD: u8 = 0x1E;
const DELIMITER: u8 = 0x1F;
const LEADER_BYTES: usize = 24;
/// A tag, four digits of length and five of offset.
const ENTRY_BYTES: usize = 12;
/// The longest record whose length the leader can hold.
const LONGEST: usize = 99_999;

/// The tag and the bytes of each field.
type Fields<'r> = Vec<(&'r [u8], &'r [u8])>;

/// Whether bytes start with a leader and the first entry of a directory.
pub(crate) fn looks_like_iso2709(head: &[u8]) -> bool {
    let head = skip_padding(head);
    let Some((leader, entry)) = head.get(..LEADER_BYTES + ENTRY_BYTES).map(|start| start.split_at(LEADER_BYTES)) else {
        return false;
    };
    let is_leader = &leader[20..22] == b"45" || &leader[10..12] == b"22" && number(&leader[..5]).is_some();
    let directory = head[LEADER_BYTES..].split(|byte| *byte == END_OF_FIELD).next().unwrap_or_default();
    is_leader
        && leader[5].is_ascii_alphabetic()
        && number(&entry[3..]).is_some()
        && directory.iter().all(u8::is_ascii_alphanumeric)
}

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let (mut bytes, mut records, mut record) = (document.bytes(), Records::new(context, sink)?, Vec::new());
    let given = context.options.encoding.as_deref().and_then(|label| Encoding::for_label(label.as_bytes()));
    let (mut count, mut offset) = (0, 0);
    loop {
        offset += record.len();
        record.clear();
        if bytes.by_ref().take(limits::RECORD_BYTES as u64).read_until(END_OF_RECORD, &mut record)? == 0 {
            return Ok(());
        }
        let body = skip_padding(&record);
        if body.is_empty() {
            continue;
        }
        count += 1;
        if record.len() == limits::RECORD_BYTES {
            return Err(Error::limit("the size of a record", mebibytes(limits::RECORD_BYTES)).at(count, None));
        }
        match fields(body, count, context) {
            Ok(fields) => read_record(body, &fields, given, count, &mut records)?,
            Err(cause) => {
                let start = offset + record.len() - body.len();
                let error = Error::new(ErrorKind::Syntax, format!("MARC record {count}, at byte {start}, {cause}"));
                let error = error.at(count, None).in_file(&context.origin.name);
                if !context.options.keep_going {
                    return Err(error.with_help(remedy!("pass ", option("keep-going"), " to read the other records")));
                }
                context.log.report("record-skipped", "", || Diagnostic::survived(&error, "the record was skipped"));
            }
        }
    }
}

/// Line ends, filler and byte-order marks stand between the records of many files.
fn skip_padding(bytes: &[u8]) -> &[u8] {
    let is_padding = |byte: &u8| matches!(*byte, b'\n' | b'\r' | 0 | 0x1A | END_OF_RECORD | 0xEF | 0xBB | 0xBF);
    let rest = &bytes[bytes.iter().take_while(|byte| is_padding(byte)).count()..];
    // Blanks may also be a length that was left out.
    if rest.get(20..22) == Some(b"45") { rest } else { rest.trim_ascii_start() }
}

fn number(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + usize::from(digit - b'0')))
}

/// The fields, or else what is wrong with the record.
fn fields<'r>(record: &'r [u8], count: u64, context: &Context<'_>) -> Result<Fields<'r>, &'static str> {
    let is_whole = record.ends_with(&[END_OF_RECORD]);
    let fault = |cause| if is_whole { cause } else { "is cut short" };
    let rest = record.get(LEADER_BYTES..).ok_or(fault("has no leader"))?;
    let end = memchr::memchr(END_OF_FIELD, rest).ok_or(if count == 1 {
        "is not in ISO 2709"
    } else {
        fault("has no fields")
    })?;
    let (directory, data) = (&rest[..end], &rest[end + 1..]);
    if directory.len() % ENTRY_BYTES != 0 || !record[..LEADER_BYTES + end].is_ascii() {
        return Err("has a damaged leader or directory");
    }
    let entries: Vec<_> = directory.chunks(ENTRY_BYTES).collect();
    let in_bytes = by_directory(&entries, data, Some);
    let is_exact = number(&record[..5]) == Some(record.len())
        && number(&record[12..17]) == Some(LEADER_BYTES + end + 1)
        && in_bytes.is_some()
        && memchr::memchr_iter(END_OF_FIELD, data).count() == entries.len();
    let in_characters = || {
        let starts: Vec<_> = str::from_utf8(data).ok()?.char_indices().map(|(at, _)| at).chain([data.len()]).collect();
        by_directory(&entries, data, |position| starts.get(position).copied())
    };
    let fields = in_bytes.or_else(|| by_terminators(entries.clone(), data)).or_else(in_characters);
    let fields = fields.ok_or(fault("does not have the fields that its directory lists"))?;
    if !is_exact {
        context.report("marc-lengths-repaired", "", Some(count), || {
            Diagnostic::warning(format!("the lengths in MARC record {count} are wrong, and were repaired"))
        });
    }
    Ok(fields)
}

/// The fields where the directory puts them. `offset` turns one of its positions into bytes.
fn by_directory<'r>(
    entries: &[&'r [u8]],
    data: &'r [u8],
    offset: impl Fn(usize) -> Option<usize>,
) -> Option<Fields<'r>> {
    // Entries that overlap could make any amount of text.
    let mut room = data.len();
    let field = |entry: &&'r [u8]| {
        let (length, position) = (number(&entry[3..7])?, number(&entry[7..])?);
        let (start, end) = (offset(position)?, offset(position + length)?);
        let field = data.get(start..end)?.strip_suffix(&[END_OF_FIELD])?;
        room = room.checked_sub(end - start)?;
        (start == 0 || data[start - 1] == END_OF_FIELD).then_some((&entry[..3], field))
    };
    entries.iter().map(field).collect()
}

/// The fields between the terminators, if there is one for each entry.
fn by_terminators<'r>(mut entries: Vec<&'r [u8]>, data: &'r [u8]) -> Option<Fields<'r>> {
    let mut found: Vec<_> = data.split(|byte| *byte == END_OF_FIELD).collect();
    // What follows the last field is the record's terminator, or else a field that lacks its own.
    let last = found.pop().and_then(|last| last.strip_suffix(&[END_OF_RECORD]));
    found.extend(last.filter(|last| !last.trim_ascii().is_empty()));
    if data.len() <= LONGEST && entries.iter().all(|entry| number(&entry[7..]).is_some()) {
        entries.sort_by_key(|entry| &entry[7..]);
    }
    (found.len() == entries.len()).then(|| entries.iter().map(|entry| &entry[..3]).zip(found).collect())
}

fn read_record(
    record: &[u8],
    fields: &[(&[u8], &[u8])],
    given: Option<&'static Encoding>,
    count: u64,
    records: &mut Records<'_, '_>,
) -> Result<()> {
    let (context, line) = (records.context, Some(count));
    let encoding = given.or_else(|| encoding_of(record, count, &context));
    let mut is_damaged = false;
    records.tree.restart(line);
    for (tag, field) in [(LEADER.as_bytes(), &record[..LEADER_BYTES])].iter().chain(fields) {
        // An escape holds to the end of its field.
        let mut marc8 = Marc8::default();
        records.field(&String::from_utf8_lossy(tag), field, DELIMITER, line, &mut |bytes, out| match encoding {
            Some(encoding) => {
                let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
                out.extend(text.split(char::from(END_OF_FIELD)));
                is_damaged |= has_errors;
            }
            None => is_damaged |= !marc8.decode(bytes.iter().map(|byte| Unit::Byte(*byte)), out),
        })?;
    }
    if is_damaged {
        marc8::report_replaced(encoding.map_or("MARC-8", Encoding::name), line, &context);
    }
    records.send()
}

/// What the bytes show the encoding to be, with a warning if the leader says otherwise. `None` is MARC-8.
fn encoding_of(record: &[u8], count: u64, context: &Context<'_>) -> Option<&'static Encoding> {
    let claimed = (record[9] == b'a').then_some(UTF_8);
    let has_escapes = memchr::memchr(ESCAPE, record).is_some();
    if record.is_ascii() && !has_escapes {
        return claimed;
    }
    let (mut good, mut bad) = (0, 0);
    for chunk in record.utf8_chunks() {
        good += chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count();
        bad += usize::from(!chunk.invalid().is_empty());
    }
    let found = match () {
        () if good > bad => Some(UTF_8),
        () if !has_escapes && marc8::is_unlikely(record) => Some(WINDOWS_1252),
        () => None,
    };
    if found != claimed {
        let [claimed, found] = [claimed, found].map(|encoding| encoding.map_or("MARC-8", Encoding::name));
        context.report("encoding-misdeclared", found, Some(count), || {
            Diagnostic::warning(format!(
                "MARC record {count} is not {claimed}, as its leader claims, so it was read as {found}"
            ))
            .with_help(remedy!("if that is wrong, pass ", option("encoding"), " with the right one"))
        });
    }
    found
}
