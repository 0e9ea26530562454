//! Sources, and what a load does to them.

use crate::command::{Scratch, shared};
use crate::oracle::PREFIXES;

/// An OAI-PMH response. A record with no title is deleted.
fn response(records: &[(&str, &str)]) -> String {
    let record = |(name, title): &(&str, &str)| match *title {
        "" => format!("<record><header status='deleted'><identifier>oai:e:{name}</identifier></header></record>"),
        _ => format!(
            "<record><header><identifier>oai:e:{name}</identifier></header><metadata>\
            <dc xmlns='http://www.openarchives.org/OAI/2.0/oai_dc/' xmlns:dc='http://purl.org/dc/elements/1.1/'>\
            <dc:title>{title}</dc:title></dc></metadata></record>"
        ),
    };
    let records: String = records.iter().map(record).collect();
    format!("<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><ListRecords>{records}</ListRecords></OAI-PMH>")
}

fn titles(scratch: &Scratch) -> String {
    let answer = scratch.ok(&["query", "--results", "csv", "SELECT ?t { ?r dc:title ?t } ORDER BY ?t"]);
    answer.lines().skip(1).collect::<Vec<_>>().join(" ")
}

/// The name, records and statements of each source.
fn sources(scratch: &Scratch) -> Vec<String> {
    let row = |line: &str| line.rsplit_once('\t').unwrap().0.rsplit('/').next().unwrap().replace('\t', " ");
    scratch.ok(&["sources"]).lines().skip(1).map(row).collect()
}

#[test]
fn loading_a_source_again_replaces_it_and_no_other() {
    let scratch = Scratch::new();
    scratch
        .file("a.xml", response(&[("1", "One"), ("2", "Two")]))
        .file("b.xml", response(&[("1", "One"), ("3", "Three")]));
    scratch.run(&["load", "a.xml", "b.xml"]).exits(0).says("loaded 4 records (4 statements) into 2 sources");
    assert_eq!(titles(&scratch), "One Three Two");
    scratch.file("a.xml", response(&[("4", "Four")])).ok(&["load", "./a.xml"]);
    assert_eq!(titles(&scratch), "Four One Three");
    assert_eq!(sources(&scratch), ["a.xml 1 1", "b.xml 2 2"]);
    std::fs::remove_file(scratch.path("b.xml")).unwrap();
    scratch.ok(&["drop", "b.xml"]);
    assert_eq!(titles(&scratch), "Four");
    scratch.run(&["drop", "a.xml", "b.xml"]).exits(2).says("there is no source b.xml");
    assert_eq!(sources(&scratch), ["a.xml 1 1"]);
}

#[test]
fn a_merge_replaces_records_and_applies_deletions() {
    let scratch = Scratch::new();
    scratch.file("all.xml", response(&[("1", "One"), ("2", "Two"), ("3", "Three")])).ok(&[
        "load",
        "all.xml",
        "--source",
        "my theses",
    ]);
    scratch.file("new.xml", response(&[("1", "First"), ("2", ""), ("4", "Draft"), ("4", "Four"), ("9", "")]));
    scratch.run(&["load", "new.xml", "--source", "my theses", "--merge"]).exits(0).says("deleted 1 record");
    assert_eq!(titles(&scratch), "First Four Three");
    assert_eq!(sources(&scratch), ["my theses 3 3"]);
    scratch.ok(&["check"]);
}

#[test]
fn a_merge_that_misses_its_records_names_the_source_that_has_them() {
    let scratch = Scratch::new();
    scratch.file("all.xml", response(&[("1", "One")])).ok(&["load", "all.xml", "--source", "theses"]);
    scratch
        .file("new.xml", response(&[("1", "")]))
        .run(&["load", "new.xml", "--merge"])
        .exits(0)
        .says("--source theses");
}

#[test]
fn two_records_of_one_name_are_both_kept_with_a_warning() {
    let scratch = Scratch::new();
    scratch.file("a.xml", response(&[("1", "One"), ("1", "Uno")])).run(&["load", "a.xml"]).exits(0).says("<oai:e:1>");
    assert_eq!(titles(&scratch), "One Uno");
}

