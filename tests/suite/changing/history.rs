//! `history`, `diff`, `undo` and `--dry-run`.

use super::{CORRECTION, PREFIXES, TWO, everything, history, table, titles, trig, two, update};
use crate::command::Scratch;
use crate::serving::Server;

const NEXT: &str = "id,title,creator\nurn:r:3,Winds,\nurn:r:1,Tides,\"Howell, Roger\"\n";

#[test]
fn a_dry_run_prints_the_diff_that_the_real_run_leaves() {
    let scratch = two();
    let (load, before) = (["load", "b.csv", "--source", "p"], everything(scratch.file("b.csv", NEXT)));
    let tried = table(&scratch, &[&load[..], &["--dry-run"]].concat());
    assert_eq!((everything(&scratch), history(&scratch).len()), (before, 1));
    scratch.run(&load).exits(0).says("1 added, 1 changed, 1 removed, 0 unchanged");
    assert_eq!(table(&scratch, &["diff"]), tried);
    let rows = [
        "source,record,action,property,value",
        "p,urn:r:3,added,dc:title,Winds",
        "p,urn:r:1,removed,dc:creator,\"Howell, R.\"",
        "p,urn:r:1,added,dc:creator,\"Howell, Roger\"",
        "p,urn:r:2,removed,dc:title,Maps",
        "p,urn:r:2,removed,dc:creator,\"Lee, K.\"",
    ];
    assert_eq!(tried, rows);
    assert!(scratch.ok(&["diff"]).contains("changed urn:r:1 \"Tides\"\n  ~ dc:creator: Howell, R. -> Howell, Roger\n"));
    assert_eq!(history(&scratch), ["2,load b.csv into p,1,1,1", "1,load a.csv into p,2,0,0"]);
    let json: serde_json::Value = serde_json::from_str(&scratch.ok(&["diff", "--report", "json"])).unwrap();
    assert_eq!((&json["removed"], &json["records"][1]["title"]), (&1.into(), &"Tides".into()));
}

#[test]
fn a_dry_run_makes_no_store() {
    let scratch = Scratch::new();
    assert!(scratch.file("a.csv", TWO).ok(&["load", "a.csv", "--dry-run"]).contains("added urn:r:2 \"Maps\""));
    assert!(!scratch.path("dcstore.db").exists());
}

#[test]
fn an_old_change_shows_what_it_did_then_and_its_patch_leads_from_one_state_to_the_next() {
    let scratch = two();
    let mut states = vec![String::new(), everything(&scratch)];
    scratch.file("b.csv", NEXT);
    for args in [&["load", "b.csv", "--source", "p"][..], &["drop", "p"], &["load", "a.csv", "--source", "p"]] {
        scratch.ok(args);
        states.push(everything(&scratch));
    }
    for (change, pair) in (1..).zip(states.windows(2)) {
        let mut quads: std::collections::BTreeSet<_> = pair[0].lines().map(str::to_owned).collect();
        for line in scratch.ok(&["diff", &change.to_string(), "--report", "patch"]).lines() {
            match line.split_once(' ').unwrap() {
                ("A", quad) => assert!(quads.insert(quad.into())),
                ("D", quad) => assert!(quads.remove(quad)),
                (other, _) => assert!(["TX", "TC"].contains(&other)),
            }
        }
        assert_eq!(quads, pair[1].lines().map(str::to_owned).collect(), "change {change}");
    }
}

#[test]
fn the_same_file_again_is_no_change_whatever_its_blank_nodes() {
    let scratch = trig(
        ":a dc:creator [ foaf:name 'A' ], [ foaf:name 'A' ], _:both ; dc:relation ( 1 2 ) . :b dc:creator _:both .
        _:both foaf:name 'B' . [] dc:title 'Nameless' . _:x :next _:y . _:y :next _:x .",
    );
    let before = everything(&scratch);
    scratch.run(&["load", "a.trig"]).exits(0).says("0 added, 0 changed, 0 removed, 3 unchanged");
    assert_eq!((everything(&scratch), history(&scratch).len()), (before, 1));
}

#[test]
fn the_history_of_a_reload_costs_what_it_changed() {
    let scratch = Scratch::new();
    let records = |numbers: std::ops::Range<usize>| {
        let record = |n| format!(":r{n} dc:title 'T{n}' ; dc:creator [ foaf:name 'N{}' ] .\n", n * 7919 % 10_007);
        PREFIXES.to_owned() + &numbers.map(record).collect::<String>()
    };
    scratch.file("a.ttl", records(1..2000)).ok(&["load", "a.ttl"]);
    scratch
        .file("a.ttl", records(0..2000))
        .run(&["load", "a.ttl"])
        .says("1 added, 0 changed, 0 removed, 1,999 unchanged");
    assert_eq!(scratch.ok(&["diff", "--report", "patch"]).lines().count(), 2 + 3);
    assert!(scratch.ok(&["export", "--to", "ntriples"]).starts_with("<http://e/r0>"));
    scratch.ok(&["backup", "without"]);
    scratch.ok(&["backup", "with", "--with-history"]);
    let size = |store: &str| std::fs::metadata(scratch.path(store).join("data.mdb")).unwrap().len();
    assert!(size("with") <= size("without") + 5 * 4096);
}

