//! Real files. Their records and values were counted with Python's `csv`, `urllib` and lxml.

use crate::command::{Scratch, shared};

/// Each file, its records, and its values that are not empty. Keys that name one author count as one value.
const COUNTS: [(&str, usize, usize); 21] = [
    ("csv/archivematica-demo.csv", 8, 69),
    ("csv/bulkrax-entry.csv", 1, 13),
    ("csv/dspace-flinders.csv", 2, 17),
    ("csv/dspace-flinders.xlsx", 2, 17),
    ("csv/dspace-safbuilder-language.csv", 56, 386),
    ("csv/islandora-demo-objects.csv", 97, 1186),
    ("csv/omeka-automap.csv", 3, 15),
    ("csv/omeka-s-cyrillic.csv", 1, 5),
    ("csv/omeka-s-heritage.ods", 20, 237),
    ("csv/omeka-s-resources.tsv", 7, 62),
    ("kev/blacklight.kev", 1, 5),
    ("kev/omeka-classic.kev", 93, 554),
    ("kev/wikipedia-not-dc.kev", 0, 0),
    ("kev/wordpress.kev", 1, 9),
    ("kev/zotero.kev", 2, 13),
    ("html/dc2005-glossary-latin1.html", 1, 8),
    ("html/national-library-finland.html", 1, 11),
    ("html/ojs3-first-monday.html", 1, 29),
    ("html/omeka-classic-browse-coins.html", 10, 60),
    ("html/wikipedia-coins-not-dc.html", 0, 0),
    ("html/wordpress-coins-dc.html", 1, 9),
];

#[test]
#[ignore = "needs ../shared"]
fn real_files_give_every_record_and_value() {
    for (name, records, values) in COUNTS {
        let ran = Scratch::new().run(&["convert", shared(&format!("corpus/{name}")).to_str().unwrap(), "--to", "json"]);
        let lines: Vec<serde_json::Map<_, _>> =
            ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let found = lines.iter().flat_map(|record| record.values()).filter_map(|values| values.as_array()).flatten();
        assert_eq!((lines.len(), found.count()), (records, values), "{name}: {}", ran.stderr);
        if records == 0 {
            ran.says("mtx:book");
        }
    }
}
