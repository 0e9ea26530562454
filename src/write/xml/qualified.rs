//! One record in qualified Dublin Core: an element a value, with `xsi:type` for its scheme.

use rustc_hash::FxHashMap;

use super::{Report, schema};
use crate::model::{Flat, Statement, ns};
use crate::vocab::{SchemeKind, Vocabulary};
use crate::write::buffer::push;
use crate::write::prefixes::Prefixes;
use crate::write::{Context, qname};

/// DCMI's own container, which has no namespace.
const ROOT: (&str, &str) = (
    r#"<qualifieddc xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:noNamespaceSchemaLocation="http://dublincore.org/schemas/xmls/qdc/2008/02/11/qualifieddc.xsd""#,
    "</qualifieddc>\n",
);
/// OAI-PMH takes only a container that has a namespace. This is the one that harvesters know as `oai_qdc`.
const EMBEDDED: (&str, &str) = (
    r#"<oai_qdc:qualifieddc xmlns:oai_qdc="http://worldcat.org/xmlschemas/qdc-1.0/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://worldcat.org/xmlschemas/qdc-1.0/ http://worldcat.org/xmlschemas/qdc/1.0/qdc-1.0.xsd""#,
    "</oai_qdc:qualifieddc>\n",
);
const URI: &str = "http://purl.org/dc/terms/URI";
/// Schemes whose kinds are remembered.
const KINDS_KEPT: usize = 1024;

pub(super) struct Qualified<'a> {
    pub prefixes: Prefixes,
    vocabulary: &'a Vocabulary,
    kinds: FxHashMap<Box<str>, SchemeKind>,
    /// The record's elements, which are written before the start tag that declares their prefixes.
    body: String,
}

impl<'a> Qualified<'a> {
    pub(super) fn new(context: Context<'a>) -> Self {
        Self {
            prefixes: Prefixes::new(),
            vocabulary: context.vocabulary,
            kinds: FxHashMap::default(),
            body: String::new(),
        }
    }

    pub(super) fn write(&mut self, out: &mut String, report: Report<'_>, is_root: bool) {
        self.body.clear();
        for Statement { property, value } in &report.record.statements {
            let property = property.as_str();
            match (qname::split(property), value.as_flat()) {
                (Some(name), Some(value)) => self.element(property, name, value, report),
                (None, _) => report.loss("property-dropped", property, "left out, as it does not end in an XML name"),
                (_, None) => report.loss("empty-node", property, "left out a value that is not text or an IRI"),
            }
        }
        let (start, end) = if is_root { ROOT } else { EMBEDDED };
        out.push_str(start);
        for prefix in self.prefixes.take_new() {
            let (name, namespace) = self.prefixes.binding(prefix);
            out.push_str("\n    ");
            qname::declare(out, name, namespace);
            self.prefixes.release(prefix);
        }
        push!(out, ">\n", &self.body, end);
    }

    fn element(&mut self, property: &str, (namespace, local): (&str, &str), value: Flat<'_>, report: Report<'_>) {
        let scheme = self.scheme(property, value, report);
        self.body.push_str("  <");
        let start = self.body.len();
        let is_declared = self.name(namespace, local, qname::LOCAL_PREFIX);
        let name = start..self.body.len();
        if !is_declared {
            self.body.push(' ');
            qname::declare(&mut self.body, qname::LOCAL_PREFIX, namespace);
        }
        if let Some((namespace, local)) = scheme {
            self.body.push_str(" xsi:type=\"");
            let is_declared = self.name(namespace, local, qname::LOCAL_TYPE_PREFIX);
            self.body.push('"');
            if !is_declared {
                self.body.push(' ');
                qname::declare(&mut self.body, qname::LOCAL_TYPE_PREFIX, namespace);
            }
        }
        match (value.language, scheme) {
            (Some(_), Some((ns::DCTERMS, scheme))) => {
                let what = format_args!("left out a language, which DCMI's XML schema forbids beside {scheme}");
                report.loss("language-dropped", property, what);
            }
            (Some(language), _) => push!(&mut self.body, " xml:lang=\"", language, "\""),
            (None, _) => {}
        }
        self.body.push('>');
        report.text(&mut self.body, property, value.text);
        self.body.push_str("</");
        self.body.extend_from_within(name);
        self.body.push_str(">\n");
    }

    /// Appends a qualified name. Returns false if it had to use the prefix `spare`, which the caller then declares.
    fn name(&mut self, namespace: &str, local: &str, spare: &str) -> bool {
        let prefix = self.prefixes.of_or_coin(namespace);
        push!(&mut self.body, prefix.map_or(spare, |prefix| self.prefixes.using(prefix)), ":", local);
        prefix.is_some()
    }

    /// The namespace and the local name for `xsi:type`, if the value has a scheme that can be written.
    fn scheme<'v>(&mut self, property: &str, value: Flat<'v>, report: Report<'_>) -> Option<(&'v str, &'v str)> {
        let iri = if value.is_iri { URI } else { value.scheme?.as_str() };
        let leave_out = |reason: &str| {
            report.loss(
                "scheme-dropped",
                property,
                format_args!("left out the scheme {}, as {reason}", ns::compact(iri)),
            );
            None
        };
        let Some((namespace, local)) = qname::split(iri) else { return leave_out("it does not end in an XML name") };
        if !value.is_iri && namespace == ns::DCTERMS && !schema::accepts(local, value.text) {
            return leave_out("DCMI's XML schema refuses the value under it");
        }
        let is_read_back = match self.kind(iri) {
            _ if value.is_iri => true,
            SchemeKind::Vocabulary => value.is_member,
            SchemeKind::Syntax => !value.is_member,
            SchemeKind::Uri => !value.is_member && oxiri::Iri::parse(value.text).is_err(),
        };
        if !is_read_back {
            let role = if value.is_member { "a vocabulary" } else { "a datatype" };
            let what = format_args!("xsi:type cannot say that {} is {role} here", ns::compact(iri));
            report.loss("scheme-kind-lost", property, what);
        }
        Some((namespace, local))
    }

    fn kind(&mut self, scheme: &str) -> SchemeKind {
        if let Some(kind) = self.kinds.get(scheme) {
            return *kind;
        }
        let kind = self.vocabulary.scheme_named(scheme).kind;
        if self.kinds.len() < KINDS_KEPT {
            self.kinds.insert(scheme.into(), kind);
        }
        kind
    }
}
