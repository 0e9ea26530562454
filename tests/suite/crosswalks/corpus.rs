//! Real files: against the published stylesheets' results, an independent MARC decoder, and the RDFa test suite.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use dcstore::{Format, Log};
use oxrdf::Graph;
use oxrdf::graph::CanonicalizationAlgorithm;
use oxttl::TurtleParser;
use regex::Regex;
use unicode_normalization::UnicodeNormalization;

use crate::command::{Scratch, shared};
use crate::manifest::assert_only_exceptions;

/// What the stylesheets put in a title, name, subject or date, and we rightly do not.
const REASONS: &[(&str, &str)] = &[
    (
        r"\(DE-\w+\)[\dX-]+|\(OCoLC\)\w+|https?://\S+|/resolver/\S+",
        "an authority's number or address is the value's IRI",
    ),
    (r"^880-\d\d(/\S\S)?| DLC$", "MARC's $6 and $5 are no part of a name"),
    (r"^(Accepted|Available|Copyrighted|Collected|Created|Issued|Submitted|Updated|Valid|Withdrawn): ", "a refinement"),
    (r"^\[?[cp©℗]\d{4}", "a copyright mark becomes dcterms:dateCopyrighted; 008 gives the same year"),
    (
        r"(?i)( \((author|editor|creator|collector|contributor|egr|issuing body|former owner)\))+$",
        "a MODS role is a relator",
    ),
    (r"(aut|cre|edt|prf)(\d{4}-)?(Hrsg\.)?\s*$", "MARC's $4 is a relator"),
    (r"(ed|auteur|illustrateur|actor|cast|direction, production|author of screenplay.*|autre agent .*)\.$", "so is $e"),
    (r"^(Précédé|Suivi) de \(oeuvre\)", "MARC's $i words a relation, and is reported as left out"),
    (r"Switzer$|^\[2$", "the stylesheet's input was cut short, by a record's wrong lengths"),
    (r"et al$", "MODS's empty <etal/> is no name"),
];

