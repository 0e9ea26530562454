//! The value constraints of DCTAP, and three more: how each is written in a cell, and what breaks it.

use std::cmp::Ordering;

use oxrdf::Literal;
use oxsdatatypes as xsd;

use super::Prefixes;
use super::pattern::Pattern;
use crate::model::ns;
use crate::read::scheme_fault;
use crate::scheme::{Interval, Syntax, Unread, quoted, read_prose, standard_tag};
use crate::vocab::Vocabulary;

const TYPES: &str = "picklist, IRIstem, pattern, languageTag, minLength, maxLength, minInclusive, maxInclusive, \
                     notPattern, syntax or strictSyntax";

#[derive(Clone, Debug)]
pub(super) enum Constraint {
    Picklist(Vec<Choice>),
    IriStem(Vec<String>),
    Pattern(Pattern),
    NotPattern(Pattern),
    LanguageTag(Vec<String>),
    MinLength(usize),
    MaxLength(usize),
    MinInclusive(String),
    MaxInclusive(String),
    /// The text is in one of these forms, though it need not say so. Each is with its name as written.
    Syntax(Vec<(String, Form)>),
    /// The same, whatever scheme the value names.
    StrictSyntax(Vec<(String, Form)>),
}

/// An entry of a picklist, and the IRI that it may stand for.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub text: String,
    pub iri: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Syntax(Syntax),
    /// A code list or an XML Schema datatype.
    Scheme(String),
    /// Anything that is not just numerals and the marks between them.
    FreeText,
}

/// Which cell of a constraint is wrong, and why.
pub(super) enum Unusable {
    Type(String),
    Value(String),
}

/// The entries of a cell: parted by the first of these marks that it has, and otherwise by spaces.
pub(super) fn entries(cell: &str) -> Vec<&str> {
    match ['|', '\n', ',', ';'].into_iter().find(|mark| cell.contains(*mark)) {
        Some(mark) => cell.split(mark).map(str::trim).filter(|entry| !entry.is_empty()).collect(),
        None => cell.split_whitespace().collect(),
    }
}

/// The names in a cell, which hold no spaces.
pub(super) fn names(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| c.is_whitespace() || "|,;".contains(c)).filter(|name| !name.is_empty())
}

impl Constraint {
    /// `kind` is in lower case. With none, the cell is the one value allowed, or a list of IRIs.
    pub(super) fn read(kind: &str, cell: &str, prefixes: &Prefixes, vocabulary: &Vocabulary) -> Result<Self, Unusable> {
        let wrong = |what: &str| Unusable::Value(format!("{} is not {what}", quoted(cell)));
        let length = || cell.parse().map_err(|_| wrong("a whole number of characters"));
        let bound = || compare(cell, cell).map(|_| cell.to_owned()).ok_or_else(|| wrong("a number or a date"));
        let choice = |text: &str| Choice { text: text.into(), iri: prefixes.expand(text).ok() };
        let pattern = || {
            let bare = cell.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')).unwrap_or(cell);
            Pattern::new(bare).map_err(|cause| wrong(&format!("a regular expression that dcstore reads: {cause}")))
        };
        let form = |name: &str| {
            let scheme = vocabulary.scheme_named(name).iri.into_string();
            let form = match Syntax::named(name).or_else(|| vocabulary.syntax(&scheme)) {
                Some(syntax) => Form::Syntax(syntax),
                None if name.eq_ignore_ascii_case("freeText") => Form::FreeText,
                None if vocabulary.has_codes(&scheme) || scheme.starts_with(ns::XSD) => Form::Scheme(scheme),
                None => return Err(Unusable::Value(format!("dcstore cannot check values against {}", quoted(name)))),
            };
            Ok((name.to_owned(), form))
        };
        if names(cell).next().is_none() && !matches!(kind, "" | "pattern" | "notpattern") {
            return Err(wrong("a list or a value"));
        }
        Ok(match kind {
            "" if names(cell).count() > 1 && names(cell).all(|name| prefixes.expand(name).is_ok()) => {
                Self::Picklist(names(cell).map(choice).collect())
            }
            "" => Self::Picklist(vec![choice(cell)]),
            "picklist" => Self::Picklist(entries(cell).into_iter().map(choice).collect()),
            "iristem" | "uristem" => Self::IriStem(
                names(cell).map(|stem| prefixes.expand(stem)).collect::<Result<_, _>>().map_err(Unusable::Value)?,
            ),
            "pattern" | "regex" => Self::Pattern(pattern()?),
            "notpattern" => Self::NotPattern(pattern()?),
            "languagetag" => {
                let tags: Vec<_> = names(cell).map(|tag| tag.trim_start_matches('@').to_ascii_lowercase()).collect();
                if tags.iter().any(|tag| Literal::new_language_tagged_literal("", tag).is_err()) {
                    return Err(wrong("a list of language tags"));
                }
                Self::LanguageTag(tags)
            }
            "minlength" => Self::MinLength(length()?),
            "maxlength" => Self::MaxLength(length()?),
            "mininclusive" => Self::MinInclusive(bound()?),
            "maxinclusive" => Self::MaxInclusive(bound()?),
            "syntax" => Self::Syntax(names(cell).map(form).collect::<Result<_, _>>()?),
            "strictsyntax" => Self::StrictSyntax(names(cell).map(form).collect::<Result<_, _>>()?),
            _ => return Err(Unusable::Type(format!("{} is not one of {TYPES}", quoted(kind)))),
        })
    }

