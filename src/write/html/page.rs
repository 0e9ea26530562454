//! One record as `<meta>` and `<link>` tags, in the style of DCMI's 2008 recommendation, and the page around them.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::model::{Description, Flat, Statement, ns};
use crate::syntax::html::has_qualifiers;
use crate::vocab::Vocabulary;
use crate::write::Context;
use crate::write::flat::{Fitter, Mark};

const DC: Schema<'static> = ("DC", ns::DC);
const DCTERMS: Schema<'static> = ("DCTERMS", ns::DCTERMS);

/// A prefix and its namespace.
type Schema<'a> = (&'a str, &'a str);

pub(super) struct Pages<'a> {
    fitter: Fitter<'a>,
    names: FxHashMap<String, Name>,
    /// The prefixes made up for namespaces that have no usual one.
    prefixes: FxHashMap<String, String>,
}

/// How a property is written.
struct Name {
    prefix: String,
    namespace: String,
    local: String,
    reads_back: bool,
}

impl<'a> Pages<'a> {
    pub(super) fn new(context: Context<'a>) -> Self {
        Self { fitter: Fitter::new(context), names: FxHashMap::default(), prefixes: FxHashMap::default() }
    }

    pub(super) fn write(&mut self, record: &Description, out: &mut String) {
        for statement in &record.statements {
            let iri = statement.property.as_str();
            if !self.names.contains_key(iri) {
                self.names.insert(iri.to_owned(), Name::new(iri, self.fitter.context.vocabulary, &mut self.prefixes));
            }
        }
        let mut schemas = vec![DC];
        let (mut tags, mut values) = (String::new(), Vec::new());
        for statement in &record.statements {
            let Some(value) = self.fitter.value(record, statement) else { continue };
            let name = &self.names[statement.property.as_str()];
            if !name.reads_back {
                self.fitter.report(
                    "property-changed",
                    record,
                    statement,
                    "has no name that reads back as this property",
                );
            }
            if value.text.contains('\0') {
                self.fitter.report("character-replaced", record, statement, "cannot hold U+0000, which became U+FFFD");
            }
            let scheme = scheme(&mut self.fitter, record, statement, &value);
            let in_terms = scheme.as_ref().filter(|scheme| scheme.starts_with("DCTERMS.")).map(|_| DCTERMS);
            for schema in [(name.prefix.as_str(), name.namespace.as_str())].into_iter().chain(in_terms) {
                if !schemas.contains(&schema) {
                    schemas.push(schema);
                }
            }
            write_tag(&mut tags, name, &value, scheme.as_deref());
            values.push((statement, name, value));
        }

        let mut head = String::new();
        for (prefix, namespace) in schemas {
            write_link(&mut head, &["schema.", prefix], namespace);
        }
        if let Some(iri) = self.fitter.name(record) {
            write_link(&mut head, &["canonical"], iri);
        }
        if self.fitter.context.options.fragment {
            return out.extend([head, tags]);
        }
        let is_title = |iri: &str| iri.strip_prefix(ns::DC).or(iri.strip_prefix(ns::DCTERMS)) == Some("title");
        let title =
            values.iter().find(|(statement, ..)| is_title(statement.property.as_str())).map(|(.., value)| value.text);
        let title = title.or(record.iri()).unwrap_or("Untitled");
        out.push_str("<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n<title>");
        escape(out, title);
        out.extend(["</title>\n", &head, &tags, "</head>\n<body>\n<h1>"]);
        escape(out, title);
        out.push_str("</h1>\n<dl>\n");
        for group in values.chunk_by(|(one, ..), (other, ..)| one.property == other.property) {
            out.push_str("<dt>");
            escape(out, &group[0].1.local);
            out.push_str("</dt>\n");
            group.iter().for_each(|(.., value)| write_definition(out, value));
        }
        out.push_str("</dl>\n</body>\n</html>\n");
    }
}

