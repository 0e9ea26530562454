//! The tokens of SPARQL 1.1, section 19.8, for what the parser does not tell: where things stand in the text.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Variable,
    Iri,
    PrefixedName,
    BlankNode,
    String,
    /// A string whose closing quote is missing.
    OpenString,
    Language,
    Number,
    /// A keyword, or any other bare word.
    Word,
    /// One character of punctuation, or one that SPARQL has no use for.
    Mark,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub start: usize,
}

impl<'t> Token<'t> {
    /// The first token at or after `position`.
    pub(super) fn at(text: &'t str, position: usize) -> Self {
        let mut rest = text[position..].trim_ascii_start();
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_ascii_start();
        }
        let (kind, length) = measure(rest);
        Self { kind, text: &rest[..length], start: text.len() - rest.len() }
    }

    pub(super) fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// Whether it is one of these keywords or marks, which are separated by spaces.
    pub(super) fn is(self, words: &str) -> bool {
        words.split(' ').any(|word| word.eq_ignore_ascii_case(self.text))
    }

    pub(super) fn prefix(self) -> &'t str {
        self.text.split(':').next().unwrap_or_default()
    }

    /// A variable's name.
    pub(super) fn name(self) -> &'t str {
        self.text.trim_start_matches(['?', '$'])
    }
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::successors(Some(Token::at(text, 0)), |last| Some(Token::at(text, last.end())))
        .take_while(|token| token.kind != Kind::End)
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '_' | '\u{b7}' | '\u{200c}' | '\u{200d}' | '\u{203f}' | '\u{2040}' | '\u{2070}'..='\u{218f}')
        || matches!(c, '\u{c0}'..='\u{1fff}' | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..) && !matches!(c, '×' | '÷')
}

fn run(text: &str, is_inside: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(is_inside).len()
}

fn measure(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    let (rest, mark) = (&text[first.len_utf8()..], (Kind::Mark, first.len_utf8()));
    let marked = |kind, length| if length == 0 { mark } else { (kind, 1 + length) };
    match first {
        '?' | '$' => marked(Kind::Variable, run(rest, is_name_char)),
        '@' => marked(Kind::Language, run(rest, |c| c.is_ascii_alphanumeric() || c == '-' || c == '_')),
        '<' => {
            let length = run(rest, |c| c > ' ' && !"<>\"{}|^`".contains(c));
            if rest[length..].starts_with('>') { (Kind::Iri, length + 2) } else { mark }
        }
        '"' | '\'' => string(text.as_bytes()),
        '0'..='9' => (Kind::Number, number(text)),
        '.' if rest.starts_with(|c: char| c.is_ascii_digit()) => (Kind::Number, number(text)),
        _ if first == ':' || is_name_char(first) => name(text),
        _ => mark,
    }
}

fn string(text: &[u8]) -> (Kind, usize) {
    let quote = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut position = quote.len();
    loop {
        position += match &text[position..] {
            rest if rest.starts_with(quote) => return (Kind::String, position + quote.len()),
            [] => return (Kind::OpenString, position),
            [b'\n' | b'\r', ..] if quote.len() == 1 => return (Kind::OpenString, position),
            [b'\\', _, ..] => 2,
            _ => 1,
        };
    }
}

fn number(text: &str) -> usize {
    let digits = |from: usize| from + run(&text[from..], |c| c.is_ascii_digit());
    let mut length = digits(0);
    if matches!(text.as_bytes()[length..], [b'.', b'0'..=b'9', ..] | [b'.', b'e' | b'E', b'0'..=b'9' | b'+' | b'-', ..])
    {
        length = digits(length + 1);
    }
    match text.as_bytes()[length..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(length + 2),
        _ => length,
    }
}

fn name(text: &str) -> (Kind, usize) {
    let prefix = &text[..run(text, |c| is_name_char(c) || c == '-' || c == '.')];
    let Some(local) = text[prefix.len()..].strip_prefix(':').filter(|_| !prefix.ends_with('.')) else {
        return (Kind::Word, prefix.trim_end_matches('.').len());
    };
    let (mut characters, mut length) = (local.char_indices(), 0);
    while let Some((position, character)) = characters.next() {
        match character {
            '.' | '-' if position == 0 => break,
            '.' => {}
            '\\' => length = characters.next().map_or(length, |(position, next)| position + next.len_utf8()),
            _ if is_name_char(character) || "-:%".contains(character) => length = position + character.len_utf8(),
            _ => break,
        }
    }
    (if prefix == "_" { Kind::BlankNode } else { Kind::PrefixedName }, prefix.len() + 1 + length)
}
