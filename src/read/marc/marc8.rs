//! MARC-8: character sets that escapes switch, as in ISO 2022, with each diacritic before its letter.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::char::{compose, is_combining_mark};

use crate::model::Diagnostic;
use crate::read::Context;

pub(super) const ESCAPE: u8 = 0x1B;
/// Each set goes by the last byte of its escape.
const ASCII: u8 = b'B';
const ANSEL: u8 = b'E';
const EAST_ASIAN: u8 = b'1';

type Table = LazyLock<FxHashMap<(u8, u32), char>>;
static ALPHABETS: Table = LazyLock::new(|| table(include_str!("../../../vocab/crosswalks/marc8.txt")));
static IDEOGRAPHS: Table = LazyLock::new(|| table(include_str!("../../../vocab/crosswalks/marc8-east-asian.txt")));

/// A line has a set, a code, and the characters of that code and of those that follow it.
fn table(text: &str) -> FxHashMap<(u8, u32), char> {
    let mut table = FxHashMap::default();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let mut numbers = line.split(' ').filter_map(|number| u32::from_str_radix(number, 16).ok());
        let (Some(set), Some(first)) = (numbers.next(), numbers.next()) else { continue };
        table.extend((first..).map(|code| (set as u8, code)).zip(numbers.filter_map(char::from_u32)));
    }
    table
}

/// A byte of MARC-8, or a character that a text file gives as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Byte(u8),
    Character(char),
}

/// The sets that are in force for bytes without and with their high bit.
pub(super) struct Marc8([u8; 2]);

impl Default for Marc8 {
    fn default() -> Self {
        Self([ASCII, ANSEL])
    }
}

impl Marc8 {
    /// Appends the text. Returns false if something in it was no character, and became U+FFFD.
    pub(super) fn decode(&mut self, units: impl Iterator<Item = Unit>, out: &mut String) -> bool {
        let (mut units, mut marks, mut is_sound) = (units.peekable(), String::new(), true);
        let start = out.len();
        while let Some(unit) = units.next() {
            let mut next_byte = || match units.next_if(|unit| matches!(unit, Unit::Byte(_))) {
                Some(Unit::Byte(byte)) => Some(byte),
                _ => None,
            };
            let character = match unit {
                Unit::Character(character) => Some(character),
                Unit::Byte(ESCAPE) if self.switch(&mut next_byte).is_some() => continue,
                Unit::Byte(ESCAPE) => None,
                Unit::Byte(byte @ ..=b' ') => Some(char::from(byte)),
                Unit::Byte(byte @ 0x80..0xA0) => ALPHABETS.get(&(ANSEL, u32::from(byte & 0x7F))).copied(),
                Unit::Byte(byte) => match (self.0[usize::from(byte >> 7)], byte & 0x7F) {
                    (ASCII, code) => Some(char::from(code)),
                    (EAST_ASIAN, code) => next_byte().zip(next_byte()).and_then(|(second, third)| {
                        IDEOGRAPHS
                            .get(&(EAST_ASIAN, u32::from_be_bytes([0, code, second & 0x7F, third & 0x7F])))
                            .copied()
                    }),
                    (set, code) => ALPHABETS.get(&(set, u32::from(code))).copied(),
                },
            };
            is_sound &= character.is_some();
            match character.unwrap_or(char::REPLACEMENT_CHARACTER) {
                // The superscript alef alone follows its letter.
                mark @ '\u{300}'.. if is_combining_mark(mark) && mark != '\u{670}' && unit != Unit::Character(mark) => {
                    marks.push(mark)
                }
                character => {
                    out.push(character);
                    if character == ';' {
                        expand_reference(out, start);
                    }
                    if !marks.is_empty() {
                        out.extend(marks.drain(..));
                    }
                }
            }
        }
        out.push_str(&marks);
        is_sound
    }

    /// Follows the rest of an escape sequence.
    fn switch(&mut self, next_byte: &mut dyn FnMut() -> Option<u8>) -> Option<()> {
        let mut half = 0;
        loop {
            match next_byte()? {
                b'$' | b'(' | b',' | b'!' => {}
                b')' | b'-' => half = 1,
                set @ b'0'..=b'~' => {
                    self.0[half] = if set == b's' { ASCII } else { set };
                    return Some(());
                }
                _ => return None,
            }
        }
    }
}

/// MARC-8 writes a character that it lacks as `&#x0E01;`. This replaces one that ends the text after `start`.
fn expand_reference(text: &mut String, start: usize) {
    let open = &text[start..text.len() - 1];
    // Some systems write `&#x0E01%x;`.
    let open = open.strip_suffix("%x").unwrap_or(open);
    let (before, number) =
        open.split_at(open.len() - open.bytes().rev().take(7).take_while(u8::is_ascii_hexdigit).count());
    let character = u32::from_str_radix(number, 16).ok().and_then(char::from_u32).filter(|c| !c.is_ascii_control());
    if let Some((before, character)) = before.strip_suffix("&#x").zip(character) {
        text.truncate(start + before.len());
        text.push(character);
    }
}

/// Whether bytes are sooner Latin-1 than MARC-8. The accented letters of the one are the diacritics of the other, and
/// then mostly stand before something that takes no such diacritic.
pub(super) fn is_unlikely(bytes: &[u8]) -> bool {
    let evidence = bytes.windows(2).filter(|pair| pair[0] >= 0x80).map(|pair| {
        match ALPHABETS.get(&(ANSEL, u32::from(pair[0] & 0x7F))) {
            None => 2,
            Some(mark) if !is_combining_mark(*mark) || pair[1] >= 0x80 => 0,
            Some(mark) if compose(char::from(pair[1]), *mark).is_some() => -1,
            Some(_) if !pair[1].is_ascii_alphabetic() => 2,
            // Romanised Russian, Urdu and Sanskrit have marks with no composed form.
            Some(_) => i64::from(matches!(pair[0], 0xE0..=0xE4 | 0xE8..=0xEA | 0xED | 0xF1 | 0xF3)),
        }
    });
    evidence.sum::<i64>() > 0
}

pub(super) fn report_replaced(encoding: &str, line: Option<u64>, context: &Context<'_>) {
    context.report("encoding-mixed", encoding, line, || {
        Diagnostic::warning(format!("bytes that are no character in {encoding} became U+FFFD"))
    });
}
