//! The likeliest legacy code page of text that is not UTF-8.
//!
//! `chardetng` was made for pages of prose. It does not know Mac Roman, and a spreadsheet's few `©` and `£` look to it
//! like Central European letters. So its guess competes with the two Western code pages, and the reading with the
//! fewest oddities wins.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};

/// Different words outside ASCII from which on `chardetng` is believed, where no reading is odder than another.
const ENOUGH_WORDS: usize = 3;
/// The accented letters that can share a word in a Western language.
const ALPHABETS: [&str; 7] =
    ["àâæçéèêëîïôœùûüÿ", "äöüßé", "áàâãçéêíóôõúüñ", "àçèéìíïòóùúü", "åäöæøéüóòô", "áðéíóúýþæö", "äöõüšž"];
/// Punctuation that stands beside a letter.
const PUNCTUATION: &str = "\u{a0}\u{ad}‘’“”„«»–—…·•°®™©²´¡¿";
/// Signs that stand beside digits and spaces.
const SIGNS: &str = "€£¥¢§¶±×÷¼½¾¹³№";

pub(super) fn guess(bytes: &[u8], is_whole: bool) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, is_whole);
    let other = detector.guess(None, Utf8Detection::Deny);
    let decode = |encoding: &'static Encoding| encoding.decode_without_bom_handling(bytes).0;
    let [windows, mac] = [WINDOWS_1252, MACINTOSH].map(|encoding| oddities(&decode(encoding), true));
    // Excel for the Mac ends its lines in a lone CR.
    let is_from_mac = bytes.contains(&b'\r') && !bytes.contains(&b'\n');
    let (western, least) =
        if mac < windows || mac == windows && is_from_mac { (MACINTOSH, mac) } else { (WINDOWS_1252, windows) };
    if other == WINDOWS_1252 {
        return western;
    }
    let text = decode(other);
    let (odd, is_enough) = (oddities(&text, false), words(&text, ENOUGH_WORDS).len() == ENOUGH_WORDS);
    let has_other_letters =
        || text.chars().zip(decode(western).chars()).any(|(own, west)| own != west && west.is_alphabetic());
    if odd < least || odd == least && is_enough && has_other_letters() { other } else { western }
}

/// The first different words that are not ASCII, for the user to judge a guess by.
pub(super) fn words(text: &str, most: usize) -> Vec<String> {
    let mut found = Vec::new();
    let is_gap = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric();
    for word in text.split(is_gap).filter(|word| !word.is_ascii()) {
        let word: String = word.chars().take(30).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
        if !found.contains(&word) {
            found.push(word);
        }
        if found.len() == most {
            break;
        }
    }
    found
}

/// How much of a text nobody would have written.
fn oddities(text: &str, is_western: bool) -> usize {
    let is_gap = |c: char| c.is_ascii() && !c.is_ascii_alphabetic();
    let of_word = |word: &str| {
        let each = word.char_indices().filter(|(_, c)| !c.is_ascii()).map(|(at, c)| {
            let (before, after) = (&word[..at], &word[at + c.len_utf8()..]);
            match is_letter(c) {
                true if is_western => odd_letter(before, c, after) + odd_in_the_west(before, c, after),
                true => odd_letter(before, c, after),
                false => odd_sign(before, c, after),
            }
        });
        let accents = || word.chars().filter(|c| !c.is_ascii() && is_letter(*c)).flat_map(char::to_lowercase);
        let is_mixed = is_western && !ALPHABETS.iter().any(|alphabet| accents().all(|c| alphabet.contains(c)));
        each.sum::<usize>() + usize::from(is_mixed)
    };
    text.split(is_gap).filter(|word| !word.is_ascii()).map(of_word).sum()
}

/// The marks of Thai, Hebrew and Vietnamese count, and the signs that Unicode calls letters do not.
fn is_letter(c: char) -> bool {
    (c.is_alphabetic() || unicode_normalization::char::is_combining_mark(c)) && !"ªºµƒˆˇﬁﬂ".contains(c)
}

