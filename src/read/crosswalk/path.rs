//! The paths and conditions of a table, a small part of XPath. `docs/reference/crosswalks.md` describes them.

use std::ops::Range;

use super::codes::Pattern;
use super::tree::{Id, ROOT, Tree};

/// Brackets within brackets.
const NESTING: usize = 8;
/// Character positions that a path can name.
pub(super) const POSITIONS: usize = u64::BITS as usize;

/// The cause, for the caller to give a place.
pub(super) type Parsed<T> = Result<T, String>;

pub(super) struct Path {
    is_absolute: bool,
    steps: Vec<Step>,
    /// Character positions, as in `008[35-37]`.
    slice: Option<Range<usize>>,
}

enum Step {
    Parent,
    /// `text()`: the node itself, if it has text of its own.
    Text,
    /// The children that have any of the names, and meet the condition.
    Children(Vec<String>, Condition),
}

/// Tests that must all hold.
#[derive(Default)]
pub(super) struct Condition(Vec<Test>);

struct Test {
    path: Path,
    is_negated: bool,
    kind: Kind,
}

enum Kind {
    Exists,
    OneOf(Vec<String>),
    Matches(Pattern),
}

/// Some text of the record: a node's own, or some positions of that.
#[derive(Clone, Copy)]
pub(super) struct Piece<'t> {
    pub id: Id,
    pub text: &'t str,
    /// A bit for each position.
    pub positions: u64,
}

impl Path {
    pub(super) fn parse(text: &str) -> Parsed<Self> {
        let text = text.trim();
        if text.matches('[').count() > NESTING {
            return Err(format!("a path may have {NESTING} pairs of brackets at most"));
        }
        let mut path = Self { is_absolute: text.starts_with('/'), steps: Vec::new(), slice: None };
        for step in split(text, "/").into_iter().map(str::trim).filter(|step| !matches!(*step, "" | ".")) {
            if matches!(step, ".." | "text()") {
                path.steps.push(if step == ".." { Step::Parent } else { Step::Text });
                continue;
            }
            let (names, mut condition) = match step.split_once('[') {
                Some((names, rest)) => (names, rest.strip_suffix(']').ok_or(format!("\"{step}\" lacks its ]"))?),
                None => (step, ""),
            };
            if condition.starts_with(|c: char| c.is_ascii_digit()) && !condition.contains(['=', '~', '/']) {
                path.slice = Some(positions(std::mem::take(&mut condition))?);
            }
            let names: Vec<_> = match names.strip_prefix('$') {
                Some(codes) => codes.chars().filter(char::is_ascii_alphanumeric).map(|c| format!("${c}")).collect(),
                None => names.split('|').map(|name| name.trim().to_owned()).collect(),
            };
            let is_sound = |name: &String| !name.is_empty() && !name.contains([' ', '=', '~', '{', '}', ']', '(', '"']);
            if names.is_empty() || !names.iter().all(is_sound) {
                return Err(format!("\"{step}\" is not a name, a tag or subfields"));
            }
            path.steps.push(Step::Children(names, Condition::parse(condition)?));
        }
        Ok(path)
    }

    /// Whether the path goes down from where it starts, as that of a row must.
    pub(super) fn descends(&self) -> bool {
        matches!(self.steps.first(), Some(Step::Children(..)))
    }

    pub(super) fn may_start_with(&self, name: &str) -> bool {
        matches!(self.steps.first(), Some(Step::Children(names, _)) if names.iter().any(|own| is_named(name, own)))
    }

    /// Visits the nodes that the path reaches through one child of the root, for which [`Self::may_start_with`] holds.
    pub(super) fn through(&self, tree: &Tree, child: Id, visit: &mut dyn FnMut(Id)) {
        if let [Step::Children(_, condition), rest @ ..] = &self.steps[..]
            && condition.holds(tree, Piece::whole(tree, child))
        {
            walk(rest, tree, child, visit);
        }
    }

    /// Visits what the path reaches from a piece. The path `.` gives just that piece.
    pub(super) fn each<'t>(&self, tree: &'t Tree, from: Piece<'t>, visit: &mut dyn FnMut(Piece<'t>)) {
        if self.steps.is_empty() && !self.is_absolute {
            return visit(from);
        }
        walk(&self.steps, tree, if self.is_absolute { ROOT } else { from.id }, &mut |id| visit(self.piece(tree, id)));
    }

    pub(super) fn piece<'t>(&self, tree: &'t Tree, id: Id) -> Piece<'t> {
        let Some(slice) = &self.slice else { return Piece::whole(tree, id) };
        let text = tree.text(id);
        let offset = |position| text.char_indices().nth(position).map_or(text.len(), |(offset, _)| offset);
        let positions = u64::MAX >> (POSITIONS - slice.len()) << slice.start;
        Piece { id, text: text[offset(slice.start)..offset(slice.end)].trim(), positions }
    }
}

impl<'t> Piece<'t> {
    #[inline]
    pub(super) fn whole(tree: &'t Tree, id: Id) -> Self {
        Self { id, text: tree.text(id), positions: u64::MAX }
    }
}

fn walk(steps: &[Step], tree: &Tree, from: Id, visit: &mut dyn FnMut(Id)) {
    match steps {
        [] => visit(from),
        [Step::Parent, rest @ ..] => walk(rest, tree, tree.parent(from), visit),
        [Step::Text, ..] if tree.text(from).is_empty() => {}
        [Step::Text, ..] => visit(from),
        [Step::Children(names, condition), rest @ ..] => {
            for child in tree.children(from) {
                tree.visits.update(|visits| visits + 1);
                let name = tree.name(child);
                if names.iter().any(|own| is_named(name, own)) && condition.holds(tree, Piece::whole(tree, child)) {
                    walk(rest, tree, child, visit);
                }
            }
        }
    }
}

