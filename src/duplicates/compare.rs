//! Whether two records are one resource.
//!
//! Two records of one source must be more alike than two of different sources. One cataloguer describes one thing in
//! one way, so a small difference there is usually what tells two things apart.

use std::fmt;

use rustc_hash::FxHashMap;

use super::identifier::Kind;
use super::record::{Name, Record, Title, hash};
use super::words::{Word, Words};

/// More records than this of one source, with one title and one first name or with one identifier, are a series.
const COPIES: u32 = 4;

pub(super) struct Collection {
    pub records: Vec<Record>,
    pub words: Words,
    /// Whether only the best match in each other source is kept, which makes a weaker one worth having.
    pub across_sources: bool,
    crowds: Vec<Crowd>,
}

/// How many records of its source share a record's first name, and its title.
#[derive(Clone, Copy)]
struct Crowd {
    main_title: u32,
    title: u32,
    title_and_time: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub score: f64,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    Identifier(Kind),
    Title { is_same: bool, has_names: bool, has_time: bool },
}

/// How two titles are alike.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    Same,
    /// But for a slip of typing.
    Near,
    /// One has a subtitle that the other lacks.
    Subtitle,
    /// One has more words.
    Longer,
    /// Each has words that the other lacks.
    Reworded,
}

fn counts(keys: impl Iterator<Item = u64>) -> FxHashMap<u64, u32> {
    let mut counts = FxHashMap::default();
    keys.for_each(|key| *counts.entry(key).or_default() += 1);
    counts
}

impl Collection {
    pub(super) fn new(mut records: Vec<Record>, words: Words, across_sources: bool) -> Self {
        // An identifier on many records of a source, or on three titles, is that of the book or the set they are in.
        let mut holders = Vec::new();
        for record in &records {
            holders.extend(
                record
                    .identifiers
                    .iter()
                    .map(|it| (*it, record.source, hash(&record.title.words[..record.title.main]))),
            );
        }
        holders.sort_unstable();
        let is_container = |uses: &&[_]| uses.len() > COPIES as usize || uses.chunk_by(PartialEq::eq).count() > 2;
        let shared = holders.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(is_container);
        let shared: Vec<_> = shared.map(|uses| uses[0].0).collect();
        records.iter_mut().for_each(|record| record.identifiers.retain(|it| shared.binary_search(it).is_err()));

        let keys = |record: &Record| {
            let (title, owner) = (&record.title, (record.source, record.names.iter().map(|it| it.family).min()));
            [
                hash((owner, &title.words[..title.main])),
                hash((owner, title.letters)),
                hash((owner, title.letters, record.time)),
            ]
        };
        let keys: Vec<_> = records.iter().map(keys).collect();
        let counts = counts(keys.iter().flatten().copied());
        let crowd = |keys: &[u64; 3]| {
            let [main_title, title, title_and_time] = keys.map(|key| counts[&key]);
            Crowd { main_title, title, title_and_time }
        };
        Self { crowds: keys.iter().map(crowd).collect(), records, words, across_sources }
    }

    pub(super) fn compare(&self, one: usize, other: usize) -> Option<Match> {
        self.by_identifier(&self.records[one], &self.records[other]).or_else(|| self.by_title(one, other))
    }

    /// Whether two records cannot be one resource, whatever a third is like.
    pub(super) fn contradict(&self, one: usize, other: usize) -> bool {
        let (a, b) = (&self.records[one], &self.records[other]);
        let has_subtitle = |record: &Record| record.title.main < record.title.words.len();
        let subtitles_differ = a.source == b.source && has_subtitle(a) && has_subtitle(b);
        (differ(a, b) || self.names_alike(a, b) == Some(0.0) || subtitles_differ) && self.compare(one, other).is_none()
    }

