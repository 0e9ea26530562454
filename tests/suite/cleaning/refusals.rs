//! A bad table is refused before anything is written, with its row, its column and the cause.

use dcstore::{Input, Log, Rules, Vocabulary};

use super::{HEADER, with_rules};

#[test]
fn a_bad_row_is_named_with_its_column_and_cause() {
    let cases = [
        ("splitt,dc:subject,;,", 1, "there is no rule \"splitt\""),
        (",dc:subject,;,", 1, "it is empty"),
        ("drop,dc:subjct,x,", 2, "did you mean dc:subject?"),
        ("add,,,x", 2, "add needs a property"),
        ("drop,dc:title,(a,", 3, "unclosed group"),
        ("split,dc:subject,,", 3, "split needs the text to cut at"),
        ("default,dc:title,x,y", 3, "has no use for \"x\""),
        ("drop,dc:title,,unknown", 4, "has no use for \"unknown\""),
        ("replace,dc:title,(a),$2", 4, "no group for $2"),
        ("add,dc:rights,,<not an IRI>", 4, "not an absolute IRI"),
        ("move,dc:title,,nowhere", 4, "not a known property"),
        ("copy,dc:title,,", 4, "copy needs the property"),
        ("tidy,,,spaces", 4, "does not know \"spaces\""),
        ("normalize,dc:date,,dmy mdy", 4, "one order"),
        ("map,dc:type,,missing.csv", 4, "there is no file"),
        ("update,,,broken.ru", 4, "broken.ru:1"),
        ("update,,,load.ru", 4, "cannot use LOAD or SERVICE"),
        ("update,,,service.ru", 4, "cannot use LOAD or SERVICE"),
        ("update,dc:title,,load.ru", 2, "has no use for"),
        ("replace,dc:title,a{1,2},b", 5, "stands under no header"),
    ];
    let scratch = with_rules("");
    scratch.file("broken.ru", "DELETE WHERE { ?s").file("load.ru", "LOAD <urn:x:elsewhere>");
    scratch
        .file("service.ru", "INSERT { ?s ?p ?o } WHERE { FILTER EXISTS { SERVICE <urn:x:elsewhere> { ?s ?p ?o } } }");
    for (row, column, cause) in cases {
        scratch.file("rules.csv", format!("{HEADER}tidy,,,\n{row}\n"));
        let error = Rules::read(&Input::path(scratch.path("rules.csv")), &Vocabulary::new(), &Log::new()).unwrap_err();
        assert_eq!((error.place().line, error.place().column), (Some(3), Some(column)), "{row}: {error}");
        assert!(error.message().contains(cause), "{row}: {error}");
    }
}

#[test]
fn nothing_is_written_under_a_bad_table_or_a_bad_map() {
    let scratch = with_rules("map,dc:type,,types.csv\n");
    let run = || scratch.run(&["convert", "in.csv", "--rules", "rules.csv", "-o", "out.ttl"]).exits(2);
    scratch.file("in.csv", "type\nbook\n").file("types.csv", "from,to\nbook,Text\nmap,Image\nbook,Image\n");
    run().says("types.csv:4:1: row 4, column from: row 2 maps \"book\" to something else");
    scratch.file("types.csv", "old,new\nbook,Text\n");
    run().says("no row has the headers from,to");
    scratch.file("rules.csv", "rule,property,mach,value\ndrop,dc:type,x,\n");
    run().says("rules.csv:1:3").says("one column named match");
    assert!(!scratch.path("out.ttl").exists());
}

#[test]
fn a_table_in_memory_reads_no_file() {
    let table = Input::bytes("rules.csv", format!("{HEADER}update,,,Cargo.toml\n"));
    let error = Rules::read(&table, &Vocabulary::new(), &Log::new()).unwrap_err();
    assert!(error.message().contains("not a file cannot name the file"), "{error}");
}
