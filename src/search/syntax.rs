//! Reads what people type into a search box. Whatever is not an operator is words, so nothing is a syntax error.

use super::schema::element_name;
use super::words::{each_word, words_of};
use crate::model::{Error, Result};
use crate::reason::Reasoner;
use crate::scheme::Interval;

/// Words in one search.
const WORDS: usize = 100;
const QUOTES: [char; 4] = ['"', '“', '”', '„'];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Clause {
    /// A word or the start of one, in the element with this place among the 15, or in any.
    Word(Option<usize>, String),
    /// Whole words, in this order, in one value.
    Phrase(Option<usize>, Vec<String>),
    /// A date that overlaps this time.
    Dates(Interval),
    All(Vec<Clause>),
    Any(Vec<Clause>),
    Not(Box<Clause>),
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub(super) text: String,
    pub(super) clause: Clause,
}

impl Query {
    /// No text at all finds every record, and mere punctuation finds none.
    pub(crate) fn parse(text: &str, reasoner: &Reasoner) -> Result<Self> {
        let elements: Vec<_> = reasoner.hierarchy().elements.iter().map(element_name).collect();
        let (mut rest, mut terms) = (text.trim(), Vec::new());
        while !rest.is_empty() {
            let (clause, after) = term(rest, &elements);
            terms.extend(clause.map(|clause| (&rest[..rest.len() - after.len()], clause)));
            rest = after.trim_start();
        }
        let (mut groups, mut is_joined, count) = (Vec::<Vec<Clause>>::new(), false, terms.len());
        for (position, (written, clause)) in terms.into_iter().enumerate() {
            match groups.last_mut() {
                Some(group) if std::mem::take(&mut is_joined) => group.push(clause),
                Some(_) if position + 1 < count && ["OR", "AND"].contains(&written) => is_joined = written == "OR",
                _ => groups.push(vec![clause]),
            }
        }
        let clause = match groups.is_empty() && !text.trim().is_empty() {
            true => Clause::Any(Vec::new()),
            false => Clause::All(groups.into_iter().map(|group| joined(group, Clause::Any)).collect()),
        };
        if clause.size() > WORDS {
            return Err(Error::limit("the number of words in a search", WORDS));
        }
        Ok(Self { text: text.trim().to_owned(), clause })
    }

    /// The words that a match may have, for marking them.
    pub(crate) fn words(&self) -> Vec<String> {
        self.clause.wanted().into_iter().map(|(_, word)| word.to_owned()).collect()
    }

    /// Looks for every word in this field alone.
    pub(super) fn confine_to(&mut self, field: usize) {
        fn confine(clause: &mut Clause, to: usize) {
            match clause {
                Clause::Word(field, _) | Clause::Phrase(field, _) => *field = Some(to),
                Clause::All(parts) | Clause::Any(parts) => parts.iter_mut().for_each(|part| confine(part, to)),
                Clause::Not(part) => confine(part, to),
                Clause::Dates(_) => {}
            }
        }
        confine(&mut self.clause, field);
    }
}

impl Clause {
    /// The words that are not excluded, each with its field.
    pub(super) fn wanted(&self) -> Vec<(Option<usize>, &str)> {
        match self {
            Self::Word(field, word) => vec![(*field, word)],
            Self::Phrase(field, words) => words.iter().map(|word| (*field, word.as_str())).collect(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::wanted).collect(),
            Self::Dates(_) | Self::Not(_) => Vec::new(),
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Word(..) | Self::Dates(_) => 1,
            Self::Phrase(_, words) => words.len(),
            Self::All(parts) | Self::Any(parts) => parts.iter().map(Self::size).sum(),
            Self::Not(part) => part.size(),
        }
    }
}

fn joined(mut parts: Vec<Clause>, join: fn(Vec<Clause>) -> Clause) -> Clause {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}

/// The first term of `text`, unless it is only punctuation, and what follows it.
fn term<'t>(text: &'t str, elements: &[&str]) -> (Option<Clause>, &'t str) {
    let starts_term = |rest: &&str| rest.starts_with(|c: char| c.is_alphanumeric() || QUOTES.contains(&c));
    let negated = text.strip_prefix('-').filter(starts_term);
    let text = negated.unwrap_or(text);
    let named = elements.iter().enumerate().find_map(|(field, name)| {
        let rest = text
            .get(name.len()..)?
            .strip_prefix(':')
            .filter(|rest| starts_term(rest) || rest.starts_with(['.', '/', '-']))?;
        text[..name.len()].eq_ignore_ascii_case(name).then_some((field, rest))
    });
    let (field, text) = (named.map(|(field, _)| field), named.map_or(text, |(_, rest)| rest));
    let (clause, rest) = match text.strip_prefix(QUOTES).and_then(|rest| rest.split_once(QUOTES)) {
        Some((phrase, rest)) => {
            let mut words = Vec::new();
            each_word(phrase, |word| words.push(word.to_owned()));
            ((!words.is_empty()).then_some(Clause::Phrase(field, words)), rest)
        }
        None => {
            let (written, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
            let words: Vec<_> = words_of(written).into_iter().map(|word| Clause::Word(field, word)).collect();
            let words = (!words.is_empty()).then(|| joined(words, Clause::All));
            let is_date = field.is_some_and(|field| elements[field] == "date");
            let clause = match written.parse().ok().filter(|_| is_date).map(Clause::Dates) {
                Some(dates) if written.contains('/') => Some(dates),
                // A single date also finds one that cannot be read, such as "1935 or soon after".
                Some(dates) => Some(Clause::Any([dates].into_iter().chain(words).collect())),
                None => words,
            };
            (clause, rest)
        }
    };
    (clause.map(|clause| if negated.is_some() { Clause::Not(Box::new(clause)) } else { clause }), rest)
}
