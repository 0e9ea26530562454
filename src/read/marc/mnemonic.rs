//! The text form of MARCMaker and MarcEdit (`.mrk`): a line a field, as in `=245  10$aTitle`.

use super::marc8::{self, Marc8, Unit};
use super::{LEADER, Records};
use crate::model::{Diagnostic, Error, Result, limits};
use crate::read::crosswalk::{List, ROOT};
use crate::read::document::{Lines, mebibytes};
use crate::read::repair::excerpt;
use crate::read::{Context, Document, Sink};

/// No mnemonic has a longer name.
const LONGEST_NAME: usize = 12;

pub(crate) fn looks_like_mnemonic(sample: &[u8]) -> bool {
    ["=LDR ", "=000 ", "=001 "].iter().any(|start| sample.starts_with(start.as_bytes()))
}

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let (mut lines, mut records) = (Lines::new(document, context)?, Records::new(context, sink)?);
    // The field so far, which may go on in further lines, and the line on which it starts.
    let (mut field, mut start, mut number, mut is_in_record) = (String::new(), 0, 0, false);
    let mut is_after_blank = false;
    while let Some(run) = lines.next_run()? {
        let run = run.replace("\r\n", "\n");
        for line in run.split_terminator(['\n', '\r']).map(|line| line.trim_matches(['\u{1a}', '\u{feff}'])) {
            number += 1;
            if line.trim().is_empty() {
                is_after_blank = true;
                continue;
            }
            let Some(tag) = tag_of(line) else {
                if field.is_empty() || is_after_blank {
                    return Err(Error::syntax(format!("\"{}\" is not a MARC field", excerpt(line)))
                        .at(number, None)
                        .with_help("a field starts with = and its tag, as in =245  10$aTitle"));
                } else if field.len() > limits::VALUE_BYTES {
                    return Err(Error::limit("the size of a field", mebibytes(limits::VALUE_BYTES)).at(start, None));
                }
                field.extend([if field.ends_with(' ') || line.starts_with('$') { "" } else { " " }, line]);
                continue;
            };
            add(&field, start, &mut records)?;
            // A blank line alone ends no record, since some files have one after every field.
            let is_next = || is_after_blank && tag == "001" && records.tree.child(ROOT, "001").is_some();
            if !is_in_record || tag == LEADER || is_next() {
                if std::mem::replace(&mut is_in_record, true) {
                    records.send()?;
                }
                records.tree.restart(Some(number));
            }
            line.clone_into(&mut field);
            (start, is_after_blank) = (number, false);
        }
    }
    add(&field, start, &mut records)?;
    if is_in_record { records.send() } else { Ok(()) }
}

fn tag_of(line: &str) -> Option<&str> {
    let (tag, rest) = line.strip_prefix('=')?.split_at_checked(3)?;
    let is_tag = tag.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && (rest.is_empty() || rest.starts_with(char::is_whitespace));
    is_tag.then_some(if tag == "000" { LEADER } else { tag })
}

fn add(field: &str, line: u64, records: &mut Records<'_, '_>) -> Result<()> {
    let Some(tag) = tag_of(field) else { return Ok(()) };
    let text = field[4..].strip_prefix(char::is_whitespace).unwrap_or_default();
    let text = text.strip_prefix(char::is_whitespace).unwrap_or(text).replace('\0', "");
    // A backslash is a blank in the fixed fields, in indicators and in control numbers, and elsewhere it is itself.
    let text = if tag == LEADER || tag <= "010" { text.replace('\\', " ") } else { text };
    let (context, mut marc8, line) = (records.context, Marc8::default(), Some(line));
    records.field(tag, text.as_bytes(), b'$', line, &mut |bytes, out| {
        if !marc8.decode(units(&String::from_utf8_lossy(bytes), line, &context).into_iter(), out) {
            marc8::report_replaced("MARC-8", line, &context);
        }
    })
}

/// The text with each `{acute}` or `{E2}` as its byte of MARC-8.
fn units(mut text: &str, line: Option<u64>, context: &Context<'_>) -> Vec<Unit> {
    let mut units = Vec::with_capacity(text.len());
    while let Some(character) = text.chars().next() {
        text = &text[character.len_utf8()..];
        let length = text.bytes().take(LONGEST_NAME).take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'+');
        if character == '{'
            && let (name, rest) = text.split_at(length.count())
            && let Some(rest) = rest.strip_prefix('}')
        {
            if let Some(meant) = meaning(name) {
                units.extend(meant);
                text = rest;
                continue;
            }
            context.report("marc-mnemonic-unknown", name, line, || {
                Diagnostic::warning(format!("{{{name}}} is no known mnemonic, and was kept as it is"))
            });
        }
        units.push(if character.is_ascii() { Unit::Byte(character as u8) } else { Unit::Character(character) });
    }
    units
}

fn meaning(name: &str) -> Option<Vec<Unit>> {
    let byte = |digits: &str| u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 2).map(Unit::Byte);
    let listed = |name: &str| {
        let list = if name.starts_with(char::is_uppercase) { "capital-mnemonic" } else { "mnemonic" };
        byte(&List::named(list)?.get(name)?)
    };
    if let Some(number) = name.strip_prefix("U+") {
        return Some(vec![Unit::Character(char::from_u32(u32::from_str_radix(number, 16).ok()?)?)]);
    }
    listed(name).or_else(|| byte(name)).map(|unit| vec![unit]).or_else(|| {
        // `{eacute}` is `{acute}e`.
        let (letter, mark) = name.split_at_checked(1)?;
        let mark = listed(mark).filter(|mark| matches!(mark, Unit::Byte(0xE0..)))?;
        Some(vec![mark, Unit::Byte(letter.as_bytes()[0])])
    })
}
