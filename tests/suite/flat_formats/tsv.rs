//! The two kinds of TSV: with quoting, and with none.

use super::{read, statements};

/// The values that a TSV file gives with no warning.
#[track_caller]
fn values(text: &str) -> Vec<String> {
    let found = statements(&read("a.tsv", text, &["--strict"]));
    found.iter().map(|line| serde_json::from_str(line.split_once(' ').unwrap().1).unwrap()).collect()
}

#[test]
fn ditto_marks_swallow_no_rows() {
    let text = "title\tcreator\tdate\nGull\t\"\t1922\nDune\t\"\t1923\n";
    assert_eq!(values(text), ["Gull", "\"", "1922", "Dune", "\"", "1923"]);
    assert_eq!(values("title\tcreator\tdate\nGull\t\"\t\"\n"), ["Gull", "\"", "\""]);
    assert_eq!(values("title\tdate\r\nGull\t\"\r\nPier\t1\r\nDune\t\"\r\n"), ["Gull", "\"", "Pier", "1", "Dune", "\""]);
    assert_eq!(values("title\tcreator\tdate\nGull\t\"\nDune\t\"\n"), ["Gull", "\"", "Dune", "\""]);
}

#[test]
fn a_quote_that_is_never_closed_is_text() {
    assert_eq!(values("title\tdate\n\"Low tide\t1921\nGull\t1922\n"), ["\"Low tide", "1921", "Gull", "1922"]);
    assert_eq!(values("title\tdate\n\"Low\t1\n\"High\t2\n"), ["\"Low", "1", "\"High", "2"]);
}

#[test]
fn in_a_file_with_no_quoting_a_quoted_title_keeps_its_quotes() {
    assert_eq!(values("title\tdate\n\"Pier\"\t1\n\"Gull\t2\n"), ["\"Pier\"", "1", "\"Gull", "2"]);
}

#[test]
fn the_quoting_of_a_spreadsheet_is_still_read() {
    let text = "title\tdate\n\"Pier, north\"\t1\n\"Two\nlines\"\t2\n\"A\ttab\"\t3\n\"\"\"Hi\"\"\"\t\"\"\"\"\n";
    assert_eq!(values(text), ["Pier, north", "1", "Two\nlines", "2", "A\ttab", "3", "\"Hi\"", "\""]);
    read("a.tsv", format!("{text}\"Cut\tshort"), &[]).exits(2).says("a.tsv:7");
}

#[test]
fn where_both_kinds_fit_the_user_is_told() {
    let rows = "\"Low tide\t1921\nDisc, 12\"\t1922\n";
    let ran = read("a.tsv", format!("title\tdate\n{rows}"), &[]).says("a.tsv:2: a quote starts a cell");
    assert_eq!(statements(&ran).len(), 4);
    assert_eq!(values(&format!("\"title\"\t\"date\"\n{rows}")), ["Low tide\t1921\nDisc, 12", "1922"]);
}

#[test]
fn the_first_quote_may_come_late_in_a_large_file() {
    let rows = format!("{}\t1\n", "x".repeat(2000)).repeat(300);
    let found = values(&format!("title\tdate\n{rows}\"Low\t2\n{rows}{rows}"));
    assert_eq!((found.len(), found[600].as_str()), (1802, "\"Low"));
}
