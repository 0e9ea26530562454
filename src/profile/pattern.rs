//! DCTAP's patterns, which are the regular expressions of XML Schema (part 2, appendix G), as the regex crate spells
//! them. As in XPath and SHACL, a pattern matches anywhere unless `^` and `$` anchor it.

use std::fmt;

use regex::Regex;

/// The blocks of Unicode 14, and three under their names in XML Schema 1.0.
const BLOCKS: &str = include_str!("../../vocab/profiles/unicode-blocks.csv");
/// XML's `NameStartChar`, and what `NameChar` adds to it.
const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\xB7\u0300-\u036F\u203F\u2040";

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    written: String,
    regex: Regex,
}

impl Pattern {
    /// The error is the cause, in a few words.
    pub(super) fn new(written: &str) -> Result<Self, String> {
        let regex = Regex::new(&translate(written)?).map_err(|error| {
            error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        })?;
        Ok(Self { written: written.into(), regex })
    }

    pub(super) fn as_str(&self) -> &str {
        &self.written
    }

    pub(super) fn is_match(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}

/// What XML Schema gives no meaning, such as `\b` and `(?i)`, is left for the regex crate.
fn translate(pattern: &str) -> Result<String, String> {
    // For each class that is open, where it starts in `out`.
    let (mut out, mut classes, mut rest) = (String::new(), Vec::new(), pattern);
    while let Some(c) = take(&mut rest) {
        match (c, classes.last()) {
            ('\\', _) => out += &escape(&mut rest)?,
            ('[', _) => {
                classes.push(out.len());
                out.push(c);
            }
            (']', Some(&start)) if !matches!(&out[start..], "[" | "[^") => {
                classes.pop();
                out.push(c);
            }
            ('&' | '~' | '-', Some(_)) if rest.strip_prefix(c).is_some_and(|it| it.starts_with(['[', '\\'])) => {
                out.extend([c].into_iter().chain(take(&mut rest)));
            }
            // `[^a-z-[0-9]]` subtracts from the negated group, and `[^a-z--[0-9]]` would negate the difference.
            ('-', Some(&start)) if rest.starts_with('[') => {
                out.insert(start, '[');
                out += "]--";
            }
            ('&' | '~', Some(_)) => out.extend(['\\', c]),
            ('.', None) if !pattern.contains("(?") => out += r"[^\n\r]",
            _ => out.push(c),
        }
    }
    Ok(out)
}

fn take(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// Takes what follows a backslash. A class may stand inside another, so this need not know where it is.
fn escape(rest: &mut &str) -> Result<String, String> {
    let Some(letter) = take(rest) else { return Ok("\\".into()) };
    let members = match letter {
        's' | 'S' => r"\x20\t\n\r".into(),
        'w' | 'W' => r"\p{L}\p{M}\p{N}\p{S}".into(),
        'i' | 'I' => NAME_START.into(),
        'c' | 'C' => format!("{NAME_START}{NAME_REST}"),
        'p' | 'P' if let Some((name, after)) = rest.strip_prefix("{Is").and_then(|it| it.split_once('}')) => {
            *rest = after;
            block(name).ok_or_else(|| format!("Unicode has no block {name}")).or_else(|unknown| {
                // The regex crate knows scripts, such as IsLatin.
                Some(format!(r"\p{{Is{name}}}")).filter(|script| Regex::new(script).is_ok()).ok_or(unknown)
            })?
        }
        _ => return Ok(format!("\\{letter}")),
    };
    Ok(format!("[{}{members}]", if letter.is_uppercase() { "^" } else { "" }))
}

fn block(name: &str) -> Option<String> {
    let range = BLOCKS.lines().skip(1).find_map(|line| line.strip_prefix(name)?.strip_prefix(','))?;
    range.split_once(',').map(|(first, last)| format!(r"\x{{{first}}}-\x{{{last}}}"))
}
