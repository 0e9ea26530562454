//! `vocab show`, `list` and `tree`.

use serde_json::json;

use super::{column, json, turtle};
use crate::command::Scratch;

#[test]
fn show_finds_a_term_by_whatever_it_is_called() {
    let scratch = Scratch::new();
    for (name, term) in [
        ("http://purl.org/dc/terms/issued", "dcterms:issued"),
        ("dct:issued", "dcterms:issued"),
        ("date issued", "dcterms:issued"),
        ("DC.Date.Issued", "dcterms:issued"),
        ("Creator", "dc:creator"),
        ("ill", "marcrel:ill"),
        ("Bowdlerizer", "marcrel:cns"),
        ("still image", "dcmitype:StillImage"),
        ("WTN8601", "dcterms:W3CDTF"),
        ("DDC21ab-fr", "dcterms:DDC"),
    ] {
        assert_eq!(json(&scratch, &["show", name])["name"], term, "{name}");
    }
    assert!(!scratch.path("dcstore.db").exists());
}

#[test]
fn show_names_the_other_terms_that_share_a_name() {
    let ran = Scratch::new().run(&["vocab", "show", "Copier"]).exits(0).says("also stands for marcrel:frg");
    assert!(ran.stdout.starts_with("marcrel:fac\n"));
}

#[test]
fn an_unknown_name_gets_near_misses() {
    let scratch = Scratch::new();
    scratch.run(&["vocab", "show", "ilustrator"]).exits(2).says("did you mean marcrel:ill (Illustrator)");
    scratch.run(&["vocab", "show", "dc:titel"]).exits(2).says("did you mean dc:title");
    scratch.run(&["vocab", "tree", "zzzzzz"]).exits(2).says("no term goes by the name");
}

#[test]
fn an_element_has_the_ten_iso_11179_attributes() {
    let scratch = Scratch::new();
    let subject = json(&scratch, &["show", "subject"]);
    let mut attributes = subject["attributes"].as_object().unwrap().clone();
    assert_eq!(attributes.remove("Definition").as_ref(), Some(&subject["definition"]));
    assert_eq!(attributes.remove("Comment").as_ref(), Some(&subject["comment"]));
    let expected = json!({
        "Name": "Subject and Keywords", "Identifier": "Subject", "Version": "1.1",
        "Registration Authority": "Dublin Core Metadata Initiative", "Language": "en", "Obligation": "Optional",
        "Datatype": "Character String", "Maximum Occurrence": "Unlimited",
    });
    assert_eq!(&attributes, expected.as_object().unwrap());
    assert!(scratch.ok(&["vocab", "show", "subject"]).contains("Maximum Occurrence      Unlimited"));
}

#[test]
fn a_refinement_has_the_schemes_of_its_element() {
    let created = json(&Scratch::new(), &["show", "created"]);
    assert_eq!(created["parents"], json!(["dc:date", "dcterms:date"]));
    assert_eq!(created["dumbs_down_to"], json!(["dc:date"]));
    assert_eq!(created["schemes"], json!(["dcterms:Period", "dcterms:W3CDTF", "ds:EDTF", "ds:ISO8601"]));
}

#[test]
fn terms_that_dcmi_never_adopted_are_proposed_and_not_in_its_namespace() {
    let proposed = json(&Scratch::new(), &["list", "--status", "proposed"]);
    let entry = |name: &str| proposed.as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap().clone();
    assert!(column(&proposed, "name").iter().all(|name| name.starts_with("ds:")));
    for (name, elements) in [
        ("ds:captured", json!(["dc:date"])),
        ("ds:version", json!(["dc:description"])),
        ("ds:holdingLocation", json!([])),
        ("ds:protectiveMarking", json!(["dc:rights"])),
        ("ds:isBasedOn", json!(["dc:relation"])),
        ("ds:keyword", json!(["dc:subject"])),
        ("ds:previousAccessMarkingChangeDate", json!([])),
    ] {
        assert_eq!(entry(name)["dumbs_down_to"], elements, "{name}");
    }
}

