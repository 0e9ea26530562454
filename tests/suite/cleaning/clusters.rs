//! `clusters`

use super::{PREFIXES, column, rows, with_rules};
use crate::command::Scratch;

#[test]
fn the_commonest_spelling_is_proposed_and_the_result_is_a_map() {
    let names = [
        "Bronte, Anne.",
        "Anne Brontë",
        "Anne Brontë",
        "ANNE BRONTE",
        "Mac Donald",
        "MacDonald",
        "MacDonald",
        "Emily Brontë",
    ];
    let scratch = with_rules("map,dc:creator,,names.tsv\n");
    scratch.file("in.csv", column("dcterms.creator", &names));
    let table = scratch.ok(&["clusters", "dc:creator", "in.csv"]);
    let wanted =
        "from\tto\tcount\nBronte, Anne.\tAnne Brontë\t1\nANNE BRONTE\tAnne Brontë\t1\nMac Donald\tMacDonald\t1\n";
    assert_eq!(table, wanted);
    scratch.file("names.tsv", table).ok(&["convert", "in.csv", "--rules", "rules.csv", "-o", "out.csv"]);
    assert_eq!(scratch.ok(&["clusters", "dc:creator", "out.csv", "--results", "csv"]), "from,to,count\r\n");
}

#[test]
fn numbers_symbols_and_the_marks_of_other_scripts_keep_values_apart() {
    let subjects = [
        "C",
        "C++",
        "C#",
        "1/12",
        "12/1",
        "1.5",
        "15",
        "Richard II",
        "Richard III",
        "Ward 11",
        "Ward 111",
        "かき",
        "かぎ",
        "???",
        "...",
    ];
    let found = Scratch::new().file("in.csv", column("subject", &subjects)).ok(&["clusters", "subject", "in.csv"]);
    assert_eq!(found, "from\tto\tcount\n");
}

#[test]
fn a_store_is_searched_by_source_and_through_value_nodes() {
    let scratch = Scratch::new();
    let turtle = ":a dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value 'Dams' ], :dams . :b dc:subject [ a rdf:Bag ; rdf:_1 'dams' ] .";
    scratch
        .file("a.ttl", format!("{PREFIXES}{turtle}"))
        .file("b.csv", "subject\nDAMS\n")
        .ok(&["load", "a.ttl", "b.csv"]);
    assert_eq!(
        rows(&scratch.ok(&["clusters", "dc:subject", "--source", "a.ttl", "--results", "csv"])),
        [["dams", "Dams", "1"]]
    );
    scratch.run(&["clusters", "dc:subjct"]).exits(2).says("did you mean dc:subject?");
}
