//! Input neither reads other files nor writes outside the output folder.

use std::fs;

use super::{DC, capped, xml, zipped};
use crate::command::Scratch;

#[test]
fn external_entities_are_never_read() {
    let scratch = Scratch::new();
    scratch.file("private.txt", "PRIVATE").file("private.dtd", "<!ENTITY e 'PRIVATE'>");
    let folder = format!("file://{}", scratch.path("").display());
    let title = "<dc:title>a &e; b</dc:title>";
    let rdf = format!(
        "<RDF xmlns='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:dc='{DC}'><Description>{title}</Description></RDF>"
    );
    for doctype in [
        "[<!ENTITY e SYSTEM 'private.txt'>]".to_owned(),
        format!("[<!ENTITY e PUBLIC 'p' '{folder}private.txt'>]"),
        format!("[<!ENTITY % p SYSTEM '{folder}private.dtd'> %p;]"),
        format!("SYSTEM '{folder}private.dtd'"),
    ] {
        for root in [xml(title), rdf.clone()] {
            let ran = capped(scratch.file("a.xml", format!("<!DOCTYPE a {doctype}>{root}")), &["convert", "a.xml"]);
            assert!(!(ran.stdout + &ran.stderr).contains("PRIVATE") && ran.stderr.contains("&e;"), "{}", ran.stderr);
        }
    }
    scratch.file("private.json", format!("{{\"@context\": {{\"t\": \"{DC}title\"}}}}"));
    scratch.file("a.jsonld", format!("{{\"@context\": \"{folder}private.json\", \"t\": 1}}"));
    capped(&scratch, &["convert", "a.jsonld"]).exits(2).says("never fetches");
}

#[test]
fn no_name_in_an_archive_or_a_record_leads_out_of_the_output_folder() {
    let scratch = Scratch::new();
    let absolute = scratch.path("absolute").display().to_string();
    let names = ["../up", "../../up", "a/../../up", "a%2F..%2F..%2Fup", "..", &absolute];
    let record = |(n, name)| {
        let triples =
            format!("<urn:x:{n}/{name}> <{DC}title> \"{name}\" .\n<file:{name}> <{DC}identifier> \"{name}\" .\n");
        (format!("{name}/a.nt"), triples)
    };
    scratch.file("a/in.zip", zipped(names.iter().enumerate().map(record)));
    capped(&scratch, &["convert", "a/in.zip", "--to", "html", "-o", "a/pages/"]).exits(0);
    let entries = |folder| fs::read_dir(scratch.path(folder)).unwrap().map(|entry| entry.unwrap().path());
    assert_eq!((entries("").count(), entries("a").count()), (1, 2));
    // The absolute name may lead through a hidden folder, and such a member is passed over.
    assert!(entries("a/pages").filter(|page| page.is_file()).count() >= 2 * (names.len() - 1));
}
