//! A user's own rows.

use super::{read_with, refused};
use crate::command::Scratch;

const RECORD: &str = "=LDR  00000n   a2200000 a 4500\n=001  7\n=245  10$aTides :$ba guide.\n=500  \\\\$aNote.\n\
    =590  1\\$aSigned.\n=952  \\\\$aMain$bStacks$oB 12\n=952  \\\\$aBranch$oC 3\n";

#[test]
fn a_users_rows_come_first_and_the_built_in_rows_take_what_is_left() {
    let scratch = Scratch::new();
    scratch.file(
        "rows.csv",
        "Path;Condition;Value;Property;Format\n245$b;;;dcterms:alternative\n500;;;none\n\
        952;$a=main;{$o};dc:identifier\n001;;https://example.org/bib/{.};id\n590;;;dc:rights;mods\n",
    );
    read_with(RECORD, |options| options.crosswalk = Some(scratch.path("rows.csv")))
        .gives(
            "= https://example.org/bib/7\ntitle: Tides\nalternative: a guide\ndescription: Signed.\nidentifier: B 12",
        )
        .says("MARC 952$b has no row")
        .says("in:7: MARC 952 has no row");
}

#[test]
fn a_fault_in_the_table_is_named_with_its_line() {
    for (rows, words) in [
        ("path,property\n245,dc:title\n500,titel", "3: \"titel\" is not a property"),
        ("path,property\n245,dc:title,stray", "2: \"stray\" stands under no header"),
        ("path,property\n,dc:title", "2: the row has no path"),
        ("path,property\n245,", "2: the row has no property"),
        ("path,property\n008[9-70],dc:date", "2: [9-70] names no positions"),
        ("path,condition,property\n245,~(,dc:title", "2: \"(\" is not a regular expression"),
        ("path,value,property\n245,{$a,dc:title", "2: \"{$a\" lacks its }"),
        ("path,value,property\n245,{$a > colours},dc:title", "2: there is no list of codes"),
        ("from,to\n245,dc:title", "a crosswalk needs a header"),
    ] {
        let scratch = Scratch::new();
        let error =
            refused(RECORD, |options| options.crosswalk = Some(scratch.file("rows.csv", rows).path("rows.csv")));
        assert!(error.contains("rows.csv") && error.contains(words), "{error}");
    }
}

#[test]
fn the_manual_shows_each_table_as_it_is() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let text = |path: &str| std::fs::read_to_string(root.join(path)).unwrap().replace('\r', "");
    let page = text("docs/reference/crosswalks-tables.md");
    for name in ["marc", "mods", "datacite", "xoai", "citation", "schema-org"] {
        assert!(page.contains(&text(&format!("vocab/crosswalks/{name}.csv"))), "{name}.csv has changed");
    }
}
