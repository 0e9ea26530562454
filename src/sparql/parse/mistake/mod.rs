//! Finds the first mistake in SPARQL that the parser has refused.
//!
//! The parser backtracks, and tells only how far its longest guess went, which is often well past the mistake. This
//! reads the text again by the same grammar with no guessing, and builds nothing. It never decides what is valid.

mod advice;
mod clauses;
mod expressions;
mod patterns;

use oxiri::IriRef;
use rustc_hash::FxHashSet;

use super::tokens::{Kind, Token};
use crate::model::{Error, Result, limits};

/// Where triples stand, which decides what they may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Pattern,
    Template,
    DeleteTemplate,
    InsertData,
    DeleteData,
}

struct Reader<'t> {
    text: &'t str,
    next: Token<'t>,
    last: Token<'t>,
    prefixes: FxHashSet<&'t str>,
    has_base: bool,
    /// The brackets that are open.
    open: Vec<Token<'t>>,
    within: Within,
    /// The variables that patterns have bound so far.
    bound: Vec<&'t str>,
    /// Whether the query has had an aggregate. `None` where none may stand.
    has_aggregate: Option<bool>,
}

pub(super) fn first_mistake(text: &str, prefixes: &[(&str, &str)], has_base: bool, is_update: bool) -> Option<Error> {
    let mut reader = Reader {
        text,
        next: Token::at(text, 0),
        last: Token::at("", 0),
        prefixes: prefixes.iter().chain([&super::TEXT]).map(|(prefix, _)| *prefix).collect(),
        has_base,
        open: Vec::new(),
        within: Within::Pattern,
        bound: Vec::new(),
        has_aggregate: None,
    };
    if is_update { reader.update() } else { reader.query() }.err()
}

impl<'t> Reader<'t> {
    fn advance(&mut self) -> Token<'t> {
        (self.last, self.next) = (self.next, Token::at(self.text, self.next.end()));
        self.last
    }

    fn take(&mut self, words: &str) -> bool {
        self.next.is(words) && self.advance().kind != Kind::End
    }

    /// Takes an operator, which may be more or less than a token: `<` can look like the start of an IRI.
    fn take_operator(&mut self, operators: &[&str]) -> bool {
        let rest = &self.text[self.next.start..];
        let Some(operator) = operators.iter().find(|operator| rest.starts_with(**operator)) else { return false };
        self.next.text = &rest[..operator.len()];
        self.advance();
        true
    }

    fn need(&mut self, word: &str) -> Result<()> {
        if self.take(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    fn need_kind(&mut self, kind: Kind, what: &str) -> Result<Token<'t>> {
        if self.next.kind == kind { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    fn variable(&mut self) -> Result<Token<'t>> {
        self.need_kind(Kind::Variable, "a variable")
    }

    /// Reads a pair of brackets, and what is between them.
    fn between<T>(&mut self, [opening, closing]: [&str; 2], inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.need(opening)?;
        self.open.push(self.last);
        if self.open.len() > limits::NESTING {
            return Err(super::guard::too_deep());
        }
        let result = inside(self)?;
        self.need(closing)?;
        self.open.pop();
        Ok(result)
    }

    fn is_at_iri(&self) -> bool {
        matches!(self.next.kind, Kind::Iri | Kind::PrefixedName)
    }

    fn iri(&mut self, what: &str) -> Result<()> {
        let token = self.next;
        match token.kind {
            Kind::Iri if token.text.contains('\\') => {}
            Kind::Iri => match IriRef::parse(&token.text[1..token.text.len() - 1]) {
                Err(cause) => return Err(self.fault(token, format!("{} is not an IRI: {cause}", advice::shown(token)))),
                Ok(iri) if !iri.is_absolute() && !self.has_base => {
                    let cause = format!("{} is relative, and there is no base", advice::shown(token));
                    return Err(self.fault(token, cause).with_help("write the whole IRI, or declare a BASE"));
                }
                Ok(_) => {}
            },
            Kind::PrefixedName if self.prefixes.contains(token.prefix()) => {}
            Kind::PrefixedName => return Err(self.undeclared()),
            _ => return Err(self.expected(what)),
        }
        self.advance();
        Ok(())
    }

    /// An IRI or a literal.
    fn constant(&mut self, what: &str) -> Result<()> {
        if self.take("+ -") || self.next.kind == Kind::Number {
            return self.need_kind(Kind::Number, "a number").map(drop);
        }
        if matches!(self.next.text, "true" | "false") {
            self.advance();
            return Ok(());
        }
        if self.next.kind != Kind::String {
            return self.iri(what);
        }
        self.string()?;
        if self.next.kind == Kind::Language {
            let tag = self.advance();
            if oxilangtag::LanguageTag::parse(&tag.text[1..]).is_err() {
                let cause = format!("{} is not a language tag", advice::shown(tag));
                return Err(self.fault(tag, cause).with_help("write one such as @en or @en-US"));
            }
        } else if self.take_operator(&["^^"]) {
            self.iri("a datatype")?;
        }
        Ok(())
    }

    fn string(&mut self) -> Result<()> {
        let token = self.need_kind(Kind::String, "a string")?;
        let mut characters = token.text.char_indices();
        while let Some((position, _)) = characters.find(|(_, character)| *character == '\\') {
            if let Some((_, letter)) = characters.next().filter(|(_, letter)| !"tbnrf\"'\\uU".contains(*letter)) {
                let error = self
                    .fault(Token { start: token.start + position, ..token }, format!("`\\{letter}` is not an escape"));
                return Err(error.with_help(format!("in a string, a backslash is doubled: \\\\{letter}")));
            }
        }
        Ok(())
    }

    fn fault(&self, token: Token<'_>, cause: impl Into<String>) -> Error {
        let before = &self.text[..token.start];
        let column = before.chars().rev().take_while(|character| *character != '\n').count() + 1;
        Error::syntax(cause).at(before.split('\n').count() as u64, Some(column as u64))
    }
}
