//! Formats are recognised by content, and never guessed in silence.

use dcstore::{ConvertOptions, Format, Input, Level, Log, convert};

use super::{TITLE, read, read_with, titled, titles, xml_record};

const RDF: &str = "xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:dc='http://purl.org/dc/elements/1.1/'";

#[test]
fn every_format_that_is_written_is_recognised_with_no_name_to_go_by() {
    for format in Format::all().filter(|format| format.is_writable()) {
        let mut options = ConvertOptions::default();
        options.write.format = format;
        let (input, mut written) = (Input::bytes("a.xml", xml_record("Tides", "")), Vec::new());
        convert(&[input], &mut written, &options, &Log::new()).unwrap();
        let outcome = read("download", written).result.unwrap_or_else(|error| panic!("{format}: {error}"));
        assert_eq!(titles(&outcome), ["Tides"], "{format}");
    }
}

#[test]
fn content_is_recognised_as_people_write_it() {
    let description = "<rdf:Description rdf:about='urn:x:1' dc:title='Tides'/>";
    for text in [
        format!("# a comment\n\n<urn:x:1> {TITLE} \"Tides\" ."),
        format!("<urn:x:1>{TITLE}\"Tides\"<http://example.org/>."),
        format!("<one> {TITLE} \"Tides\" ."),
        format!("<urn:x:1>\n  {TITLE} 'Tides' ; a <http://example.org/> ."),
        format!("[] {TITLE} \"Tides\" ."),
        format!("<urn:x:g> {{ <urn:x:1> {TITLE} \"Tides\" }}"),
        "PREFIX dc: <http://purl.org/dc/elements/1.1/>\n<> dc:title 'Tides' .".into(),
        format!("<!-- <html> --><rdf:RDF {RDF}>{description}</rdf:RDF>"),
        format!("<rdf:Description {RDF} dc:title='Tides'/>"),
        format!("<?xpacket begin=''?><x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF {RDF}>{description}</rdf:RDF></x:xmpmeta>"),
        "<dublin_core><dcvalue element='title'>Tides</dcvalue></dublin_core>".into(),
        "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'><meta name='DC.title' content='Tides'/></html>"
            .into(),
        "<br />\n<b>Warning</b>: no database<br />\n<html><meta name='DC.title' content='Tides'>".into(),
        format!("<br />\n<b>Warning</b>: no database<br />\n<?xml version='1.0'?>{}", xml_record("Tides", "")),
        "<META NAME=\"DC.Title\" CONTENT=\"Tides\">".into(),
        r#"[{"@id": "urn:x:1", "http://purl.org/dc/elements/1.1/title": [{"@value": "Tides"}]}]"#.into(),
        r#"{"title": "Tides", "description": "no \"@context\": here"}"#.into(),
        "&title=Tides&date=2004".into(),
        "Our holdings\n\nTitle;Creator\nTides;Bo\n".into(),
        "dc.title\tdc.creator\nTides\tBo\n".into(),
    ] {
        let output = read("download", text.clone()).result.unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(titles(&output), ["Tides"], "{text}");
    }
}

#[test]
fn content_wins_over_a_wrong_extension() {
    let turtle = "@prefix dc: <http://purl.org/dc/elements/1.1/> . <urn:x:1> dc:title 'Tides' .";
    let json_ld = r#"{"@context": {"t": "http://purl.org/dc/elements/1.1/title"}, "t": "Tides"}"#;
    let xml = xml_record("Tides", "");
    for (name, text) in [
        ("a.rdf", turtle),
        ("a.nt", turtle),
        ("a.json", json_ld),
        ("a.ttl", &xml),
        ("a.html", &xml),
        ("a.csv", &xml),
        ("a.xml", &titled("Tides")),
        ("a.xlsx", "dc.title\nTides\n"),
    ] {
        assert_eq!(titles(&read(name, text).clean()), ["Tides"], "{name}");
    }
}

#[test]
fn damaged_turtle_is_not_taken_for_a_table() {
    let text =
        "oops\n@prefix dc: <http://purl.org/dc/elements/1.1/> .\n<urn:x:1>\n\tdc:title\t'a' ;\n\tdc:creator\t'b' .\n";
    ["a.ttl", "download"].into_iter().for_each(|name| _ = read(name, text).refused(&format!("{name}:1:1: ")));
}

#[test]
fn the_from_option_wins_over_content() {
    read_with("a.xml", xml_record("Tides", ""), |options| options.format = Some(Format::NTriples)).refused("a.xml:1:");
}

#[test]
fn a_named_file_in_no_known_format_is_refused() {
    read("notes.txt", "Dear Bo, the title, I think, is wrong.\n").refused("in no format that dcstore knows");
    read("scan.xml", "%PDF-1.4\n").refused("a PDF document");
    read("noise.csv", (0..=255).collect::<Vec<u8>>()).refused("a binary file");
    read("old.xls", b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".as_slice()).refused("Excel workbook");
}

#[test]
fn a_named_file_with_no_dublin_core_says_so() {
    for (name, text) in [("a.xml", "<menu><soup>Leek</soup></menu>"), ("a.html", "<html><p>Hello"), ("a.xml", " \n")] {
        assert_eq!(read(name, text).warned("found no Dublin Core"), "");
    }
}

#[test]
fn rdf_with_no_dublin_core_gets_only_a_note() {
    let triple = "<urn:x:s> <urn:x:p> <urn:x:o> .\n";
    let outcome = read_with("a.nt", triple, |options| options.strict = true);
    assert!(
        matches!(&outcome.said[..], [said] if said.level == Level::Note && said.message.contains("no Dublin Core"))
    );
    assert_eq!(outcome.clean(), triple);
}

#[test]
fn an_empty_rdf_file_is_simply_no_records() {
    for (name, text) in [("a.ttl", ""), ("a.nt", "# nothing\n"), ("a.jsonld", "[]"), ("a.rdf", "")] {
        assert_eq!(read(name, text).clean(), "");
    }
}
