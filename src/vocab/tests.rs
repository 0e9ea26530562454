//! Names and tokens, which every reader and writer shares.

use proptest::prelude::*;

use super::{SchemeKind, Vocabulary};
use crate::model::ns;

/// `dc:title`, `ds:creator.x < dc:creator`, `dcterms:created !wrong-namespace`, or `-`.
fn reading(property: Option<super::Property>) -> String {
    let Some(property) = property else { return "-".into() };
    let parents = property.coined_under.iter().map(|parent| format!(" < {}", ns::compact(parent.as_str())));
    let warning = property.warning.iter().map(|(code, _)| format!(" !{code}"));
    [ns::compact(property.iri.as_str())].into_iter().chain(parents).chain(warning).collect()
}

#[track_caller]
fn reads(cases: &[(&str, &str)]) {
    for &(name, expected) in cases {
        for name in [name.to_owned(), name.to_uppercase(), name.to_lowercase()] {
            assert_eq!(reading(Vocabulary::new().property_named(&name)), expected, "{name}");
        }
    }
}

#[test]
fn names_and_labels_match_in_any_letter_case() {
    reads(&[
        ("DC.Title", "dc:title"),
        ("dc:title", "dc:title"),
        ("dc_title", "dc:title"),
        (" Dublin Core:Title", "dc:title"),
        ("Title", "dc:title"),
        ("Resource Type", "dc:type"),
        ("http://purl.org/dc/elements/1.0/Title", "dc:title"),
        ("<https://purl.org/dc/elements/1.1/title>", "dc:title"),
        ("DCTERMS.title", "dcterms:title"),
        ("Date Created", "dcterms:created"),
        ("Dublin Core:Date Created", "dcterms:created"),
        ("Coverage (spatial)", "dcterms:spatial"),
        ("relation.isPartOf", "dcterms:isPartOf"),
        ("DC.Date.created", "dcterms:created"),
        ("DCTERMS.date.created", "dcterms:created"),
        ("dc.description.provenance", "dcterms:provenance"),
        ("dcterms:citation", "dcterms:bibliographicCitation"),
        ("dc.identifier.citation", "dcterms:bibliographicCitation"),
        ("Date.copyright", "dcterms:dateCopyrighted"),
        ("Date.submitted", "dcterms:dateSubmitted"),
        ("Rights.copyright", "ds:copyright"),
        ("DC.Date.captured", "ds:captured"),
        ("DC.Rights.previousAccessMarkingChangeDate", "ds:previousAccessMarkingChangeDate"),
    ]);
}

#[test]
fn roles_become_relators() {
    reads(&[
        ("DC.Contributor.illustrator", "marcrel:ill"),
        ("DC.Contributor.ill", "marcrel:ill"),
        ("DC.Contributor.Bowdlerizer", "marcrel:cns"),
        ("marcrel:ill", "marcrel:ill"),
        ("http://www.loc.gov/loc.terms/relators/ILL", "marcrel:ill"),
        ("http://www.loc.gov/marc.relators/ill", "marcrel:ill"),
        ("dc.contributor.author", "marcrel:aut"),
        ("DC.Creator.author", "marcrel:aut"),
        ("DC.Contributor.Creator", "marcrel:cre"),
        ("DC.Contributor.Publisher", "marcrel:pbl"),
        ("DC.Publisher.distributor", "marcrel:dst"),
    ]);
}

#[test]
fn an_unknown_refinement_is_coined_under_its_element() {
    reads(&[
        ("DC.Creator.illustrator", "ds:creator.illustrator < dc:creator < marcrel:ill"),
        ("DC.Creator.ill", "ds:creator.illustrator < dc:creator < marcrel:ill"),
        ("DC.Creator.PersonalName", "ds:creator.personalname < dc:creator"),
        ("ds:creator.personalname", "ds:creator.personalname < dc:creator"),
        ("DC.Date.created.first draft", "ds:created.first_draft < dcterms:created"),
        // Known names, but not as refinements of these elements.
        ("DC.Title.created", "ds:title.created < dc:title"),
        ("DC.Subject.editor", "ds:subject.editor < dc:subject"),
        // A USE reference to both Facsimilist and Forger.
        ("DC.Contributor.copier", "ds:contributor.copier < dc:contributor"),
    ]);
}

#[test]
fn a_guess_warns_and_a_stranger_is_not_guessed_at() {
    reads(&[
        ("dc:created", "dcterms:created !wrong-namespace"),
        ("dcterms:captured", "ds:captured !wrong-namespace"),
        ("Author", "marcrel:aut !name-guessed"),
        ("Subjects", "dc:subject !name-guessed"),
        ("Keywords", "ds:keyword !name-guessed"),
        ("Available", "dcterms:available !name-guessed"),
        ("Date Available", "dcterms:available"),
    ]);
    let strangers =
        ["Notes", "Owner", "Other", "art", "Publication place", "Date of birth", "Title #", "DC Comics", ""];
    reads(&strangers.map(|name| (name, "-")));
    let vocabulary = Vocabulary::new();
    assert_eq!(reading(vocabulary.property_named("dc:titel")), "dc:titel !unknown-term");
    assert_eq!(reading(Some(vocabulary.field("Shelf Mark"))), "ds:field.shelf_mark !unknown-field");
    assert_eq!([vocabulary.hint("Titel"), vocabulary.hint("Collection")], [" (did you mean dc:title?)", ""]);
    assert_ne!(vocabulary.field("Price $").iri, vocabulary.field("Price €").iri);
    assert_eq!(reading(Some(vocabulary.property_in("http://example.org/", "Title"))), "<http://example.org/Title>");
}

