//! Corrections and rules that outlast a reload.

use super::{CORRECTION, TWO, everything, history, rows, titles, two, update};

const CREATORS: &str = "SELECT ?c { ?r dc:creator ?c } ORDER BY ?r";
const RELOAD: &[&str] = &["load", "a.csv", "--source", "p", "--strict"];

#[test]
fn a_kept_update_is_made_again_in_new_records_too_until_it_is_removed() {
    let scratch = two();
    update(&scratch, CORRECTION, &["--keep"]).exits(0);
    scratch.run(RELOAD).exits(0).says("0 added, 0 changed, 0 removed, 2 unchanged");
    assert_eq!(history(&scratch).len(), 2);
    scratch.file("a.csv", format!("{TWO}urn:r:3,Winds,\"Howell, R.\"\n")).ok(RELOAD);
    assert_eq!(rows(&scratch, CREATORS), ["\"Howell, Roger\"", "\"Lee, K.\"", "\"Howell, Roger\""]);
    assert!(scratch.ok(&["rules", "show"]).contains("INSERT { ?r dc:creator 'Howell, Roger' }"));
    scratch.run(&["rules", "remove", "--kept"]).exits(0).says("1 correction");
    scratch.run(RELOAD).exits(0).says("2 changed");
    update(&scratch, "DROP ALL", &["--keep"]).exits(2).says("whole sources");
}

#[test]
fn a_kept_update_touches_only_what_was_loaded() {
    let scratch = two();
    let shout =
        "DELETE { ?r dc:title ?t } INSERT { ?r dc:title ?u } WHERE { ?r dc:title ?t BIND(CONCAT(?t, '!') AS ?u) }";
    update(&scratch, shout, &["--keep"]).exits(0);
    scratch.file("b.csv", "id,title\nurn:r:2,Charts\n").ok(&["load", "b.csv", "--source", "p", "--merge"]);
    scratch.file("c.csv", "id,title\nurn:r:9,Other\n").ok(&["load", "c.csv"]);
    assert_eq!(titles(&scratch), ["Charts!", "Other!", "Tides!"]);
    scratch.ok(&["check"]);
}

#[test]
fn a_kept_patch_outlasts_a_reload_and_goes_with_its_undo() {
    let scratch = two();
    scratch.file("fix.csv", "id,title,creator\nurn:r:2,Charts,\n").ok(&["load", "fix.csv", "--patch", "--keep"]);
    let patched = everything(&scratch);
    scratch.ok(RELOAD);
    assert_eq!(everything(&scratch), patched);
    scratch.ok(&["undo"]);
    scratch.ok(RELOAD);
    assert_eq!(titles(&scratch), ["Maps", "Tides"]);
}

#[test]
fn removing_rules_keeps_the_corrections_that_were_made_since() {
    let scratch = two();
    scratch.file("r.csv", "rule,property,match,value\nsplit,dc:creator,\",\",\nadd,dc:rights,,CC0\n");
    scratch.run(&["rules", "set", "r.csv"]).exits(0).says("2 changed");
    update(&scratch, "DELETE { ?r dc:creator 'K.' } INSERT { ?r dc:creator 'Kay' } WHERE { ?r dc:creator 'K.' }", &[])
        .exits(0);
    scratch.ok(&["rules", "remove"]);
    assert_eq!(rows(&scratch, CREATORS), ["\"Howell, R.\"", "Lee", "Kay"]);
    assert!(rows(&scratch, "SELECT * { ?r dc:rights ?v }").is_empty());
}

#[test]
fn a_merge_under_rules_renews_what_is_kept_of_each_record_and_an_undo_takes_the_rules_away() {
    let scratch = two();
    let (before, table) = (everything(&scratch), "rule,property,match,value\nreject,dc:title,Maps,\nupdate,,,u.ru\n");
    scratch.file("r.csv", table).file(
        "u.ru",
        "INSERT { ?r dc:source ?t . <urn:made> dc:title 'Made' } WHERE { ?r dc:creator []; dc:title ?t }",
    );
    scratch.ok(&["rules", "set", "r.csv", "--source", "p"]);
    assert_eq!(titles(&scratch), ["Made", "Tides"]);
    assert_eq!(scratch.ok(&["export", "--to", "nquads", "--view", "original"]), before);
    scratch.file("b.csv", "id,title\nurn:r:2,Charts\n").ok(&["load", "b.csv", "--source", "p", "--merge"]);
    let original = scratch.ok(&["query", "SELECT ?t { ?r dc:title|dc:source ?t } ORDER BY ?t", "--view", "original"]);
    assert_eq!(original, "?t\n\"Charts\"\n\"Tides\"\n");
    (0..2).for_each(|_| drop(scratch.ok(&["undo"])));
    scratch.ok(RELOAD);
    assert_eq!(everything(&scratch), before);
}
