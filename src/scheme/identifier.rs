//! Identifiers: URI, ISBN, ISSN, DOI and SICI, each bare or with its usual prefix.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

/// The text without the first of these prefixes that it has, in any letter case.
fn without<'a>(text: &'a str, prefixes: &[&str]) -> &'a str {
    let strip =
        |prefix: &&str| text.split_at_checked(prefix.len()).filter(|(head, _)| head.eq_ignore_ascii_case(prefix));
    prefixes.iter().find_map(strip).map_or(text, |(_, rest)| rest.trim_start_matches([':', ' ']))
}

pub(super) fn check_uri(text: &str) -> Result<(), String> {
    match oxiri::Iri::parse(text) {
        Ok(_) => Ok(()),
        Err(_) if text.contains(char::is_whitespace) => Err("it has white space in it".into()),
        Err(_) if oxiri::IriRef::parse(text).is_ok() => Err("it does not start with a scheme such as https:".into()),
        Err(_) => Err(match text.chars().find(|c| r#"<>"{}|\^`"#.contains(*c)) {
            Some(c) => format!("{c} must be written as %{:02X}", u32::from(c)),
            None => "it does not follow the syntax of RFC 3987".into(),
        }),
    }
}

/// The digits of a standard number, in which a last X counts as 10.
fn digits(text: &str) -> Result<Vec<u32>, String> {
    let marks = text.chars().filter(|c| !matches!(c, '-' | ' ' | '\u{2010}'..='\u{2013}'));
    let digits = marks.map(|c| c.to_digit(10).or(matches!(c, 'X' | 'x').then_some(10))).collect::<Option<Vec<_>>>();
    digits
        .filter(|digits| !digits.iter().rev().skip(1).any(|&digit| digit == 10))
        .ok_or_else(|| "it may hold only digits, hyphens and a last X".into())
}

fn written(digits: &[u32]) -> String {
    digits.iter().map(|&digit| char::from_digit(digit, 10).unwrap_or('X')).collect()
}

/// The check digit of an ISSN or an ISBN-10: the weights fall to 2, and the sum is a multiple of 11.
fn modulo_11(body: &[u32]) -> u32 {
    (11 - body.iter().rev().zip(2..).map(|(digit, weight)| digit * weight).sum::<u32>() % 11) % 11
}

fn compare_check_digit(found: u32, expected: u32) -> Result<(), String> {
    if found == expected {
        return Ok(());
    }
    Err(format!("its check digit is {}, but the other digits give {}", written(&[found]), written(&[expected])))
}

/// The ISBN without hyphens: where they go depends on ranges that the ISBN agency keeps changing.
pub(super) fn isbn(text: &str) -> Result<String, String> {
    let digits = digits(without(text, &["urn:isbn:", "isbn-13:", "isbn-10:", "isbn"]))?;
    match (digits.len(), digits.split_last()) {
        (10, Some((&check, body))) => compare_check_digit(check, modulo_11(body))?,
        (13, Some((&check, body @ [9, 7, 8 | 9, ..]))) => {
            let sum: u32 = body.iter().zip([1, 3].into_iter().cycle()).map(|(digit, weight)| digit * weight).sum();
            compare_check_digit(check, (10 - sum % 10) % 10)?;
        }
        (13, _) => return Err("an ISBN of 13 digits starts with 978 or 979".into()),
        (length, _) => return Err(format!("it has {length} digits, not 10 or 13")),
    }
    Ok(written(&digits))
}

/// The ISSN as `0740-8188`.
pub(super) fn issn(text: &str) -> Result<String, String> {
    let digits = digits(without(text, &["urn:issn:", "issn-l", "issn", "eissn", "e-issn"]))?;
    let (8, Some((&check, body))) = (digits.len(), digits.split_last()) else {
        return Err(format!("it has {} digits, not 8", digits.len()));
    };
    compare_check_digit(check, modulo_11(body))?;
    Ok(format!("{}-{}", written(&digits[..4]), written(&digits[4..])))
}

/// The name in an identifier that may be written as a URI, where it is percent-encoded.
fn name_in<'a>(text: &'a str, uri_prefixes: &[&str], label: &str) -> Cow<'a, str> {
    match without(text, uri_prefixes) {
        encoded if encoded.len() < text.len() => percent_decode_str(encoded).decode_utf8_lossy(),
        _ => without(text, &[label]).into(),
    }
}

/// The bare DOI.
pub(super) fn doi(text: &str) -> Result<Cow<'_, str>, String> {
    let resolvers = ["https://doi.org/", "http://doi.org/", "https://dx.doi.org/", "http://dx.doi.org/", "info:doi/"];
    let name = name_in(text, &resolvers, "doi");
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match name.strip_prefix("10.").and_then(|rest| rest.split_once('/')) {
        Some((_, suffix)) if suffix.contains(char::is_whitespace) => Err("it has white space in it".into()),
        Some((registrant, suffix)) if registrant.split('.').all(is_number) && !suffix.is_empty() => Ok(name),
        _ => Err("it should look like 10.1000/182".into()),
    }
}

/// The bare SICI (ANSI/NISO Z39.56-1996): `ISSN(chronology)enumeration<contribution>control-check`.
pub(super) fn sici(text: &str) -> Result<Cow<'_, str>, String> {
    let name = name_in(text, &["urn:sici:", "info:sici/"], "sici");
    let segments = name.split_once('(').and_then(|(serial, rest)| {
        let (_, control) = rest.split_once(')')?.1.split_once('<')?.1.rsplit_once('>')?;
        Some((serial, control.as_bytes()))
    });
    let Some((serial, &[b'1'..=b'3', b'.', b'0'..=b'3', b'.', b'A'..=b'Z', b'A'..=b'Z', b';', b'2', b'-', check])) =
        segments
    else {
        return Err("it should look like 0095-4403(199502/03)21:3<12:WATIIB>2.0.TX;2-J".into());
    };
    issn(serial).map_err(|fault| format!("in its ISSN, {fault}"))?;
    // Digits and letters count 0 to 35 and any other mark 36, with weights of 3 and 1 from the right.
    let values = name.chars().rev().skip(1).map(|c| c.to_digit(36).unwrap_or(36));
    let sum = values.zip([3, 1].into_iter().cycle()).fold(0, |sum, (value, weight)| (sum + value * weight) % 37);
    match char::from_digit((37 - sum) % 37, 36).unwrap_or('#').to_ascii_uppercase() {
        expected if expected == char::from(check) => Ok(name),
        expected => Err(format!("its check character is {}, but the others give {expected}", char::from(check))),
    }
}
