//! `load --patch`

use super::{PREFIXES, everything, history, rows, table, trig, two};

const RICH: &str = ":g1 { :a dc:title ' Tides '@en, 'Marées'@fr ; dc:creator [ foaf:name 'Howell' ; foaf:age 7 ], 'Lee' ;
        dcterms:subject [ dcam:memberOf dcterms:LCSH ; rdf:value 'Sea' ], :moon ; dc:description 'one\\r\\ntwo', '=1+1', 'a||b', '' ;
        dc:contributor [ a rdf:Seq ; rdf:_1 'X' ; rdf:_2 'Y' ] ; dcterms:issued '1999'^^dcterms:W3CDTF ; dc:rights [] }
    :g2 { :a dc:publisher 'Plon' ; dc:creator 'Lee' . :b dc:title 'Maps' ; dc:creator :who . :who foaf:name 'Who' }";

#[test]
fn a_sheet_of_ids_and_dates_changes_only_the_dates() {
    let scratch = two();
    scratch.file("dates.csv", "id,date\nurn:r:1,1999\nurn:r:2,\nurn:r:7,2000\n");
    scratch.run(&["load", "dates.csv", "--patch"]).exits(0).says("1 changed, 0 removed, 1 unchanged").says("<urn:r:7>");
    assert_eq!(table(&scratch, &["diff"])[1..], ["p,urn:r:1,added,dc:date,1999"]);
    scratch.file("dates.csv", "id,date\nurn:r:1,\n").ok(&["load", "dates.csv", "--patch", "--strict"]);
    assert_eq!(table(&scratch, &["diff"])[1..], ["p,urn:r:1,removed,dc:date,1999"]);
}

#[test]
fn an_export_that_nobody_has_edited_changes_nothing_though_it_was_cut_and_flattened() {
    let scratch = trig(&format!("{RICH} :g3 {{ :c dc:description '{}' }}", "long é ".repeat(6000)));
    let before = everything(&scratch);
    for file in ["all.csv", "all.tsv", "all.xlsx", "all.jsonl", "all.xml", "all.ttl"] {
        scratch.ok(&["export", "-o", file]);
        let patched = scratch.run(&["load", file, "--patch"]).exits(0);
        assert!(everything(&scratch) == before, "{file}: {}", scratch.ok(&["diff"]));
        patched.says("0 added, 0 changed, 0 removed, 4 unchanged");
    }
    assert_eq!(history(&scratch).len(), 1);
}

#[test]
fn edits_go_to_the_sources_of_the_old_values_and_the_rest_of_a_cell_stays_rich() {
    let scratch = trig(RICH);
    scratch.ok(&["export", "-o", "all.csv"]);
    let edited =
        scratch.read("all.csv").replace("Howell||Lee", "Howell||Li").replace("Plon", "Q").replace("Maps", "Charts");
    scratch.file("all.csv", edited).run(&["load", "all.csv", "--patch"]).exits(0).says("3 changed");
    let edits = [
        "http://e/g1,http://e/a,removed,dc:creator,Lee",
        "http://e/g1,http://e/a,added,dc:creator,Li",
        "http://e/g2,http://e/a,removed,dc:publisher,Plon",
        "http://e/g2,http://e/a,added,dc:publisher,Q",
        "http://e/g2,http://e/a,removed,dc:creator,Lee",
        "http://e/g2,http://e/a,added,dc:creator,Li",
        "http://e/g2,http://e/b,removed,dc:title,Maps",
        "http://e/g2,http://e/b,added,dc:title,Charts",
    ];
    assert_eq!(table(&scratch, &["diff"])[1..], edits);
    assert_eq!(rows(&scratch, "SELECT ?age { :a dc:creator/foaf:age ?age }"), ["7"]);
}

#[test]
fn a_column_speaks_only_for_its_language_unless_it_stands_alone() {
    let scratch = trig(":a dc:title 'Tides'@en, 'Marées'@fr . :b dc:title 'Maps'@en ; dc:creator 'A', 'B' .");
    scratch.file("1.csv", "id,dc.title[fr]\nhttp://e/a,Les marées\nhttp://e/b,\n").ok(&["load", "1.csv", "--patch"]);
    scratch.file("2.csv", "id,title,creator\nhttp://e/b,Charts,B||A\n").ok(&["load", "2.csv", "--patch"]);
    assert_eq!(rows(&scratch, "SELECT ?t { :a dc:title ?t }"), ["Tides", "Les marées"]);
    assert_eq!(rows(&scratch, "SELECT ?v { :b ?p ?v }"), ["Charts", "B", "A"]);
}

#[test]
fn a_patch_in_rdf_replaces_the_properties_that_it_has() {
    let scratch = trig(":g { :a dc:title 'T' ; dc:creator [ foaf:name 'Old' ] ; dc:date '1' }");
    scratch.file("p.ttl", format!("{PREFIXES}:a dc:creator [ foaf:name 'New' ] .")).ok(&["load", "p.ttl", "--patch"]);
    assert_eq!(
        rows(&scratch, "SELECT ?v { GRAPH :g { ?s ?p ?v FILTER isLiteral(?v) } } ORDER BY ?v"),
        ["1", "New", "T"]
    );
}

#[test]
fn a_failed_formula_does_not_delete_a_value() {
    use rust_xlsxwriter::{Formula, Workbook};
    let scratch = trig(":a dc:title 'Tides' .");
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["id", "title"]).unwrap().write(1, 0, "http://e/a").unwrap();
    sheet.write_formula(1, 1, Formula::new("=NA()").set_result("#N/A")).unwrap();
    scratch.file("a.xlsx", workbook.save_to_buffer().unwrap());
    scratch.run(&["load", "a.xlsx", "--patch"]).exits(2).says("cell B2 holds the error #N/A");
    assert_eq!(rows(&scratch, "SELECT ?t { :a dc:title ?t }"), ["Tides"]);
}

#[test]
fn a_load_that_removes_a_record_with_a_kept_patch_says_so() {
    let scratch = trig("");
    scratch.file("a.csv", "id,title\nurn:r:1,Tides\nurn:r:2,Maps\n").ok(&["load", "a.csv"]);
    scratch.file("fix.csv", "id,title\nurn:r:1,Waves\n").ok(&["load", "fix.csv", "--patch", "--keep"]);
    scratch.ok(&["load", "a.csv", "--strict"]);
    scratch.file("a.csv", "id,title\nurn:r:3,Tides\nurn:r:2,Maps\n");
    scratch.run(&["load", "a.csv", "--strict"]).exits(1).says("removes <urn:r:1>, which has a kept correction");
}

#[test]
fn a_changed_value_stands_beside_the_old_one_that_it_is_like() {
    let scratch = trig(":a dc:subject 'Rivers', 'Steam boats', 'Maps' .");
    let diff =
        scratch.file("a.csv", "id,subject\nhttp://e/a,Steamboats\n").ok(&["load", "a.csv", "--patch", "--dry-run"]);
    let rows = "  - dc:subject: Rivers\n  ~ dc:subject: Steam boats -> Steamboats\n  - dc:subject: Maps\n";
    assert!(diff.contains(rows), "{diff}");
}