fn files(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> = std::fs::read_dir(shared(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

fn converted(command: &str, path: &Path, format: &str) -> String {
    Scratch::new().ok(&[command, path.to_str().unwrap(), "--to", format])
}

/// The values of each record of `oai_dc` that has any, in the elements that `names` matches.
fn records(xml: &str, names: &str) -> Vec<Vec<String>> {
    let value = Regex::new(&format!("<dc:(?:{names})(?: [^>]*[^/>])?>([^<]*)</")).unwrap();
    let text = |value: regex::Captures<'_>| {
        quick_xml::escape::unescape(&value[1]).unwrap().split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
    };
    let has_text = Regex::new(r">\s*[^<\s][^<]*</dc:").unwrap();
    let records = xml.split("</oai_dc:dc>").filter(|record| has_text.is_match(record));
    records.map(|record| value.captures_iter(record).map(text).collect()).collect()
}

fn letters(text: &str) -> String {
    text.nfd()
        .filter(|c| c.is_alphanumeric() && !unicode_normalization::char::is_combining_mark(*c))
        .collect::<String>()
        .to_lowercase()
}

/// Whether a word is one of `words`, or a few of them run together, as the stylesheets run subfields together.
fn is_made_of(word: &str, words: &BTreeSet<String>, parts: usize) -> bool {
    let is_cut = |(at, _)| words.contains(&word[..at]) && is_made_of(&word[at..], words, parts - 1);
    word.is_empty() || words.contains(word) || parts > 1 && word.char_indices().skip(1).any(is_cut)
}

#[test]
#[ignore = "needs ../shared"]
fn each_title_name_subject_and_date_of_the_published_stylesheets_is_in_the_dumb_down() {
    let reasons: Vec<_> = REASONS.iter().map(|(pattern, _)| Regex::new(pattern).unwrap()).collect();
    let gap = Regex::new(r"[^\p{L}\p{M}\p{N}]+").unwrap();
    let (mut checked, mut missing) = (0, Vec::new());
    for path in files("crosswalks/published") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let source = shared(&format!("crosswalks/{}", name.trim_end_matches(".dc.xml").replacen('-', "/", 1)));
        let theirs = records(&std::fs::read_to_string(&path).unwrap(), "title|creator|contributor|subject|date");
        let ours = records(&converted("dumb-down", &source, "oai-dc"), "[a-z]+");
        let ours: Vec<BTreeSet<_>> =
            ours.iter().map(|values| values.iter().flat_map(|value| gap.split(value)).map(letters).collect()).collect();
        // The records come in the same order, but the tool that made MARCXML for the stylesheet lost some.
        let (mut spare, mut next) = (ours.len().checked_sub(theirs.len()).unwrap(), 0);
        for values in &theirs {
            let absent = |words| {
                let is_there = |text: &str| gap.split(text).all(|word| is_made_of(&letters(word), words, 4));
                let excused = |value: &str| {
                    reasons.iter().fold(value.to_owned(), |text, reason| reason.replace_all(&text, " ").into())
                };
                values.iter().filter(|value| !is_there(value) && !is_there(&excused(value))).collect::<Vec<_>>()
            };
            let skipped = (0..=spare).min_by_key(|skipped| absent(&ours[next + skipped]).len()).unwrap();
            missing.extend(absent(&ours[next + skipped]).iter().map(|value| format!("{name}: {value}")));
            (spare, next, checked) = (spare - skipped, next + skipped + 1, checked + values.len());
        }
    }
    assert!(missing.is_empty() && checked > 2000, "of {checked}: {missing:#?}");
}

/// The counts are those of the files' `SOURCES.tsv`.
#[test]
#[ignore = "needs ../shared"]
fn files_that_the_stylesheets_cannot_take_give_their_records() {
    for (file, count) in [
        ("marc/boston-alma-mislabelled.mrc", 100),
        ("marc/camel.mrk", 10),
        ("marc/oai-bibsys-marcxchange.xml", 7),
        ("marc/unimarc-bnr.mrc", 0),
        ("web/highwire-arxiv.html", 1),
        ("web/jsonld-gitlab-blog.html", 1),
        ("web/jsonld-usap.html", 1),
        ("web/rdfa-hypotheses.html", 1),
        ("web/schemaorg-dryad.jsonld", 1),
        ("web/schemaorg-pangaea.json", 1),
    ] {
        let ran =
            Scratch::new().run(&["dumb-down", shared(&format!("crosswalks/{file}")).to_str().unwrap(), "--to", "json"]);
        assert_eq!(ran.stdout.lines().filter(|record| record.contains("\"title\":")).count(), count, "{file}");
    }
}

#[test]
#[ignore = "needs ../shared and yaz-marcdump"]
fn marc_8_is_decoded_as_yaz_decodes_it() {
    // The two halves of a ligature or a double tilde may be one character or two.
    let unified =
        |text: String| text.replace(['\u{361}', '\u{360}', '\u{fe20}', '\u{fe21}', '\u{fe22}', '\u{fe23}'], "");
    let values = |path: &Path| {
        let json = converted("convert", path, "json");
        json.lines().map(|record| unified(record.split_once(',').unwrap().1.to_owned())).collect::<Vec<_>>()
    };
    for name in ["cyrillic-marc8-escapes", "demarque-marc8", "marcmaker-sample-marc8"] {
        let (path, scratch) = (shared(&format!("crosswalks/marc/{name}.mrc")), Scratch::new());
        let yaz = std::process::Command::new("yaz-marcdump")
            .args(["-f", "marc8", "-t", "utf8", "-o", "marcxml"])
            .arg(&path)
            .output();
        let expected = values(&scratch.file("yaz.xml", yaz.unwrap().stdout).path("yaz.xml"));
        assert!(expected.len() > 1);
        assert_eq!(values(&path), expected, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_rdfa_suite_for_html5_passes() {
    let pages: Vec<_> = files("w3c/rdfa").into_iter().filter(|path| path.extension().unwrap() == "html").collect();
    assert_eq!(pages.len(), 170);
    let failure = |page: &PathBuf| {
        let name = page.file_name().unwrap().to_str().unwrap();
        let base = format!("http://rdfa.info/test-suite/test-cases/rdfa1.1/html5/{name}");
        let graph = |turtle: &[u8]| {
            let triples = TurtleParser::new().with_base_iri(&base).unwrap().for_slice(turtle);
            let mut graph: Graph = triples.map(Result::unwrap).collect();
            graph.canonicalize(CanonicalizationAlgorithm::Unstable);
            graph
        };
        let set = |options: &mut dcstore::ReadOptions| {
            (options.format, options.base) = (Some(Format::Rdfa), Some(base.clone()))
        };
        let found = super::run(&std::fs::read(page).unwrap(), Format::NTriples, &Log::new(), &set).unwrap();
        let expected = graph(&std::fs::read(page.with_extension("ttl")).unwrap());
        (graph(found.as_bytes()) != expected).then(|| (name.to_owned(), found))
    };
    assert_only_exceptions(&pages.iter().filter_map(failure).collect::<BTreeMap<_, _>>(), &[]);
}