#[test]
fn list_filters_by_kind_and_every_term_is_defined() {
    let scratch = Scratch::new();
    let usual = "title creator subject description publisher contributor date type format identifier source language \
                 relation coverage rights";
    assert_eq!(column(&json(&scratch, &["list", "--kind", "element"]), "name").join(" ").replace("dc:", ""), usual);
    assert_eq!(scratch.ok(&["vocab", "list", "--kind", "type"]).lines().count(), 12);
    let all = json(&scratch, &["list"]);
    for field in ["label", "definition", "status", "module"] {
        assert!(column(&all, field).iter().all(|text| !text.is_empty()));
    }
    let obsolete = column(&json(&scratch, &["list", "--status", "obsolete"]), "iri");
    assert!(obsolete.contains(&"http://purl.org/dc/elements/1.0/Title".to_owned()));
}

#[test]
fn the_tree_draws_each_term_under_its_nearest_parent() {
    let scratch = Scratch::new();
    let text = scratch.ok(&["vocab", "tree", "coverage"]);
    let expected = "dc:coverage               Coverage\n\
                    └── dcterms:coverage      Coverage\n    \
                    ├── dcterms:spatial   Spatial Coverage\n    \
                    └── dcterms:temporal  Temporal Coverage\n";
    assert_eq!(text, expected);
    let dot = scratch.ok(&["vocab", "tree", "Image", "--to", "dot"]);
    assert!(dot.contains(r#""http://purl.org/dc/dcmitype/StillImage" -> "http://purl.org/dc/dcmitype/Image";"#));
    assert_eq!(dot.matches("->").count(), 2);
}

#[test]
fn the_whole_tree_has_every_property_even_on_a_cycle() {
    let scratch = Scratch::new();
    scratch.file("loop.ttl", turtle("ex:a rdfs:subPropertyOf ex:b . ex:b rdfs:subPropertyOf ex:a ."));
    let drawn = column(&json(&scratch, &["tree", "--vocab", "loop.ttl"]), "name");
    let kinds = "element,refinement,property,relator";
    let listed = column(&json(&scratch, &["list", "--kind", kinds, "--vocab", "loop.ttl"]), "name");
    assert!(listed.contains(&"ex:a".to_owned()));
    assert_eq!(listed.iter().filter(|name| !drawn.contains(name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_name_that_a_query_would_refuse_is_drawn_as_an_iri() {
    let scratch = Scratch::new();
    let terms = "<urn:own:/a> rdfs:subPropertyOf dc:rights . <urn:own:b.c> rdfs:subPropertyOf dc:rights .";
    scratch.file("own.ttl", turtle(&format!("@prefix own: <urn:own:> . {terms}")));
    let tree = scratch.ok(&["vocab", "tree", "rights", "--vocab", "own.ttl"]);
    assert!(tree.contains("── <urn:own:/a>") && tree.contains("── own:b.c"), "{tree}");
}

#[test]
fn with_a_store_the_tree_counts_uses_and_has_the_refinements_of_the_data() {
    let scratch = Scratch::new();
    scratch.run(&["vocab", "tree", "--used"]).exits(2).says("there is no store");
    let records = "ex:scanned rdfs:subPropertyOf dcterms:created .
        ex:1 dc:date '1900' ; dcterms:created '1901', '1902' ; ex:scanned '2011' .";
    scratch.file("records.ttl", turtle(records)).ok(&["load", "records.ttl"]);
    let tree = json(&scratch, &["tree", "date", "--used"]);
    assert_eq!(column(&tree, "name"), ["dc:date", "dcterms:date", "dcterms:created", "<http://example.org/scanned>"]);
    let uses = |branch: &serde_json::Value| json!([branch["uses"]["stated"], branch["uses"]["with_refinements"]]);
    assert_eq!(
        json!(tree.as_array().unwrap().iter().map(uses).collect::<Vec<_>>()),
        json!([[1, 4], [0, 3], [2, 3], [1, 1]])
    );
}
