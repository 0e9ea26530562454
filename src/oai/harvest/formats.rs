//! Which of a repository's formats holds the most Dublin Core.

use crate::model::ns;
use crate::read::dcxml::MetadataFormat;

/// The one format that every repository has for every item (OAI-PMH 2.0, 3.4).
pub(super) const OAI_DC: &str = "oai_dc";

/// The richest first, each with its usual prefixes and namespaces. DSpace derives its `qdc` from `dim`, with losses.
const RICHER: &[(&[&str], &[&str])] = &[
    (&["dim"], &["http://www.dspace.org/xmlns/dspace/dim"]),
    (
        &["oai_qdc", "qdc", "dcq", "oai_dcq", "dcterms", "oai_dcterms", "qualified-dublin-core", "qualified_dc"],
        &[ns::DCTERMS, "http://worldcat.org/xmlschemas/qdc", "http://www.bepress.com/OAI/2.0/qualified-dublin-core"],
    ),
    (&["nsdl_dc"], &["http://ns.nsdl.org/nsdl_dc"]),
    (&["olac"], &["http://www.language-archives.org/OLAC/"]),
];

pub(super) fn richest(offered: &[MetadataFormat]) -> &str {
    let rank = |format: &MetadataFormat| {
        RICHER.iter().position(|(prefixes, namespaces)| {
            prefixes.iter().any(|prefix| prefix.eq_ignore_ascii_case(&format.prefix))
                || namespaces.iter().any(|namespace| format.namespace.starts_with(namespace))
        })
    };
    // RDF names its own subjects, which a header's deletion does not reach.
    let usable = offered.iter().filter(|format| !format.prefix.is_empty() && !format.namespace.starts_with(ns::RDF));
    let ranked = usable.filter_map(|format| Some((rank(format)?, format.prefix.as_str())));
    ranked.min_by_key(|(rank, _)| *rank).map_or(OAI_DC, |(_, prefix)| prefix)
}