    /// The name of the rule, in findings.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Picklist(_) => "picklist",
            Self::IriStem(_) => "iri-stem",
            Self::Pattern(_) => "pattern",
            Self::NotPattern(_) => "not-pattern",
            Self::LanguageTag(_) => "language-tag",
            Self::MinLength(_) => "min-length",
            Self::MaxLength(_) => "max-length",
            Self::MinInclusive(_) => "min-inclusive",
            Self::MaxInclusive(_) => "max-inclusive",
            Self::Syntax(_) | Self::StrictSyntax(_) => "syntax",
        }
    }

    /// What is wrong with a value, if anything. That may be empty, where the rule says it all.
    pub(super) fn fault(&self, text: &str, language: Option<&str>, vocabulary: &Vocabulary) -> Option<String> {
        let unless = |holds: bool| (!holds).then(String::new);
        let within = |bound: &str, beyond: Ordering| match compare(text.trim(), bound) {
            Some(order) => unless(order != beyond),
            None => Some(format!("it cannot be compared with {bound}")),
        };
        let length = |holds: &dyn Fn(usize) -> bool| {
            Some(text.chars().count()).filter(|count| !holds(*count)).map(|count| format!("it has {count}"))
        };
        match self {
            Self::Picklist(choices) if choices.iter().any(|it| it.text == text || it.iri.as_deref() == Some(text)) => {
                None
            }
            Self::Picklist(choices) => {
                let near = choices.iter().find(|choice| choice.text.eq_ignore_ascii_case(text.trim()));
                Some(near.map(|choice| format!("write {}", quoted(&choice.text))).unwrap_or_default())
            }
            Self::IriStem(stems) => unless(stems.iter().any(|stem| text.starts_with(stem))),
            Self::Pattern(pattern) => unless(pattern.is_match(text)),
            Self::NotPattern(pattern) => unless(!pattern.is_match(text)),
            Self::LanguageTag(tags) => {
                let Some(language) = language else { return Some("it has no language".into()) };
                let is_under = |tag: &String| {
                    language.strip_prefix(tag).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
                };
                (!tags.iter().any(is_under)).then(|| format!("it is in {language}"))
            }
            Self::MinLength(least) => length(&|count| count >= *least),
            Self::MaxLength(most) => length(&|count| count <= *most),
            Self::MinInclusive(least) => within(least, Ordering::Less),
            Self::MaxInclusive(most) => within(most, Ordering::Greater),
            Self::Syntax(forms) | Self::StrictSyntax(forms) => {
                let is_allowed = forms.iter().any(|(_, form)| form.allows(text, vocabulary));
                (!is_allowed).then(|| suggestion(forms, text, vocabulary).unwrap_or_default())
            }
        }
    }
}

