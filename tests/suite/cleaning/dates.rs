//! Dates as people write them.

use super::{assert_cleaned, column, rows};
use crate::command::{Scratch, shared};

/// The text, the year in which it starts, the day on which it ends, and its EDTF if that says all that it does.
const DATES: &[(&str, &str, &str, &str)] = &[
    ("c. 1915", "1915", "1915-12-31", "1915~"),
    ("[1914?]", "1914", "1914-12-31", "1914?"),
    ("ca. 1880?", "1880", "1880-12-31", "1880%"),
    ("[1864]", "1864", "1864-12-31", "1864"),
    ("probably 1870", "1870", "1870-12-31", "1870?"),
    ("1910s", "1910", "1919-12-31", "191X"),
    ("195-", "1950", "1959-12-31", "195X"),
    ("[186?]", "1860", "1869-12-31", "186X"),
    ("17--", "1700", "1799-12-31", "17XX"),
    ("19th century", "1800", "1899-12-31", "18XX"),
    ("1800s", "1800", "1899-12-31", ""),
    ("late 1960s", "1965", "1969-12-31", "1965~/1969~"),
    ("1950s-60s", "1950", "1969-12-31", "195X/196X"),
    ("ca. 1909-1940", "1909", "1940-12-31", "1909~/1940~"),
    ("1980-1989?", "1980", "1989-12-31", "1980/1989?"),
    ("1920-21", "1920", "1921-12-31", "1920/1921"),
    ("2001/02", "2001", "2002-12-31", ""),
    ("1957 July - 1958 June", "1957", "1958-06-30", "1957-07/1958-06"),
    ("1879 July 19-21", "1879", "1879-07-21", "1879-07-19/1879-07-21"),
    ("4-10 July 1776", "1776", "1776-07-10", "1776-07-04/1776-07-10"),
    ("April-May 1919", "1919", "1919-05-31", "1919-04/1919-05"),
    ("July 8, 9, 10, 1914", "1914", "1914-07-10", "1914-07-08/1914-07-10"),
    ("[between 1860 and 1870]", "1860", "1870-12-31", "1860/1870"),
    ("after 1888", "1888", "", "1888/.."),
    ("before 1943", "", "1943-12-31", "../1943"),
    ("-1970", "", "1970-12-31", ""),
    ("1886 or 1887", "1886", "1887-12-31", "[1886,1887]"),
    ("[1886,1887]", "1886", "1887-12-31", ""),
    ("1975; 1976; 1977", "1975", "1977-12-31", "1975/1977"),
    ("1974; 1840;", "1840", "1974-12-31", "{1840,1974}"),
    ("1/12/1968", "1968", "1968-12-01", "[1968-01-12,1968-12-01]"),
    ("1/12/1968 10:30 PM", "1968", "1968-12-01", ""),
    ("c1896", "1896", "1896-12-31", ""),
    ("ca. 1909-1940 (mostly 1910s)", "1909", "1940-12-31", ""),
    ("1892, porch added 1897", "1892", "1892-12-31", ""),
    ("Box 1915", "", "", ""),
    ("1915 Main Street", "", "", ""),
    ("1200 (B.C.)", "", "", ""),
    ("1905 [i.e. 1906]", "", "", ""),
    ("5720 [1959]", "", "", ""),
    ("1378 (1999)", "", "", ""),
    ("04/05/05", "", "", ""),
    ("September 4", "", "", ""),
    ("1984-13", "", "", ""),
    ("1776 September 31", "", "", ""),
    ("December 25 - January 3, 1900", "", "", ""),
    ("[19131]", "", "", ""),
];

/// The year and the last day of each text.
fn times(texts: &[&str]) -> Vec<Vec<String>> {
    let query =
        "SELECT (ds:year(?date) AS ?year) (SUBSTR(STR(ds:end(?date)), 1, 10) AS ?end) { ?r dc:date ?date } ORDER BY ?r";
    rows(&Scratch::new().file("in.csv", column("date", texts)).ok(&[
        "query",
        "--data",
        "in.csv",
        "--results",
        "csv",
        query,
    ]))
}

#[test]
fn the_functions_read_them_and_never_guess_a_year() {
    let found = times(&DATES.iter().map(|(text, ..)| *text).collect::<Vec<_>>());
    let faults: Vec<_> =
        DATES.iter().zip(&found).filter(|((_, year, end, _), found)| **found != [*year, *end]).collect();
    assert!(faults.is_empty() && found.len() == DATES.len(), "{faults:#?}");
}

#[test]
fn the_rule_writes_edtf_that_means_the_same_and_stays_as_it_is() {
    assert_cleaned(
        "normalize,dc:date,,\n",
        "date",
        &DATES.iter().map(|&(text, .., edtf)| (text, edtf)).collect::<Vec<_>>(),
    );
    let (texts, written): (Vec<_>, Vec<_>) = DATES.iter().map(|it| (it.0, it.3)).filter(|it| !it.1.is_empty()).unzip();
    assert_cleaned("normalize,dc:date,,\n", "date", &written.iter().map(|edtf| (*edtf, "")).collect::<Vec<_>>());
    assert_eq!(times(&texts), times(&written));
    assert_cleaned("normalize,dc:date,,mdy\n", "date", &[("1/12/1968", "1968-01-12"), ("25/12/1968", "")]);
}

#[test]
fn the_flag_still_writes_only_what_w3cdtf_can_say() {
    let scratch = Scratch::new();
    scratch.file("in.csv", column("date", &["c. 1915", "1910s", "1/12/1968", "1 Jan 2002"]));
    let dates = rows(&scratch.ok(&["convert", "in.csv", "--normalize", "--to", "csv"]));
    assert_eq!(dates.iter().map(|row| &row[1]).collect::<Vec<_>>(), ["c. 1915", "1910s", "1/12/1968", "2002-01-01"]);
}

#[test]
#[ignore = "needs ../shared"]
fn years_are_those_of_other_tools() {
    let table = std::fs::read_to_string(shared("real/dates.tsv")).unwrap();
    let cases: Vec<Vec<_>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    let dated: Vec<_> = cases.iter().filter(|case| !case[2].is_empty()).collect();
    let years = times(&dated.iter().map(|case| case[0]).collect::<Vec<_>>());
    let read: Vec<_> = dated.iter().zip(&years).filter(|(_, found)| !found[0].is_empty()).collect();
    let wrong: Vec<_> = read.iter().filter(|(case, found)| case[2][..4] != found[0]).collect();
    assert!(wrong.is_empty() && read.len() * 100 >= dated.len() * 95, "{} of {}: {wrong:?}", read.len(), dated.len());
}
