//! What names and values mean as real records have them.

use dcstore::{ConvertOptions, Format, Input, Log, Store, View};
use oxigraph::io::RdfFormat;
use oxrdf::Quad;

use super::{json, turtle};
use crate::command::{Scratch, shared};
use crate::oracle::{Rows, answered, assert_same, parse};

const FOREIGN: &str = "@prefix foaf: <http://xmlns.com/foaf/0.1/> . @prefix vcard: <http://www.w3.org/2006/vcard/ns#> .
    @prefix schema: <https://schema.org/> . @prefix dcat: <http://www.w3.org/ns/dcat#> .
    @prefix edm: <http://www.europeana.eu/schemas/edm/> . @prefix time: <http://www.w3.org/2006/time#> .
    @prefix bib: <http://purl.org/net/biblio#> . @prefix o: <http://omeka.org/s/vocabs/o#> .\n";

/// The dumb-down of a file as sorted `element "value"` lines, which a query on the simple view must give too.
#[track_caller]
fn dumbed_down(name: &str, text: String) -> Vec<String> {
    let (input, log, mut output) = ([Input::bytes(name, text)], Log::new(), Vec::new());
    let mut options = ConvertOptions::default();
    (options.view, options.write.format) = (View::Simple.into(), Format::NTriples);
    dcstore::convert(&input, &mut output, &options, &log).unwrap();
    let (written, store) = (parse(RdfFormat::NTriples, &output), Store::temporary().unwrap());
    store.load(&input, &Default::default(), &log).unwrap();
    let queried = answered(&store, View::Simple, "CONSTRUCT WHERE { ?s ?p ?o }");
    assert_same(&queried, &Rows::quads(written.clone()), false, name);
    let line = |quad: Quad| format!("{} {}", quad.predicate.as_str().rsplit('/').next().unwrap(), quad.object);
    let mut lines: Vec<_> = written.into_iter().map(line).collect();
    lines.sort();
    lines
}

#[track_caller]
fn simple(statements: &str) -> Vec<String> {
    dumbed_down("records.ttl", turtle(&format!("{FOREIGN}{statements}")))
}

/// Each tag is a name and its content.
#[track_caller]
fn simple_page(tags: &[(&str, &str)]) -> Vec<String> {
    dumbed_down("page.html", tags.iter().map(|(name, text)| format!("<meta name='{name}' content='{text}'>")).collect())
}

#[test]
fn a_relator_that_is_new_or_unknown_is_a_contributor() {
    assert_eq!(
        simple("ex:a marcrel:swd 'Doe'; marcrel:zzq 'Poe'; marcrel:nocode 'X' ."),
        ["contributor \"Doe\"", "contributor \"Poe\""]
    );
    let scratch = Scratch::new();
    scratch.file("a.csv", "title,marcrel:zzq\nT,Poe\n");
    let ran = scratch.run(&["dumb-down", "a.csv", "--strict"]).exits(0);
    assert!(ran.says("marcrel:zzq is not a known term, and is taken to refine dc:contributor").stdout.contains("Poe"));
    scratch.ok(&["load", "a.csv"]);
    let ask = ["query", "ASK { ?s dc:contributor 'Poe' . marcrel:zzq rdfs:subPropertyOf dc:contributor }"];
    assert!(scratch.ok(&ask).contains("true"));
    scratch.ok(&["vocab", "remove", "relators-as-contributors"]);
    assert!(scratch.ok(&ask).contains("false"));
}

#[test]
#[ignore = "needs ../shared"]
fn every_relator_of_2024_is_there_with_its_label() {
    let ours = json(&Scratch::new(), &["list", "--kind", "relator"]);
    let table = std::fs::read_to_string(shared("reference/loc-relators-2024.tsv")).unwrap();
    assert!(table.lines().count() > 300);
    for (code, label) in table.lines().skip(1).map(|row| row.split_once('\t').unwrap()) {
        let entry = ours.as_array().unwrap().iter().find(|entry| entry["codes"][0] == code).expect(code);
        assert!(format!("{} {}", entry["label"], entry["aliases"]).to_lowercase().contains(label), "{code} {label}");
    }
}

#[test]
fn a_place_is_never_a_contributor() {
    let places = ["pup", "evp", "dbp", "mfp", "prp", "uvp", "stg", "pad"].map(|code| format!("marcrel:{code} 'Hull';"));
    assert_eq!(simple(&format!("ex:a {} dc:title 'T' .", places.concat())), ["title \"T\""]);
    assert_eq!(simple_page(&[("DC.Title", "T"), ("DC.Contributor.pup", "Hull")]), ["title \"T\""]);
}

