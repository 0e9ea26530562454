//! The commands `validate` and `stats`, and what they write.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::command::Scratch;

const RECORDS: &str = "id,dc.title,dc.creator,dc.identifier,dc.date.issued,dc.language\n\
    urn:x:1,One,Ann,1,1999,en\nurn:x:2,Two,,2,04/05/05,English\nurn:x:3,=Three,Ann,3,2001-02,en\n";
const PROFILE: &str = "propertyID,obligation,valueConstraint,valueConstraintType,severity\n\
    dc:creator,M,,,\ndc:title,,^[A-Z],pattern,Warning\n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.file("a.csv", RECORDS).file("p.csv", PROFILE);
    scratch
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn errors_exit_1_and_warnings_only_under_strict() {
    let scratch = scratch();
    scratch.file("b.csv", "dc.title,dc.creator\nlower,Ann\n").file("cut.xml", "<metadata><dc:title");
    scratch.run(&["validate", "a.csv", "--profile", "p.csv"]).exits(1);
    scratch.run(&["validate", "b.csv", "--profile", "p.csv"]).exits(0);
    scratch.run(&["validate", "b.csv", "--profile", "p.csv", "--strict"]).exits(1);
    scratch.run(&["validate", "a.csv", "--strict"]).exits(0);
    scratch.run(&["validate", "cut.xml", "-o", "report.html"]).exits(2);
    scratch.run(&["validate"]).exits(2);
    assert!(!scratch.path("report.html").exists() && !scratch.path("dcstore.db").exists());
}

#[test]
fn json_and_csv_list_every_finding_with_its_place() {
    let scratch = scratch();
    let report = parsed(&scratch.run(&["validate", "a.csv", "--profile", "p.csv", "--report", "json"]).exits(1).stdout);
    let missing = json!({"level": "error", "rule": "mandatory", "property": "dc:creator", "record": "urn:x:2", "file": "a.csv",
        "line": 3, "value": null, "message": "dc:creator is missing", "remedy": "Add dc:creator to each record", "row": 2,
        "title": "Two", "link": null});
    assert_eq!((&report["findings"][0], &report["findings"][1]["value"]), (&missing, &json!("=Three")));
    assert_eq!([&report["records"], &report["errors"], &report["warnings"]], [3, 1, 1]);
    scratch.run(&["validate", "a.csv", "--profile", "p.csv", "-o", "out.csv"]).exits(1).says("1 with errors");
    let table = scratch.read("out.csv");
    assert!(table.lines().nth(2).unwrap().starts_with("warning,pattern,dc:title,urn:x:3,a.csv,4,'=Three,"), "{table}");
}

#[test]
fn a_record_keeps_its_file_and_line_when_it_waits_for_others() {
    let scratch = scratch();
    scratch.file("linked.csv", "shapeID,propertyID,mandatory,valueShape\nwork,dc:creator,TRUE,\n,dc:relation,,work\n");
    scratch.file("in/b c.nq", "<urn:x:9> <http://purl.org/dc/elements/1.1/title> \"T\" <urn:x:graph> .\n");
    let ran = scratch.run(&["validate", "a.csv", "in", "--profile", "linked.csv", "--report", "json"]).exits(1);
    let report = parsed(&ran.stdout);
    let places: Vec<_> =
        report["findings"].as_array().unwrap().iter().map(|it| json!([it["file"], it["line"]])).collect();
    assert_eq!((json!(places), &report["statements"]), (json!([["a.csv", 3], ["in/b c.nq", null]]), &json!(15)));
}

#[test]
fn the_text_report_is_one_screen_with_the_worst_first() {
    let scratch = Scratch::new();
    let rows = (0..500).map(|n| format!("{},{n}/5/05,Place {n},x{n}\n", if n == 400 { "" } else { "T" }));
    scratch.file("a.csv", format!("dc.title,dc.date,dc.coverage,dc.language\n{}", rows.collect::<String>()));
    let report = scratch.run(&["validate", "a.csv", "--profile", "dc-lib"]).exits(1).stdout;
    assert!(
        report.starts_with("error: dc:title or dc:identifier is needed") && report.contains("a.csv:402 "),
        "{report}"
    );
    assert!(report.lines().count() <= 40, "{report}");
    assert!(report.ends_with("500 records against dc-lib: 1 with errors, 499 with only warnings, 0 with neither\n"));
}

