//! Reads the links of the built-in modules. Every command does that as it starts, and a full Turtle parser would take
//! longer than a query for one record does.
//!
//! So these files keep to a part of Turtle: comments on lines of their own, prefixed names, `true`, strings with no
//! space or escape in them, and a space before `;` and `.`. A test shows that a full parser reads them just the same.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef, TripleRef};

pub(super) fn read(turtle: &str, mut each: impl FnMut(TripleRef<'_>)) {
    let mut words = turtle.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_ascii_whitespace);
    let (mut prefixes, mut iris, mut place) = (Vec::new(), [const { String::new() }; 3], 0);
    while let Some(word) = words.next() {
        match word.trim_end_matches(',') {
            "@prefix" => prefixes.extend(words.next().zip(words.next().map(|iri| iri.trim_matches(['<', '>'])))),
            "." => place = 0,
            ";" => place = 1,
            "" => {}
            word => {
                let name =
                    prefixes.iter().find_map(|(prefix, namespace)| Some([*namespace, word.strip_prefix(prefix)?]));
                iris[place].clear();
                iris[place].extend(name.unwrap_or([if word == "a" { rdf::TYPE.as_str() } else { "" }, ""]));
                if place < 2 {
                    place += 1;
                    continue;
                }
                let [subject, property, value] = iris.each_ref().map(|iri| NamedNodeRef::new_unchecked(iri));
                let text = match word.strip_prefix('"') {
                    Some(text) => Some(LiteralRef::new_simple_literal(text.trim_end_matches('"'))),
                    None => (word == "true").then(|| LiteralRef::new_typed_literal(word, xsd::BOOLEAN)),
                };
                each(TripleRef::new(subject, property, text.map_or(TermRef::from(value), TermRef::from)));
            }
        }
    }
}