    fn by_identifier(&self, a: &Record, b: &Record) -> Option<Match> {
        let &(kind, _) = a.identifiers.iter().find(|it| b.identifiers.binary_search(it).is_ok())?;
        let are_parts = a.title.is_part && b.title.is_part && a.title.numbers != b.title.numbers;
        let are_strangers = || self.names_alike(a, b) == Some(0.0) && self.titles_alike(&a.title, &b.title).is_none();
        let is_refuted = match kind {
            _ if a.subject == b.subject => false,
            Kind::Doi | Kind::Handle => are_parts,
            // The chapters of a book have its ISBN, and the issues of a serial its address.
            Kind::Isbn => are_parts || has_other(Kind::Doi, a, b) || are_strangers(),
            Kind::Iri => are_parts || are_strangers() || a.source == b.source && differ(a, b),
        };
        (!is_refuted).then_some(Match { score: 1.0, reason: Reason::Identifier(kind) })
    }

    fn by_title(&self, one: usize, other: usize) -> Option<Match> {
        let (a, b) = (&self.records[one], &self.records[other]);
        if a.title.words.is_empty() || b.title.words.is_empty() || differ(a, b) {
            return None;
        }
        let names = self.names_alike(a, b);
        if names == Some(0.0) && a.title.letters != b.title.letters {
            return None;
        }
        let (likeness, title) = self.titles_alike(&a.title, &b.title)?;

        let (is_one_source, has_time) = (a.source == b.source, a.time.is_some() && b.time.is_some());
        let is_crowded = |index: usize| match self.crowds[index] {
            Crowd { main_title, .. } if likeness == Likeness::Subtitle && is_one_source => main_title > COPIES,
            Crowd { title_and_time, .. } if !is_one_source && has_time && a.time == b.time => title_and_time > COPIES,
            Crowd { title, .. } => title > COPIES,
        };
        let words = a.title.words.len().min(b.title.words.len());
        // Under one long title and one date, Bob Gerber is Robert Gerber.
        let shares_family =
            || a.names.iter().any(|name| b.names.iter().any(|it| self.words.is_near(name.family, it.family)));
        let names = match names {
            Some(0.0) if words >= 3 && has_time && !is_one_source && shares_family() => Some(0.3),
            Some(0.0) => return None,
            names => names,
        };
        let is_telling = !a.title.is_generic && !b.title.is_generic;
        let is_enough = match (likeness, names.is_some()) {
            // Two photographs of one street are two photographs.
            _ if is_one_source && (a.is_image || b.is_image) => false,
            _ if is_one_source && a.title.is_generic && b.title.is_generic && words == 1 => false,
            (Likeness::Same, true) => true,
            (Likeness::Same, false) => is_telling && (has_time || words >= 3),
            (Likeness::Near | Likeness::Subtitle, true) => is_telling || !is_one_source,
            _ if is_one_source || !has_time => false,
            (Likeness::Near | Likeness::Subtitle, false) => words >= 3,
            (Likeness::Longer, has_names) => title >= 0.7 && words >= if has_names { 3 } else { 6 },
            (Likeness::Reworded, has_names) => {
                let least = if a.names.len().min(b.names.len()) > 1 { 0.65 } else { 0.78 };
                self.across_sources && has_names && title >= least && words >= 6
            }
        };
        let score = 0.6 * title + 0.3 * names.unwrap_or(0.4) + if has_time { 0.09 } else { 0.04 };
        let reason = Reason::Title { is_same: likeness == Likeness::Same, has_names: names.is_some(), has_time };
        (is_enough && !is_crowded(one) && !is_crowded(other)).then_some(Match { score, reason })
    }

    fn titles_alike(&self, a: &Title, b: &Title) -> Option<(Likeness, f64)> {
        if a.letters == b.letters {
            return Some((Likeness::Same, 1.0));
        }
        let (short, long) = if a.words.len() <= b.words.len() { (a, b) } else { (b, a) };
        let shared = self.shared_in_order(&short.words, &long.words);
        let dice = 2.0 * shared as f64 / (short.words.len() + long.words.len()) as f64;
        let slips = short.words.iter().zip(&long.words).filter(|(a, b)| a != b).count();
        let starts = shared == short.words.len() && slips <= 1;
        match () {
            _ if starts && shared == long.words.len() => Some((Likeness::Near, 0.95)),
            _ if starts && shared == long.main => Some((Likeness::Subtitle, 0.9)),
            // A long title that another starts with is cut short, or lacks a subtitle that has no mark before it.
            _ if starts && shared >= 4 => Some((Likeness::Longer, dice.max(0.8) * 0.95)),
            _ if shared == short.words.len() && shared > 0 => Some((Likeness::Longer, dice * 0.95)),
            _ => (dice >= 0.5).then_some((Likeness::Reworded, dice * 0.95)),
        }
    }

