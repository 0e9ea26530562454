//! The provider as others read it: another dcstore, Sickle, and a validating parser.

use std::process::Command;

use super::verbs::ERRORS;
use super::{ask, load, next_second, pages, records, serve, texts};
use crate::command::{Ran, Scratch, shared};
use crate::harvesting::harvest;
use crate::serving::Server;
use crate::writers::xml::Validator;

fn statements(scratch: &Scratch) -> Vec<String> {
    let mut lines: Vec<_> = scratch.ok(&["export", "--to", "ntriples"]).lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

#[test]
fn one_dcstore_follows_another_through_adds_changes_and_deletions() {
    let (origin, copy) = (Scratch::new(), Scratch::new());
    let rich =
        "<oai:x:9> dc:title \"Été\"@fr ; dcterms:issued \"1999\"^^dcterms:W3CDTF ; dcterms:isPartOf <x:series> .";
    load(&origin, "a", &format!("{rich}{}", records(1..=4)));
    let server = serve(&origin);
    next_second();
    harvest(&copy, &server.url("/oai"), &["--strict"]).exits(0).says("5 records (oai_qdc)");
    assert_eq!(statements(&copy), statements(&origin));

    load(&origin, "a", &format!("{rich}{} <oai:x:2> dc:title \"Changed\" .", records([1, 4, 5])));
    harvest(&copy, &server.url("/oai"), &["--strict"])
        .exits(0)
        .says("1 added, 1 changed, 1 removed")
        .says("deleted 1 record");
    assert_eq!(statements(&copy), statements(&origin));

    origin.ok(&["drop", "a"]);
    harvest(&copy, &server.url("/oai"), &["--strict"]).exits(1).says("left with no records");
    harvest(&copy, &server.url("/oai"), &[]).exits(0).says("deleted 5 records");
    assert_eq!(statements(&copy), [""; 0]);
}

/// Five records in two sources, of which the second record is deleted.
fn small_store() -> Scratch {
    let scratch = Scratch::new();
    load(&scratch, "a", &records(1..=3));
    load(&scratch, "a", &records([1, 3]));
    let odd = r#"<oai:x:5> dc:title "<\u0001&>"@en ; dcterms:created "c. 1900"^^dcterms:W3CDTF ."#;
    load(&scratch, "old maps", &format!("{odd} <oai:x:4> dcterms:audience \"All\" ."));
    scratch
}

#[test]
#[ignore = "needs Sickle"]
fn sickle_harvests_with_every_verb() {
    let scratch = small_store();
    let server = serve(&scratch);
    let mut python = Command::new("python3");
    python.args(["-c", include_str!("with_sickle.py"), &server.url("/oai")]).env("no_proxy", "*");
    Ran::from(python.output().unwrap()).exits(0);
}

#[test]
#[ignore = "needs xmllint and ../shared/reference"]
fn every_kind_of_response_is_valid() {
    let (scratch, validator) = (small_store(), Validator::new());
    let server = serve(&scratch);
    let sound = [
        "verb=Identify",
        "verb=ListMetadataFormats&identifier=oai:x:1",
        "verb=ListSets",
        "verb=ListIdentifiers&metadataPrefix=oai_dc&set=a&from=2001-01-01",
        "verb=ListRecords&metadataPrefix=oai_dc",
        "verb=ListRecords&metadataPrefix=oai_qdc",
        "verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:x:2",
        "verb=GetRecord&metadataPrefix=oai_qdc&identifier=oai:x:5",
    ];
    for query in sound.into_iter().chain(ERRORS.iter().map(|(query, _)| *query)) {
        for page in pages(&server, ask(&server, query)) {
            assert_eq!(page.contains("<error"), !sound.contains(&query), "{page}");
            validator.check(&page, if query.contains("qdc") { "list-xml.xsd" } else { "list-oai-dc.xsd" }).exits(0);
        }
    }
}

#[test]
#[ignore = "needs xmllint and ../shared"]
fn real_records_are_served_as_valid_oai_dc_and_harvested_whole() {
    let (origin, copy, validator) = (Scratch::new(), Scratch::new(), Validator::new());
    origin.run(&["load", "--keep-going", shared("corpus/oai").to_str().unwrap()]);
    let server = Server::start(&origin, &["--oai-page-size", "100"]);
    let pages = pages(&server, ask(&server, "verb=ListRecords&metadataPrefix=oai_dc"));
    pages.iter().for_each(|page| drop(validator.check(page, "list-oai-dc.xsd").exits(0)));
    assert!(texts(&pages.concat(), "identifier").len() > 208);
    harvest(&copy, &server.url("/oai"), &[]).exits(0);
    let [served, harvested] = [&origin, &copy].map(|scratch| {
        let simple = scratch.ok(&["export", "--view", "simple", "--to", "ntriples"]);
        simple.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>()
    });
    assert_eq!(served.symmetric_difference(&harvested).collect::<Vec<_>>(), [""; 0]);
}