#[test]
fn a_part_of_the_store_is_chosen_by_source_or_by_pattern() {
    let scratch = scratch();
    scratch.file("b.csv", "dc.title\nFour\n");
    scratch.ok(&["load", "a.csv", "--source", "first"]);
    scratch.ok(&["load", "b.csv", "--source", "second"]);
    let counts = |part: &[&str]| {
        let report =
            parsed(&scratch.run(&[&["validate", "--profile", "p.csv", "--report", "json"], part].concat()).stdout);
        json!([report["records"], report["errors"], report["findings"][0]["file"]])
    };
    assert_eq!(counts(&[]), json!([4, 2, "first"]));
    assert_eq!(counts(&["--source", "second"]), json!([1, 1, "second"]));
    assert_eq!(counts(&["--where", "?record dc:date '1999'"]), json!([1, 0, null]));
}

#[test]
fn stats_gives_the_same_figures_for_files_and_for_the_store() {
    let scratch = scratch();
    scratch.ok(&["load", "a.csv"]);
    let (store, files) =
        (parsed(&scratch.ok(&["stats", "--json"])), parsed(&scratch.ok(&["stats", "a.csv", "--report", "json"])));
    for figures in [&store, &files] {
        assert_eq!([&figures["records"], &figures["statements"], &figures["sources"]], [3, 14, 1]);
        let [creator, date] = [1, 6].map(|element| &figures["elements"][element]);
        assert_eq!(
            (&creator["records"], &creator["commonest"]),
            (&json!(2), &json!([{"value": "Ann", "count": 2, "exact": true}]))
        );
        assert_eq!(date["stated_as"], json!([{"property": "dcterms:issued", "records": 3, "values": 3}]));
        for (figure, other) in [(&figures["well_formed"][0], "04/05/05"), (&figures["well_formed"][1], "English")] {
            assert_eq!(
                json!([figure["values"], figure["well_formed"], figure["commonest_others"][0]["value"]]),
                json!([3, 2, other])
            );
        }
    }
    assert!(store["bytes"].as_u64().unwrap() > 0);
    let text = scratch.ok(&["stats"]);
    assert!(
        text.starts_with("records     3\nstatements  14\nsources     1\non disk ")
            && text.contains("dates: 2 of 3 well formed"),
        "{text}"
    );
}

#[test]
fn a_count_among_very_many_values_is_exact_or_says_that_it_is_not() {
    let scratch = Scratch::new();
    let row = |n| {
        let rare: Vec<_> = (0..100).map(|k| format!("{n}.{k}")).collect();
        format!("early||{}{}\n", rare.join("||"), if n == 0 || n >= 100 { "||late" } else { "" })
    };
    scratch.file("a.csv", format!("dc.subject\n{}", (0..120).map(row).collect::<String>()));
    let subject = &parsed(&scratch.ok(&["stats", "a.csv", "--json"]))["elements"][2];
    assert_eq!(subject["commonest"][0], json!({"value": "early", "count": 120, "exact": true}));
    assert_eq!(subject["commonest"][1], json!({"value": "late", "count": 20, "exact": false}));
    assert_eq!((&subject["distinct"], &subject["values"]), (&Value::Null, &json!(12_141)));
}

#[test]
fn the_page_needs_nothing_else_and_escapes_the_records() {
    let scratch = Scratch::new();
    let attack = "\"<script>alert('\"\"')</script>\"";
    scratch.file(
        "<b>.csv",
        format!("id,dc.title,dc.date\njavascript:alert(1),{attack},{attack}\nurn:x:2,{attack},1999\n"),
    );
    scratch.ok(&["validate", "<b>.csv", "-o", "report.html"]);
    let page = scratch.read("report.html");
    assert!(
        page.contains("&#60;script&#62;")
            && page.contains("Records with each element")
            && page.contains("1 of 2 values"),
        "{page}"
    );
    for foreign in ["<script", "<b>.csv", "href=", "src=", "url(", " style="] {
        assert!(!page.contains(foreign), "{foreign}");
    }
}

