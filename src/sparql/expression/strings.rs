//! The functions on strings that run over whole collections, and so work on the stored text in place.

use std::borrow::Cow;

use memchr::memmem::Finder;
use regex::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;
use spargebra::algebra::Function;

use super::{Call, Value};
use crate::model::limits;
use crate::sparql::rows::Row;
use crate::sparql::run::Run;
use crate::sparql::terms::Kind;
use crate::store::id;

/// Bytes that a compiled regular expression may take.
const REGEX_BYTES: usize = 8 << 20;
/// Patterns of one call that are kept compiled.
const REGEXES: usize = 1024;

/// The patterns that one call has had. Compiling one takes as long as thousands of matches.
#[derive(Default)]
pub(super) struct Regexes {
    /// Each with its pattern and its flags.
    compiled: Vec<(String, String, Option<Regex>)>,
    places: FxHashMap<(String, String), usize>,
    latest: usize,
}

impl<'t> Run<'_, 't> {
    /// The text of a literal with no language and no datatype.
    pub(super) fn plain(&self, value: Value<'t>) -> Option<Cow<'t, str>> {
        (self.tag(&value) == id::PLAIN).then(|| self.text(value))
    }

    /// The text and the tag of a literal with no datatype.
    #[inline]
    fn string(&self, call: &Call<'t>, position: usize, row: &mut Row) -> Option<(Cow<'t, str>, u32)> {
        let value = self.evaluate(call.arguments.get(position)?, row)?;
        let tag = self.tag(&value);
        (tag == id::PLAIN || matches!(self.kind(&value), Kind::Language(_))).then(|| (self.text(value), tag))
    }

    /// The first two arguments, if their languages are compatible (SPARQL 1.1, section 17.4.3.1.2).
    #[inline]
    fn pair(&self, call: &Call<'t>, row: &mut Row, test: impl FnOnce(&str, &str) -> bool) -> Option<Value<'t>> {
        let ((one, tag), (other, other_tag)) = (self.string(call, 0, row)?, self.string(call, 1, row)?);
        (other_tag == id::PLAIN || other_tag == tag).then(|| Value::Boolean(test(&one, &other)))
    }

    /// The result of a call, unless it is not one of these functions.
    pub(super) fn call_on_strings(
        &self,
        function: &Function,
        call: &Call<'t>,
        row: &mut Row,
    ) -> Option<Option<Value<'t>>> {
        let mut change = |change: fn(&str) -> String| {
            self.string(call, 0, row).map(|(text, tag)| Value::Text(change(&text).into(), tag))
        };
        Some(match function {
            Function::LCase => change(str::to_lowercase),
            Function::UCase => change(str::to_uppercase),
            Function::StrLen => self.string(call, 0, row).map(|(text, _)| Value::Integer(text.chars().count() as i64)),
            Function::StrStarts => self.pair(call, row, |text, start| text.starts_with(start)),
            Function::StrEnds => self.pair(call, row, |text, end| text.ends_with(end)),
            Function::Contains => self.pair(call, row, |text, part| {
                let mut needle = call.needle.borrow_mut();
                needle.take_if(|needle| needle.needle() != part.as_bytes());
                needle.get_or_insert_with(|| Finder::new(part).into_owned()).find(text.as_bytes()).is_some()
            }),
            Function::Regex => {
                self.with_regex(call, 2, row, |regex, (text, _)| Some(Value::Boolean(regex.is_match(&text))))
            }
            Function::Replace => self.replace(call, row),
            Function::Concat => self.concat(call, row),
            Function::SubStr => return self.substring(call, row).map(Some),
            _ => return None,
        })
    }

    fn with_regex(
        &self,
        call: &Call<'t>,
        flags: usize,
        row: &mut Row,
        work: impl FnOnce(&Regex, (Cow<'t, str>, u32)) -> Option<Value<'t>>,
    ) -> Option<Value<'t>> {
        let mut plain =
            |position| call.arguments.get(position).map_or(Some("".into()), |e| self.plain(self.evaluate(e, row)?));
        let (pattern, flags) = (plain(1)?, plain(flags)?);
        let text = self.string(call, 0, row)?;
        let Regexes { compiled, places, latest } = &mut *call.regexes.borrow_mut();
        if compiled.get(*latest).is_none_or(|known| known.0 != pattern || known.1 != flags) {
            let key = (pattern.into_owned(), flags.into_owned());
            *latest = places.get(&key).copied().unwrap_or(compiled.len());
            if *latest == compiled.len() {
                self.check().ok()?;
                if compiled.len() < REGEXES && self.dataset.meter.spare() > REGEX_BYTES {
                    self.hold(REGEX_BYTES / 16 / 32);
                } else if let Some((pattern, flags, _)) = compiled.pop() {
                    places.remove(&(pattern, flags));
                }
                *latest = compiled.len();
                compiled.push((key.0.clone(), key.1.clone(), compile(&key.0, &key.1)));
                places.insert(key, *latest);
            }
        }
        work(compiled[*latest].2.as_ref()?, text)
    }

    fn replace(&self, call: &Call<'t>, row: &mut Row) -> Option<Value<'t>> {
        let written = self.plain(self.evaluate(call.arguments.get(2)?, row)?)?;
        self.with_regex(call, 3, row, |regex, (text, tag)| {
            let (mut result, mut end) = (String::with_capacity(text.len()), 0);
            // Finding the groups of a match takes several times as long as finding the match.
            if !written.contains(['$', '\\']) {
                for found in regex.find_iter(&text) {
                    if result.len() > limits::RECORD_BYTES {
                        return self.refuse_string();
                    }
                    result.extend([&text[std::mem::replace(&mut end, found.end())..found.start()], &written]);
                }
                return Some(Value::Text((result + &text[end..]).into(), tag));
            }
            let replacement = replacement(&written, regex.captures_len() - 1)?;
            let references = replacement.matches("${").count();
            for found in regex.captures_iter(&text) {
                let whole = found.get(0)?;
                if result.len() + whole.len() * references > limits::RECORD_BYTES {
                    return self.refuse_string();
                }
                result.push_str(&text[std::mem::replace(&mut end, whole.end())..whole.start()]);
                found.expand(&replacement, &mut result);
            }
            Some(Value::Text((result + &text[end..]).into(), tag))
        })
    }

    fn concat(&self, call: &Call<'t>, row: &mut Row) -> Option<Value<'t>> {
        let (mut result, mut shared) = (String::new(), None);
        for position in 0..call.arguments.len() {
            let (text, tag) = self.string(call, position, row)?;
            shared = Some(if shared.is_none_or(|shared| shared == tag) { tag } else { id::PLAIN });
            result.push_str(&text);
            if result.len() > limits::VALUE_BYTES {
                return self.refuse_string();
            }
        }
        Some(Value::Text(result.into(), shared.unwrap_or(id::PLAIN)))
    }

    /// The usual case, with integers from 1 on.
    fn substring(&self, call: &Call<'t>, row: &mut Row) -> Option<Value<'t>> {
        let (text, tag) = self.string(call, 0, row)?;
        let mut number = |argument| usize::try_from(self.integer(&self.evaluate(argument, row)?)?).ok();
        let start = number(call.arguments.get(1)?)?.checked_sub(1)?;
        let length = call.arguments.get(2).map_or(Some(usize::MAX), number)?;
        Some(Value::Text(text.chars().skip(start).take(length).collect(), tag))
    }
}

fn builder(pattern: &str, flags: &str) -> Option<RegexBuilder> {
    let has = |flag| flags.contains(flag);
    let mut builder = RegexBuilder::new(&if has('q') { regex::escape(pattern) } else { pattern.to_owned() });
    builder.dot_matches_new_line(has('s')).multi_line(has('m')).case_insensitive(has('i')).ignore_whitespace(has('x'));
    flags.chars().all(|flag| "smixq".contains(flag)).then_some(builder)
}

fn compile(pattern: &str, flags: &str) -> Option<Regex> {
    #[cfg(test)]
    crate::store::work::count(crate::store::work::REGEX);
    builder(pattern, flags)?.size_limit(REGEX_BYTES).build().ok()
}

/// What is wrong with the syntax of a pattern or its flags. With no room to compile it in, this only parses it.
pub(crate) fn regex_fault(pattern: &str, flags: &str) -> Option<String> {
    match builder(pattern, flags).map(|mut builder| builder.size_limit(0).build()) {
        None => Some("the only flags are s, m, i, x and q".to_owned()),
        Some(Err(regex::Error::Syntax(fault))) => Some(fault.rsplit("error: ").next().unwrap_or_default().to_owned()),
        Some(_) => None,
    }
}

/// XPath's replacement text as the regex crate spells it, where `$1st` would name a group `1st`. A reference takes as
/// many digits as still name one of the `groups` (XPath Functions 3.1, section 5.6.4).
fn replacement(text: &str, groups: usize) -> Option<String> {
    let (mut result, mut characters) = (String::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        match character {
            '\\' => result.push_str(if characters.next_if(|next| "\\$".contains(*next))? == '$' { "$$" } else { "\\" }),
            '$' => {
                let mut group = characters.next()?.to_digit(10)? as usize;
                while let Some(digit) = characters.peek().and_then(|next| next.to_digit(10))
                    && group * 10 + digit as usize <= groups.max(9)
                {
                    group = group * 10 + digit as usize;
                    characters.next();
                }
                result.push_str(&format!("${{{group}}}"));
            }
            other => result.push(other),
        }
    }
    Some(result)
}
