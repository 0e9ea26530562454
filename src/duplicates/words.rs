//! Text as words, whatever its case, accents and punctuation.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::rules::Tidy;

/// The lists that each word is in, with its place there, counted from 1.
static LISTS: LazyLock<FxHashMap<&str, Vec<(&str, usize)>>> = LazyLock::new(|| {
    let mut lists = FxHashMap::<_, Vec<_>>::default();
    for (list, words) in
        include_str!("../../vocab/rules/matching-words.tsv").lines().filter_map(|it| it.split_once('\t'))
    {
        words.split(' ').zip(1..).for_each(|(word, place)| lists.entry(word).or_default().push((list, place)));
    }
    lists
});

/// The place of a word in one of the lists of `matching-words.tsv`.
pub(super) fn place_in(list: &str, word: &str) -> Option<usize> {
    LISTS.get(word)?.iter().find(|(name, _)| *name == list).map(|(_, place)| *place)
}

pub(super) fn is_in(list: &str, word: &str) -> bool {
    place_in(list, word).is_some()
}

/// The text in lower case, without markup, accents or apostrophes.
pub(super) fn folded(text: &str) -> String {
    let mend = |text: Option<String>, tidy: Tidy, old| tidy.mend(text.as_deref().unwrap_or(old)).or(text);
    let mended = mend(mend(None, Tidy::Garbled, text), Tidy::Html, text);
    let text = mended.as_deref().unwrap_or(text);
    if text.is_ascii() && !text.contains(['\'', '?']) {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    let mut letters = text.nfkd().flat_map(char::to_lowercase).peekable();
    while let Some(letter) = letters.next() {
        match letter {
            // The marks of other scripts are part of the spelling.
            '\u{300}'..='\u{36f}' | '\u{fffd}' => {}
            // The article of "l'avare" is a word, and the s of "Eliot's" is not.
            '\'' | '’' | 'ʼ' if matches!(folded.as_bytes(), [b'l' | b'd'] | [.., b' ', b'l' | b'd']) => {
                folded.push(' ')
            }
            '\'' | '’' | 'ʼ' => {}
            // Inside a word it stands for a letter that was lost.
            '?' if letters.peek().is_some_and(|next| next.is_alphabetic()) => {}
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'þ' => folded.push_str("th"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            _ => folded.push(letter),
        }
    }
    folded
}

/// The words of a folded text. C++ and C# are not C.
pub(super) fn words(folded: &str) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| !(c.is_alphanumeric() || matches!(c, '+' | '#') || !c.is_ascii() && is_combining_mark(c));
    folded.split(is_gap).map(|word| word.trim_start_matches(['+', '#'])).filter(|word| !word.is_empty())
}

/// Whether two words are one, but for one slip of typing. Short words and numbers must be the same.
pub(super) fn is_near(one: &str, other: &str) -> bool {
    if one == other {
        return true;
    }
    let is_word = |word: &str| word.chars().nth(3).is_some() && !word.contains(|c: char| c.is_ascii_digit());
    if one.len().abs_diff(other.len()) > 2 || one.len().max(other.len()) < 5 {
        return false;
    }
    let same = |pair: &(char, char)| pair.0 == pair.1;
    let start: usize = one.chars().zip(other.chars()).take_while(same).map(|(c, _)| c.len_utf8()).sum();
    let (a, b) = (&one[start..], &other[start..]);
    let end: usize = a.chars().rev().zip(b.chars().rev()).take_while(same).map(|(c, _)| c.len_utf8()).sum();
    let (a, b) = (&a[..a.len() - end], &b[..b.len() - end]);
    let length = a.chars().take(3).count().max(b.chars().take(3).count());
    (length == 1 || length == 2 && a.chars().eq(b.chars().rev())) && is_word(one) && is_word(other)
}

/// A word, by its number.
pub(super) type Word = u32;

#[derive(Default)]
pub(super) struct Words {
    numbers: FxHashMap<Box<str>, Word>,
    texts: Vec<Box<str>>,
}

impl Words {
    pub(super) fn intern(&mut self, text: &str) -> Word {
        self.numbers.get(text).copied().unwrap_or_else(|| {
            self.texts.push(text.into());
            *self.numbers.entry(text.into()).or_insert(self.texts.len() as Word - 1)
        })
    }

    pub(super) fn len(&self) -> usize {
        self.texts.len()
    }

    pub(super) fn text(&self, word: Word) -> &str {
        &self.texts[word as usize]
    }

    pub(super) fn is_near(&self, one: Word, other: Word) -> bool {
        one == other || is_near(self.text(one), self.text(other))
    }
}
