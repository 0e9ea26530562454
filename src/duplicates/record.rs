//! A record, reduced to what is compared.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use oxrdf::Literal;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::identifier::{self, Kind};
use super::words::{Word, Words, folded, is_in, place_in, words};
use crate::model::ns;
use crate::reason::{Nodes, Plain, Shape};

use crate::scheme::{Interval, time_of};
use crate::store::id::{self, Id};
use crate::view::Walk;
use crate::vocab::Prefers;

/// Words of a title, and names of a record, that are compared. It bounds the work on one pair.
const MOST: usize = 48;
/// What ends a main title.
const SUBTITLE: [&str; 8] = [":", ";", " - ", "--", " – ", "—", " (", " ["];

#[derive(Default)]
pub(super) struct Record {
    pub subject: Id,
    pub source: Id,
    /// Each kind with the hash of its one spelling.
    pub identifiers: Vec<(Kind, u64)>,
    pub title: Title,
    /// The creators, or else the contributors.
    pub names: Vec<Name>,
    /// The earliest date: the later ones are mostly those of a repository.
    pub time: Option<Interval>,
    pub is_image: bool,
    /// Hashes of what tells the items of one series apart in their own source: the first description, and the numbers
    /// of a source or a citation.
    pub particulars: [Option<u64>; 2],
    pub shown_title: Option<Box<str>>,
    pub shown_date: Option<Box<str>>,
}

#[derive(Default)]
pub(super) struct Title {
    /// In order, without articles, and with each number in figures.
    pub words: Vec<Word>,
    /// How many of them come before any subtitle.
    pub main: usize,
    /// The hash of the words with no gaps, so that "data base" is "database".
    pub letters: u64,
    pub numbers: Vec<Word>,
    /// Whether a number is that of a volume, a part or an issue.
    pub is_part: bool,
    pub is_generic: bool,
}

pub(super) struct Name {
    pub family: Word,
    /// Given names and initials, or the other words of a body's name.
    pub rest: Vec<Word>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Title,
    OtherTitle,
    Creator,
    Contributor,
    Date,
    Identifier,
    Type,
    Description,
    Citation,
    Other,
}

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = Xxh3::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The texts that a value stands for, with `None` for text that the vocabulary made.
pub(super) fn texts<'t>(walk: &Walk<'_, 't>, value: Id, prefers: Prefers) -> Vec<(Cow<'t, str>, Option<Shape<'t>>)> {
    let text = |plain| match plain {
        Plain::TextOf(value) => match walk.nodes.shape(value) {
            shape @ Shape::Literal(literal) => Some((literal.value().into(), Some(shape))),
            shape @ Shape::Iri(iri) => Some((iri.as_str().into(), Some(shape))),
            Shape::Blank => None,
        },
        Plain::Made(literal) => Some((literal.value().to_owned().into(), None)),
    };
    match id::is_literal(value) {
        true => text(Plain::TextOf(value)).into_iter().collect(),
        false => walk.reasoner().plain_values(&walk.nodes, value, prefers).filter_map(text).collect(),
    }
}

pub(super) struct Reading<'a, 'w, 't> {
    walk: &'a Walk<'w, 't>,
    words: Words,
    fields: FxHashMap<Id, Field>,
    /// Whether each type and format is one for images.
    types: FxHashMap<Id, bool>,
}

impl<'a, 'w, 't> Reading<'a, 'w, 't> {
    pub(super) fn new(walk: &'a Walk<'w, 't>) -> Self {
        Self { walk, words: Words::default(), fields: FxHashMap::default(), types: FxHashMap::default() }
    }

    pub(super) fn into_words(self) -> Words {
        self.words
    }