impl Form {
    pub(super) fn allows(&self, text: &str, vocabulary: &Vocabulary) -> bool {
        match self {
            Self::Syntax(syntax) => syntax.check(text).is_ok(),
            Self::Scheme(scheme) => value_fault(vocabulary, scheme, text).is_none(),
            Self::FreeText => !text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "-–/.:+TZ".contains(c)),
        }
    }
}

/// How the value could be written, where that is sure.
fn suggestion(forms: &[(String, Form)], text: &str, vocabulary: &Vocabulary) -> Option<String> {
    let Form::Syntax(syntax) = forms.first()?.1 else { return None };
    let standard = match read_prose(text, None) {
        _ if syntax.is_for_languages() => {
            let tag = standard_tag(text.trim())?;
            // A list of codes that lacks the tag may have a code of its own for the language.
            match syntax.check(&tag) {
                Err(advice) if advice.starts_with("the code for") => return Some(advice),
                _ => tag,
            }
        }
        _ if !syntax.is_for_dates() => return None,
        Ok(interval) => interval.to_string(),
        Err(Unread::Ambiguous(readings)) => return Some(format!("it {readings}")),
        Err(_) => return None,
    };
    forms.iter().any(|(_, form)| form.allows(&standard, vocabulary)).then(|| format!("write {}", quoted(&standard)))
}

/// What is wrong with a value under a scheme or an XML Schema datatype, if anything.
pub(super) fn value_fault(vocabulary: &Vocabulary, scheme: &str, text: &str) -> Option<String> {
    let Some(datatype) = scheme.strip_prefix(ns::XSD) else { return scheme_fault(vocabulary, scheme, text) };
    let text = text.trim();
    let (negative, digits) =
        text.strip_prefix('-').map_or((false, text.strip_prefix('+').unwrap_or(text)), |it| (true, it));
    let is_digits = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let is_zero = digits.bytes().all(|byte| byte == b'0');
    let is_valid = match datatype {
        "boolean" => text.parse::<xsd::Boolean>().is_ok(),
        "integer" => is_digits(digits),
        "long" => text.parse::<i64>().is_ok(),
        "int" => text.parse::<i32>().is_ok(),
        "nonNegativeInteger" => is_digits(digits) && (is_zero || !negative),
        "positiveInteger" => is_digits(digits) && !is_zero && !negative,
        "decimal" => is_digits(&digits.replacen('.', "", 1)),
        "double" | "float" => text.parse::<xsd::Double>().is_ok(),
        "date" => text.parse::<xsd::Date>().is_ok(),
        "dateTime" => text.parse::<xsd::DateTime>().is_ok(),
        "time" => text.parse::<xsd::Time>().is_ok(),
        "gYear" => text.parse::<xsd::GYear>().is_ok(),
        "gYearMonth" => text.parse::<xsd::GYearMonth>().is_ok(),
        "duration" => text.parse::<xsd::Duration>().is_ok(),
        _ => true,
    };
    let sample = match datatype {
        "date" => "2002-01-31",
        "dateTime" => "2002-01-31T12:00:00",
        "time" => "12:00:00",
        "gYear" => "2002",
        "gYearMonth" => "2002-01",
        "duration" => "PT1H30M",
        _ => return (!is_valid).then(String::new),
    };
    (!is_valid).then(|| format!("it should look like {sample}"))
}

/// Two numbers, or else two dates. Dates that overlap are equal, so that all of 1999 is within a bound of 1999.
fn compare(value: &str, bound: &str) -> Option<Ordering> {
    let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    if let (Some(value), Some(bound)) = (number(value), number(bound)) {
        return value.partial_cmp(&bound);
    }
    let (value, bound) = (value.parse::<Interval>().ok()?, bound.parse::<Interval>().ok()?);
    let is_before = |a: &Interval, b: &Interval| Some(a.last_instant()?.compare(b.first_instant()?).is_lt());
    Some(is_before(&bound, &value)?.cmp(&is_before(&value, &bound)?))
}
