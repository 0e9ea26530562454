//! Dublin Core Structured Values: a list of labelled values in one string.

use std::convert::Infallible;
use std::fmt::{self, Write};
use std::str::FromStr;

/// A Dublin Core Structured Value: `name.given=Ada; name.family=Example; an unlabelled part`.
///
/// Every string is one, so parsing cannot fail. The 1999 form, with `:` for `=`, is read too, and written with `=`.
///
/// ```
/// use dcstore::scheme::Dcsv;
///
/// let size: Dcsv = "rows:200; cols:450".parse()?;
/// assert_eq!(size.get("cols"), Some("450"));
/// assert_eq!(Dcsv::new().with("name", "North; coast").to_string(), r"name=North\; coast");
/// # Ok::<(), std::convert::Infallible>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dcsv {
    /// Labels, empty where there is none, and values.
    components: Vec<(String, String)>,
}

impl Dcsv {
    /// A value with no components.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a component, which is unlabelled if `label` is empty. White space around either part is dropped.
    #[must_use]
    pub fn with(mut self, label: &str, value: &str) -> Self {
        let (label, value) = (label.trim(), value.trim());
        if !label.is_empty() || !value.is_empty() {
            self.components.push((label.to_owned(), value.to_owned()));
        }
        self
    }

    /// The first value with this label, in any letter case. An empty value counts as none.
    pub fn get(&self, label: &str) -> Option<&str> {
        self.all(label).next()
    }

    /// The components in order, each with its label if it has one.
    pub fn components(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        self.components.iter().map(|(label, value)| (Some(label.as_str()).filter(|l| !l.is_empty()), value.as_str()))
    }

    pub(super) fn all<'a>(&'a self, label: &str) -> impl Iterator<Item = &'a str> {
        let wanted = self.components.iter().filter(move |(own, _)| own.eq_ignore_ascii_case(label));
        wanted.map(|(_, value)| value.as_str()).filter(|value| !value.is_empty())
    }

    pub(crate) fn read(text: &str) -> Self {
        let is_1999 = parts(text).any(has_colon_label) && !parts(text).any(has_equals_label);
        parts(text).fold(Self::new(), |dcsv, part| {
            let labelled =
                if is_1999 { split(part, b':').filter(|_| has_colon_label(part)) } else { split(part, b'=') };
            let (label, value) = labelled.unwrap_or(("", part));
            dcsv.with(&unescape(label), &unescape(value))
        })
    }

    /// Checks that each component has one of the labels, and that only those in `repeatable` come twice.
    pub(super) fn check_labels(&self, once: &[&str], repeatable: &[&str]) -> Result<(), String> {
        let position = |labels: &[&str], label: &str| labels.iter().position(|known| known.eq_ignore_ascii_case(label));
        let mut seen = 0_u32;
        for (label, value) in &self.components {
            match position(once, label) {
                Some(index) if seen & (1 << index) != 0 => return Err(format!("{label} is given more than once")),
                Some(index) => seen |= 1 << index,
                None if position(repeatable, label).is_some() => {}
                None if label.is_empty() && self.components.len() == 1 => {
                    let labels: Vec<_> = once.iter().chain(repeatable).take(2).map(|l| format!("{l}=...")).collect();
                    return Err(format!("it should look like {}", labels.join("; ")));
                }
                None if label.is_empty() => {
                    return Err(format!(
                        r"{} has no label (a semicolon in a value is written \;)",
                        super::quoted(value)
                    ));
                }
                None => return Err(format!("the scheme has no component {}", super::quoted(label))),
            }
        }
        if self.components.is_empty() { Err("it is empty".into()) } else { Ok(()) }
    }
}

/// What stands before and after the first `mark` that is not escaped.
fn split(text: &str, mark: u8) -> Option<(&str, &str)> {
    let mut escaped = false;
    let at = text.bytes().position(|byte| {
        let found = byte == mark && !escaped;
        escaped = byte == b'\\' && !escaped;
        found
    })?;
    Some((&text[..at], &text[at + 1..]))
}

fn parts(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let Some((part, after)) = split(text, b';') else { return Some(text) };
        rest = Some(after);
        Some(part)
    })
}

/// Whether a part starts with a word and a colon, and is not a URL.
fn has_colon_label(part: &str) -> bool {
    part.split_once(':').is_some_and(|(label, value)| {
        let label = label.trim();
        label.starts_with(char::is_alphabetic)
            && label.chars().all(|c| c.is_alphanumeric() || matches!(c, '.' | '_' | '-'))
            && !value.starts_with("//")
    })
}

/// Whether a part has an equals sign that is not in the query of a URL.
fn has_equals_label(part: &str) -> bool {
    split(part, b'=').is_some_and(|(label, _)| !label.contains('?'))
}

/// A backslash before a letter or a digit escapes nothing, and is kept: it is part of a path such as `C:\data`.
fn unescape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        out.push(chars.next_if(|next| c == '\\' && !next.is_alphanumeric()).unwrap_or(c));
    }
    out
}

fn write_escaped(f: &mut fmt::Formatter<'_>, text: &str, colons_too: bool) -> fmt::Result {
    text.chars().try_for_each(|c| {
        if matches!(c, '\\' | ';' | '=') || (colons_too && c == ':') {
            f.write_char('\\')?;
        }
        f.write_char(c)
    })
}

impl FromStr for Dcsv {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(Self::read(text))
    }
}

impl fmt::Display for Dcsv {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, (label, value)) in self.components.iter().enumerate() {
            if position > 0 {
                f.write_str("; ")?;
            }
            if !label.is_empty() {
                write_escaped(f, label, true)?;
                f.write_char('=')?;
            }
            write_escaped(f, value, label.is_empty() && has_colon_label(value))?;
        }
        Ok(())
    }
}

/// Gives a wrapper of [`Dcsv`] its conversions. The type has `fn checked(Dcsv) -> Result<Self, String>`.
macro_rules! structured_value {
    ($type:ident, $what:literal) => {
        impl std::str::FromStr for $type {
            type Err = crate::model::Error;

            fn from_str(text: &str) -> crate::model::Result<Self> {
                Self::checked(Dcsv::read(text)).map_err(|fault| super::refusal(text, $what, &fault))
            }
        }

        impl TryFrom<Dcsv> for $type {
            type Error = crate::model::Error;

            fn try_from(components: Dcsv) -> crate::model::Result<Self> {
                components.to_string().parse()
            }
        }

        impl AsRef<Dcsv> for $type {
            fn as_ref(&self) -> &Dcsv {
                &self.0
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.0, f)
            }
        }
    };
}
pub(super) use structured_value;
