//! Random tables on random records: a stream and a store agree, and a store gives back what it was sent.

use fastrand::Rng;

use super::with_rules;
use crate::command::Scratch;

const SEEDS: std::ops::Range<u64> = 0..6;
const COLUMNS: [&str; 9] = [
    "dc.title",
    "dc.subject",
    "dc.subject{LCSH}",
    "dc.subject[de]",
    "dc.date",
    "dcterms.issued{W3CDTF}",
    "dc.date.scanned",
    "dc.type",
    "dc.creator",
];
const TEXTS: [&str; 12] =
    ["", "", "a", "b", "a; b", "c;a;", "a||b||c", "unknown", "c. 1915", "1910s", "<i>b</i>  c :", "Photograph"];
const PROPERTIES: [&str; 7] = ["", "dc:subject", "dc:date", "dcterms:issued", "dc:type", "dc:creator", "dc:title"];
/// `@` is a property that is named, and `*` one that may be left empty.
const ROWS: [&str; 15] = [
    "split,*,;,",
    "split,*,;,",
    "replace,*,(a|b),$1x",
    "replace,*,^b,a",
    "map,*,,map.csv",
    "add,@,,a",
    "default,@,,<urn:x:none>",
    "drop,*,^(unknown|b)$,",
    "move,@,a,dc.coverage.county",
    "copy,*,c,@",
    "reject,@,unknown,",
    "require,*,[a-c],",
    "tidy,*,,",
    "normalize,*,,",
    "update,,,swap.ru",
];

/// A folder with `rules.csv`, and the same records as `in.csv` and `in.ttl`.
fn case(seed: u64) -> Scratch {
    let mut rng = Rng::with_seed(seed);
    let mut pick = |from: &[&'static str]| from[rng.usize(..from.len())];
    let mut row = |_| pick(&ROWS).replace('*', pick(&PROPERTIES)).replace('@', pick(&PROPERTIES[1..])) + "\n";
    let scratch = with_rules(&(0..10).map(&mut row).collect::<String>());
    let records: String =
        (0..25).map(|n| format!("urn:r:{n},T{n},{}\n", COLUMNS.map(|_| pick(&TEXTS)).join(","))).collect();
    scratch.file("in.csv", format!("id,dcterms.alternative,{}\n{records}", COLUMNS.join(",")));
    scratch.file("map.csv", "from,to\na,<urn:x:a>\nc,b\nunknown,\n");
    scratch.file("swap.ru", "DELETE { ?r dc:type 'a' } INSERT { ?r dc:type 'z' } WHERE { ?r dc:type 'a' }");
    scratch.ok(&["convert", "in.csv", "-o", "in.ttl"]);
    scratch
}

/// Each record with its values in order. A store holds a statement once, so repeats are left out.
fn records(json: &str) -> Vec<serde_json::Value> {
    let mut records: Vec<serde_json::Value> = json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let lists = records.iter_mut().flat_map(|record| record.as_object_mut().unwrap().values_mut());
    for values in lists.filter_map(serde_json::Value::as_array_mut) {
        let mut seen = std::collections::HashSet::new();
        values.retain(|value| seen.insert(value.to_string()));
    }
    records
}

#[test]
fn streamed_and_stored_rules_agree_and_removing_them_restores_every_byte() {
    for seed in SEEDS {
        let (scratch, input) = (case(seed), ["in.csv", "in.ttl"][seed as usize % 2]);
        let context = format!("seed {seed}:\n{}", scratch.read("rules.csv"));
        let export = |more: &[&str]| scratch.ok(&[&["export"], more].concat());
        let streamed = records(&scratch.ok(&["convert", "in.csv", "--rules", "rules.csv", "--to", "json"]));
        scratch.ok(&["load", input]);
        let before = export(&["--to", "trig"]);

        scratch.ok(&["rules", "set", "rules.csv"]);
        assert_ne!(export(&["--to", "trig"]), before, "{context}");
        assert_eq!(records(&export(&["--to", "json"])), streamed, "{context}");
        assert_eq!(export(&["--to", "trig", "--view", "original"]), before, "{context}");
        if seed % 3 == 0 {
            scratch.ok(&["load", input]);
            assert_eq!(records(&export(&["--to", "json"])), streamed, "after a reload, {context}");
        }
        scratch.ok(&["rules", "remove"]);
        assert_eq!(export(&["--to", "trig"]), before, "{context}");
    }
}
