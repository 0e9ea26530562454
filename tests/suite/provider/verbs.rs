//! What each verb answers, and each error.

use super::{ask, headers, load, pages, records, serve, texts};
use crate::command::Scratch;
use crate::serving::{FORM, Server};

/// Requests that OAI-PMH 2.0 gives an error, to a store with the record 1 and the deleted record 2.
pub const ERRORS: &[(&str, &str)] = &[
    ("", "badVerb"),
    ("verb=identify", "badVerb"),
    ("verb=Identify&verb=Identify", "badVerb"),
    ("verb=Identify&set=a", "badArgument"),
    ("verb=Identify&%3C%00%22=1", "badArgument"),
    ("verb=GetRecord&identifier=oai:x:1", "badArgument"),
    ("verb=GetRecord&metadataPrefix=oai_dc&identifier=", "badArgument"),
    ("verb=GetRecord&metadataPrefix=oai_dc&identifier=caf%E9", "badArgument"),
    ("verb=ListRecords", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&metadataPrefix=oai_dc", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&resumptionToken=x", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai+dc", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&set=a::b", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&from=2020", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&from=2021-02-29", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&from=0000-01-01", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&until=2020-01-01T00:00:00", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&until=2020-01-01T00:00:00.5Z", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2030-01-01T00:00:00Z", "badArgument"),
    ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-02&until=2020-01-01", "badArgument"),
    ("verb=ListRecords&resumptionToken=%22%3C%01", "badResumptionToken"),
    ("verb=ListSets&resumptionToken=0_0_0_0_0_0_0_0", "badResumptionToken"),
    ("verb=ListIdentifiers&metadataPrefix=marc21", "cannotDisseminateFormat"),
    ("verb=GetRecord&identifier=oai:x:1&metadataPrefix=marc21", "cannotDisseminateFormat"),
    ("verb=GetRecord&identifier=oai:x:9&metadataPrefix=oai_dc", "idDoesNotExist"),
    ("verb=GetRecord&identifier=%25zz%22%5B&metadataPrefix=oai_dc", "idDoesNotExist"),
    ("verb=ListMetadataFormats&identifier=Title+1", "idDoesNotExist"),
    ("verb=ListMetadataFormats&identifier=oai:x:2", "noMetadataFormats"),
    ("verb=ListRecords&metadataPrefix=oai_dc&until=1960-01-01", "noRecordsMatch"),
    ("verb=ListRecords&metadataPrefix=oai_dc&from=9999-12-31T23:59:59Z", "noRecordsMatch"),
    ("verb=ListRecords&metadataPrefix=oai_dc&set=nothing", "noRecordsMatch"),
];

#[test]
fn each_faulty_request_gets_its_error_code() {
    let scratch = Scratch::new();
    load(&scratch, "a", &records([1, 2]));
    load(&scratch, "a", &records([1]));
    let server = serve(&scratch);
    for (query, code) in ERRORS {
        let xml = ask(&server, query);
        assert!(xml.contains(&format!("<error code=\"{code}\">")), "{query}: {xml}");
        assert_eq!(xml.contains("<request>"), matches!(*code, "badVerb" | "badArgument"), "{query}: {xml}");
    }
}

#[test]
fn an_empty_store_has_no_sets() {
    let scratch = Scratch::new();
    load(&scratch, "a", "");
    scratch.ok(&["drop", "a"]);
    let server = serve(&scratch);
    for query in ["verb=ListSets", "verb=ListRecords&metadataPrefix=oai_dc&set=a"] {
        assert!(ask(&server, query).contains("noSetHierarchy"));
    }
}