#[test]
fn fifty_unknown_columns_do_not_bury_the_next_finding() {
    let scratch = Scratch::new();
    let (headers, cells): (String, _) = ((10..60).map(|n| format!(",shelf{n}")).collect(), ",x".repeat(50));
    scratch.file("a.csv", format!("dc.title{headers}\nTea{cells}\nCafÃ©{cells}\n"));
    let text = scratch.ok(&["validate", "a.csv"]);
    for part in ["--column", "likewise ds:field.shelf11 (2),", "and 43 more", "[garbled-text]"] {
        assert!(text.contains(part), "{part}: {text}");
    }
    let page = scratch.ok(&["validate", "a.csv", "--report", "html"]);
    assert_eq!(page.matches("<details class=\"finding warning\"").count(), 2);
    assert!(["and 49 more like it", "ds:field.shelf59", ">and 10 more<"].iter().all(|part| page.contains(part)));
    assert!(scratch.ok(&["stats", "a.csv"]).contains("\nand 10 more, in --json\n"));
    let listed = parsed(&scratch.ok(&["validate", "a.csv", "--report", "json"]));
    assert_eq!(listed["rules"].as_array().unwrap().iter().filter(|group| group["rule"] == "unknown-term").count(), 50);
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_is_checked_in_less_memory_than_its_size() {
    let (scratch, text) = (Scratch::new(), "x".repeat(8_000));
    let rows: String = (0..8_000).map(|n| format!("T{n},{n}{text}\n")).collect();
    scratch.file("a.csv", format!("dc.title,dc.description\n{rows}"));
    let args = ["validate", "a.csv", "--profile", "dc-lib", "-o", "report.html"];
    crate::faults::under_ulimit(&scratch, "-d 48000", &args).exits(0).says("8,000 records against dc-lib");
}

#[test]
fn a_finding_shows_its_records_main_title_and_link() {
    let scratch = scratch();
    let header = "id,dcterms.alternative,dc.title,dc.identifier";
    scratch.file("c.csv", format!("{header}\nurn:x:7,Other,Tides <1>,T-7||javascript:x||https://example.org/7\n"));
    let report = |layout| scratch.run(&["validate", "c.csv", "--profile", "p.csv", "--report", layout]).exits(1).stdout;
    assert!(report("text").contains("\n    in: Tides <1>, https://example.org/7\n"));
    assert!(report("csv").lines().nth(1).unwrap().ends_with(",Tides <1>,https://example.org/7"));
    let page = report("html");
    assert!(page.contains("Tides &#60;1&#62;</cite>") && page.contains(r#"<a href="https://example.org/7""#), "{page}");
}

#[test]
fn a_table_of_sources_against_elements_shows_who_lacks_what() {
    let scratch = Scratch::new();
    scratch.file("in/a.csv", "dc.title,dc.date.issued\nOne,1901||1902\nTwo,\n").file("in/b.csv", "dc.creator\nAnn\n");
    scratch.ok(&["load", "in/a.csv", "--source", "a.csv"]);
    scratch.ok(&["load", "in/b.csv", "--source", "b.csv"]);
    for args in [&["stats", "in"][..], &["stats"]] {
        let text = scratch.ok(args);
        let row = |name| text.lines().find(|line| line.starts_with(name)).unwrap().split_whitespace().rev().take(16);
        let cells = |name| row("% of").zip(row(name)).filter(|(_, cell)| *cell != "-").collect::<BTreeSet<_>>();
        assert_eq!(cells("a.csv"), [("records", "2"), ("titl", "100"), ("date", "50")].into());
        assert_eq!(cells("b.csv"), [("records", "1"), ("crea", "100")].into());
    }
    assert_eq!(parsed(&scratch.ok(&["stats", "--json"]))["by_source"][0]["elements"]["dc:date"], 1);
    assert!(scratch.ok(&["stats", "--report", "html"]).contains(r#"<td class="number partial">50%</td>"#));
}

#[test]
fn sources_past_the_first_thousand_share_a_row() {
    let file = |n| dcstore::Input::bytes(format!("{n}.kev"), "rft_val_fmt=info:ofi/fmt:kev:mtx:dc&rft.title=T");
    let inputs: Vec<_> = (0..1003).map(file).collect();
    let rows = dcstore::elements_by_source(&inputs, &Default::default(), &dcstore::Log::new()).unwrap();
    assert_eq!((rows.len(), &rows[1000].source, rows[1000].records), (1001, &None, 3));
}
