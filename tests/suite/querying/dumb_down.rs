//! Each rule of the dumb-down, as a stream and as the store's simple view.

use crate::command::{Scratch, shared};
use crate::oracle::PREFIXES;

/// The results about `:r`, as `element "text"`, once the stream and the store have agreed on them and on their order.
#[track_caller]
fn simple(turtle: &str, flags: &[&str]) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.file("in.ttl", format!("{PREFIXES}{turtle}"));
    let shorten =
        |text: &str| text.replace("<http://purl.org/dc/elements/1.1/", "").replacen('>', "", 1).replace('\t', " ");
    let streamed = scratch.ok(&[&["dumb-down", "in.ttl", "--to", "ntriples"], flags].concat());
    let streamed: Vec<_> = streamed
        .lines()
        .filter_map(|line| line.strip_prefix("<http://e/r> ")?.strip_suffix(" ."))
        .map(shorten)
        .collect();
    let query = ["query", "--data", "in.ttl", "--view", "simple", "SELECT ?p ?v { <http://e/r> ?p ?v }"];
    assert_eq!(scratch.ok(&[&query[..], flags].concat()).lines().skip(1).map(shorten).collect::<Vec<_>>(), streamed);
    streamed
}

#[test]
fn of_two_elements_the_more_specific_is_kept() {
    let turtle = ":r marcrel:aut 'A' ; marcrel:ill 'I' ; marcrel:pbl 'P' ; marcrel:dpc 'D' ; dcterms:source 'S' .";
    assert_eq!(
        simple(turtle, &[]),
        ["creator \"A\"", "contributor \"I\"", "publisher \"P\"", "subject \"D\"", "source \"S\""]
    );
}

#[test]
fn cycles_are_followed_and_equal_results_appear_once() {
    let turtle = ":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :p, dcterms:issued .
        :r :p '1999' ; dcterms:created '1999'^^dcterms:W3CDTF ; dc:date '1999'@en .";
    assert_eq!(simple(turtle, &[]), ["date \"1999\"", "date \"1999\"@en"]);
}

#[test]
fn each_element_takes_its_own_part_of_a_node() {
    let turtle = ":r dc:subject :n ; dc:relation :n ; dc:format :n ; dc:type dcmitype:StillImage ; dc:creator :bare .
        :n rdfs:label 'K-theory' ; rdf:value '19D10' .";
    let right = [
        "subject \"K-theory\"",
        "relation \"http://e/n\"",
        "format \"19D10\"",
        "type \"StillImage\"",
        "creator \"http://e/bare\"",
    ];
    assert_eq!(simple(turtle, &[]), right);
}

#[test]
fn a_title_is_the_last_of_the_labels() {
    let turtle =
        ":r dc:subject :one, :two . :one dc:title 'Title' ; foaf:name 'Name' . :two dcterms:title 'Only title' .";
    assert_eq!(simple(turtle, &[]), ["subject \"Name\"", "subject \"Only title\""]);
}

#[test]
fn containers_give_their_members_in_order_and_alternatives_one_a_language() {
    let turtle = ":r dc:creator [ a rdf:Seq ; rdf:_10 'C' ; rdf:_2 'B' ; rdf:_1 'A' ] ; dc:subject ('y' 'x') ;
        dc:title [ a rdf:Alt ; rdf:_1 'T'@x-default ; rdf:_2 'U'@en ; rdf:_3 'V'@en ] .";
    let right = [
        "creator \"A\"",
        "creator \"B\"",
        "creator \"C\"",
        "subject \"y\"",
        "subject \"x\"",
        "title \"T\"",
        "title \"U\"@en",
    ];
    assert_eq!(simple(turtle, &[]), right);
}

#[test]
fn a_map_overrides_a_property_with_its_refinements() {
    let turtle = ":own rdfs:subPropertyOf dcterms:available . :r :own '1' ; dcterms:issued '2' ; marcrel:ths 'T' .";
    let flags = ["--map", "dcterms:available=none", "--map", "marcrel:ths=dc:creator"];
    assert_eq!(simple(turtle, &flags), ["date \"2\"", "creator \"T\""]);
}