#[test]
fn a_change_to_a_value_node_or_to_the_order_of_authors_is_a_change_to_the_record() {
    let scratch = trig(":a dc:creator [ foaf:name 'A' ], 'B' .");
    let renaming = "DELETE { ?n foaf:name 'A' } INSERT { ?n foaf:name 'Z' } WHERE { ?n foaf:name 'A' }";
    update(&scratch, renaming, &[]).exits(0).says("1 changed");
    assert!(scratch.ok(&["diff"]).contains("~ dc:creator: [ foaf:name \"A\" ] -> [ foaf:name \"Z\" ]"));
    scratch.file("a.trig", format!("{PREFIXES}:a dc:creator 'B', [ foaf:name 'Z' ] ."));
    scratch.run(&["load", "a.trig"]).exits(0).says("1 changed");
    assert_eq!(table(&scratch, &["diff"]).len(), 1 + 4);
}

#[test]
fn a_large_diff_opens_with_counts_by_property() {
    let scratch = Scratch::new();
    let sheet = (0..30).fold("id,title,subject\n".to_owned(), |all, n| all + &format!("urn:r:{n},T,a||b\n"));
    let diff = scratch.file("a.csv", sheet).ok(&["load", "a.csv", "--dry-run"]);
    assert_eq!(Vec::from_iter(diff.lines().nth(1).unwrap().split_whitespace()), ["dc:subject", "60", "0", "30"]);
}

#[test]
fn undos_go_back_one_by_one_to_nothing() {
    let scratch = two();
    let mut states = vec![String::new(), everything(&scratch)];
    scratch.file("b.csv", NEXT);
    for args in [&["update", CORRECTION][..], &["load", "b.csv", "--source", "p"], &["drop", "p"]] {
        scratch.ok(args);
        states.push(everything(&scratch));
    }
    for state in states.iter().rev().skip(1) {
        scratch.ok(&["undo"]);
        assert_eq!(everything(&scratch), *state);
    }
    assert_eq!(scratch.ok(&["sources"]).lines().count(), 1);
    scratch.run(&["undo"]).exits(2).says("no change to undo");
    scratch.run(&["undo", "1"]).exits(2).says("undone already");
    scratch.run(&["diff", "99"]).exits(2).says("no change 99");
}

#[test]
fn an_older_change_can_be_undone_unless_a_later_one_touched_its_records() {
    let scratch = two();
    scratch.file("b.csv", "id,title\nurn:r:9,Other\n").ok(&["load", "b.csv", "--source", "p", "--merge"]);
    scratch.ok(&["update", CORRECTION]);
    scratch.run(&["undo", "1"]).exits(2).says("change 3 has touched <urn:r:1>");
    scratch.ok(&["undo", "3"]);
    scratch.run(&["undo", "1"]).exits(0).says("0 added, 0 changed, 2 removed");
    assert_eq!(titles(&scratch), ["Other"]);
    scratch.ok(&["check"]);
}

#[test]
fn the_history_keeps_as_many_changes_as_it_is_told_and_a_backup_none_unless_asked() {
    let scratch = two();
    scratch.ok(&["update", CORRECTION]);
    scratch.ok(&["drop", "p"]);
    scratch.ok(&["history", "--keep", "2"]);
    assert_eq!(history(&scratch).len(), 2);
    scratch.ok(&["backup", "plain"]);
    scratch.run(&["undo", "--store", "plain"]).exits(2).says("no change to undo");
    scratch.ok(&["backup", "whole", "--with-history"]);
    scratch.run(&["undo", "--store", "whole"]).exits(0).says("2 added");
    scratch.ok(&["history", "--keep", "0"]);
    assert!(scratch.ok(&["load", "a.csv", "--dry-run"]).contains("Tides"));
    scratch.ok(&["load", "a.csv"]);
    assert!(history(&scratch).is_empty());
}

#[test]
fn harvesters_see_an_undo_and_the_server_counts_and_shows_changes() {
    let scratch = two();
    let server = Server::start(scratch.file("token", "open-sesame"), &["--token-file", "token"]);
    let record = || server.get("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=urn:r:2");
    let headers = [("Authorization", "Bearer open-sesame"), ("Content-Type", "text/csv")];
    server.ask("PUT", "/store?source=p&max-removed=0", &headers, NEXT).is(422).has("1 of the 2 records");
    let receipt: serde_json::Value =
        serde_json::from_str(&server.ask("PUT", "/store?source=p", &headers, NEXT).body).unwrap();
    assert_eq!(receipt["changes"], serde_json::json!({"added": 1, "changed": 1, "removed": 1, "unchanged": 0}));
    record().has("status=\"deleted\"");
    server.get("/history").is(200).has("PUT p").has("load a.csv into p");
    server.get("/history?change=2").is(200).has("<del>Howell, R.</del>").has("<ins>Howell, Roger</ins>");
    server.get("/history?change=2&report=csv").is(200).has("p,urn:r:3,added,dc:title,Winds");
    server.get("/history?change=7").is(404);
    scratch.ok(&["undo"]);
    record().lacks("status=\"deleted\"").has("Maps");
}
