//! OAI-PMH responses.

use super::{read, read_with, refused};

fn response(content: &str) -> String {
    format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" NS xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/">
        <responseDate>2020-01-01T00:00:00Z</responseDate><request>http://example.org/oai</request>{content}</OAI-PMH>"#
    )
}

fn list(records: &[String]) -> String {
    response(&format!("<ListRecords>{}</ListRecords>", records.concat()))
}

fn record(number: u8, metadata: &str) -> String {
    format!(
        "<record><header><identifier> oai:x:{number} </identifier><datestamp>2020-01-01</datestamp>\
        <setSpec>a</setSpec></header><metadata>{metadata}</metadata></record>"
    )
}

fn titled(title: &str) -> String {
    format!("<oai_dc:dc><dc:title>{title}</dc:title></oai_dc:dc>")
}

#[test]
fn the_header_names_the_record() {
    read(&list(&[record(1, &titled("A")), record(2, "<dc:title>B</dc:title>")]))
        .gives("<oai:x:1> dc:title \"A\"\n<oai:x:2> dc:title \"B\"")
        .warns(&[]);
}

#[test]
fn a_deleted_record_gives_nothing_even_with_its_metadata() {
    let deleted = record(1, &titled("Withdrawn")).replace("<header>", "<header status=\"deleted\">");
    read(&list(&[deleted, record(2, &titled("Kept"))])).gives(r#"<oai:x:2> dc:title "Kept""#).warns(&[]);
}

#[test]
fn descriptions_of_records_sets_and_repositories_are_not_records() {
    let other = titled("Not a record");
    let with_about = record(1, &titled("A")).replace("</record>", &format!("<about>{other}</about></record>"));
    read(&list(&[with_about])).gives(r#"<oai:x:1> dc:title "A""#).says("<about>");
    read(&response(&format!(
        "<ListSets><set><setSpec>a</setSpec><setDescription>{other}</setDescription></set></ListSets>"
    )))
    .gives("")
    .says("ListSets response");
    read(&response(&format!("<Identify><description>{other}</description></Identify>"))).gives("");
}

#[test]
fn an_error_response_is_named_but_no_match_is_no_records() {
    refused(&response("<error code=\"badArgument\">No such\n set</error>"))
        .says("in.xml:2: this is an OAI-PMH error response, badArgument: No such set");
    read(&response("<error code=\"noRecordsMatch\"/>")).gives("").warns(&[]);
}

#[test]
fn a_record_in_another_format_is_reported_and_lends_its_name_to_no_other() {
    let ead = r#"<ead xmlns="urn:isbn:1-931666-22-9"><archdesc><unittitle>M</unittitle></archdesc></ead>"#;
    read(&list(&[record(1, ead), record(2, "<oai_dc:dc/>"), record(3, &titled(" ")), titled("Bare")]))
        .gives(r#"#1 dc:title "Bare""#)
        .warns(&["record-not-dublin-core", "record-empty", "record-empty"])
        .says("<ead> of urn:isbn:1-931666-22-9");
}

#[test]
fn a_resumption_token_says_that_the_list_goes_on() {
    let page = |token: &str| read(&list(&[record(1, &titled("A")), token.to_owned()])).warns(&[]);
    page(r#"<resumptionToken completeListSize="40">next</resumptionToken>"#).says("one page of a list of 40");
    assert_eq!(page("<resumptionToken/>").stderr, "");
}

#[test]
fn a_record_saved_without_its_envelope_or_namespace_keeps_its_name() {
    read(&record(1, "<dc NS><dc:title>A</dc:title></dc>")).gives(r#"<oai:x:1> dc:title "A""#).warns(&[]);
}

#[test]
fn a_structure_inside_a_record_is_reported_and_is_no_record() {
    let series = "<ex:series><dc:title>Series</dc:title></ex:series>";
    read(&list(&[record(1, &format!("<oai_dc:dc>{series}<dc:title>A</dc:title>{series}</oai_dc:dc>"))]))
        .gives(r#"<oai:x:1> dc:title "A""#)
        .warns(&["xml-element-dropped", "xml-element-dropped"]);
}

#[test]
fn rdf_in_a_record_takes_the_headers_name_and_its_own_blank_nodes() {
    let rdf = r#"<rdf:RDF><rdf:Description><dc:creator rdf:nodeID="a"/></rdf:Description></rdf:RDF>"#;
    read(&list(&[record(1, rdf), record(2, rdf)])).gives("<oai:x:1> dc:creator _1\n<oai:x:2> dc:creator _2").warns(&[]);
}

#[test]
fn metadata_sent_as_an_escaped_string_is_read() {
    read(&list(&[record(1, "<![CDATA[<dc NS><dc:title>A</dc:title></dc>]]>")])).gives(r#"<oai:x:1> dc:title "A""#);
}

#[test]
fn only_an_element_with_no_prefix_is_in_the_envelopes_namespace_by_accident() {
    let values = "<title>A</title><o:itemID xmlns:o='http://www.openarchives.org/OAI/2.0/'>1</o:itemID>";
    read(&list(&[record(1, &format!("<oai_dc:dc>{values}</oai_dc:dc>"))]))
        .gives("<oai:x:1> dc:title \"A\"\n<oai:x:1> <http://www.openarchives.org/OAI/2.0/itemID> \"1\"");
}

#[test]
fn the_sets_of_a_header_become_statements_on_request_and_change_no_name() {
    let rdf = "<rdf:RDF><rdf:Description><dc:title>B</dc:title></rdf:Description></rdf:RDF>";
    let in_two = record(1, &titled("A")).replace("</header>", "<setSpec> a:b </setSpec><setSpec/></header>");
    let deleted = record(3, "").replace("<header>", "<header status=\"deleted\">");
    read_with(&list(&[in_two, record(2, rdf), deleted, titled("Bare")]), &["--with-sets"]).warns(&[]).gives(
        r#"<oai:x:1> dc:title "A"
        <oai:x:1> ds:inSet "a"
        <oai:x:1> ds:inSet "a:b"
        <oai:x:2> dc:title "B"
        <oai:x:2> ds:inSet "a"
        #1 dc:title "Bare""#,
    );
    // The same statements give the same computed name, with a set and without.
    let nameless = record(1, &titled("A")).replace("oai:x:1", "");
    read_with(&list(&[nameless, titled("A")]), &["--with-sets"])
        .gives("#1 dc:title \"A\"\n#1 ds:inSet \"a\"\n#1 dc:title \"A\"");
}