#[test]
fn a_load_that_fails_leaves_the_store_as_it_was() {
    let (scratch, whole) = (Scratch::new(), response(&[("2", "Two"), ("3", "Three")]));
    scratch
        .file("bad.ttl", format!("{PREFIXES}:a dc:title 'A' .\n:b dc:title ."))
        .file("cut.xml", &whole[..whole.len() - 60]);
    scratch.run(&["load", "bad.ttl"]).exits(2).says("bad.ttl:3:");
    assert!(!scratch.path("dcstore.db").exists());
    scratch.file("a.xml", response(&[("1", "One")])).ok(&["load", "a.xml"]);
    scratch.file("a.xml", response(&[("1", "Changed")]));
    scratch.run(&["load", "a.xml", "cut.xml"]).exits(2).says("cut.xml:1");
    scratch.file("odd.nt", "<http://e/a b> <http://purl.org/dc/terms/title> \"Odd\" .\n");
    scratch.run(&["load", "a.xml", "odd.nt", "--strict"]).exits(1);
    assert_eq!(titles(&scratch), "One");
}

#[test]
fn keep_going_skips_the_whole_of_a_bad_file_and_keeps_its_old_source() {
    let scratch = Scratch::new();
    scratch.file("a.ttl", format!("{PREFIXES}:a dc:title 'Old' .")).ok(&["load", "a.ttl"]);
    scratch.file("a.ttl", format!("{PREFIXES}:a dc:title 'New' . :b")).file("b.xml", response(&[("1", "One")]));
    scratch.run(&["load", "a.ttl", "b.xml", "--keep-going"]).exits(1).says("a.ttl");
    assert_eq!(titles(&scratch), "Old One");
    scratch.ok(&["check"]);
}

#[test]
fn a_named_source_that_loses_a_skipped_file_says_so() {
    let scratch = Scratch::new();
    scratch.file("in/a.ttl", format!("{PREFIXES}:a dc:title 'Old' .")).file("in/b.xml", response(&[("1", "One")]));
    scratch.ok(&["load", "in", "--source", "s"]);
    scratch.file("in/a.ttl", format!("{PREFIXES}:a dc:title 'New' . :b"));
    scratch.run(&["load", "in", "--source", "s", "--keep-going"]).exits(1).says("records that a skipped file gave");
}

#[test]
fn named_graphs_become_sources_and_blank_nodes_stay_within_their_file() {
    let scratch = Scratch::new();
    scratch
        .file("a.trig", format!("{PREFIXES}:g {{ _:n dc:title 'G' }}"))
        .file("b.ttl", format!("{PREFIXES}_:n dc:title 'B' ."));
    scratch.ok(&["load", "a.trig", "b.ttl"]);
    assert_eq!(sources(&scratch), ["g 1 1", "b.ttl 1 1"]);
    assert_eq!(scratch.ok(&["query", "ASK { ?n dc:title 'G', 'B' }"]), "false\n");
    scratch.run(&["load", "a.trig", "--source", "one"]).exits(0).says("the graph <http://e/g>");
}

#[test]
#[ignore = "needs the corpus in ../shared"]
fn the_store_holds_the_counted_records_and_values_of_each_harvest() {
    let table = std::fs::read_to_string(shared("corpus/expected.tsv")).unwrap();
    let mut checked = 0;
    for (file, counts) in table.lines().skip(1).filter_map(|line| line.split_once('\t')) {
        let scratch = Scratch::new();
        let ran = scratch.run(&["load", shared(&format!("corpus/{file}")).to_str().unwrap()]);
        if ran.code != 0 {
            assert!(file.contains("error-") && ran.exits(2).stderr.contains("OAI-PMH"), "{file}");
            continue;
        }
        let query = "SELECT (COUNT(DISTINCT ?r) AS ?records) (COUNT(*) AS ?values) {
            SELECT DISTINCT ?r ?p (STR(COALESCE(?inner, ?v)) AS ?text)
            { ?r ?p ?v FILTER(STRSTARTS(STR(?p), STR(dc:))) OPTIONAL { ?v rdf:value ?inner } } }";
        assert_eq!(scratch.ok(&["query", "--view", "stated", query]).lines().nth(1), Some(counts), "{file}");
        checked += 1;
    }
    assert!(checked > 15);
}
