//! Dublin Core XML: what makes a record, and what a value's attributes mean.

use super::{read, refused};

#[test]
fn languages_and_schemes_qualify_values() {
    read(
        r#"<qualifieddc NS xmlns:t="http://purl.org/dc/terms/" xmlns:xs="http://www.w3.org/2001/XMLSchema" xml:lang="de">
        <dc:title>Titel</dc:title><dc:title xml:lang="en-GB">Title</dc:title><dc:creator xml:lang="">C</dc:creator>
        <t:issued xsi:type="t:W3CDTF">1999</t:issued><dc:date xsi:type="xs:date">1999-01-02</dc:date>
        <dcterms:conformsTo xsi:type="dcterms:URI">
          http://example.org/spec
        </dcterms:conformsTo><dcterms:isPartOf rdf:resource="http://example.org/whole"/>
        <dc:subject scheme="LCSH">Katzen</dc:subject><ex:shelf xml:lang="">12</ex:shelf></qualifieddc>"#,
    )
    .gives(
        r#"#1 dc:title "Titel"@de
        #1 dc:title "Title"@en-gb
        #1 dc:creator "C"
        #1 dcterms:issued "1999"^^dcterms:W3CDTF
        #1 dc:date "1999-01-02"^^xsd:date
        #1 dcterms:conformsTo ex:spec
        #1 dcterms:isPartOf ex:whole
        #1 dc:subject _1
        _1 dcam:memberOf dcterms:LCSH
        _1 rdf:value "Katzen"@de
        #1 ex:shelf "12""#,
    )
    .warns(&[]);
}

#[test]
fn records_that_share_an_identifier_stay_apart() {
    let record =
        |title| format!("<item><dc:title>{title}</dc:title><dc:identifier>urn:issn:0000-0019</dc:identifier></item>");
    for wrapper in ["records", "dublincore"] {
        read(&format!("<{wrapper} NS>{}{}</{wrapper}>", record("A"), record("B")))
            .gives(
                r#"#1 dc:title "A"
                #1 dc:identifier "urn:issn:0000-0019"
                #2 dc:title "B"
                #2 dc:identifier "urn:issn:0000-0019""#,
            )
            .warns(&[]);
    }
}

