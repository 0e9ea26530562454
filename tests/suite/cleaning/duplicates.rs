//! `duplicates`

use std::collections::BTreeSet;

use dcstore::{DuplicateOptions, Input, LoadOptions, Log, Store};

use super::rows;
use crate::command::{Scratch, shared};

const HEADER: &str = "id\ttitle\tcreator\tdate\tidentifier\ttype\tdescription\n";

/// The groups among sources whose rows are parted by `|`. Records are numbered throughout, from 0.
fn groups(sources: &[&[&str]], across_sources: bool) -> Vec<Vec<usize>> {
    let (store, log, mut numbers) = (Store::temporary().unwrap(), Log::new(), 0..);
    let mut table = |rows: &[&str]| -> String {
        rows.iter().map(|row| format!("urn:r:{}\t{}\n", numbers.next().unwrap(), row.replace('|', "\t"))).collect()
    };
    let inputs =
        sources.iter().enumerate().map(|(n, rows)| Input::bytes(format!("{n}.tsv"), HEADER.to_owned() + &table(rows)));
    store.load(&inputs.collect::<Vec<_>>(), &LoadOptions::default(), &log).unwrap();
    let mut options = DuplicateOptions::default();
    options.across_sources = across_sources;
    let number =
        |it: &dcstore::Duplicate| it.record.to_string().trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
    store.duplicates(&options, &log).unwrap().iter().map(|group| group.iter().map(number).collect()).collect()
}

#[test]
fn plain_pairs_are_found_in_one_source_and_in_two() {
    let pairs = [
        ["Tides||2001|doi:10.1000/ABC.1", "Les marées||2001|https://doi.org/10.1000%2Fabc.1"],
        ["Emma|||0-306-40615-2 (pbk.)", "Emma: a novel|||urn:isbn:9780306406157"],
        ["A thesis|||hdl:1721.1/34", "Thesis|||https://repo.example.org/handle/1721.1/34"],
        ["Les Misérables|Hugo, Victor, 1802-1885|1862", "MISERABLES|Victor Hugo|c. 1862"],
        ["The Mill on the Floss|George Eliot", "Mill on the Floss, The / by G. Eliot|Eliot, G.|1860"],
        ["Middlemarch|Eliot, George|1871", "Middlemarch : a study of provincial life|George Eliot|1871-12"],
        ["Spatial data bases|G&#252;ting, R. H.|1994", "Spatial databases|Ralf G?ting|1994"],
        ["A configurable index|Mueck, T.|1997", "A configrable index|Thomas Mueck|1997"],
        ["Poems. Vol. 2|Gray, Thomas|1775", "Poems, volume II|Thomas Gray|1775"],
        ["Beowulf||1999", "BEOWULF.|Anonymous|1999"],
    ];
    let wanted: Vec<_> = (0..pairs.len()).map(|n| vec![2 * n, 2 * n + 1]).collect();
    assert_eq!(groups(&[pairs.as_flattened()], false), wanted);
    let wanted: Vec<_> = (0..pairs.len()).map(|n| vec![n, pairs.len() + n]).collect();
    assert_eq!(groups(&[&pairs.map(|it| it[0]), &pairs.map(|it| it[1])], true), wanted);
}

#[test]
fn look_alikes_are_kept_apart_in_one_source_and_in_two() {
    let pairs = [
        [
            "History of Rome, Volume I|Niebuhr, B.|1828|0-306-40615-2",
            "History of Rome, Volume II|Niebuhr, B.|1828|0306406152",
        ],
        ["Rocky Shores|Lee, A.|1976", "Rocky Shores II|Lee, A.|1976"],
        [
            "The Valley Courier|Valley Press|1901-05-04|ISSN 0740-8188",
            "The Valley Courier|Valley Press|1901-05-11|0740-8188",
        ],
        ["Collected poems|Smith, John|1950", "Collected poems|Smith, Jane|1950"],
        ["Letter from Ann Hale to Tom Reed|Hale family|1863", "Letter from Tom Reed to Ann Hale|Hale family|1863"],
        ["On sleep|Ray, C.|2010|10.1000/1", "On sleep|Ray, C.|2010|10.1000/2"],
        ["Untitled||1930|http://example.org/", "Untitled||1930|http://example.org"],
        ["Soils: clay|Moss, P.|1960|Box 1", "Soils: sand|Moss, P.|1960|Box 1"],
        ["Glaciers|Frost, A.|2005|9780140449136", "Deserts|Dune, B.|2005|9780140449136"],
    ];
    assert_eq!(groups(&[pairs.as_flattened()], false), [[0; 0]; 0]);
    assert_eq!(groups(&[&pairs.map(|it| it[0]), &pairs.map(|it| it[1])], true), [[0; 0]; 0]);
}

