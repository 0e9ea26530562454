//! Text that once went through the wrong encoding: UTF-8 read as a code page, or bytes that were lost.

use std::sync::LazyLock;

use encoding_rs::{Encoding, WINDOWS_1251, WINDOWS_1252};

use crate::scheme::quoted;

/// The characters that two code pages have for UTF-8's continuation bytes, 0x80 to 0xBF.
static CONTINUATIONS: LazyLock<[Vec<char>; 2]> = LazyLock::new(|| {
    let bytes: Vec<u8> = (0x80..0xC0).collect();
    [WINDOWS_1252, WINDOWS_1251].map(|page: &Encoding| page.decode_without_bom_handling(&bytes).0.chars().collect())
});

/// The evidence that a text is garbled, if there is any.
pub(crate) fn garbled(text: &str) -> Option<String> {
    if text.is_ascii() {
        return None;
    }
    let (mut previous, mut run) = (' ', (0, 0));
    for (start, c) in text.char_indices() {
        if let Some((meant, end)) = misread_at(text, start, c) {
            run = (if run.1 == start { run.0 + 1 } else { 1 }, end);
            if is_telling(previous, &text[start..end], meant, run.0) {
                let is_unseen = meant.is_whitespace() || ['\u{ad}', '\u{200b}', '\u{feff}'].contains(&meant);
                let meant = if is_unseen { format!("U+{:04X}", meant as u32) } else { format!("\"{meant}\"") };
                let written = text[start..end].replace(char::is_control, "?");
                return Some(format!("\"{written}\" stands for {meant}{}", after(&text[..start])));
            }
        } else if c == '\u{fffd}' {
            return Some(format!("U+FFFD stands for a lost character{}", after(&text[..start])));
        } else if ('\u{80}'..='\u{9f}').contains(&c) && c != '\u{85}' && start >= run.1 {
            let meant = CONTINUATIONS[0][c as usize - 0x80];
            let guess = if meant == c { String::new() } else { format!(", which in Windows-1252 is \"{meant}\"") };
            return Some(format!("it has the control character U+{:04X}{}{guess}", c as u32, after(&text[..start])));
        }
        previous = c;
    }
    None
}

/// The text as it was meant, if it is garbled in a way that can be undone. Some has been misread twice.
pub(super) fn mended(text: &str) -> Option<String> {
    std::iter::successors(mended_once(text), |text| mended_once(text)).take(4).last()
}

fn mended_once(text: &str) -> Option<String> {
    // A misreading is two characters beyond ASCII in a row, and a control character starts with the byte C2.
    let is_suspect = |(a, b): (&u8, &u8)| (*a >= 0x80) & (*b >= 0xC0) | (*b == 0xC2);
    let bytes = text.as_bytes();
    let pairs = bytes.iter().zip(bytes.get(1..)?);
    if text.is_ascii() || !pairs.fold(bytes[0] == 0xC2, |found, pair| found | is_suspect(pair)) {
        return None;
    }
    // `whole` takes every pair for a misreading, and `sure` only the runs of pairs that could be nothing else.
    let (mut whole, mut sure, mut has_sound_text) = (String::new(), String::new(), false);
    let (mut position, mut previous) = (0, ' ');
    while let Some(c) = text[position..].chars().next() {
        let (start, meant_from, mut run, mut is_sure) = (position, whole.len(), 0, false);
        while let Some((meant, end)) = text[position..].chars().next().and_then(|c| misread_at(text, position, c)) {
            run += 1;
            is_sure |= is_telling(previous, &text[position..end], meant, run);
            whole.push(meant);
            (position, previous) = (end, text[..end].chars().next_back().unwrap_or(c));
        }
        if run > 0 {
            sure.push_str(if is_sure { &whole[meant_from..] } else { &text[start..position] });
            continue;
        }
        let is_control = ('\u{80}'..='\u{9f}').contains(&c) && c != '\u{85}';
        sure.push(if is_control { CONTINUATIONS[0][c as usize - 0x80] } else { c });
        whole.push(c);
        has_sound_text |= !c.is_ascii();
        (position, previous) = (position + c.len_utf8(), c);
    }
    (sure != text).then_some(if has_sound_text { sure } else { whole })
}

/// The words to search for, where a report will not show the text as far as the fault.
fn after(before: &str) -> String {
    let start = before.char_indices().rev().nth(20).filter(|_| before.len() > 50);
    let Some(end) = start.map(|(start, _)| before[start..].trim_end()) else { return String::new() };
    format!(" after {}", quoted(end.split_once(' ').map_or(end, |(_, whole_words)| whole_words)))
}

/// The character whose UTF-8 bytes start here, if they were read one by one, and where they end.
fn misread_at(text: &str, start: usize, first: char) -> Option<(char, usize)> {
    let (lead, page) = match first {
        '\u{c2}'..='\u{f0}' => (first as u8, 0),
        'Р' => (0xD0, 1),
        'С' => (0xD1, 1),
        _ => return None,
    };
    let (mut bytes, length, mut end) = ([lead; 4], lead.leading_ones() as usize, start + first.len_utf8());
    for byte in &mut bytes[1..length] {
        let next = text[end..].chars().next().filter(|next| !next.is_ascii())?;
        let in_page = CONTINUATIONS[page].iter().position(|known| *known == next).map(|offset| 0x80 + offset as u8);
        *byte = in_page.or_else(|| u8::try_from(next).ok())?;
        end += next.len_utf8();
    }
    Some((str::from_utf8(&bytes[..length]).ok()?.chars().next()?, end))
}

/// Sound text has such pairs too: a capital before a closing quotation mark, or Czech "ÚŽ". `run` counts those that
/// stand in a row.
fn is_telling(previous: char, written: &str, meant: char, run: usize) -> bool {
    let ends_a_word = previous.is_uppercase() && written.ends_with(['»', '”', '’', '…', '\u{a0}', '®', '™', '–', '—']);
    match meant {
        _ if written.starts_with(['Р', 'С']) => run >= 3,
        '\u{a0}'..='\u{17f}' if written.starts_with(['Ä', 'Å']) => {
            !previous.is_uppercase() && !ends_a_word || run >= 2
        }
        '\u{a0}'..='\u{ff}' => !ends_a_word,
        '\u{2000}'..='\u{22ff}' | '\u{feff}' | '\u{fffd}' | '\u{1f000}'.. => true,
        _ => run >= 2,
    }
}