#[test]
fn an_uninformed_dumb_down_keeps_only_the_elements_themselves() {
    assert_eq!(simple(":r dc:title 'T' ; dcterms:issued '1999' .", &["--uninformed"]), ["title \"T\""]);
}

#[test]
fn data_cannot_give_a_built_in_term_a_new_parent() {
    let turtle = "dcterms:audience rdfs:subPropertyOf dc:subject . :r dc:title 'T' ; dcterms:audience 'A' .";
    assert_eq!(simple(turtle, &[]), ["title \"T\""]);
    let scratch = Scratch::new();
    scratch.file("in.ttl", format!("{PREFIXES}{turtle}")).run(&["load", "in.ttl"]).exits(0).says("vocab add");
}

#[test]
fn the_loss_report_counts_what_is_left_out_and_strict_refuses_it() {
    let scratch = Scratch::new();
    scratch.file(
        "in.ttl",
        format!("{PREFIXES} :r dc:title 'T' ; dcterms:audience 'A', 'B' ; dc:creator [] . :other :p 1 ."),
    );
    let ran = scratch.run(&["dumb-down", "in.ttl"]).exits(0);
    ran.says("dcterms:audience")
        .says("(2 times)")
        .says("a blank node with no label")
        .says("left out the RDF about <http://e/other>");
    scratch.run(&["dumb-down", "in.ttl", "--strict", "-o", "out.ttl"]).exits(1);
    assert!(!scratch.path("out.ttl").exists());
}

#[test]
fn explain_shows_the_statement_and_the_chain_of_links() {
    let scratch = Scratch::new();
    scratch.file("in.ttl", format!("{PREFIXES} :own rdfs:subPropertyOf dcterms:issued . :r :own '1999' ."));
    let ran = scratch.run(&["dumb-down", "in.ttl", "--explain"]).exits(0);
    ran.says("dc:date \"1999\"")
        .says("from <http://e/own> \"1999\"")
        .says("<http://e/own> -> dcterms:issued -> dc:date");
}

#[test]
#[ignore = "needs the corpus in ../shared"]
fn gutenberg_gives_names_and_headings_as_strings() {
    let (scratch, folder) = (Scratch::new(), shared("corpus/rdf/gutenberg"));
    scratch.ok(&["load", folder.to_str().unwrap()]);
    let texts: Vec<_> = std::fs::read_dir(&folder)
        .unwrap()
        .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    // The right values are cut out of the files' own text.
    for (element, outer, inner) in
        [("creator", "<dcterms:creator>", "pgterms:name>"), ("subject", "<dcterms:subject>", "rdf:value>")]
    {
        let value = |part: &str| {
            Some(
                part.split(&outer.replace('<', "</"))
                    .next()?
                    .split(inner)
                    .nth(1)?
                    .trim_end_matches("</")
                    .replace("&amp;", "&"),
            )
        };
        let mut right: Vec<_> = texts.iter().flat_map(|text| text.split(outer).skip(1).filter_map(value)).collect();
        right.sort();
        right.dedup();
        let query =
            format!("SELECT DISTINCT ?v {{ ?r dc:{element} ?v FILTER(DATATYPE(?v) = xsd:string) }} ORDER BY ?v");
        let answer = scratch.ok(&["query", "--view", "simple", "--results", "csv", &query]);
        let ours: Vec<_> =
            csv::Reader::from_reader(answer.as_bytes()).records().map(|row| row.unwrap()[0].to_owned()).collect();
        assert!(right.len() > 10);
        assert_eq!(ours, right);
    }
}

#[test]
#[ignore = "needs the cases in ../shared, and Python"]
fn the_shared_cases_pass() {
    let ran = std::process::Command::new(shared("cases/check")).arg(env!("CARGO_BIN_EXE_dcstore")).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stdout));
}
