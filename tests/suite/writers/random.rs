//! Seeded text and graphs, made of the things that writers get wrong.

use std::fmt::Write;

use dcstore::rdf::Literal;
use fastrand::Rng;

const PIECES: &[&str] = &[
    "\"",
    "\"\"\"",
    "'",
    "\\",
    "\\n",
    "\\u0041",
    "\n",
    "\r\n",
    "\r",
    "\t",
    " ",
    "  ",
    "<b>",
    "</p>",
    "&",
    "&amp;",
    "&#10;",
    "]]>",
    "<!--",
    "?>",
    ",",
    ";",
    "|",
    "||",
    "=",
    "+",
    "-",
    "@",
    "%",
    "%41",
    "#",
    "_x0041_",
    "(SCHEME=x)",
    "007",
    "1.50",
    "1e3",
    "2001-02-03",
    "true",
    "é",
    "e\u{301}",
    "Ελλάς",
    "日本",
    "שלום",
    "😀",
    "\u{a0}",
    "\u{85}",
    "\u{2028}",
    "\u{feff}",
    "\u{7f}",
    "\u{fffd}",
    "word",
];
/// What XML 1.0 cannot hold.
const FORBIDDEN: &[&str] = &["\0", "\u{1}", "\u{8}", "\u{b}", "\u{c}", "\u{1b}", "\u{fffe}", "\u{ffff}"];

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
/// Each ends in an XML name.
const PROPERTIES: &[&str] = &[
    "http://purl.org/dc/elements/1.1/title",
    "http://purl.org/dc/terms/creator",
    "http://id.loc.gov/vocabulary/relators/ill",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#type",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#first",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#_1",
    "urn:x-dcstore:creator.personalname",
    "http://example.org/a/ends.",
    "http://example.org/a/9lives",
    "http://example.org/b#größe",
    "http://example.org/c?x=1&y=z",
    "http://example.org/caf%C3%A9s",
    "dc:title",
    "ex:p",
];
const RESOURCES: &[&str] = &[
    "oai:x:1",
    "dc:foo",
    "ex:thing",
    "ds:x",
    "mailto:a@example.org",
    "http://purl.org/dc/terms/",
    "http://purl.org/dc/terms/a/b",
    "http://purl.org/dc/terms/-x",
    "http://purl.org/dc/terms/1.5",
    "http://purl.org/dc/dcmitype/Text",
    "http://example.org/a/x.",
    "http://example.org/a/it's(1)",
    "http://example.org/b#é",
    "http://example.org/c?x=1&y=2",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#nil",
];
const TYPED: &[(&str, &str)] = &[
    ("7", "integer"),
    ("-7", "integer"),
    ("007", "integer"),
    ("+7", "integer"),
    ("-0", "integer"),
    ("-", "integer"),
    ("7", "int"),
    ("1.50", "decimal"),
    ("1", "decimal"),
    ("1E0", "double"),
    ("true", "boolean"),
    ("1", "boolean"),
    ("TRUE", "boolean"),
];

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Text that is not all white space.
pub fn text(rng: &mut Rng, fits_xml: bool) -> String {
    let mut pieces: Vec<_> = (0..rng.usize(1..5)).map(|_| pick(rng, PIECES)).collect();
    pieces.extend((!fits_xml && rng.u8(..4) == 0).then(|| pick(rng, FORBIDDEN)));
    pieces.extend(pieces.concat().trim().is_empty().then_some("x"));
    rng.shuffle(&mut pieces);
    pieces.concat()
}

/// Builds a dataset as N-Quads.
pub struct Dataset {
    rng: Rng,
    fits_xml: bool,
    lines: Vec<String>,
    graph: &'static str,
    nodes: usize,
}

impl Dataset {
    /// Trees, lists, and blank nodes that are shared or form cycles. For an odd seed the statements are shuffled.
    pub fn generate(seed: u64, subjects: usize, has_graphs: bool, fits_xml: bool) -> String {
        let mut dataset = Self { rng: Rng::with_seed(seed), fits_xml, lines: Vec::new(), graph: "", nodes: 0 };
        for _ in 0..subjects {
            if has_graphs {
                dataset.graph = pick(&mut dataset.rng, &["", "<http://example.org/a/g>", "<dc:graph>", "_:shared-0"]);
            }
            let subject = match dataset.rng.u8(..4) {
                0 => dataset.shared_node(),
                1 => dataset.new_node(),
                _ => format!("<{}>", pick(&mut dataset.rng, RESOURCES)),
            };
            dataset.describe(&subject, 0);
        }
        if seed % 2 == 1 {
            dataset.rng.shuffle(&mut dataset.lines);
        }
        dataset.lines.concat()
    }

    fn new_node(&mut self) -> String {
        self.nodes += 1;
        format!("_:n{}", self.nodes)
    }

    fn shared_node(&mut self) -> String {
        pick(&mut self.rng, &["_:shared-0", "_:shared.0", "_:0", "_:é"]).into()
    }

    fn state(&mut self, subject: &str, property: &str, object: &str) {
        self.lines.push(format!("{subject} <{property}> {object} {} .\n", self.graph));
    }

    fn describe(&mut self, subject: &str, depth: usize) {
        for _ in 0..self.rng.usize(usize::from(depth == 0)..5) {
            let (property, object) = (pick(&mut self.rng, PROPERTIES), self.object(depth));
            self.state(subject, property, &object);
        }
    }

    fn object(&mut self, depth: usize) -> String {
        let mut literal = Literal::new_simple_literal(text(&mut self.rng, self.fits_xml)).to_string();
        match self.rng.u8(..if depth < 3 { 11 } else { 8 }) {
            0 | 1 => {}
            2 => write!(literal, "@{}", pick(&mut self.rng, &["en", "de-ch", "zh-hant-tw"])).unwrap(),
            3 => write!(literal, "^^<{}>", pick(&mut self.rng, RESOURCES)).unwrap(),
            4 => {
                let (text, datatype) = pick(&mut self.rng, TYPED);
                return format!("\"{text}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}>");
            }
            5 => return pick(&mut self.rng, &["\"\"", "\"\"@en"]).into(),
            6 => return format!("<{}>", pick(&mut self.rng, RESOURCES)),
            7 => return self.shared_node(),
            8 => return self.list(depth),
            _ => {
                let node = self.new_node();
                self.describe(&node, depth + 1);
                return node;
            }
        }
        literal
    }

    /// Mostly well formed.
    fn list(&mut self, depth: usize) -> String {
        let mut rest = if self.rng.u8(..6) == 0 { "<oai:x:1>".into() } else { format!("<{RDF}nil>") };
        for _ in 0..self.rng.usize(1..4) {
            let (cell, member) = (self.new_node(), self.object(depth + 1));
            self.state(&cell, &format!("{RDF}first"), &member);
            self.state(&cell, &format!("{RDF}rest"), &rest);
            if self.rng.u8(..8) == 0 {
                self.describe(&cell, depth + 1);
            }
            rest = cell;
        }
        rest
    }
}