impl Name {
    fn new(iri: &str, vocabulary: &Vocabulary, prefixes: &mut FxHashMap<String, String>) -> Self {
        let reads_back = |namespace: &str, local: &str| vocabulary.property_in(namespace, local).iri.as_str() == iri;
        let dotted = vocabulary.dotted_name(iri);
        let in_dublin_core = dotted.as_deref().and_then(|name| {
            let (prefix, local) = name.split_once('.')?;
            let schema = [DC, DCTERMS].into_iter().find(|(known, _)| known.eq_ignore_ascii_case(prefix))?;
            reads_back(schema.1, local).then_some((schema, local))
        });
        let usual = || {
            let mut schemas =
                [DC, DCTERMS].into_iter().chain(ns::PREFIXES.iter().copied().filter(|(prefix, _)| *prefix != "schema"));
            schemas.find_map(|schema| Some((schema, iri.strip_prefix(schema.1).filter(|local| !local.is_empty())?)))
        };
        let ((prefix, namespace), local) = in_dublin_core.or_else(usual).unwrap_or_else(|| {
            let start = iri.trim_end_matches(['/', '#', ':']).rfind(['/', '#', ':']).map_or(0, |at| at + 1);
            let (namespace, local) = iri.split_at(start);
            let number = prefixes.len() + 1;
            ((prefixes.entry(namespace.to_owned()).or_insert_with(|| format!("ns{number}")), namespace), local)
        });
        let reads_back = !namespace.is_empty() && reads_back(namespace, local);
        Self { prefix: prefix.to_owned(), namespace: namespace.to_owned(), local: local.to_owned(), reads_back }
    }
}

/// The `scheme` attribute of a value that is not an IRI.
fn scheme(fitter: &mut Fitter<'_>, record: &Description, statement: &Statement, value: &Flat<'_>) -> Option<String> {
    let Some(iri) = value.scheme else {
        // Any `scheme` attribute, even an empty one, tells readers that "(SCHEME=...)" in the content is text.
        return has_qualifiers(value.text).then(String::new);
    };
    if let Mark::Datatype(_) = fitter.mark(record, statement, value) {
        fitter.report_scheme_changed(record, statement, iri);
    }
    Some(match iri.as_str().strip_prefix(ns::DCTERMS) {
        Some(local) => format!("DCTERMS.{local}"),
        None => match fitter.token(iri).0 {
            // A reader would take what comes before the dot for a prefix.
            token if token.contains('.') && !token.contains(':') => iri.as_str().to_owned(),
            token => token.to_string(),
        },
    })
}

fn write_tag(out: &mut String, name: &Name, value: &Flat<'_>, scheme: Option<&str>) {
    let name = [name.prefix.as_str(), ".", &name.local];
    if value.is_iri {
        return write_link(out, &name, value.text);
    }
    out.push_str("<meta");
    write_attribute(out, "name", &name);
    scheme.into_iter().for_each(|scheme| write_attribute(out, "scheme", &[scheme]));
    value.language.into_iter().for_each(|language| write_attribute(out, "lang", &[language]));
    write_attribute(out, "content", &[value.text]);
    out.push_str(">\n");
}

fn write_link(out: &mut String, relation: &[&str], target: &str) {
    out.push_str("<link");
    write_attribute(out, "rel", relation);
    write_attribute(out, "href", &[target]);
    out.push_str(">\n");
}

fn write_definition(out: &mut String, value: &Flat<'_>) {
    out.push_str("<dd");
    value.language.into_iter().for_each(|language| write_attribute(out, "lang", &[language]));
    out.push('>');
    // Other schemes of IRI, such as `javascript:`, are not safe to follow.
    let is_link = value.is_iri && (value.text.starts_with("http://") || value.text.starts_with("https://"));
    if is_link {
        out.push_str("<a");
        write_attribute(out, "href", &[value.text]);
        out.push('>');
    }
    escape(out, value.text);
    out.push_str(if is_link { "</a></dd>\n" } else { "</dd>\n" });
}

fn write_attribute(out: &mut String, name: &str, parts: &[&str]) {
    out.extend([" ", name, "=\""]);
    parts.iter().for_each(|part| escape(out, part));
    out.push('"');
}

/// Control characters become references, since a parser would turn a bare CR into LF.
fn escape(out: &mut String, mut text: &str) {
    while let Some(at) = text.bytes().position(|byte| byte < b' ' || matches!(byte, b'&' | b'<' | b'>' | b'"')) {
        out.push_str(&text[..at]);
        match text.as_bytes()[at] {
            b'&' => out.push_str("&amp;"),
            b'<' => out.push_str("&lt;"),
            b'>' => out.push_str("&gt;"),
            b'"' => out.push_str("&quot;"),
            0 => out.push(char::REPLACEMENT_CHARACTER),
            control => drop(write!(out, "&#{control};")),
        }
        text = &text[at + 1..];
    }
    out.push_str(text);
}
