//! MODS, DataCite and xoai, bare and in their envelopes.

use dcstore::Format;

use super::{read, read_with, refused};

fn mods(content: &str) -> String {
    format!(r#"<mods xmlns="http://www.loc.gov/mods/v3" xmlns:xlink="http://www.w3.org/1999/xlink">{content}</mods>"#)
}

fn in_oai(record: &str) -> String {
    format!(
        r#"<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords><record>
        <header><identifier>oai:x:1</identifier></header><metadata>{record}</metadata></record></ListRecords></OAI-PMH>"#
    )
}

fn in_mets(records: &[&str]) -> String {
    let section = |record: &&str| format!("<m:dmdSec><m:mdWrap><m:xmlData>{record}</m:xmlData></m:mdWrap></m:dmdSec>");
    format!(
        r#"<m:mets xmlns:m="http://www.loc.gov/METS/">{}</m:mets>"#,
        records.iter().map(section).collect::<String>()
    )
}

const TITLE: &str = "<titleInfo><title>Tides</title></titleInfo>";

#[test]
fn each_format_is_found_in_each_envelope() {
    let datacite =
        r#"<resource xmlns="http://datacite.org/schema/kernel-3"><titles><title>Tides</title></titles></resource>"#;
    for record in [
        &mods(TITLE),
        datacite,
        &format!("<oai_datacite><schemaVersion>3</schemaVersion><payload>{datacite}</payload></oai_datacite>"),
        r#"<record xmlns="http://www.loc.gov/MARC21/slim"><datafield tag="245"><subfield code="a">Tides</subfield></datafield></record>"#,
        r#"<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc"><element name="title"><element name="none">
        <field name="value">Tides</field></element></element></element></metadata>"#,
    ] {
        let sru = |data: &str| {
            format!(
                r#"<s:searchRetrieveResponse xmlns:s="http://www.loc.gov/zing/srw/"><s:records><s:record>
                <s:recordData>{data}</s:recordData></s:record></s:records></s:searchRetrieveResponse>"#
            )
        };
        for document in [record.to_owned(), sru(record), sru(&record.replace('<', "&lt;")), in_mets(&[record])] {
            read(document).gives("title: Tides").warns(&[]);
        }
        read(format!("<all>{record}{}</all>", record.replace("Tides", "Waves"))).gives("title: Tides\ntitle: Waves");
        read(in_oai(record)).gives("= oai:x:1\ntitle: Tides").warns(&[]);
        read(in_oai(&in_mets(&[record]))).gives("= oai:x:1\ntitle: Tides").warns(&[]);
    }
}

#[test]
fn a_package_with_dublin_core_gives_just_that_unless_another_format_is_named() {
    let own = r#"<dc xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Own</dc:title></dc>"#;
    let package = in_oai(&in_mets(&[&mods(TITLE), own]));
    read(&package).gives("= oai:x:1\ntitle: Own").warns(&[]).says("a description in MODS beside one in Dublin Core");
    read_with(&package, |options| options.format = Some(Format::Mods)).has("= oai:x:1\ntitle: Tides");
}

#[test]
fn mods_gives_refinements_relators_schemes_and_authorities() {
    read(mods(
        r#"<titleInfo type="translated" lang="eng"><title>The tree</title></titleInfo>
        <titleInfo><nonSort>L'</nonSort><title>arbre</title><subTitle>un <i>essai</i></subTitle></titleInfo>
        <name valueURI="http://viaf.org/viaf/1"><namePart type="given">Jules</namePart>
          <namePart type="family">Verne</namePart><namePart type="date">1828-1905</namePart>
          <role><roleTerm type="text">Verfasser</roleTerm><roleTerm type="code">aut</roleTerm></role></name>
        <name><namePart>Riou, Édouard</namePart><role><roleTerm>Illustrator</roleTerm></role></name>
        <typeOfResource>still image</typeOfResource>
        <originInfo><dateCreated point="start">1860</dateCreated><dateCreated point="end">1865</dateCreated>
          <dateIssued>circa 1870</dateIssued></originInfo>
        <subject authority="lcsh"><topic>Trees</topic><geographic>France</geographic></subject>
        <subject><topic>Oaks</topic><topic valueURI="http://example.org/elm">Elms</topic></subject>
        <relatedItem type="series"><titleInfo><title>Voyages</title></titleInfo></relatedItem>
        <accessCondition xlink:href="http://example.org/free"/>
        <extension><shelf>B 12</shelf></extension>"#,
    ))
    .gives(
        "title: L'arbre: un essai
        alternative: The tree@en
        marcrel:aut: Verne, Jules, 1828-1905
        marcrel:ill: Riou, Édouard
        issued: circa 1870
        created: 1860/1865 {EDTF}
        spatial: France
        subject: Trees--France {LCSH}
        subject: Oaks
        subject: Elms
        type: StillImage {DCMIType}
        isPartOf: Voyages
        rights: http://example.org/free {URI}",
    )
    .states("/relators/aut> <http://viaf.org/viaf/1>")
    .states("/subject> <http://example.org/elm>")
    .warns(&["xml-markup-flattened", "crosswalk-unmapped"])
    .says("in:14: MODS extension has no row");
}

#[test]
fn datacite_is_named_by_its_doi_and_keeps_its_places() {
    read(
        r#"<resource xmlns="http://datacite.org/schema/kernel-4"><identifier identifierType="DOI">10.5072/a</identifier>
        <creators><creator><creatorName>Sample, Bo</creatorName>
          <nameIdentifier nameIdentifierScheme="ORCID">0000-0002-1825-0097</nameIdentifier></creator></creators>
        <titles><title xml:lang="en">Tides</title></titles><publicationYear>2020</publicationYear>
        <contributors><contributor contributorType="Editor"><contributorName>Test, Al</contributorName></contributor></contributors>
        <dates><date dateType="Updated">2021-02-03</date></dates><resourceType resourceTypeGeneral="Dataset"/>
        <relatedIdentifiers><relatedIdentifier relatedIdentifierType="DOI" relationType="IsCitedBy">10.5072/b</relatedIdentifier></relatedIdentifiers>
        <descriptions><description descriptionType="Abstract">High.<br/>Low.</description></descriptions>
        <geoLocations><geoLocation><geoLocationBox>41 -71 42 -68</geoLocationBox></geoLocation></geoLocations></resource>"#,
    )
    .gives(
        "= https://doi.org/10.5072/a
        title: Tides@en
        creator: Sample, Bo
        marcrel:edt: Test, Al
        issued: 2020 {W3CDTF}
        modified: 2021-02-03 {W3CDTF}
        abstract: High. Low.
        type: Dataset {DCMIType}
        identifier: https://doi.org/10.5072/a {URI}
        isReferencedBy: https://doi.org/10.5072/b {URI}
        spatial: northlimit=42; eastlimit=-68; southlimit=41; westlimit=-71 {Box}",
    )
    .states("/creator> <https://orcid.org/0000-0002-1825-0097>")
    .warns(&[]);
}

#[test]
fn xoai_names_its_fields_as_dspace_does_elsewhere() {
    read(
        r#"<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc">
        <element name="contributor"><element name="author"><element name="none"><field name="value">Sample, Bo</field>
          <field name="authority">k1</field><field name="confidence">600</field><field name="value">Test, Al</field>
        </element></element></element>
        <element name="description"><element name="en"><field name="value">Plain</field></element>
          <element name="abstract"><element name="fr"><field name="value">Bref</field></element></element></element></element>
        <element name="bundles"><element name="bundle"><field name="name">LICENSE</field><element name="bitstreams">
          <element name="bitstream"><field name="url">http://example.org/license</field></element></element></element>
          <element name="bundle"><field name="name">ORIGINAL</field><element name="bitstreams">
          <element name="bitstream"><field name="url">http://example.org/a.pdf</field></element></element></element></element>
        <element name="repository"><field name="name">Archive</field></element></metadata>"#,
    )
    .gives(
        "marcrel:aut: Sample, Bo
        marcrel:aut: Test, Al
        description: Plain@en
        abstract: Bref@fr
        hasFormat: http://example.org/a.pdf {URI}",
    )
    .states("<urn:x-dcstore:authority> \"k1\"")
    .warns(&[]);
}

#[test]
fn a_truncated_or_empty_record_is_reported_with_its_line() {
    assert!(refused(&mods(&format!("\n{TITLE}"))[..120], |_| {}).contains("in:2:"));
    read(in_oai(&mods("<titleInfo/>"))).gives("").says("in:2: the record oai:x:1 has no values");
}

#[test]
fn repeated_parts_of_mods_do_not_run_together() {
    read(mods(
        r#"<titleInfo type="uniform"><title>Tides</title></titleInfo>
        <name><namePart type="family">Verne</namePart><namePart type="given">Jules</namePart>
          <namePart type="given">Gabriel</namePart><nameIdentifier type="orcid">0000-0002-1825-0097</nameIdentifier>
          <role><roleTerm valueURI="http://id.loc.gov/vocabulary/relators/ill"/></role></name>
        <name><displayForm>Bo Sample</displayForm><namePart type="date">1900-1980</namePart></name>
        <originInfo><dateCreated point="start">1860</dateCreated><dateCreated point="end">1865</dateCreated>
          <dateCreated point="start">1870</dateCreated><dateCreated point="end">9999</dateCreated></originInfo>
        <subject authority="lcsh"><name><namePart type="given">Jules</namePart><namePart type="family">Verne</namePart>
          <namePart type="date">1828-1905</namePart></name>
          <titleInfo><nonSort>The</nonSort><title>Island</title></titleInfo><topic>Maps</topic></subject>
        <subject><cartographics><scale>1:500</scale></cartographics></subject><abstract shareable="no">Private</abstract>
        <physicalDescription><extent unit="pages">13 pages</extent><extent unit="maps">2</extent></physicalDescription>
        <relatedItem type="host"><titleInfo><title>Seas</title></titleInfo><titleInfo><title>Mers</title></titleInfo></relatedItem>"#,
    ))
    .gives(
        "title: Tides
        marcrel:ill: Verne, Jules Gabriel
        contributor: Bo Sample
        created: 1860/1865 {EDTF}
        created: 1870/.. {EDTF}
        subject: Verne, Jules, 1828-1905. The Island--Maps {LCSH}
        description: 1:500
        extent: 13 pages
        extent: 2 maps
        isPartOf: Seas
        isPartOf: Mers",
    )
    .states("<https://orcid.org/0000-0002-1825-0097>");
}

#[test]
fn an_unnamed_language_of_xoai_is_none() {
    read(
        r#"<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc"><element name="title"><element>
        <field name="value">Tides</field></element></element></element></metadata>"#,
    )
    .gives("title: Tides");
}

#[test]
fn datacite_tells_access_from_a_licence_and_names_the_kind_of_a_bare_number() {
    read(
        r#"<resource xmlns="http://datacite.org/schema/kernel-4"><relatedIdentifiers>
        <relatedIdentifier relatedIdentifierType="PMID" relationType="Cites">12082125</relatedIdentifier></relatedIdentifiers>
        <rightsList><rights rightsURI="http://purl.org/coar/access_right/c_abf2"/></rightsList></resource>"#,
    )
    .gives("references: info:pmid/12082125 {URI}\naccessRights: http://purl.org/coar/access_right/c_abf2 {URI}");
}
