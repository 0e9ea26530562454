//! The words for an unexpected token, and what its writer most likely meant.

use super::expressions::FUNCTIONS;
use super::{Error, Kind, Reader, Token};

const KEYWORDS: &str = "SELECT ASK CONSTRUCT DESCRIBE PREFIX BASE DISTINCT REDUCED FROM NAMED WHERE OPTIONAL UNION \
    MINUS GRAPH FILTER BIND VALUES EXISTS GROUP HAVING ORDER DESC LIMIT OFFSET INSERT DELETE DATA WITH USING CLEAR DROP";

/// Habits from SQL and other languages, each with SPARQL's way.
const HABITS: [(&str, &str); 8] = [
    ("AND", "&&"),
    ("OR", "||"),
    ("LIKE", "CONTAINS(?text, \"part\") or REGEX"),
    ("LOWER", "LCASE"),
    ("UPPER", "UCASE"),
    ("LEN LENGTH", "STRLEN"),
    ("SUBSTRING", "SUBSTR"),
    ("@prefix", "PREFIX, with no full stop after the IRI"),
];

const IN_BRACKETS: &str = "an IRI stands between < and >, and has no spaces";

fn start_of(text: &str) -> String {
    text.chars().take(40).collect()
}

pub(super) fn shown(token: Token<'_>) -> String {
    let line = token.text.lines().next().unwrap_or_default();
    let start = start_of(line);
    match token.kind {
        Kind::End => "the end".to_owned(),
        Kind::Mark if !line.is_ascii() => format!("`{line}` (U+{:04X})", line.chars().next().map_or(0, u32::from)),
        _ => format!("`{start}{}`", if start.len() < token.text.len() { "..." } else { "" }),
    }
}

/// The one of `known` that `word` may be a slip for.
fn nearest<'k>(word: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    let (word, allowed) = (word.to_lowercase(), word.len() / 4);
    let distances = known.map(|known| (strsim::osa_distance(&word, &known.to_lowercase()), known));
    distances.filter(|(distance, _)| *distance <= allowed.min(2)).min().map(|(_, known)| known)
}

impl Reader<'_> {
    pub(super) fn expected(&self, what: &str) -> Error {
        match (self.next.kind, self.open.last()) {
            (Kind::OpenString, _) => {
                let error = self.fault(self.next, format!("the string {} is never closed", shown(self.next)));
                error.with_help("close it on its line, and write a quote inside it with a backslash")
            }
            (Kind::End, Some(bracket)) => self.fault(*bracket, format!("this {} is never closed", shown(*bracket))),
            _ => {
                let error = self.fault(self.next, format!("expected {what}, found {}", shown(self.next)));
                self.advice(what).into_iter().fold(error, Error::with_help)
            }
        }
    }

    pub(super) fn undeclared(&self) -> Error {
        let prefix = start_of(self.next.prefix());
        let help = match nearest(&prefix, self.prefixes.iter().copied()) {
            _ if self.text[self.next.end()..].starts_with("//") => IN_BRACKETS.to_owned(),
            Some(known) => format!("did you mean {known}:?"),
            None => format!("declare it first: PREFIX {prefix}: <IRI>"),
        };
        self.fault(self.next, format!("the prefix of {} is not declared", shown(self.next))).with_help(help)
    }

    fn advice(&self, expected: &str) -> Option<String> {
        let (last, next, is_outside) = (self.last, self.next, self.open.is_empty());
        if let Some((_, way)) = HABITS.iter().find(|(habit, _)| next.is(habit)) {
            return Some(format!("write {way}"));
        }
        let help = match next.kind {
            _ if next.is("“ ” ‘ ’ „ « »") => "write straight quotes, \" or '",
            _ if last.is("=") && next.is("=") => "write one =",
            _ if last.is("<") && next.is(">") => "write !=",
            _ if next.is("<") => IN_BRACKETS,
            _ if next.is("-") && last.kind == Kind::Variable => "the name of a variable has only letters, digits and _",
            _ if next.is("}") && is_outside => "this closes no `{`",
            _ if next.is(",") && (is_outside || expected.contains("UNDEF")) => "leave out the comma",
            _ if next.is(". ;") && is_outside => "leave it out",
            _ if last.is("ASC DESC") => "write DESC(?x) or ASC(?x)",
            _ if last.is("FILTER") && next.kind != Kind::Word => "the condition of FILTER stands in brackets",
            _ if next.is("FILTER OPTIONAL BIND MINUS UNION") && is_outside => "it belongs inside the braces of WHERE",
            _ if next.is("GROUP HAVING ORDER LIMIT OFFSET") => {
                "after the closing brace come GROUP BY, HAVING, ORDER BY and LIMIT, in this order"
            }
            _ if next.is("SELECT") && !is_outside => "a subquery stands in braces of its own",
            _ if next.is("UNION") => "write { ... } UNION { ... }",
            Kind::Word if !next.is(KEYWORDS) => return self.advice_on_word(expected),
            Kind::Variable | Kind::Iri | Kind::PrefixedName if expected.starts_with("`.`") => {
                "a triple has three parts: put `.` before a new subject, and `;` before another property"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    fn advice_on_word(&self, expected: &str) -> Option<String> {
        let (word, is_called) = (start_of(self.next.text), Token::at(self.text, self.next.end()).is("("));
        let slip = |known: &str| nearest(&word, known.split_whitespace()).map(|known| format!("did you mean {known}?"));
        match expected {
            "a property" => {
                let name = if word.contains('.') { word.replacen('.', ":", 1) } else { format!("dc:{word}") };
                Some(format!("a property has a prefix and a colon, as in {name}"))
            }
            _ if is_called && expected.starts_with("a variable") => {
                Some("write it in brackets: (COUNT(?x) AS ?n)".into())
            }
            _ if expected.starts_with("a variable") => {
                slip("DISTINCT REDUCED WHERE FROM").or_else(|| Some(format!("a variable is written ?{word}")))
            }
            _ if self.is_at_call() && is_called => None,
            "an expression" if is_called => slip(&FUNCTIONS.map(|(names, ..)| names).join(" "))
                .or_else(|| Some("SPARQL has no such function".into())),
            _ if self.next.is("true false") => Some("write true and false in lower case".into()),
            "a value" | "an expression" => Some(format!("write \"{word}\" for a text, or ?{word} for a variable")),
            _ => slip(KEYWORDS),
        }
    }
}
