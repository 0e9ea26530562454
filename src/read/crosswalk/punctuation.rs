//! The marks that ISBD puts between the parts of a description, which MARC keeps at the end of each subfield.

use super::codes::List;

const MARKS: [char; 9] = [':', ';', ',', '=', '/', '+', '،', '؛', '／'];
const SUBDIVISION: &str = "--";

/// Appends a part. The separator gives way to a mark that the cataloguer has already put there.
pub(super) fn join(text: &mut String, separator: &str, part: &str) {
    let before = text.trim_end_matches(is_blank);
    let is_marked = before.strip_suffix(MARKS).is_some_and(|rest| !before.ends_with('+') || rest.ends_with(' '))
        || before.ends_with(['.', '?', '!']) && separator.starts_with('.')
        || part.starts_with('(') && separator.starts_with(',');
    // An article, as in L'arbre.
    let is_elided = separator == " " && text.ends_with(['\'', '’']) && text.len() <= "dell’".len();
    if separator == SUBDIVISION {
        strip(text);
        text.push_str(separator);
    } else if !(is_elided || part.starts_with(", ")) {
        text.push_str(if is_marked { " " } else { separator });
    }
    text.push_str(part);
}

/// Takes the marks off the end of a value, and a bracket whose other half is in another subfield.
pub(super) fn strip(text: &mut String) {
    for (open, close) in [('[', ']'), ('(', ')')] {
        match (text.find(open), text.find(close)) {
            (Some(0), None) => drop(text.remove(0)),
            (None, Some(at)) if text[at + 1..].chars().all(|c| is_blank(c) || c == '.' || MARKS.contains(&c)) => {
                text.remove(at);
            }
            _ => {}
        }
    }
    text.truncate(stripped(text, true).len());
    let start = text.len() - text.trim_start_matches(is_blank).len();
    text.drain(..start);
}

/// The same for text whose full stops and brackets are its own.
pub(super) fn strip_marks(text: &mut String) {
    text.truncate(stripped(text, false).len());
}

fn stripped(mut text: &str, takes_full_stop: bool) -> &str {
    loop {
        text = text.trim_end_matches(is_blank);
        text = match (text.strip_suffix(MARKS), text.strip_suffix(['.', '。'])) {
            // C++, and a web address.
            (Some(rest), _) if text.ends_with('+') && !rest.ends_with(' ') => return text,
            (Some(rest), _) if text.ends_with(['/', '=']) && !rest.ends_with(' ') && rest.contains("://") => {
                return text;
            }
            (Some(rest), _) => rest,
            (_, Some(rest)) if takes_full_stop && !is_abbreviation(rest) => rest,
            _ => return text,
        };
    }
}

/// Whether a full stop after this text belongs to its last word: an initial, `D.C.`, `Inc.`, or an ellipsis.
fn is_abbreviation(text: &str) -> bool {
    let word = text.rsplit([' ', '(', '[', '-', ',']).next().unwrap_or(text);
    let last = word.rsplit('.').next().unwrap_or(word);
    let mut letters = last.chars().filter(|c| !unicode_normalization::char::is_combining_mark(*c));
    match (letters.next(), letters.next(), letters.next()) {
        (None, ..) => word.ends_with(".."),
        (Some(letter), None, _) if letter.is_uppercase() || letter.is_lowercase() && word.len() > last.len() => true,
        _ => last.len() <= 8 && List::has("abbreviation", last),
    }
}

/// White space, and the marks of direction that surround punctuation in Arabic and Hebrew fields.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}')
}
