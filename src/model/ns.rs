//! Namespaces, their usual prefixes, and the few IRIs that give RDF its structure.

use oxrdf::NamedNodeRef;

pub(crate) const DC: &str = "http://purl.org/dc/elements/1.1/";
pub(crate) const DCTERMS: &str = "http://purl.org/dc/terms/";
pub(crate) const DCAM: &str = "http://purl.org/dc/dcam/";
pub(crate) const DCMITYPE: &str = "http://purl.org/dc/dcmitype/";
pub(crate) const MARCREL: &str = "http://id.loc.gov/vocabulary/relators/";
pub(crate) const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub(crate) const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub(crate) const OWL: &str = "http://www.w3.org/2002/07/owl#";
pub(crate) const SKOS: &str = "http://www.w3.org/2004/02/skos/core#";
pub(crate) const DS: &str = "urn:x-dcstore:";

pub(crate) const MEMBER_OF: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://purl.org/dc/dcam/memberOf");
/// The OAI-PMH set that a record is in.
pub(crate) const IN_SET: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:x-dcstore:inSet");
/// The key of a value in an authority file, and how sure DSpace is of it.
pub(crate) const AUTHORITY: [&str; 2] = ["urn:x-dcstore:authority", "urn:x-dcstore:confidence"];
pub(crate) const NOT_A_RECORD: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:x-dcstore:notARecord");
pub(crate) const INVERSE_OF: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#inverseOf");
pub(crate) const EQUIVALENT_PROPERTY: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#equivalentProperty");

/// The prefixes that queries, flags and profiles may use undeclared. The first for a namespace is used in output.
pub(crate) const PREFIXES: &[(&str, &str)] = &[
    ("dc", DC),
    ("dcterms", DCTERMS),
    ("dcam", DCAM),
    ("dcmitype", DCMITYPE),
    ("marcrel", MARCREL),
    ("rdf", RDF),
    ("rdfs", RDFS),
    ("xsd", XSD),
    ("owl", OWL),
    ("skos", SKOS),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("schema", "http://schema.org/"),
    ("sdo", "https://schema.org/"),
    ("vcard", "http://www.w3.org/2006/vcard/ns#"),
    ("pgterms", "http://www.gutenberg.org/2009/pgterms/"),
    ("ds", DS),
    ("dct", DCTERMS),
];

/// The IRI that `prefix:local` stands for, if the prefix is a usual one.
pub(crate) fn expand(name: &str) -> Option<String> {
    let (prefix, local) = name.split_once(':')?;
    PREFIXES.iter().find(|(known, _)| *known == prefix).map(|(_, namespace)| format!("{namespace}{local}"))
}

/// An IRI as people like to read it in a message: `dc:title`, or `<iri>` outside the usual namespaces.
pub(crate) fn compact(iri: &str) -> String {
    PREFIXES
        .iter()
        .find_map(|(prefix, namespace)| Some([prefix, ":", iri.strip_prefix(namespace)?].concat()))
        .unwrap_or_else(|| format!("<{iri}>"))
}