    fn field(&mut self, property: Id) -> Field {
        *self.fields.entry(property).or_insert_with(|| {
            let facts = self.walk.nodes.facts(property, self.walk.reasoner());
            let is = |name| [&facts.iri].into_iter().chain(&facts.refines).any(|it| ns::compact(it.as_str()) == name);
            match facts.elements.first().and_then(|reached| reached.element.as_str().strip_prefix(ns::DC)) {
                Some("title") if is("dcterms:alternative") => Field::OtherTitle,
                Some("title") => Field::Title,
                Some("creator") => Field::Creator,
                Some("contributor") => Field::Contributor,
                Some("date") => Field::Date,
                Some("identifier") if is("dcterms:bibliographicCitation") => Field::Citation,
                Some("identifier") => Field::Identifier,
                Some("type" | "format") => Field::Type,
                // A repository's note of who deposited what, and when, says nothing of the resource.
                Some("description") if !facts.iri.as_str().ends_with("provenance") => Field::Description,
                Some("source") => Field::Citation,
                _ => Field::Other,
            }
        })
    }

    pub(super) fn record(&mut self, subject: Id, source: Id, statements: &[[Id; 2]]) -> Record {
        let (walk, mut record) = (self.walk, Record { subject, source, ..Record::default() });
        let (mut title, mut other_title, mut contributors, mut numbers) = (None, None, Vec::new(), String::new());
        let identifier = |text: &str| identifier::canonical(text).map(|(kind, name)| (kind, xxh3_64(name.as_bytes())));
        if id::tag(subject) == id::IRI {
            let name = walk.reader().text(subject);
            record.identifiers.push(identifier(name).unwrap_or((Kind::Iri, xxh3_64(name.as_bytes()))));
        }
        for &[property, value] in statements {
            let field = self.field(property);
            let prefers = if field == Field::Identifier { Prefers::Iri } else { Prefers::Label };
            for (text, _) in (field != Field::Other).then(|| texts(walk, value, prefers)).into_iter().flatten() {
                match field {
                    Field::Title => drop(title.get_or_insert(text)),
                    Field::OtherTitle => drop(other_title.get_or_insert(text)),
                    Field::Creator => self.add_names(&text, &mut record.names),
                    Field::Contributor => contributors.push(text),
                    Field::Identifier => record.identifiers.extend(identifier(&text)),
                    Field::Date => record.add_date(&text),
                    Field::Type => record.is_image |= *self.types.entry(value).or_insert_with(|| is_image(&text)),
                    Field::Description if record.particulars[0].is_none() => {
                        let letters = text.bytes().filter(|byte| !byte.is_ascii() || byte.is_ascii_alphanumeric());
                        record.particulars[0] = Some(xxh3_64(&letters.collect::<Vec<_>>().to_ascii_lowercase()));
                    }
                    Field::Citation => numbers.extend(text.chars().filter(char::is_ascii_digit)),
                    Field::Description | Field::Other => {}
                }
            }
        }
        if record.names.is_empty() {
            contributors.iter().for_each(|text| self.add_names(text, &mut record.names));
        }
        if let Some(text) = title.or(other_title) {
            (record.title, record.shown_title) = (self.title(&text), Some(text.into()));
        }
        record.particulars[1] = (!numbers.is_empty()).then(|| xxh3_64(numbers.as_bytes()));
        record.identifiers.sort_unstable();
        record.identifiers.dedup();
        record
    }

    fn title(&mut self, text: &str) -> Title {
        let text = folded(text);
        // After a spaced slash, a catalogue says who is responsible.
        let (text, statement) = text.split_once(" / ").unwrap_or((&text, ""));
        // Catalogues put a remark such as "(panel)" in different places, so it is read last.
        let (text, remark) =
            match text.split_once(" (").and_then(|(before, rest)| Some((before, rest.split_once(')')?))) {
                Some((before, (remark, after))) => (Cow::Owned(format!("{before}{after}")), remark),
                None => (text.into(), ""),
            };
        let (main, subtitle) =
            text.split_at(SUBTITLE.iter().filter_map(|mark| text.find(mark)).min().unwrap_or(text.len()));
        let mut title = Title::default();
        self.add_words(main, &mut title);
        title.main = title.words.len();
        self.add_words(subtitle, &mut title);
        self.add_words(remark, &mut title);
        if !statement.starts_with("by ") && !statement.contains(" by ") {
            self.add_words(statement, &mut title);
        }
        let texts = || title.words.iter().map(|word| self.words.text(*word));
        title.letters = xxh3_64(texts().collect::<String>().as_bytes());
        title.is_generic = texts().all(|word| is_in("generic", word));
        title.words.truncate(MOST);
        title.main = title.main.min(MOST);
        title
    }