#[test]
fn identify_gives_the_flags_and_the_first_datestamp_by_get_and_post() {
    let scratch = Scratch::new();
    load(&scratch, "a", &records([1]));
    let server = Server::start(&scratch, &["--name", "Maps & <plans>", "--admin-email", "maps@example.org"]);
    let record = ask(&server, "verb=GetRecord&identifier=oai:x:1&metadataPrefix=oai_dc");
    for xml in [ask(&server, "verb=Identify"), server.post("/oai", FORM, "verb=Identify").is(200).body] {
        assert_eq!(texts(&xml, "repositoryName"), ["Maps &amp; &lt;plans&gt;"]);
        assert_eq!(texts(&xml, "adminEmail"), ["maps@example.org"]);
        assert_eq!(texts(&xml, "baseURL"), [server.url("/oai")]);
        assert_eq!(texts(&xml, "earliestDatestamp"), texts(&record, "datestamp"));
    }
    assert_eq!(texts(&ask(&server, "verb=ListMetadataFormats"), "metadataPrefix"), ["oai_dc", "oai_qdc"]);
}

#[test]
fn oai_dc_is_the_dumb_down_and_oai_qdc_is_what_was_stated() {
    let scratch = Scratch::new();
    let label = "<x:person> <http://www.w3.org/2000/01/rdf-schema#label> \"Eliot\" .";
    load(&scratch, "a", &format!("<oai:x:1> dcterms:issued \"1871\" ; dc:creator \"Z\", <x:person> . {label}"));
    load(
        &scratch,
        "b",
        "<oai:x:1> dcterms:issued \"1871\" ; dc:title \"A & B\" . <oai:x:2> dcterms:audience \"All\" .",
    );
    let server = serve(&scratch);
    let simple = ask(&server, "verb=GetRecord&identifier=oai:x:1&metadataPrefix=oai_dc");
    assert_eq!((texts(&simple, "dc:date"), texts(&simple, "dc:creator")), (vec!["1871"], vec!["Z", "Eliot"]));
    assert_eq!(texts(&simple, "dc:title"), ["A &amp; B"]);
    let qualified = ask(&server, "verb=GetRecord&identifier=oai:x:1&metadataPrefix=oai_qdc");
    assert_eq!((texts(&qualified, "dcterms:issued"), texts(&qualified, "dc:date")), (vec!["1871"], vec![]));
    // The person is no item. The record that has nothing for oai_dc is one.
    assert_eq!(headers(&server, ""), ["1 a b", "2 b"]);
    assert!(ask(&server, "verb=GetRecord&identifier=x:person&metadataPrefix=oai_dc").contains("idDoesNotExist"));
    assert!(ask(&server, "verb=GetRecord&identifier=oai:x:2&metadataPrefix=oai_dc").contains("</oai_dc:dc>"));
}

#[test]
fn every_source_is_a_set_of_its_own_whatever_its_name() {
    let (scratch, names) = (Scratch::new(), ["maps", "old maps", "old-maps", "http://example.org/oai?a=é", "地図"]);
    names.iter().zip(0..).for_each(|(name, number)| load(&scratch, name, &records([number])));
    let server = serve(&scratch);
    let sets = pages(&server, ask(&server, "verb=ListSets")).concat();
    assert_eq!((texts(&sets, "setName"), texts(&sets, "setSpec")[0]), (names.to_vec(), "maps"));
    for (number, spec) in texts(&sets, "setSpec").into_iter().enumerate() {
        assert_eq!(headers(&server, &format!("&set={spec}")), [format!("{number} {spec}")]);
    }
}

#[test]
fn a_large_node_that_pages_share_is_read_anew_after_a_change() {
    let scratch = Scratch::new();
    let press = |label: &str| {
        let facts: String = (0..40).map(|n| format!("; <urn:p:{n}> {n} ")).collect();
        format!(
            "<oai:x:1> dc:publisher <urn:press> . <urn:press> <http://www.w3.org/2000/01/rdf-schema#label> '{label}' {facts}."
        )
    };
    load(&scratch, "a", &press("Old"));
    let server = serve(&scratch);
    let publisher = || texts(&ask(&server, "verb=ListRecords&metadataPrefix=oai_dc"), "dc:publisher").concat();
    assert_eq!([publisher(), publisher()], ["Old", "Old"]);
    load(&scratch, "a", &press("New"));
    assert_eq!(publisher(), "New");
}
