//! Gzip, zip and tar, and the packages that come as archives.

use std::io::{Cursor, Write};

use dcstore::ErrorKind;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::{TITLE, read, read_with, titled, titles, xml_record};
use crate::command::Scratch;

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
fn every_member_of_a_gzip_file_is_read() {
    assert_eq!(titles(&read("a.gz", [gzip(titled("a")), gzip(titled("b"))].concat()).clean()), ["a", "b"]);
}

#[test]
fn an_archive_that_is_cut_short_or_damaged_is_an_error() {
    let line = titled("a");
    let members: &[(&str, &[u8])] = &[("a.nt", line.as_bytes()), ("b.nt", line.as_bytes())];
    for (kind, bytes, keep) in [("gzip", gzip(&line), 60), ("zip", zip(members), 200), ("tar", tar(members), 1024)] {
        read("a", &bytes[..keep]).refused(&format!("the {kind} data is damaged or cut short"));
    }
    let mut bytes = gzip(&line);
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    read("a.gz", bytes).refused("damaged");
}

#[test]
fn members_are_read_in_order_each_with_an_iri_of_its_own() {
    let own = format!("<> {TITLE} 'a' .");
    let members: &[(&str, &[u8])] = &[
        ("z/b c.ttl", own.as_bytes()),
        ("__MACOSX/z/b.ttl", own.as_bytes()),
        ("cover.jpg", b"\xFF\xD8\xFF\xE0"),
        ("a.ttl.gz", &gzip(&own)),
        ("inner.zip", &zip(&[("../up.ttl", own.as_bytes())])),
    ];
    let expected = ["a.ttl.gz", "inner.zip/%2E%2E/up.ttl", "z/b%20c.ttl"];
    let expected = expected.map(|path| format!("<file:///pack/{path}> {TITLE} \"a\" .\n")).concat();
    for bytes in [zip(members), tar(members), gzip(tar(members))] {
        assert_eq!(read("pack", bytes).clean(), expected);
    }
}

#[test]
fn an_error_names_the_member_and_keep_going_reads_the_others() {
    let bytes = zip(&[("a.nt", b"<urn:x:1> oops"), ("b.nt", titled("b").as_bytes())]);
    read("pack.zip", bytes.clone()).refused("pack.zip/a.nt:1:11: ");
    assert_eq!(titles(&read_with("pack.zip", bytes, |options| options.keep_going = true).result.unwrap()), ["b"]);
}

#[test]
fn a_book_or_an_office_document_gives_its_own_metadata_and_not_its_chapters() {
    let package = "<package xmlns='http://www.idpf.org/2007/opf'><metadata xmlns:dc='http://purl.org/dc/elements/1.1/'>\
                   <dc:title>Tides</dc:title></metadata></package>";
    let chapter = b"<html><meta name='DC.title' content='Chapter 1'>";
    let book = zip(&[("META-INF/container.xml", b"<c/>"), ("O/1.html", chapter), ("O/a.opf", package.as_bytes())]);
    assert_eq!(titles(&read("a.epub", book).clean()), ["Tides"]);
    let core = xml_record("Minutes", "");
    let letter = zip(&[("[Content_Types].xml", b"<t/>"), ("docProps/core.xml", core.as_bytes()), ("w.xml", b"<cut")]);
    assert_eq!(titles(&read("a.docx", letter).clean()), ["Minutes"]);
}

#[test]
fn the_files_of_a_dspace_item_make_one_record() {
    let members: &[(&str, &[u8])] = &[
        ("saf/1/contents", b"data.csv\n"),
        ("saf/1/data.csv", b"dc.title\nA row of the deposited file\n"),
        ("saf/1/dublin_core.xml", b"<dublin_core><dcvalue element='title'>One</dcvalue></dublin_core>"),
        (
            "saf/1/metadata_dcterms.xml",
            b"<dublin_core schema='dcterms'><dcvalue element='abstract'>Short</dcvalue></dublin_core>",
        ),
        ("saf/2/dublin_core.xml", b"<dublin_core><dcvalue element='title'>Two</dcvalue></dublin_core>"),
    ];
    let output = read("saf.zip", zip(members)).clean();
    let subjects: Vec<_> = output.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(matches!(subjects[..], [title, summary, other] if title == summary && title != other), "{output}");
    assert_eq!(titles(&output), ["One", "Two"]);

    let scratch = Scratch::new();
    members.iter().for_each(|(name, bytes)| _ = scratch.file(name, bytes));
    scratch.file("saf.zip", zip(members));
    for path in ["saf", "saf.zip"] {
        assert_eq!(scratch.ok(&["convert", path, "--to", "nquads"]), output);
    }
}

#[test]
fn a_workbook_is_read_inside_an_archive() {
    let scratch = Scratch::new();
    scratch.file("a.xml", xml_record("Tides", "")).ok(&["convert", "a.xml", "-o", "a.xlsx"]);
    let workbook = std::fs::read(scratch.path("a.xlsx")).unwrap();
    assert_eq!(titles(&read("a.zip", zip(&[("a.xlsx", &workbook)])).clean()), ["Tides"]);
}

#[test]
fn archives_nest_only_so_deep() {
    let nested = |depth| (0..depth).fold(titled("a").into_bytes(), |bytes, _| zip(&[("a", &bytes)]));
    assert_eq!(titles(&read("a", nested(4)).clean()), ["a"]);
    assert_eq!(read("a", nested(5)).refused("the nesting of archives").kind(), ErrorKind::Limit);
}

#[test]
#[ignore = "needs ten seconds in a debug build"]
fn an_archive_expands_only_so_far() {
    let bomb = [gzip(tar(&[("a", b"a")])), gzip(vec![0; 1 << 20]).repeat(80)].concat();
    assert_eq!(read("a.tar.gz", bomb).refused("the expansion of the archive").kind(), ErrorKind::Limit);
}