/// In a pattern, `*` is any text but an attribute's `@`, and in a tag `X` is any digit.
#[inline]
fn is_named(name: &str, pattern: &str) -> bool {
    match (name.as_bytes(), pattern.as_bytes()) {
        (name, [b'$', code]) => matches!(name, [b'$', own] if own == code),
        (name, tag @ [b'0'..=b'9', _, _]) if name.len() == 3 && !tag.contains(&b'*') => {
            name.iter().zip(tag).all(|(own, wanted)| own == wanted || matches!(wanted, b'X' | b'x'))
        }
        _ if pattern.contains('*') => name.starts_with('@') == pattern.starts_with('@') && is_like(name, pattern),
        _ => name.eq_ignore_ascii_case(pattern),
    }
}

fn is_like(name: &str, pattern: &str) -> bool {
    let mut parts = pattern.split('*');
    let (first, last) = (parts.next().unwrap_or_default(), parts.next_back().unwrap_or_default());
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| parts.try_fold(middle, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

fn positions(text: &str) -> Parsed<Range<usize>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse::<usize>(), last.trim().parse::<usize>()) {
        (Ok(first), Ok(last)) if first <= last && last < POSITIONS => Ok(first..last + 1),
        _ => Err(format!("[{text}] names no positions from 0 to {}", POSITIONS - 1)),
    }
}

impl Condition {
    pub(super) fn parse(text: &str) -> Parsed<Self> {
        let tests = split(text, " and ").into_iter().map(str::trim).filter(|test| !test.is_empty());
        tests.map(Test::parse).collect::<Parsed<_>>().map(Self)
    }

    #[inline]
    pub(super) fn holds(&self, tree: &Tree, at: Piece<'_>) -> bool {
        self.0.iter().all(|test| test.witness(tree, at).is_some() != test.is_negated)
    }

    /// Visits the attributes that made the condition hold.
    pub(super) fn each_attribute(&self, tree: &Tree, at: Piece<'_>, visit: &mut dyn FnMut(Id)) {
        let witnesses = self.0.iter().filter_map(|test| test.witness(tree, at));
        witnesses.filter(|piece| tree.is_qualifier(piece.id)).for_each(|piece| visit(piece.id));
    }

    pub(super) fn has_pattern(&self) -> bool {
        self.0.iter().any(|test| matches!(test.kind, Kind::Matches(_)) && !test.is_negated)
    }

    /// A group of the last regular expression, as a piece of the node that it matched.
    pub(super) fn group<'t>(&self, number: usize, tree: &'t Tree, at: Piece<'t>) -> Option<Piece<'t>> {
        let (pattern, piece) = self.0.iter().rev().find_map(|test| match &test.kind {
            Kind::Matches(pattern) => Some((pattern, test.witness(tree, at)?)),
            _ => None,
        })?;
        Some(Piece { text: pattern.regex()?.captures(piece.text)?.get(number)?.as_str(), ..piece })
    }

    /// Compiles the regular expressions now, in order to hear of a fault.
    pub(super) fn check(&self) -> Parsed<()> {
        self.0
            .iter()
            .try_for_each(|test| if let Kind::Matches(pattern) = &test.kind { pattern.check() } else { Ok(()) })
    }
}

impl Test {
    fn parse(text: &str) -> Parsed<Self> {
        let Some(at) = outside_brackets(text).find(|at| text[*at..].starts_with(['=', '~'])) else {
            let path = text.strip_prefix('!');
            return Ok(Self {
                path: Path::parse(path.unwrap_or(text))?,
                is_negated: path.is_some(),
                kind: Kind::Exists,
            });
        };
        let (path, operand) = (text[..at].trim_end(), text[at + 1..].trim());
        let kind = if text[at..].starts_with('~') {
            Kind::Matches(Pattern::new(operand))
        } else {
            Kind::OneOf(operand.split('|').map(|value| value.trim().trim_matches(['\'', '"']).to_owned()).collect())
        };
        Ok(Self { path: Path::parse(path.trim_end_matches('!'))?, is_negated: path.ends_with('!'), kind })
    }

    /// The first piece that passes the test, leaving aside its negation.
    fn witness<'t>(&self, tree: &'t Tree, at: Piece<'t>) -> Option<Piece<'t>> {
        let mut found = None;
        self.path.each(tree, at, &mut |piece| {
            let passes = || match &self.kind {
                Kind::Exists => !piece.text.is_empty() || tree.subtree(piece.id).len() > 1,
                Kind::OneOf(values) => values.iter().any(|value| value.eq_ignore_ascii_case(piece.text)),
                Kind::Matches(pattern) => pattern.regex().is_some_and(|regex| regex.is_match(piece.text)),
            };
            if found.is_none() && passes() {
                found = Some(piece);
            }
        });
        found
    }
}

/// The offsets of the characters that are in no brackets or braces, and follow no backslash.
pub(super) fn outside_brackets(text: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut is_escaped) = (0_usize, false);
    text.char_indices().filter_map(move |(at, character)| {
        match character {
            _ if std::mem::take(&mut is_escaped) => return None,
            '\\' => is_escaped = true,
            '[' | '{' => depth += 1,
            ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (depth == 0).then_some(at)
    })
}

/// Cuts at each separator that is in no brackets or braces.
pub(super) fn split<'t>(text: &'t str, separator: &str) -> Vec<&'t str> {
    let (mut parts, mut from) = (Vec::new(), 0);
    for at in outside_brackets(text) {
        if at >= from && text[at..].starts_with(separator) {
            parts.push(&text[from..at]);
            from = at + separator.len();
        }
    }
    parts.push(&text[from..]);
    parts
}
