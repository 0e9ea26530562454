//! Cuts text into words that are alike whatever their letter case and accents.

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// Only the start of a longer word counts.
const WORD_BYTES: usize = 48;

/// Accents, the points of Hebrew and Arabic, and hints for layout. The vowel signs of other scripts are spelling.
fn is_ignored(c: char) -> bool {
    let is_accent = matches!(c, '\u{300}'..='\u{36f}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}');
    let is_point = matches!(c, '\u{590}'..='\u{6ff}') && is_combining_mark(c);
    let is_romanization = matches!(c, '\u{2b9}'..='\u{2bf}' | '\u{fe20}'..='\u{fe2f}');
    is_accent || is_point || is_romanization || matches!(c, '\u{ad}' | '\u{640}' | '\u{200c}' | '\u{200d}')
}

/// Thai, Lao, Burmese, Khmer, kana and Han are written with no spaces.
fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3040}'..='\u{30ff}')
        || matches!(c, '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}')
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || !c.is_ascii() && (is_combining_mark(c) || is_ignored(c))
}

/// Letters that Unicode does not take apart, as people type them when their keyboard lacks them.
fn respelled(c: char) -> Option<&'static str> {
    Some(match c {
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'ø' => "o",
        'ł' => "l",
        'đ' | 'ð' => "d",
        'þ' => "th",
        'ħ' => "h",
        'ı' => "i",
        'ς' => "σ",
        _ => return None,
    })
}

struct Cutter<F> {
    word: String,
    /// Whether `word` is one character of a script with no spaces.
    is_unspaced: bool,
    each: F,
}

impl<F: FnMut(&str)> Cutter<F> {
    fn end(&mut self) {
        if !self.word.is_empty() {
            (self.each)(&self.word);
        }
        self.word.clear();
        self.is_unspaced = false;
    }

    fn letter(&mut self, c: char) {
        if self.is_unspaced {
            self.end();
        }
        if self.word.len() < WORD_BYTES {
            self.word.push(c);
        }
    }

    fn folded(&mut self, c: char) {
        match respelled(c) {
            Some(letters) => letters.chars().for_each(|c| self.letter(c)),
            None if is_ignored(c) => {}
            None if !is_in_word(c) => self.end(),
            None if is_unspaced(c) => {
                self.word.extend(self.is_unspaced.then_some(c));
                self.end();
                self.word.push(c);
                self.is_unspaced = true;
            }
            None => self.letter(c),
        }
    }
}

/// Gives each word of `text`. In a script with no spaces, each character and the next count as one.
pub(super) fn each_word(text: &str, each: impl FnMut(&str)) {
    let mut cutter = Cutter { word: String::with_capacity(WORD_BYTES + 4), is_unspaced: false, each };
    for c in text.chars() {
        match c {
            _ if c.is_ascii_alphanumeric() => cutter.letter(c.to_ascii_lowercase()),
            _ if c.is_ascii() => cutter.end(),
            _ => decompose_compatible(c, |c| c.to_lowercase().for_each(|c| cutter.folded(c))),
        }
    }
    cutter.end();
}

/// The distinct words of a search.
pub(super) fn words_of(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    each_word(text, |word| words.push(word.to_owned()));
    words.sort_unstable();
    words.dedup();
    words
}

/// Whether a word is one character of a script with no spaces.
pub(super) fn is_lone_character(word: &str) -> bool {
    word.chars().count() == 1 && word.starts_with(is_unspaced)
}

/// `text`, cut wherever a word starts or ends.
pub(super) fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let differs = |c: char| is_in_word(c) != is_in_word(first) || is_unspaced(c) != is_unspaced(first);
        let piece;
        (piece, text) = text.split_at(text.find(differs).unwrap_or(text.len()));
        Some(piece)
    })
}

/// `text` in pieces, each with whether it is a word that starts with one of `words`.
pub(crate) fn marked<'t>(text: &'t str, words: &[String]) -> Vec<(&'t str, bool)> {
    let mark = |piece| {
        let mut is_found = false;
        each_word(piece, |word| is_found |= words.iter().any(|wanted| word.starts_with(wanted.as_str())));
        (piece, is_found)
    };
    pieces(text).map(mark).collect()
}
