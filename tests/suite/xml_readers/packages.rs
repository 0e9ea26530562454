//! EPUB, METS and FOXML.

use super::read;

#[test]
fn epub_2_gives_roles_and_events_in_attributes() {
    read(
        r#"<package xmlns="http://www.idpf.org/2007/opf" xmlns:opf="http://www.idpf.org/2007/opf" NS><metadata>
        <dc:creator opf:role="aut" opf:file-as="A, The">The A</dc:creator><dc:contributor opf:role="ill">I</dc:contributor>
        <dc:date opf:event="publication">1865</dc:date></metadata><manifest><item id="a"/></manifest></package>"#,
    )
    .gives("#1 marcrel:aut \"The A\"\n#1 marcrel:ill \"I\"\n#1 dcterms:issued \"1865\"")
    .warns(&["xml-attribute-dropped"]);
}

#[test]
fn a_creator_in_another_role_is_still_a_creator() {
    let reading = read(
        r#"<package unique-identifier="a" NS><metadata><dc:creator role="ill">I</dc:creator></metadata></package>"#,
    );
    for parent in ["dc:creator", "marcrel:ill"] {
        assert!(reading.triples.contains(&format!("ds:creator.illustrator rdfs:subPropertyOf {parent}")));
    }
    assert!(reading.triples.contains(&r#"#1 ds:creator.illustrator "I""#.to_owned()));
}

#[test]
fn epub_3_refines_values_from_anywhere_in_its_metadata() {
    read(
        r##"<package xmlns="http://www.idpf.org/2007/opf" NS prefix="own: http://example.org/" xml:lang="en"><metadata>
        <meta refines="#c" property="role" scheme="marc:relators">trl</meta><dc:contributor id="c">C</dc:contributor>
        <meta refines="#c" property="role">edt</meta><meta refines="#c" property="file-as">C.</meta>
        <dc:subject id="s">Cats</dc:subject><meta refines="#s" property="authority">LCSH</meta>
        <dc:language>en</dc:language><meta property="dcterms:modified">2020-01-01</meta>
        <meta property="own:mood">calm</meta><link rel="dcterms:license" href="http://example.org/licence"/>
        </metadata></package>"##,
    )
    .gives(
        r#"#1 marcrel:trl "C"@en
        #1 marcrel:edt "C"@en
        #1 dc:subject _1
        _1 dcam:memberOf dcterms:LCSH
        _1 rdf:value "Cats"@en
        #1 dc:language "en"
        #1 dcterms:modified "2020-01-01"
        #1 ex:mood "calm"@en
        #1 dcterms:license ex:licence"#,
    )
    .warns(&["epub-refinement-dropped"]);
}

#[test]
fn mets_gives_only_its_current_descriptions() {
    let wrap = |title| {
        format!(
            "<mdWrap MDTYPE='DC'><xmlData><dcterms:dublincore><dc:title>{title}</dc:title></dcterms:dublincore></xmlData></mdWrap>"
        )
    };
    read(&format!(
        r#"<mets xmlns="http://www.loc.gov/METS/" NS><dmdSec STATUS="superseded">{}</dmdSec><dmdSec>{}</dmdSec>
        <dmdSec><mdRef MDTYPE="MARC"/></dmdSec><amdSec><rightsMD>{}</rightsMD></amdSec></mets>"#,
        wrap("Old"),
        wrap("Current"),
        wrap("A licence"),
    ))
    .gives(r#"#1 dc:title "Current""#)
    .warns(&[])
    .says("a description in MARC in another file was not read");
}

#[test]
fn foxml_gives_the_latest_version_of_each_datastream() {
    let version = |year, title| {
        format!(
            "<datastreamVersion CREATED='{year}-01-01'><xmlContent><dc><dc:title>{title}</dc:title></dc></xmlContent></datastreamVersion>"
        )
    };
    read(&format!(
        r#"<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" NS PID="demo:1">
        <datastream ID="DC">{}{}{}</datastream><datastream ID="QDC" STATE="D">{}</datastream></digitalObject>"#,
        version(2001, "First"),
        version(2003, "Latest"),
        version(2002, "Second"),
        version(2004, "Deleted"),
    ))
    .gives(r#"<info:fedora/demo:1> dc:title "Latest""#)
    .warns(&[]);
}
