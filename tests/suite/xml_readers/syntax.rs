//! XML itself: what is read, what is repaired, and what is refused.

use super::{read, refused, run};
use crate::command::Scratch;

fn titled(title: &str) -> String {
    format!("<dc NS>\n<dc:title>{title}</dc:title></dc>")
}

#[test]
fn text_is_joined_across_references_comments_and_cdata() {
    read(&titled("a&amp;b &#233;&#x4E2D; <![CDATA[<i>&amp;]]]]><!-- > -->c<?pi ?>d"))
        .gives(r#"#1 dc:title "a&b é中 <i>&amp;]]cd""#)
        .warns(&[]);
}

#[test]
fn line_ends_become_line_feeds_but_a_reference_keeps_its_return() {
    read(&titled("a\r\nb\rc&#13;d")).gives(r#"#1 dc:title "a\nb\nc\rd""#).warns(&[]);
}

#[test]
fn white_space_in_an_attribute_becomes_spaces() {
    read("<rdf:Description NS rdf:about = 'http://example.org/1'\n dc:title='a\tb\r\nc&#10;\"d\" > [e]'/>")
        .gives(r#"ex:1 dc:title "a b c\n\"d\" > [e]""#)
        .warns(&[]);
}

#[test]
fn each_fault_that_repositories_serve_is_repaired_at_its_line_and_refused_in_strict_mode() {
    for (written, meant, code) in [
        ("a\u{1}b", "ab", "xml-control-character"),
        ("a\u{B}b", "a b", "xml-control-character"),
        ("a\u{FFFF}b", "ab", "xml-control-character"),
        ("a&#x1B;b", "ab", "xml-control-character"),
        ("On &#55349;&#56320;-modules", "On \u{1D400}-modules", "xml-surrogates"),
        ("a&#xD835;b", "a\u{FFFD}b", "xml-bad-reference"),
        ("caf&eacute;", "café", "xml-html-entity"),
        ("a &nosuch; b", "a &nosuch; b", "xml-unknown-entity"),
        ("R&D at last; yes", "R&D at last; yes", "xml-bare-ampersand"),
        ("?a=1&b=2&amp;c", "?a=1&b=2&c", "xml-bare-ampersand"),
        ("p<0.05", "p<0.05", "xml-bare-less-than"),
        ("a<?xml version=\"1.0\"?>b", "ab", "xml-stray-declaration"),
    ] {
        let reading = read(&titled(written)).gives(&format!("#1 dc:title \"{meant}\""));
        assert_eq!(reading.warnings, [(code.to_owned(), 2)], "{written}");
        run(&Scratch::new(), &titled(written), &["--strict"]).exits(1);
    }
}

#[test]
fn a_servers_messages_before_the_declaration_are_passed_over() {
    for junk in ["Notice: undefined index\n", "<br />\n<b>Warning</b>: no file in <b>oai.php</b><br>\n"] {
        super::read_with(&format!("{junk}<?xml version=\"1.0\"?>{}", titled("T")), &["--from", "xml"])
            .gives(r#"#1 dc:title "T""#)
            .warns(&["xml-junk"]);
    }
}

#[test]
fn documents_joined_end_to_end_are_all_read() {
    let [first, second] = ["A", "B"].map(|title| format!("<?xml version=\"1.0\"?>\n{}\n", titled(title)));
    read(&(first + &second))
        .gives("#1 dc:title \"A\"\n#2 dc:title \"B\"")
        .warns(&["xml-stray-declaration", "xml-several-roots"]);
}

#[test]
fn a_usual_prefix_may_be_undeclared_but_no_other() {
    read("<record><dc:title>T</dc:title></record>").gives(r#"#1 dc:title "T""#).warns(&["xml-undeclared-prefix"]);
    refused("<record>\n<local:title>T</local:title></record>").says("in.xml:2: the prefix of local:title");
}

#[test]
fn a_prefix_means_what_its_nearest_declaration_says() {
    read(r#"<dc NS><dc:title>A</dc:title><dc:title xmlns:dc="http://example.org/">B</dc:title><dc:title>C</dc:title></dc>"#)
        .gives("#1 dc:title \"A\"\n#1 ex:title \"B\"\n#1 dc:title \"C\"");
}

#[test]
fn internal_entities_work_in_text_attributes_and_namespaces() {
    read(
        r#"<!DOCTYPE rdf:RDF SYSTEM "absent.dtd" [ <!-- it's ] fine -->
        <!ENTITY ex "http://example.org/"> <!ENTITY ex "second"> <!ENTITY one '&ex;1'>
        <!ENTITY % p "unused"> <!ELEMENT a ANY> <!ENTITY who "Smith &#38;#38; Co &gt; all"> ]>
        <rdf:RDF NS xmlns:e="&ex;"><rdf:Description rdf:about="&one;"><e:by>&who;</e:by></rdf:Description></rdf:RDF>"#,
    )
    .gives(r#"ex:1 ex:by "Smith & Co > all""#)
    .warns(&[]);
}

#[test]
fn an_external_entity_is_never_read() {
    let scratch = Scratch::new();
    scratch.file("other.txt", "from elsewhere");
    let document = format!("<!DOCTYPE dc [<!ENTITY e SYSTEM \"other.txt\">]>{}", titled("&e;"));
    let ran = run(&scratch, &document, &[]).exits(2).says("in.xml:2: &e; is an external entity");
    assert!(!(ran.stdout + &ran.stderr).contains("from elsewhere"));
}

#[test]
fn ill_formed_tags_are_errors_with_line_and_cause() {
    for (content, cause) in [
        ("<dc:title>a<br></dc:title>", "</dc:title> does not close <br>"),
        ("<dc:title lang=en>a</dc:title>", "not written name=\"value\""),
        ("<dc:title a='1' a='2'>a</dc:title>", "has the attribute a twice"),
        ("<dc:title>a <me@example.org></dc:title>", "not a valid XML name"),
        ("<dc:title><!what is this></dc:title>", "starts no comment"),
        ("<?xml version='1.0'><dc:title>a</dc:title><?other?>", "declaration is not closed"),
        ("</dc></dc>", "closes nothing"),
    ] {
        refused(&format!("<dc NS>\n\n{content}</dc>")).says("in.xml:3: ").says(cause);
    }
}

#[test]
fn a_file_cut_at_any_byte_is_an_error() {
    let document = "<!DOCTYPE r [<!ENTITY e 'x'>]><r xmlns='http://purl.org/dc/terms/'><!-- c --><?p?>\
        <title xml:lang='en'>&e;<![CDATA[b]]></title><date/></r>";
    let convert = |text: &str, format| {
        let mut options = dcstore::ConvertOptions::default();
        options.read.format = Some(format);
        dcstore::convert(&[dcstore::Input::bytes("in", text)], Vec::new(), &options, &dcstore::Log::new())
    };
    for format in [dcstore::Format::Xml, dcstore::Format::RdfXml] {
        convert(document, format).unwrap();
        for end in 1..document.len() {
            let error = convert(&document[..end], format).expect_err(&document[..end]);
            assert_eq!((error.kind(), error.place().line), (dcstore::ErrorKind::Syntax, Some(1)), "{error}");
        }
    }
    refused("<rdf:RDF NS>\n<rdf:Description>\n<dc:title>Hal").says("in.xml:3: the file is truncated");
}

#[test]
fn lines_are_counted_through_a_long_file() {
    let record = "<record><dc:title>é\r\n€</dc:title></record>\r\n";
    refused(&format!("<all NS>{}<a></b></all>", record.repeat(3000))).says("in.xml:6001: ");
}
