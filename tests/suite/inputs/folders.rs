//! Files and folders on disk, and standard input.

use super::{TITLE, titled, titles, xml_record};
use crate::command::Scratch;

#[test]
fn a_folder_is_read_in_order_and_what_is_not_metadata_is_counted() {
    let scratch = Scratch::new();
    scratch.file("in/b.nt", titled("b")).file("in/a/z.xml", xml_record("a", "")).file("in/c", titled("c"));
    for name in [".hidden.nt", ".git/x.nt", "b.nt~", "README.md", "style.xsl", "dcstore.db/x.nt"] {
        scratch.file(&format!("in/{name}"), titled("no"));
    }
    scratch.file("in/dcstore.db/data.mdb", "").file("in/cover.png", b"\x89PNG\r\n").file("in/notes.txt", "Call Bo.");
    scratch.file("in/menu.xml", "<menu><soup>Leek</soup></menu>").file("in/index.html", "<html><p>Hello");
    scratch.file("in/package.json", r#"{"name": "a", "description": "b"}"#).file("in/costs.csv", "Date,Sum\n2001,4\n");
    let ran = scratch.run(&["convert", "in", "--to", "ntriples", "--strict"]).exits(0).says("passed over");
    assert_eq!(titles(&ran.says("(12 times)").stdout), ["a", "b", "c"]);
}

#[test]
fn a_folder_with_no_metadata_says_so() {
    let scratch = Scratch::new();
    scratch.file("in/notes.txt", "Call Bo.").run(&["convert", "in"]).exits(0).says("warning: in: found no Dublin Core");
}

#[test]
fn a_file_that_may_hold_records_but_cannot_be_opened_is_a_warning() {
    let scratch = Scratch::new();
    scratch.file("in/a.nt", titled("a")).file("in/dump.7z", b"7z\xBC\xAF\x27\x1C");
    scratch.run(&["convert", "in", "--strict"]).exits(1).says("in/dump.7z: passed over a 7-Zip archive");
}

#[test]
fn from_applies_to_the_text_files_of_a_folder() {
    let scratch = Scratch::new();
    scratch.file("in/a.dat", "Titre\nTides\n").file("in/cover.png", b"\x89PNG\r\n").file("in/README", "Hello");
    let output = scratch.ok(&["convert", "in", "--from", "csv", "--column", "Titre=dc:title", "--to", "ntriples"]);
    assert_eq!(titles(&output), ["Tides"]);
}

#[cfg(unix)]
#[test]
fn a_file_has_one_iri_however_its_path_is_spelled() {
    let scratch = Scratch::new();
    scratch.file("in/é #1%.ttl", format!("<> {TITLE} 'a' .")).file("other/x", "");
    std::os::unix::fs::symlink("in", scratch.path("link")).unwrap();
    std::os::unix::fs::symlink("in/é #1%.ttl", scratch.path("alias.ttl")).unwrap();
    let root = scratch.path("").canonicalize().unwrap();
    let expected = format!("<file://{}/in/%C3%A9%20%231%25.ttl> {TITLE} \"a\" .\n", root.display());
    let absolute = scratch.path("in/é #1%.ttl");
    for path in
        ["in", "./in/", "in/é #1%.ttl", "other/../in//é #1%.ttl", "link", "alias.ttl", absolute.to_str().unwrap()]
    {
        assert_eq!(scratch.ok(&["convert", path, "--to", "ntriples"]), expected, "{path}");
    }
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_ends_and_each_file_is_read_once() {
    let scratch = Scratch::new();
    scratch.file("in/sub/a.nt", titled("a"));
    std::os::unix::fs::symlink("..", scratch.path("in/sub/up")).unwrap();
    std::os::unix::fs::symlink("sub/a.nt", scratch.path("in/z.nt")).unwrap();
    let ran = scratch.run(&["convert", "in", "in/sub/a.nt", "--to", "ntriples"]).exits(0).says("(3 times)");
    assert_eq!(titles(&ran.stdout), ["a"]);
}

#[test]
fn standard_input_is_recognised_by_content() {
    let ran = Scratch::new().run_with_stdin(&["convert", "-", "--to", "ntriples"], xml_record("a", "").as_bytes());
    assert_eq!(titles(&ran.exits(0).stdout), ["a"]);
}

#[test]
fn an_unreadable_file_stops_the_work_unless_the_user_keeps_going() {
    let scratch = Scratch::new();
    scratch.file("in/a.nt", titled("a")).file("in/b.nt", "\n<urn:x:1> oops").file("in/c.nt", titled("c"));
    scratch.run(&["convert", "in"]).exits(2).says("error: in/b.nt:2:11: expected a predicate");
    scratch.run(&["convert", "gone.nt"]).exits(2).says("error: gone.nt: no such file");
    let ran = scratch.run(&["convert", "gone.nt", "in", "--keep-going", "--to", "ntriples"]).exits(1);
    assert_eq!(titles(&ran.says("in/b.nt:2:11").says("gone.nt: no such file").stdout), ["a", "c"]);
}

#[test]
fn one_xml_file_does_not_change_the_meaning_of_the_next() {
    let scratch = Scratch::new();
    let file = |namespace: &str, end: &str| {
        format!(
            "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' {namespace}>\
             <rdf:Description rdf:about='urn:a'><x:title>T</x:title>{end}"
        )
    };
    let end = "</rdf:Description></rdf:RDF>";
    scratch.file("in/1.rdf", file("xmlns:x='urn:one:'", end)).file("in/2.rdf", file("xmlns:x='urn:two:'", end));
    scratch.file("in/3.rdf", file("xmlns:x='urn:cut:'", "")).file("in/4.rdf", file("", end));
    let ran = scratch.run(&["load", "in", "--keep-going"]).exits(1).says("3.rdf:1: the file is truncated");
    ran.says("4.rdf:1: the prefix of x:title is not declared");
    let triples = scratch.ok(&["export", "--to", "ntriples"]);
    assert_eq!(triples, "<urn:a> <urn:one:title> \"T\" .\n<urn:a> <urn:two:title> \"T\" .\n");
}
