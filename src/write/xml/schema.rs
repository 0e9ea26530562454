//! What DCMI's XML schema demands of the values in its schemes. A value that it refuses makes a whole document invalid.

use oxsdatatypes::{Date, DateTime, GYear, GYearMonth};

/// The enumeration in `dcmitype.xsd`.
const TYPES: &str = "Collection Dataset Event Image MovingImage StillImage InteractiveResource Service Software Sound \
                     Text PhysicalObject";

/// Whether `text` is valid under the type of this name in `dcterms.xsd`.
pub(super) fn accepts(scheme: &str, text: &str) -> bool {
    match scheme {
        // Narrower than W3CDTF itself, which allows a time without seconds. XML Schema 1.0 has no year zero.
        "W3CDTF" => {
            !text.trim_start_matches('-').starts_with("0000")
                && (text.parse::<Date>().is_ok()
                    || text.parse::<GYear>().is_ok()
                    || text.parse::<GYearMonth>().is_ok()
                    || text.parse::<DateTime>().is_ok())
        }
        "DCMIType" => TYPES.split(' ').any(|name| name == text),
        "RFC1766" | "RFC3066" | "RFC4646" | "RFC5646" => text.split('-').enumerate().all(|(position, part)| {
            let is_allowed = |byte: u8| byte.is_ascii_alphabetic() || position > 0 && byte.is_ascii_digit();
            (1..=8).contains(&part.len()) && part.bytes().all(is_allowed)
        }),
        // `xs:anyURI` is any text that is a reference once such characters are escaped.
        "URI" => {
            let is_escaped = |c: char| !c.is_ascii_graphic() || "<>\"{}|\\^`".contains(c);
            oxiri::IriRef::parse(text.replace(is_escaped, "%20")).is_ok()
        }
        _ => true,
    }
}