    fn add_words(&mut self, text: &str, title: &mut Title) {
        let all: Vec<_> = words(text).collect();
        let number_at = |index: usize| {
            let (word, is_labelled) = (*all.get(index)?, index > 0 && is_in("part", all[index - 1]));
            let figures = word.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']).parse::<u64>().ok();
            let is_clear = is_labelled || word.len() > 1 || index > 0 && index + 1 == all.len();
            let listed = [("ordinal", true), ("roman", is_clear), ("cardinal", is_labelled)];
            let listed = || listed.iter().filter(|(_, is_tried)| *is_tried).find_map(|(list, _)| place_in(list, word));
            let number = figures.or_else(|| listed().map(|place| place as u64)).map(|number| number.to_string());
            number.or_else(|| (is_labelled && word.len() == 1 && index + 1 == all.len()).then(|| word.to_owned()))
        };
        for (index, word) in all.iter().enumerate() {
            if let Some(number) = number_at(index) {
                title.numbers.push(self.words.intern(&number));
                title.words.push(self.words.intern(&number));
                title.is_part |= index + 1 == all.len() && number.len() < 4;
            } else if is_in("part", word) && number_at(index + 1).is_some() {
                title.is_part = true;
            } else if !is_in("article", word) {
                title.words.push(self.words.intern(word));
            }
        }
    }

    fn add_names(&mut self, text: &str, names: &mut Vec<Name>) {
        for name in folded(text).split(';').take(MOST - names.len()) {
            // What stands in parentheses is a fuller form, a role or a place.
            let name = name.split_once(" (").map_or(name, |(name, _)| name);
            let is_part = |word: &&str| !word.starts_with(|c: char| c.is_ascii_digit()) && !is_in("honorific", word);
            let (head, tail) = name.split_once(',').unwrap_or((name, ""));
            let (mut head, tail): (Vec<_>, _) = (words(head).filter(is_part).collect(), words(tail).filter(is_part));
            // PubMed's "Eliot G" has its initials last.
            let last = head.iter().rposition(|word| word.len() > 1).or(head.len().checked_sub(1));
            let Some(family) = last.map(|last| head.remove(last)) else { continue };
            let rest: Vec<_> = tail.chain(head).collect();
            if !rest.iter().chain([&family]).all(|word| word.len() == 1 || is_in("nobody", word)) {
                let rest = rest.into_iter().take(MOST).map(|word| self.words.intern(word)).collect();
                names.push(Name { family: self.words.intern(family), rest });
            }
        }
    }
}

impl Record {
    fn add_date(&mut self, text: &str) {
        // The time of day does not count.
        let day = text.trim().split_once('T').filter(|(day, _)| day.len() == 10).map_or(text, |(day, _)| day);
        let time = time_of(&Literal::new_simple_literal(day));
        let end = |time: Option<Interval>| time?.last_instant();
        let is_earlier = end(time).zip(end(self.time)).is_some_and(|(new, old)| new.compare(old).is_lt());
        if self.shown_date.is_none() || is_earlier || self.time.is_none() && time.is_some() {
            (self.time, self.shown_date) = (time, Some(text.into()));
        }
    }
}

fn is_image(text: &str) -> bool {
    words(&folded(text)).any(|word| is_in("image", word.trim_end_matches('s')))
}
