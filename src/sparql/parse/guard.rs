//! Refuses SPARQL that would overflow the parser's stack, or keep it busy for ever.
//!
//! The parser recurses on nesting, builds a tree as deep as a chain is long, and backtracks. This cuts the text into
//! tokens as the parser will, and measures all three. The parser needs no space around a keyword, so a word counts as
//! any keyword that it holds wherever that is the more careful reading.

use std::borrow::Cow;

use super::aliases;
use crate::model::{Error, Result, limits};

/// What a pair of brackets holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    /// The clauses of a query, a subquery or an update.
    Clauses,
    Patterns,
    /// Patterns about one blank node.
    Properties,
    /// A collection, a path, or the variables of `VALUES`.
    Terms,
    Expressions,
    /// Terms or expressions: `filter:a (` may be a property and a collection, or `FILTER` and a call.
    Either,
    /// Rows or a template, which make a list and not a tree.
    Data,
}

#[derive(Clone, Copy)]
struct Level {
    holds: Holds,
    /// How many times the parser may read what is in it.
    readings: usize,
}

/// What the tokens so far say about the next ones.
#[derive(Clone, Copy, Default)]
struct Expecting {
    /// What the next `(` holds.
    round: Option<Holds>,
    has_data: bool,
    /// How many times the readings of the next bracket are doubled.
    doublings: u32,
    /// A dataset or a prefix is being named.
    is_declaration: bool,
}

struct Guard<'t> {
    text: &'t str,
    guarded: Cow<'t, str>,
    position: usize,
    level: Level,
    outer: Vec<Level>,
    expecting: Expecting,
    follows_operand: bool,
    parts: usize,
}

/// Gives the text to parse. It differs from `text` only by [`aliases`].
pub(super) fn guard(text: &str) -> Result<Cow<'_, str>> {
    let mut guard = Guard {
        text,
        guarded: text.into(),
        position: 0,
        level: Level { holds: Holds::Clauses, readings: 1 },
        outer: Vec::new(),
        expecting: Expecting::default(),
        follows_operand: false,
        parts: 0,
    };
    let mut budget = limits::QUERY_REREAD_BYTES.saturating_add(text.len().saturating_mul(16));
    while let Some(&byte) = text.as_bytes().get(guard.position) {
        let start = guard.position;
        guard.position += 1;
        let read = guard.token(byte, start).and_then(|()| {
            let cost = (guard.position - start).saturating_mul(guard.level.readings - 1);
            budget = budget.checked_sub(cost).ok_or_else(|| {
                Error::limit("the nesting of ! and GROUP_CONCAT in SPARQL", "about 12 levels")
                    .with_help("give the inner parts names with BIND, or write NOT EXISTS for !EXISTS")
            })?;
            guard.refuse_excess()
        });
        read.map_err(|error| error.at(memchr::memchr_iter(b'\n', &text.as_bytes()[..start]).count() as u64 + 1, None))?;
    }
    Ok(guard.guarded)
}