    /// The length of the longest common subsequence: a letter from A to B is not one from B to A.
    fn shared_in_order(&self, a: &[Word], b: &[Word]) -> usize {
        let mut row = vec![0; b.len() + 1];
        for &word in a {
            let mut diagonal = 0;
            for (at, &other) in b.iter().enumerate() {
                let best = if self.words.is_near(word, other) { diagonal + 1 } else { row[at].max(row[at + 1]) };
                diagonal = std::mem::replace(&mut row[at + 1], best);
            }
        }
        row[b.len()]
    }

    /// From 0, if they share no name, to 1. `None` if either has none.
    fn names_alike(&self, a: &Record, b: &Record) -> Option<f64> {
        let (few, many) = if a.names.len() <= b.names.len() { (&a.names, &b.names) } else { (&b.names, &a.names) };
        let shared = few.iter().filter(|name| many.iter().any(|other| self.is_one_name(name, other))).count() as f64;
        (!few.is_empty()).then(|| (shared / few.len() as f64 + shared / many.len() as f64) / 2.0)
    }

    fn is_one_name(&self, a: &Name, b: &Name) -> bool {
        let has = |name: &Name, word: Word| name.rest.iter().any(|other| self.words.is_near(word, *other));
        if !self.words.is_near(a.family, b.family) {
            // "Murakami Haruki" is "Haruki Murakami", and a double surname may be cut short.
            let within = |a: &Name, b: &Name| {
                has(b, a.family) && a.rest.first().is_some_and(|given| *given == b.family || has(b, *given))
            };
            return within(a, b) || within(b, a);
        }
        // An initial or a short form agrees with the name that it starts.
        let agree = |one: Word, other: Word| {
            let (one, other) = (self.words.text(one), self.words.text(other));
            one.starts_with(other) || other.starts_with(one) || super::words::is_near(one, other)
        };
        let first_is_in =
            |a: &Name, b: &Name| a.rest.first().is_none_or(|first| b.rest.iter().any(|it| agree(*first, *it)));
        first_is_in(a, b) || first_is_in(b, a)
    }
}

/// Whether each has an identifier of this kind, and none is the other's.
fn has_other(kind: Kind, a: &Record, b: &Record) -> bool {
    let has = |record: &Record| record.identifiers.iter().any(|it| it.0 == kind);
    has(a) && has(b) && !a.identifiers.iter().any(|it| it.0 == kind && b.identifiers.binary_search(it).is_ok())
}

/// Whether dates, numbers or particulars tell two records apart.
fn differ(a: &Record, b: &Record) -> bool {
    let is_one_source = a.source == b.source;
    // A subtitle that only one source gives may have a year in it.
    let adds_numbers =
        |a: &Title, b: &Title| !is_one_source && !a.is_part && b.numbers.iter().all(|it| a.numbers.contains(it));
    let particulars = a.particulars.iter().zip(&b.particulars).filter_map(|(a, b)| a.zip(*b));
    a.time.zip(b.time).is_some_and(|(a, b)| !a.overlaps(&b))
        || a.title.numbers != b.title.numbers && !adds_numbers(&a.title, &b.title) && !adds_numbers(&b.title, &a.title)
        || is_one_source && particulars.into_iter().any(|(a, b)| a != b)
        || has_other(Kind::Doi, a, b)
        || has_other(Kind::Isbn, a, b)
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (is_same, has_names, has_time) = match *self {
            Self::Identifier(kind) => return f.write_str(kind.name()),
            Self::Title { is_same, has_names, has_time } => (is_same, has_names, has_time),
        };
        f.write_str(if is_same { "title" } else { "similar title" })?;
        f.write_str(match (has_names, has_time) {
            (true, true) => ", creator and date",
            (true, false) => " and creator",
            (false, true) => " and date",
            (false, false) => "",
        })
    }
}