fn is_vowel(c: char) -> bool {
    "aeiouyáàâäéèêíóôöúü".contains(c.to_lowercase().next().unwrap_or(c))
}

fn neighbours(before: &str, after: &str) -> [Option<char>; 2] {
    [before.chars().next_back(), after.chars().next()].map(|c| c.filter(|c| is_letter(*c)))
}

fn odd_letter(before: &str, c: char, after: &str) -> usize {
    let [left, right] = neighbours(before, after);
    let [is_after_small, is_before_small] = [left, right].map(|c| c.is_some_and(char::is_lowercase));
    let is_latin = c < '\u{370}';
    let is_odd = match (left, right) {
        (None, None) => !"àáèéíóåøÀÁÈÉÓÅØ".contains(c),
        _ if !is_latin && left.into_iter().chain(right).any(|c| c.is_ascii()) => true,
        _ if c.is_uppercase() => is_after_small || left.is_some() && is_before_small,
        _ => c != 'ß' && c.is_lowercase() && right.is_some_and(char::is_uppercase),
    };
    2 * usize::from(is_odd)
}

/// Letters of windows-1252 where they are more likely another code page's: `è` for `č`, `ý` for `ı`, `š` for `ö`.
fn odd_in_the_west(before: &str, c: char, after: &str) -> usize {
    let [left, right] = neighbours(before, after);
    let is_third = before.chars().rev().take(2).filter(|c| !c.is_ascii()).count() == 2;
    let is_odd = match c {
        'ð' | 'þ' | 'ý' | 'ÿ' | 'Ð' | 'Þ' | 'Ý' | 'Ÿ' => true,
        'š' | 'ž' => !left.into_iter().chain(right).any(is_vowel),
        'Ž' | 'ñ' | 'Ñ' => !right.is_some_and(is_vowel),
        'è' | 'È' => right.is_some_and(|right| is_vowel(right) || right == 'k'),
        'ì' | 'ù' | 'Ì' | 'Ù' | 'Ò' => right.is_some(),
        'Ó' | 'Õ' => right.is_none() && left.is_some_and(char::is_lowercase),
        'œ' | 'Œ' => !right.is_some_and(|right| "uidsnlUID".contains(right)),
        _ => false,
    };
    usize::from(is_odd) + 2 * usize::from(is_third)
}

fn odd_sign(before: &str, c: char, after: &str) -> usize {
    let [left, right] = neighbours(before, after);
    let is_inside = left.is_some() && right.is_some();
    let is_before_small = right.is_some_and(char::is_lowercase);
    match c {
        // In Mac Roman these three are í, ñ and ó.
        '’' | '´' if is_inside => {
            let is_elision = before.chars().count() <= 2 || before.ends_with("qu") || before.ends_with("ll");
            usize::from(is_before_small && !is_elision && !["s", "t", "d", "ll", "re", "ve", "hui"].contains(&after))
        }
        '–' => usize::from(is_inside && is_before_small && right.is_some_and(is_vowel)),
        '—' => usize::from(is_inside && is_before_small && (before.len() < 2 || after.len() < 2 && after != "a")),
        '\u{a0}' | '\u{ad}' | '·' | 'ª' | 'º' | 'µ' => 0,
        '…' => usize::from(left.is_none() && is_before_small),
        '¡' | '¿' => 2 * usize::from(left.is_some() || right.is_none()),
        _ if PUNCTUATION.contains(c) => 2 * usize::from(is_inside),
        _ if SIGNS.contains(c) => 2 * usize::from(left.is_some() || right.is_some()),
        // The punctuation of Arabic, Chinese and Japanese.
        '\u{60c}'..='\u{66d}' | '\u{3000}'..='\u{30ff}' | '\u{ff01}'..='\u{ff5e}' => 0,
        _ if c.is_control() || c == char::REPLACEMENT_CHARACTER => 4,
        _ => 2,
    }
}