#[test]
fn a_predicate_in_rdf_refines_what_its_name_would_be_read_as_in_xml() {
    let statements = "ex:a dcterms:acquired '1'; dcterms:keyword '2'; dc:created '3'; dc:Title '4'; dc:titel 'lost';
        <https://purl.org/dc/terms/issued> '5'; <http://purl.org/dc/elements/1.1creator> '6';
        <http://www.purl.org/dc/terms#abstract> '7'; <http://www.loc.gov/standards/marcrelators/ill> '8';
        <https://id.loc.gov/vocabulary/relators/zzq> '9'; <http://purl.org/dc/termsofuse/title> 'lost' .";
    let right = [
        "contributor 8",
        "contributor 9",
        "creator 6",
        "date 1",
        "date 3",
        "date 5",
        "description 7",
        "subject 2",
        "title 4",
    ];
    assert_eq!(simple(statements).iter().map(|line| line.replace('"', "")).collect::<Vec<_>>(), right);
    let scratch = Scratch::new();
    scratch.file("a.ttl", "<urn:x:1> <https://purl.org/dc/terms/created> '1999' .");
    scratch.run(&["load", "a.ttl"]).exits(0).says("1 record");
    assert!(scratch.ok(&["query", "SELECT ?date { ?s dcterms:created ?date }"]).contains("1999"));
}

#[test]
fn a_qualifier_may_move_a_value_to_another_element_or_out_of_all() {
    // DC-Lib on Publisher, and the Usage Board's Decision No. 2.
    let tags = [("DC.Creator.Publisher", "Tide Press"), ("DC.Rights.accessMarkingChangeDate", "2001-01-01")];
    assert_eq!(simple_page(&tags), ["publisher \"Tide Press\""]);
}

#[test]
fn a_detail_of_an_agent_is_no_agent() {
    let details = ["Creator.email", "Creator.PersonalName.Address", "Contributor.author.ORCID", "Publisher.homepage"];
    let names =
        details.into_iter().chain(["Contributor.affiliation", "Contributor.authorEmail"]).map(|it| format!("DC.{it}"));
    let names: Vec<_> = names.collect();
    let mut tags: Vec<_> = names.iter().map(|name| (name.as_str(), "detail")).collect();
    tags.extend([
        ("DC.Creator.PersonalName", "Quill"),
        ("DC.Identifier.url", "x"),
        ("DC.Contributor.addressee", "Reed"),
    ]);
    assert_eq!(simple_page(&tags), ["contributor \"Reed\"", "creator \"Quill\"", "identifier \"x\""]);
}

#[test]
fn a_name_in_parts_is_put_together_where_there_is_no_label() {
    let statements =
        "ex:a dc:creator [ foaf:givenName 'Ada'; foaf:familyName 'Quill' ], ex:bo, [ foaf:surname 'Moss' ],
            [ schema:givenName 'Cy'; schema:additionalName 'J.'; schema:familyName 'Fern' ],
            [ foaf:name 'Di Lark'; foaf:familyName 'Lark' ] .
        ex:bo vcard:hasName [ vcard:family-name 'Reed'; vcard:given-name 'Bo' ] .";
    let right = ["Di Lark", "Fern, Cy J.", "Moss", "Quill, Ada", "Reed, Bo"];
    assert_eq!(simple(statements), right.map(|name| format!("creator \"{name}\"")));
}

#[test]
fn a_period_is_its_start_and_its_end() {
    let statements =
        "ex:a dcterms:temporal [ dcat:startDate '1929'; dcat:endDate '1939' ], [ schema:startDate '1950' ], ex:span,
            [ time:hasEnd [ time:inXSDgYear '1066' ] ]; dc:creator ex:person .
        ex:span a edm:TimeSpan; edm:begin '1801'; edm:end '1900' . ex:person edm:begin '1800'; edm:end '1870' .";
    let periods = ["../1066", "1801/1900", "1929/1939", "1950/.."].map(|period| format!("coverage \"{period}\""));
    assert_eq!(simple(statements), [&periods[..], &["creator \"http://example.org/person\"".into()]].concat());
}

#[test]
fn the_xml_form_of_a_structured_value_is_read_in_an_xml_literal() {
    let statements = r#"ex:a dcterms:spatial '<Point name="Perth"><east>115.8</east><north>-31.9</north></Point>'^^rdf:XMLLiteral;
        dcterms:temporal '<Period><start>1929</start><end>1939</end></Period>'^^rdf:XMLLiteral;
        dc:title '<i>Salt</i>'^^rdf:XMLLiteral ."#;
    assert_eq!(simple(statements), ["coverage \"1929/1939\"", "coverage \"Perth\"", "title \"<i>Salt</i>\""]);
}

