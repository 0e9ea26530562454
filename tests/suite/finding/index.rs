//! The index as derived data: it follows the store, and search is right without it.

use std::fs;
use std::path::PathBuf;

use super::{found, load};
use crate::command::Scratch;

fn files(scratch: &Scratch, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(scratch.path("dcstore.db/search/elements")).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

#[test]
fn a_change_adds_a_small_segment_and_leaves_the_large_one() {
    let scratch = Scratch::new();
    load(&scratch, "many", &(0..500).map(|n| format!(":{n} dc:title 'v{n}' ; dc:creator :a{n} .")).collect::<String>());
    assert_eq!(found(&scratch, &["v499"]), "499");
    let [large] = &files(&scratch, "segment")[..] else { panic!("one segment should hold them all") };
    for name in ["Ann", "Bo", "Cy", "Di", "Ed"] {
        load(&scratch, "names", &format!(":a7 rdfs:label [ a rdf:Alt ; rdf:_1 '{name}' ] ."));
        assert_eq!(found(&scratch, &["ann OR bo OR cy OR di OR ed", "--limit", "0"]), "7");
        assert_eq!(found(&scratch, &[&format!("v7 -{name} -v70 -v71 -v72 -v73 -v74 -v75 -v76 -v77 -v78 -v79")]), "");
    }
    let (segments, size) = (files(&scratch, "segment"), |path: &PathBuf| path.metadata().unwrap().len());
    assert!(segments.contains(large) && segments.len() <= 4 && files(&scratch, "manifest").len() <= 3);
    assert!(segments.iter().all(|path| path == large || size(path) < size(large) / 2));
}

#[test]
fn schema_statements_in_the_data_change_what_is_found() {
    let scratch = Scratch::new();
    load(&scratch, "books", ":a dc:title 'Maps' ; :motto 'Onward' .");
    assert_eq!(found(&scratch, &["onward"]), "");
    load(&scratch, "schema", ":motto rdfs:subPropertyOf dc:title .");
    assert_eq!(found(&scratch, &["title:onward"]), "a");
}

#[test]
fn search_is_right_when_the_index_is_damaged_missing_or_unwritable() {
    let scratch = Scratch::new();
    load(&scratch, "books", ":a dc:title 'Tides' . :b dc:title 'Tide tables' . :c dc:title 'Maps' .");
    let search = || scratch.run(&["search", "tide"]).exits(0);
    let right = search().stdout;
    assert_eq!(right.lines().count(), 3);
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.iter_mut().take(200).for_each(|it| *it ^= 1),
        Vec::clear,
    ];
    for (extension, damage) in ["segment", "manifest"].into_iter().flat_map(|it| damages.map(|damage| (it, damage))) {
        let path = files(&scratch, extension).remove(0);
        let mut bytes = fs::read(&path).unwrap();
        damage(&mut bytes);
        fs::write(&path, bytes).unwrap();
        let ran = search();
        assert_eq!((&*ran.stdout, &*ran.stderr), (&*right, ""));
    }
    fs::remove_file(files(&scratch, "segment").remove(0)).unwrap();
    assert_eq!(search().stdout, right);
    fs::remove_dir_all(scratch.path("dcstore.db/search")).unwrap();
    scratch.file("dcstore.db/search", "in the way");
    assert_eq!(search().says("cannot be saved").stdout, right);
}

#[test]
fn an_index_does_not_answer_for_a_backup_that_went_another_way() {
    let scratch = Scratch::new();
    load(&scratch, "books", ":a dc:title 'Tides' .");
    scratch.ok(&["backup", "copy.db"]);
    scratch.ok(&["update", "INSERT DATA { <urn:x:b> dc:title 'Maps' }"]);
    scratch.ok(&["update", "INSERT DATA { <urn:x:b> dc:title 'Song' }", "--store", "copy.db"]);
    assert_eq!(found(&scratch, &["maps"]), "b");
    fs::rename(scratch.path("dcstore.db/search"), scratch.path("copy.db/search")).unwrap();
    assert_eq!(found(&scratch, &["maps", "--store", "copy.db"]), "");
    assert_eq!(found(&scratch, &["song", "--store", "copy.db"]), "b");
}
