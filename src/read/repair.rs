//! Language tags and IRIs as files really have them: checked quickly, and repaired with a warning.

use std::borrow::Cow;

use oxilangtag::LanguageTag;
use oxiri::{Iri, IriRef};
use oxrdf::{Literal, NamedNode};

use super::Context;
use crate::model::{Diagnostic, Error, Result};
use crate::syntax::iri::{escape, is_iri};

impl Context<'_> {
    /// A language tag in lower case. `None` if it is empty or, with a warning, beyond repair.
    pub(crate) fn language<'t>(&self, tag: &'t str, line: Option<u64>) -> Option<Cow<'t, str>> {
        if matches!(tag.len(), 2 | 3) && tag.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return Some(Cow::Borrowed(tag));
        }
        let tag = Some(tag.trim()).filter(|tag| !tag.is_empty())?;
        if LanguageTag::parse(tag).is_ok() {
            let has_capitals = tag.bytes().any(|byte| byte.is_ascii_uppercase());
            return Some(if has_capitals { tag.to_ascii_lowercase().into() } else { tag.into() });
        }
        // A POSIX locale: en_US, en_US.UTF-8, de_DE@euro.
        let locale = tag.split(['.', '@']).next().unwrap_or(tag);
        let repaired = locale.replace('_', "-").trim_matches('-').to_ascii_lowercase();
        if LanguageTag::parse(repaired.as_str()).is_ok() {
            self.report("language-repaired", &repaired, line, || {
                Diagnostic::warning(format!("the language tag \"{}\" was read as \"{repaired}\"", excerpt(tag)))
            });
            return Some(repaired.into());
        }
        self.report("language-dropped", &excerpt(tag), line, || {
            Diagnostic::warning(format!("\"{}\" is not a language tag, so its value was kept without", excerpt(tag)))
                .with_help("use one tag such as en or pt-BR")
        });
        None
    }

    /// A literal with exactly this text, and the language if it is usable.
    pub(crate) fn literal(&self, text: impl Into<String>, language: Option<&str>, line: Option<u64>) -> Literal {
        match language.and_then(|tag| self.language(tag, line)) {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag),
            None => Literal::new_simple_literal(text),
        }
    }

    /// The IRI for a reference, which is repaired if need be and resolved against [`Self::base`].
    pub(crate) fn iri(&self, text: &str, line: Option<u64>) -> Result<NamedNode> {
        self.iri_against(self.base(), text, line)
    }

    /// The same, against a base that the document gives.
    pub(crate) fn iri_against(&self, base: &str, text: &str, line: Option<u64>) -> Result<NamedNode> {
        if is_iri(text) {
            return Ok(NamedNode::new_unchecked(text));
        }
        let reference = self.reference(text, line)?;
        if is_iri(&reference) {
            return Ok(NamedNode::new_unchecked(reference));
        }
        match Iri::parse(base).and_then(|base| base.resolve(&reference)) {
            Ok(iri) => Ok(NamedNode::new_unchecked(iri.into_inner())),
            Err(cause) => {
                let message = format!("<{}> cannot be resolved against <{}>: {cause}", excerpt(text), excerpt(base));
                Err(at(Error::syntax(message), line))
            }
        }
    }

    /// A valid IRI reference, absolute or relative.
    pub(crate) fn reference<'t>(&self, text: &'t str, line: Option<u64>) -> Result<Cow<'t, str>> {
        let Err(cause) = IriRef::parse(text) else { return Ok(text.into()) };
        let repaired = escape(text.trim());
        if IriRef::parse(repaired.as_str()).is_err() {
            return Err(at(Error::syntax(format!("<{}> is not an IRI: {cause}", excerpt(text))), line));
        }
        self.report_repaired_iri(text, &repaired, line);
        Ok(repaired.into())
    }

    pub(super) fn report_repaired_iri(&self, text: &str, repaired: &str, line: Option<u64>) {
        self.report("iri-repaired", "", line, || {
            Diagnostic::warning(format!("the IRI <{}> was read as <{}>", excerpt(text), excerpt(repaired)))
        });
    }
}

/// Gives an error its line, where there is one.
pub(super) fn at(error: Error, line: Option<u64>) -> Error {
    match line {
        Some(line) => error.at(line, None),
        None => error,
    }
}

/// As much of a value as a message should quote.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("{}...", &text[..end]).into(),
        None => text.into(),
    }
}
