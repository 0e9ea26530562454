//! What RDF says in one file reaches the records of another, as it does in a store.

use super::{PREFIXES, statements};
use crate::command::Scratch;

fn files() -> Scratch {
    let scratch = Scratch::new();
    scratch.file(
        "names.ttl",
        format!("{PREFIXES} :p1 foaf:name 'Eliot, George' . :about rdfs:subPropertyOf dc:subject ."),
    );
    scratch.file(
        "books.csv",
        "title,dc.creator{URI},urn:r:about,dc.date.scanned\nFirst,,,\nMiddlemarch,urn:r:p1,Reform,2001\nLast,,,\n",
    );
    scratch
}

#[test]
fn labels_and_links_count_in_either_order_and_records_keep_theirs() {
    let scratch = files();
    let wanted = ["First", "Middlemarch", "Eliot, George", "Reform", "2001", "Last"];
    for [one, other] in [["names.ttl", "books.csv"], ["books.csv", "names.ttl"]] {
        let found = statements(&scratch.run(&["dumb-down", one, other, "--to", "ntriples"]).exits(0));
        assert_eq!(found.iter().map(|it| it.split('"').nth(1).unwrap()).collect::<Vec<_>>(), wanted);
    }
}

#[test]
fn records_that_wait_are_written_if_no_rdf_comes_or_it_is_broken() {
    let scratch = files();
    scratch.file("broken.ttl", format!("{PREFIXES} :p1 foaf:name 'Half' . :p2"));
    for (more, code) in [(&[][..], 0), (&["broken.ttl", "--keep-going"], 1)] {
        let ran = scratch.run(&[&["dumb-down", "--to", "ntriples", "books.csv"], more].concat()).exits(code);
        assert!(ran.stdout.contains("\"urn:r:p1\"") && ran.stdout.contains("Last"), "{}", ran.stdout);
    }
}

#[test]
fn rdf_that_comes_after_too_many_records_gets_a_warning() {
    let scratch = files();
    scratch.file(
        "long.csv",
        format!("dc.creator{{URI}},description\n{}", format!("urn:r:p1,{}\n", "x".repeat(6 << 20)).repeat(3)),
    );
    scratch
        .run(&["dumb-down", "long.csv", "names.ttl", "--to", "ntriples", "-o", "out.nt"])
        .says("name the RDF before");
}