pub(super) fn too_deep() -> Error {
    Error::limit("the nesting of SPARQL", format_args!("{} levels", limits::NESTING))
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

impl Guard<'_> {
    fn refuse_excess(&self) -> Result<()> {
        if self.outer.len() > limits::NESTING {
            return Err(too_deep());
        }
        if self.parts > limits::QUERY_PARTS {
            return Err(Error::limit("the number of patterns and operators in SPARQL", limits::QUERY_PARTS)
                .with_help("a long list of alternatives fits in VALUES or IN"));
        }
        Ok(())
    }

    fn rest(&self) -> &[u8] {
        self.text.as_bytes().get(self.position..).unwrap_or_default()
    }

    fn skip(&mut self, is_inside: impl Fn(u8) -> bool) {
        self.position += self.rest().iter().take_while(|byte| is_inside(**byte)).count();
    }

    fn take(&mut self, byte: u8) -> bool {
        let is_next = self.rest().first() == Some(&byte);
        self.position += usize::from(is_next);
        is_next
    }

    fn count(&mut self, parts: usize) {
        self.parts += if self.level.holds == Holds::Data { 0 } else { parts };
    }

    fn token(&mut self, byte: u8, start: usize) -> Result<()> {
        match byte {
            b' ' | b'\t' | b'\n' | b'\r' => {}
            b'#' => self.skip(|byte| byte != b'\n' && byte != b'\r'),
            b'"' | b'\'' => self.string(byte),
            b'<' => return self.angle(start),
            b'(' | b'[' | b'{' => self.open(byte),
            b')' | b']' | b'}' => {
                self.level = self.outer.pop().unwrap_or(self.level);
                self.expecting =
                    Expecting { has_data: self.expecting.has_data && byte == b')', ..Expecting::default() };
                self.follows_operand = true;
            }
            b'?' | b'$' => {
                self.skip(is_name_byte);
                self.expecting.doublings = 0;
                self.operand();
            }
            b'@' => {
                self.skip(|byte| byte.is_ascii_alphabetic());
                while matches!(self.rest(), [b'-', next, ..] if next.is_ascii_alphanumeric()) {
                    self.position += 1;
                    self.skip(|byte| byte.is_ascii_alphanumeric());
                }
            }
            b'0'..=b'9' => {
                self.skip(|byte| byte.is_ascii_digit());
                if matches!(self.rest(), [b'.', b'0'..=b'9', ..]) {
                    self.position += 1;
                    self.skip(|byte| byte.is_ascii_digit());
                }
                self.operand();
            }
            _ if byte == b':' || is_name_byte(byte) => self.name(start),
            _ => self.operator(byte),
        }
        Ok(())
    }

    fn operator(&mut self, byte: u8) {
        let is_expression = self.level.holds == Holds::Expressions;
        self.expecting.doublings = 0;
        match byte {
            // The operations of an update make a list.
            b';' if self.outer.is_empty() => self.parts = 0,
            b'!' if !self.take(b'=') => {
                self.count(1);
                self.expecting.doublings += 1;
            }
            b'|' | b'&' => {
                self.take(byte);
                self.count(1);
            }
            b'+' | b'-' => self.count(usize::from(self.follows_operand)),
            b',' => self.count(usize::from(!is_expression)),
            b'*' | b'/' | b'.' | b';' => self.count(1),
            _ => {}
        }
        self.follows_operand = false;
    }

    fn operand(&mut self) {
        self.count(match self.level.holds {
            Holds::Terms | Holds::Either => 2,
            Holds::Clauses if !self.expecting.is_declaration => 1,
            _ => 0,
        });
        self.follows_operand = true;
    }

    fn string(&mut self, mark: u8) {
        let quote = &[mark; 3][..if self.rest().starts_with(&[mark; 2]) { 3 } else { 1 }];
        let inside = self.position;
        self.position += quote.len() - 1;
        while !(self.rest().is_empty() || self.rest().starts_with(quote)) {
            // With an escape that is not valid, the parser takes three quotes for an empty string and one more quote.
            if quote.len() == 3 && matches!(self.rest(), [b'\\', next, ..] if !b"tbnrf\"'\\uU".contains(next)) {
                break;
            }
            self.position += if self.rest().starts_with(b"\\") { 2 } else { 1 };
        }
        self.position =
            if quote.len() == 3 && !self.rest().starts_with(quote) { inside + 1 } else { self.position + quote.len() };
        self.operand();
    }

    /// An IRI, a comparison, or the `<<` of SPARQL 1.2, on which the parser recurses before it refuses it.
    fn angle(&mut self, start: usize) -> Result<()> {
        if self.rest().starts_with(b"<") && !(self.follows_operand && self.level.holds == Holds::Expressions) {
            self.parts += limits::QUERY_PARTS / limits::NESTING;
        }
        self.skip(|byte| byte > b' ' && !b"<>\"{}|^`".contains(&byte));
        let may_compare = self.follows_operand && matches!(self.level.holds, Holds::Expressions | Holds::Either);
        if !self.take(b'>') || may_compare && self.level.holds == Holds::Expressions {
            (self.position, self.follows_operand) = (start + 1, false);
            return Ok(());
        }
        let inside = &self.text.as_bytes()[start..self.position];
        if may_compare && (inside.len() > 200 || inside.iter().any(|byte| b"'#()[]".contains(byte))) {
            return Err(Error::syntax("this < could open an IRI or be a comparison")
                .with_help("put a space after FILTER, and give no prefix a name with `filter` or `bind` in it"));
        }
        self.count(if may_compare { inside.len() } else { 0 });
        self.function_name();
        Ok(())
    }

    /// An IRI, which may name a function. Outside an expression, the parser tries that as an aggregate too.
    fn function_name(&mut self) {
        let is_call = self.level.holds == Holds::Clauses || self.expecting.round.is_some();
        self.expecting.doublings = self.expecting.doublings.max(is_call.into());
        self.operand();
    }

    /// A prefixed name, a blank node, or keywords.
    fn name(&mut self, start: usize) {
        self.position = start;
        self.skip(|byte| is_name_byte(byte) || byte == b'-' || byte == b'.');
        let word = self.text.get(start..self.position).unwrap_or_default();
        let has = |keyword: &str| {
            word.as_bytes().windows(keyword.len()).any(|part| part.eq_ignore_ascii_case(keyword.as_bytes()))
        };
        let is = |keywords: &[&str]| keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword));
        let (is_prefix, is_boolean) = (self.take(b':'), word.starts_with("true") || word.starts_with("false"));
        if !is_prefix || is_boolean {
            self.count(word.matches(['-', '.']).count());
        }
        if self.level.holds == Holds::Patterns && (has("filter") || has("bind")) {
            self.expecting.round = Some(if is_prefix { Holds::Either } else { Holds::Expressions });
        }
        if is_prefix {
            self.local_name(if word == "_" { usize::MAX } else { 1 });
            return self.function_name();
        }
        if self.level.holds == Holds::Patterns && has("select") {
            self.level.holds = Holds::Clauses;
        }
        if self.level.holds == Holds::Clauses {
            self.expecting.doublings = 0;
        }
        self.expecting.has_data = is(&["data", "values", "insert", "delete", "construct"]);
        self.expecting.is_declaration = is(&["prefix", "from", "using", "named"]);
        match aliases::alias(word) {
            Some(alias) if self.level.readings >= 8 && self.rest().trim_ascii_start().starts_with(b"(") => {
                self.guarded.to_mut().replace_range(start..self.position, alias);
                self.function_name();
            }
            _ if ["regex", "substr", "replace", "group_concat"].into_iter().any(has) => self.expecting.doublings += 1,
            _ if self.level.holds == Holds::Terms => self.count(word.len()),
            _ => {}
        }
        self.follows_operand =
            word.ends_with("true") || word.ends_with("false") || word.ends_with(|c: char| c.is_ascii_digit());
    }

    /// The parser takes only so many runs of full stops into a name.
    fn local_name(&mut self, mut runs: usize) {
        let start = self.position;
        loop {
            self.position += match self.rest() {
                [b'-' | b'.', ..] if self.position == start => break,
                [b'.', ..] if runs == 0 => break,
                [b'.', next, ..] if *next != b'.' => {
                    runs -= 1;
                    1
                }
                [b'\\', _, ..] => 2,
                [byte, ..] if is_name_byte(*byte) || b"-.:%".contains(byte) => 1,
                _ => break,
            };
        }
        // A name does not end in a full stop.
        while matches!(self.text.as_bytes()[start..self.position], [.., before, b'.'] if before != b'\\') {
            self.position -= 1;
        }
    }

    fn open(&mut self, bracket: u8) {
        let Expecting { round, has_data, doublings, .. } = self.expecting;
        let holds = match (bracket, self.level.holds) {
            (_, Holds::Data) => Holds::Data,
            (b'{', _) if has_data => Holds::Data,
            (b'{', _) => Holds::Patterns,
            (b'[', _) => Holds::Properties,
            _ if has_data => Holds::Terms,
            (_, Holds::Clauses | Holds::Expressions) => Holds::Expressions,
            (_, Holds::Either) => Holds::Either,
            _ => round.unwrap_or(Holds::Terms),
        };
        // A call within an expression adds no link to a chain.
        self.count(usize::from(self.level.holds != Holds::Expressions));
        let readings = self.level.readings.saturating_mul(2_usize.saturating_pow(doublings));
        self.outer.push(std::mem::replace(&mut self.level, Level { holds, readings }));
        self.expecting = Expecting { has_data: has_data && holds == Holds::Terms, ..Expecting::default() };
        self.follows_operand = false;
    }
}
