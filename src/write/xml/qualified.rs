//! One record in qualified Dublin Core: an element a value, with `xsi:type` for its scheme.

use super::{schema, text};
use crate::model::{Description, Flat, Statement, ns};
use crate::write::buffer::push;
use crate::write::flat::{Fitter, Mark};
use crate::write::prefixes::Prefixes;
use crate::write::qname;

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

pub(super) struct Qualified {
    pub prefixes: Prefixes,
    /// The record's elements, which are written before the start tag that declares their prefixes.
    body: String,
}

impl Qualified {
    pub(super) fn new() -> Self {
        Self { prefixes: Prefixes::new(), body: String::new() }
    }

    pub(super) fn write(&mut self, out: &mut String, fitter: &mut Fitter<'_>, record: &Description, is_root: bool) {
        self.body.clear();
        record.statements.iter().for_each(|statement| self.element(fitter, record, statement));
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

    fn element(&mut self, fitter: &mut Fitter<'_>, record: &Description, statement: &Statement) {
        let Some((namespace, local)) = qname::split(statement.property.as_str()) else {
            let what = "leaves out a property that does not end in an XML name";
            return fitter.report("property-dropped", record, statement, what);
        };
        let Some(value) = fitter.value(record, statement) else { return };
        let scheme = xsi_type(fitter, record, statement, value);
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
                let what = format_args!("leaves out a language beside {scheme}, as DCMI's schema forbids one");
                fitter.report("language-dropped", record, statement, what);
            }
            (Some(language), _) => push!(&mut self.body, " xml:lang=\"", language, "\""),
            (None, _) => {}
        }
        self.body.push('>');
        text(&mut self.body, fitter, record, statement, value.text);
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
}

/// The namespace and the local name of the value's scheme, if it has one that can be written.
fn xsi_type<'v>(
    fitter: &mut Fitter<'_>,
    record: &Description,
    statement: &Statement,
    value: Flat<'v>,
) -> Option<(&'v str, &'v str)> {
    if value.is_iri {
        return Some((ns::DCTERMS, "URI"));
    }
    let scheme = value.scheme?;
    let reason = match qname::split(scheme.as_str()) {
        None => "it does not end in an XML name",
        Some((ns::DCTERMS, local)) if !schema::accepts(local, value.text) => "DCMI's schema refuses the value under it",
        name => {
            if matches!(fitter.mark(record, statement, &value), Mark::Datatype(_)) {
                fitter.report_scheme_changed(record, statement, scheme);
            }
            return name;
        }
    };
    let what = format_args!("leaves out the scheme {}, as {reason}", ns::compact(scheme.as_str()));
    fitter.report("scheme-dropped", record, statement, what);
    None
}