#[test]
fn the_people_of_zotero_and_the_labels_of_omeka_are_kept() {
    let statements = "ex:a bib:authors [ a rdf:Seq; rdf:_1 [ foaf:surname 'Quill'; foaf:givenname 'Ada' ] ];
        bib:editors [ a rdf:Seq; rdf:_1 [ foaf:surname 'Reed' ] ]; dcterms:subject ex:sh1 . ex:sh1 o:label 'Birds' .";
    assert_eq!(simple(statements), ["contributor \"Reed\"", "creator \"Quill, Ada\"", "subject \"Birds\""]);
}

#[test]
fn a_term_of_the_user_wins_over_a_proposed_one() {
    let scratch = Scratch::new();
    let own =
        "ex:acquired a rdf:Property; rdfs:subPropertyOf dc:date; rdfs:label 'Acquired'; rdfs:comment 'When it came.' .
        ex:stages ds:token 'Life-cycle'; rdfs:label 'Stages'; ds:agency 'Us'; ds:appliesTo dcterms:audience .";
    scratch.file("own.ttl", turtle(own));
    scratch.file(
        "a.html",
        "<meta name=DC.Date.acquired content=2002><meta name=DCTERMS.audience scheme=Life-cycle content=x>",
    );
    let triples = scratch.ok(&["convert", "a.html", "--vocab", "own.ttl", "--to", "ntriples"]);
    assert!(
        triples.contains("<http://example.org/acquired>") && triples.contains("<http://example.org/stages>"),
        "{triples}"
    );
    assert_eq!(json(&scratch, &["show", "acquired", "--vocab", "own.ttl"])["name"], "ex:acquired");
    assert!(!scratch.ok(&["vocab", "review", "own.ttl"]).contains("name-clash"));
}

#[test]
fn the_registry_has_rulings_dates_of_issue_and_the_terms_of_the_abstract_model() {
    let scratch = Scratch::new();
    // The Usage Board's Decision No. 2.
    let resubmit =
        ["ds:isBasedOn", "ds:isBasisFor", "dcterms:accessRights", "ds:accessMarking", "ds:copyright", "ds:keyword"];
    let all = json(&scratch, &["list"]);
    let show = |name: &str| all.as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap();
    let ruled: Vec<_> =
        all.as_array().unwrap().iter().filter(|entry| entry["decision"]["reason"].is_string()).collect();
    assert_eq!(ruled.len(), 13);
    for entry in ruled {
        let is_open = resubmit.contains(&entry["name"].as_str().unwrap());
        let right = if is_open { "Request to clarify and resubmit" } else { "No recommendation issued" };
        assert_eq!(entry["decision"]["ruling"], right, "{}", entry["name"]);
    }
    assert!(scratch.ok(&["vocab", "show", "acquired"]).contains("No recommendation issued (2001-11-23). A true"));
    assert_eq!(show("dc:title")["issued"], "1999-07-02");
    assert_eq!(show("dcam:rangeIncludes")["issued"], "2020-01-20");
    assert_eq!(show("ds:scheme.Life-cycle")["applies_to"][0], "dcterms:audience");
    assert_eq!(show("ds:scheme.Aggregation-level")["applies_to"][0], "dc:type");
}

#[test]
fn a_version_of_a_scheme_is_kept_and_counts_as_its_base() {
    let scratch = Scratch::new();
    let tag = |number| format!("<meta name=DC.Subject scheme=DDC21ab-fr content='{number}'>");
    scratch.file("a.html", tag("599.9")).file("bad.html", tag("cats"));
    assert!(scratch.ok(&["convert", "a.html", "--strict", "--to", "html"]).contains("DDC21ab-fr"));
    assert!(scratch.run(&["validate", "bad.html"]).exits(1).stdout.contains("invalid-value"));
    let query = "SELECT ?code { [] dc:subject [ dcam:memberOf dcterms:DDC; rdf:value ?code ] }";
    assert!(scratch.ok(&["query", query, "--data", "a.html"]).contains("599.9"));
}

#[test]
fn edtf_is_known_by_the_datatype_of_the_library_of_congress() {
    let scratch = Scratch::new();
    scratch.file("a.ttl", turtle("ex:a dc:date '1984-13'^^<http://id.loc.gov/datatypes/edtf/EDTF> ."));
    scratch.run(&["convert", "a.ttl"]).exits(0).says("not valid EDTF");
}

#[test]
fn the_set_of_a_record_is_a_known_term_that_makes_no_record() {
    let scratch = Scratch::new();
    scratch.file("a.ttl", turtle("ex:a dc:title 'T'; ds:inSet 'maps' . ex:b ds:inSet 'maps' ."));
    assert!(!scratch.ok(&["validate", "a.ttl", "--report", "csv"]).contains("inSet"));
    scratch.run(&["load", "a.ttl"]).exits(0).says("1 record");
}