#[test]
fn the_items_of_a_series_are_not_joined() {
    let street = "Market Street|Thompson, Jim|1925";
    let images = ["The ferry|Hale, A.|1930||Photograph"; 2];
    let letters = ["Letter home|Reed, T.|1863|||From camp", "Letter home|Reed, T.|1863|||From the hospital"];
    let chapters = ["One", "Two", "Three"].map(|title| format!("Chapter on {title}s|||9780306406157"));
    let archive = [&[street; 100][..], &images, &letters, &chapters.each_ref().map(String::as_str)].concat();
    assert_eq!(groups(&[&archive, &[street]], false), [[0; 0]; 0]);
}

#[test]
fn an_undated_record_does_not_join_two_editions() {
    assert_eq!(groups(&[&["Emma|Austen, J.|1815", "Emma|Austen, J.", "Emma|Austen, J.|1896"]], false), [[0, 1]]);
}

#[test]
fn across_sources_a_group_has_the_best_record_of_each() {
    let sources: [&[&str]; 3] =
        [&["Emma: a novel|Austen, J.|1815", "Emma|Austen, J.|1815"], &["Emma|Jane Austen|1815"], &["EMMA|Austen|1815"]];
    assert_eq!(groups(&sources, false), [[0, 1, 2, 3]]);
    assert_eq!(groups(&sources, true), [[1, 2, 3]]);
}

#[test]
fn the_command_lists_groups_from_files_or_the_store() {
    let scratch = Scratch::new();
    scratch.file("a.csv", "id,title,dcterms.issued,identifier\nurn:a,Tides,2001,doi:10.1000/1\n");
    scratch.file("b.csv", "id,title,identifier\nurn:b,\"Tides, 2nd printing\",10.1000/1\n");
    scratch.ok(&["load", "a.csv", "--source", "ours"]);
    scratch.ok(&["load", "b.csv", "--source", "theirs"]);
    let wanted = "group,record,source,score,reason,title,date\n\
        1,urn:a,ours,1.00,DOI,Tides,2001\n1,urn:b,theirs,1.00,DOI,\"Tides, 2nd printing\",\n";
    assert_eq!(
        scratch.run(&["duplicates", "--results", "csv"]).exits(0).says("2 records in 1 group").stdout.replace('\r', ""),
        wanted
    );
    assert_eq!(scratch.ok(&["duplicates", "--source", "ours"]).lines().count(), 1);
    scratch.ok(&["duplicates", "a.csv", "b.csv", "-o", "found.json"]);
    let found: serde_json::Value = serde_json::from_str(&scratch.read("found.json")).unwrap();
    assert_eq!(found["results"]["bindings"][1]["record"]["value"], "urn:b");
}

#[test]
#[ignore = "needs ../shared"]
fn the_dblp_acm_benchmark_has_an_f1_of_98_in_100() {
    let path = |name: &str| shared(&format!("real/dblp-acm/{name}.csv")).display().to_string();
    let found =
        rows(&Scratch::new().ok(&["duplicates", &path("dblp"), &path("acm"), "--across-sources", "--results", "csv"]));
    let found: BTreeSet<_> = found.chunks(2).map(|pair| vec![pair[0][1].clone(), pair[1][1].clone()]).collect();
    let labelled: BTreeSet<_> = rows(&std::fs::read_to_string(path("pairs")).unwrap()).into_iter().collect();
    let f1 = 2.0 * found.intersection(&labelled).count() as f64 / (found.len() + labelled.len()) as f64;
    assert!(f1 >= 0.98, "{f1}");
}
