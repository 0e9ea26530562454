//! Short code lists: countries, media types and DCMI Types.

use iso3166::Country;

use super::{quoted, squashed};
use crate::model::ns;

const TOP_LEVEL_TYPES: &[&str] =
    &["text", "application", "image", "audio", "video", "model", "font", "message", "multipart", "haptics", "example"];

/// The one entry of ISO 3166-1 that the `iso3166` crate lacks.
const ANTARCTICA: [&str; 3] = ["AQ", "ATA", "010"];

/// Each name with its label.
const DCMI_TYPES: [(&str, &str); 12] = [
    ("Text", "Text"),
    ("Collection", "Collection"),
    ("Dataset", "Dataset"),
    ("Event", "Event"),
    ("Image", "Image"),
    ("InteractiveResource", "Interactive Resource"),
    ("MovingImage", "Moving Image"),
    ("PhysicalObject", "Physical Object"),
    ("Service", "Service"),
    ("Software", "Software"),
    ("Sound", "Sound"),
    ("StillImage", "Still Image"),
];

/// Whether ISO 3166-1 has this code of two letters.
pub(super) fn is_country(code: &str) -> bool {
    Country::from_alpha2_ignore_case(code).is_some() || code.eq_ignore_ascii_case(ANTARCTICA[0])
}

/// Two letters, three letters or three digits; or a subdivision, of which the country and the shape are checked.
pub(super) fn check_country(text: &str) -> Result<(), String> {
    let is_known = match text.split_once('-') {
        Some((country, part)) => {
            is_country(country) && (1..=3).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_alphanumeric())
        }
        None if ANTARCTICA.iter().any(|code| code.eq_ignore_ascii_case(text)) => true,
        None if text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit()) => {
            text.parse().ok().and_then(Country::from_id).is_some()
        }
        None => is_country(text) || Country::from_alpha3_ignore_case(text).is_some(),
    };
    match is_known {
        true => Ok(()),
        false if text.eq_ignore_ascii_case("UK") => Err("the code for the United Kingdom is \"GB\"".into()),
        false => Err("no country has that code".into()),
    }
}

/// RFC 6838, section 4.2, with the parameters of RFC 2045. IANA adds subtypes weekly, so any is taken.
pub(super) fn check_media_type(text: &str) -> Result<(), String> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"!#$&-^_.+".contains(&byte))
    };
    let mut in_quotes = false;
    let mut parts = text.split(|c| {
        in_quotes ^= c == '"';
        c == ';' && !in_quotes
    });
    let names = parts.next().and_then(|essence| essence.trim_end().split_once('/'));
    let Some((top, _)) = names.filter(|(top, subtype)| is_name(top) && is_name(subtype)) else {
        return Err("it should look like text/html".into());
    };
    if !TOP_LEVEL_TYPES.iter().any(|known| known.eq_ignore_ascii_case(top)) && !top.starts_with("x-") {
        return Err(format!("{} is not a top-level type, such as text, image or application", quoted(top)));
    }
    let is_parameter =
        |part: &str| part.split_once('=').is_some_and(|(name, value)| is_name(name) && !value.is_empty());
    match parts.map(str::trim).find(|part| !part.is_empty() && !is_parameter(part)) {
        Some(part) => Err(format!("{} is not a parameter, such as charset=utf-8", quoted(part))),
        None => Ok(()),
    }
}

/// A name or a label in any letter case, since DCMI's own examples write `text`; or an IRI, exactly.
pub(super) fn check_dcmi_type(text: &str) -> Result<(), String> {
    let is_it = |&(name, label): &(&str, &str)| {
        text.strip_prefix(ns::DCMITYPE) == Some(name) || [name, label].iter().any(|it| it.eq_ignore_ascii_case(text))
    };
    if DCMI_TYPES.iter().any(is_it) {
        return Ok(());
    }
    Err(match dcmi_type(text) {
        Some(name) => format!("that type is written \"{name}\""),
        None => format!("the types are {}", DCMI_TYPES.map(|(name, _)| name).join(", ")),
    })
}

/// The name of the DCMI Type that the text spells in any way: `still image`, `dcmitype:Text`, its IRI.
pub(crate) fn dcmi_type(text: &str) -> Option<&'static str> {
    let prefixes = [ns::DCMITYPE, "https://purl.org/dc/dcmitype/", "dcmitype:", "dctype:"];
    let local = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(text);
    // "Text?" and "[text]" say more than "Text".
    let is_plain = local.chars().all(|c| c.is_ascii_alphabetic() || " _-.".contains(c));
    let local = is_plain.then(|| squashed(local))?;
    DCMI_TYPES.iter().map(|&(name, _)| name).find(|name| name.eq_ignore_ascii_case(&local))
}