#[test]
fn every_current_property_under_an_element_has_a_dotted_name() {
    let vocabulary = Vocabulary::new();
    let name = |name: &str| vocabulary.dotted_name(&ns::expand(name).unwrap());
    for (property, dotted) in [
        ("dc:title", "dc.title"),
        ("dcterms:issued", "dcterms.issued"),
        ("marcrel:ill", "dc.contributor.illustrator"),
        ("marcrel:aut", "dc.contributor.author"),
        ("ds:keyword", "dc.subject.keyword"),
        ("ds:creator.personalname", "dc.creator.personalname"),
    ] {
        assert_eq!(name(property).as_deref(), Some(dotted));
    }
    assert_eq!([name("ds:field.notes"), name("foaf:name"), name("dcterms:Agent")], [None, None, None]);
    let terms = vocabulary.graph().terms().filter(|term| term.is_property() && term.labels().next().is_some());
    let is_under_an_element = |iri: &str| {
        let hierarchy = vocabulary.hierarchy();
        iri.starts_with(ns::DCTERMS) || hierarchy.properties.upwards(iri).iter().any(|it| hierarchy.is_element(it))
    };
    for term in terms.filter(|term| is_under_an_element(term.iri)) {
        let read = vocabulary.dotted_name(term.iri).and_then(|name| vocabulary.property_named(&name));
        assert_eq!(reading(read), ns::compact(term.iri));
    }
}

#[test]
fn tokens_are_found_as_people_write_them() {
    use SchemeKind::{Syntax, Uri, Vocabulary as List};
    for (token, iri, kind, is_known) in [
        ("DCMIPERIOD", "dcterms:Period", Syntax, true),
        ("DCMI Period", "dcterms:Period", Syntax, true),
        ("W3C-DTF", "dcterms:W3CDTF", Syntax, true),
        ("WTN8601", "dcterms:W3CDTF", Syntax, true),
        ("DCTERMS.W3CDTF", "dcterms:W3CDTF", Syntax, true),
        ("http://purl.org/dc/terms/POINT", "dcterms:Point", Syntax, true),
        ("DCMI-AgentDetail", "ds:DCMIAgentDetail", Syntax, true),
        ("xsd:date", "xsd:date", Syntax, true),
        ("URL", "dcterms:URI", Uri, true),
        ("MeSH", "dcterms:MESH", List, true),
        ("DDC21", "ds:scheme.DDC21", List, true),
        ("DDC-fr", "ds:scheme.DDC-fr", List, true),
        ("DDC21ab-fr", "ds:scheme.DDC21ab-fr", List, true),
        ("DDCX", "ds:scheme.DDCX", List, false),
        ("ISO3166-2", "ds:scheme.ISO3166-2", List, false),
        ("Geological timescale", "ds:scheme.Geological_timescale", List, false),
        ("http://example.org/LCSH", "<http://example.org/LCSH>", List, false),
    ] {
        let scheme = Vocabulary::new().scheme_named(token);
        let found = (ns::compact(scheme.iri.as_str()), scheme.kind, scheme.is_known);
        assert_eq!(found, (iri.to_owned(), kind, is_known), "{token}");
    }
}

#[test]
fn every_built_in_scheme_reads_back_from_its_token() {
    let vocabulary = Vocabulary::new();
    for scheme in vocabulary.graph().terms().filter(|term| term.has(super::graph::TOKEN)) {
        let local = super::spelling::split(scheme.iri).1;
        assert_eq!(vocabulary.scheme_token(scheme.iri), local.trim_start_matches("scheme."));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(11179), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_name_gives_a_valid_iri_that_reads_back(
        name in "(dc\\.|DCTERMS:|ds:|http://|)(creator\\.|date\\.issued\\.|contributor\\.ill\\.|)[a-cA-C0-2 .:_%<>/#é€İ\u{301}\u{0}-]{0,8}",
    ) {
        let vocabulary = Vocabulary::new();
        let property = vocabulary.property_named(&name).unwrap_or_else(|| vocabulary.field(&name));
        prop_assert!(oxrdf::NamedNode::new(property.iri.as_str()).is_ok());
        if !property.coined_under.is_empty() {
            let read = vocabulary.dotted_name(property.iri.as_str()).and_then(|name| vocabulary.property_named(&name));
            prop_assert_eq!(read.map(|read| (read.iri, read.coined_under)), Some((property.iri, property.coined_under)));
        }
        let scheme = vocabulary.scheme_named(&name).iri;
        prop_assert!(oxrdf::NamedNode::new(scheme.as_str()).is_ok());
        prop_assert_eq!(&vocabulary.scheme_named(&vocabulary.scheme_token(scheme.as_str())).iri, &scheme);
    }
}