#[test]
fn a_record_is_named_by_an_instruction_or_by_about() {
    read(r#"<?dcstore record="http://example.org/1?a&b"?><qualifieddc NS><ex:only>x</ex:only></qualifieddc>"#)
        .gives(r#"ex:1?a&b ex:only "x""#);
    read(r#"<all NS><dc rdf:about="http://example.org/2"><dc:title>T</dc:title></dc></all>"#)
        .gives(r#"ex:2 dc:title "T""#);
}

#[test]
fn a_term_in_the_wrong_namespace_is_put_right() {
    let reading =
        read("<dc NS><dc:license>CC0</dc:license><dc:contributor/></dc>").gives(r#"#1 dcterms:license "CC0""#);
    assert_eq!(reading.warnings.len(), 1);
}

#[test]
fn whatever_a_record_loses_is_reported() {
    read(
        r#"<record NS status="draft">loose<dc:title kind="main">H<sub>2</sub>O<p>again</p></dc:title>
        <ex:box><ex:corner>1</ex:corner></ex:box><ex:flag on="yes"/></record>"#,
    )
    .gives(r#"#1 dc:title "H2O again""#)
    .warns(&[
        "xml-attribute-dropped",
        "xml-attribute-dropped",
        "xml-element-dropped",
        "xml-element-dropped",
        "xml-markup-flattened",
        "xml-text-dropped",
    ]);
}

#[test]
fn what_stands_beside_the_records_is_reported() {
    read("<all NS><dc><dc:title>A</dc:title></dc><ex:other><ex:name>B</ex:name></ex:other></all>")
        .gives(r#"#1 dc:title "A""#)
        .warns(&["xml-outside-record"]);
}

#[test]
fn lists_of_values_belong_to_their_record() {
    read(
        "<dc NS><subjects><dc:subject>A</dc:subject><dc:subject>B</dc:subject></subjects>
        <dc:creator><rdf:Seq><rdf:li>Z</rdf:li><rdf:li>Y</rdf:li></rdf:Seq></dc:creator></dc>",
    )
    .gives("#1 dc:subject \"A\"\n#1 dc:subject \"B\"\n#1 dc:creator \"Z\"\n#1 dc:creator \"Y\"")
    .warns(&[]);
}

#[test]
fn a_period_in_xml_becomes_its_dcsv() {
    let period = r#"<Period name="A decade"><start>1920</start><end>1929</end></Period>"#;
    let reading = read(&format!("<dc NS><dcterms:temporal>{period}</dcterms:temporal></dc>")).warns(&[]);
    let [triple] = &reading.triples[..] else { panic!("{:?}", reading.triples) };
    assert!(triple.starts_with("#1 dcterms:temporal \"name=A decade; start=1920; end=1929"), "{triple}");
    assert!(triple.ends_with("^^dcterms:Period"), "{triple}");
}

#[test]
fn a_record_needs_no_namespace() {
    read(r#"<qualifieddc><title lang="fi">T</title><date qualifier="issued">2021</date></qualifieddc>"#)
        .gives("#1 dc:title \"T\"@fi\n#1 dcterms:issued \"2021\"")
        .warns(&[]);
    read("<records><record><Title>T</Title></record></records>").gives(r#"#1 dc:title "T""#).warns(&[]);
    read("<books><book><title>T</title><creator>C</creator></book></books>")
        .gives("#1 dc:title \"T\"\n#1 dc:creator \"C\"")
        .warns(&["xml-record-guessed"]);
}

#[test]
fn other_xml_with_a_title_is_not_dublin_core() {
    read("<settings><title>T</title><width>3</width><colour>red</colour></settings>").gives("").says("no Dublin Core");
}

#[test]
fn dspace_names_properties_in_attributes() {
    read(
        r#"<dim xmlns="http://www.dspace.org/xmlns/dspace/dim" dspaceType="ITEM">
        <field mdschema="dc" element="contributor" qualifier="author" authority="a1" confidence="600">A</field>
        <field element="title" qualifier="" lang="en">T</field><field element="rights" lang="*">R</field>
        <field mdschema="dcterms" element="issued">2001</field><field element="date"/></dim>"#,
    )
    .gives("#1 marcrel:aut \"A\"\n#1 dc:title \"T\"@en\n#1 dc:rights \"R\"\n#1 dcterms:issued \"2001\"")
    .warns(&["xml-attribute-dropped"]);
    read(r#"<dublin_core schema="dcterms"><dcvalue element="title" qualifier="none" language="fr">T</dcvalue></dublin_core>"#)
        .gives(r#"#1 dcterms:title "T"@fr"#)
        .warns(&[]);
}

#[test]
fn sru_records_are_read_packed_as_xml_or_as_strings() {
    read(
        r#"<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/" NS><version>1.1</version><records>
        <record><recordData><dc><dc:title>A</dc:title></dc></recordData><recordPosition>1</recordPosition></record>
        <record><recordData>&lt;dc NS&gt;&lt;dc:title&gt;B &amp;amp; C&lt;/dc:title&gt;&lt;/dc&gt;</recordData></record>
        <record><recordData><diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/"><message>Gone</message></diagnostic>
        </recordData></record></records></searchRetrieveResponse>"#,
    )
    .gives("#1 dc:title \"A\"\n#2 dc:title \"B & C\"")
    .warns(&["sru-diagnostic"]);
}

#[test]
fn failed_searches_are_errors() {
    refused(
        r#"<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><diagnostics><diagnostic>
        <message>Query syntax error</message></diagnostic></diagnostics></searchRetrieveResponse>"#,
    )
    .says("SRU error response: Query syntax error");
    refused(
        r#"<ExceptionReport xmlns="http://www.opengis.net/ows"><Exception>Bad filter</Exception></ExceptionReport>"#,
    )
    .says("CSW error response: Bad filter");
}

#[test]
fn csw_results_are_records() {
    read(
        r#"<GetRecordsResponse xmlns="http://www.opengis.net/cat/csw/2.0.2" NS><SearchStatus timestamp="x"/>
        <SearchResults nextRecord="0"><BriefRecord><dc:title>A</dc:title></BriefRecord>
        <ex:MD_Metadata><ex:name>B</ex:name></ex:MD_Metadata></SearchResults></GetRecordsResponse>"#,
    )
    .gives(r#"#1 dc:title "A""#)
    .warns(&["record-not-dublin-core"]);
}
