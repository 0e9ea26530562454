//! `vocab/` against what DCMI and the Library of Congress publish.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{Term, Triple};
use regex::Regex;

use crate::command::shared;

const RELATORS: &str = "http://id.loc.gov/vocabulary/relators/";

fn parse(path: &Path) -> Vec<Triple> {
    let format = if path.extension().unwrap() == "rdf" { RdfFormat::RdfXml } else { RdfFormat::Turtle };
    RdfParser::from_format(format).for_slice(&fs::read(path).unwrap()).map(|quad| quad.unwrap().into()).collect()
}

/// The statements of these modules, with their descriptions.
fn ours(modules: &[&str]) -> HashSet<Triple> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("vocab");
    let files = modules.iter().flat_map(|name| [format!("{name}.ttl"), format!("descriptions/{name}.ttl")]);
    files.flat_map(|file| parse(&folder.join(file))).collect()
}

fn has_predicate(triple: &Triple, names: &[&str]) -> bool {
    names.contains(&triple.predicate.as_str().rsplit(['#', '/']).next().unwrap())
}

/// Each relator's code with each of its names, reduced to their letters.
fn relator_names<'a>(triples: impl IntoIterator<Item = &'a Triple>) -> HashSet<(String, String)> {
    let named =
        triples.into_iter().filter(|it| has_predicate(it, &["label", "altLabel", "prefLabel", "authoritativeLabel"]));
    let pair = |triple: &Triple| {
        let Term::Literal(label) = &triple.object else { return None };
        let subject = triple.subject.to_string();
        Some((subject.strip_prefix('<')?.strip_prefix(RELATORS)?.strip_suffix('>')?.to_owned(), letters(label.value())))
    };
    named.filter_map(pair).filter(|(code, name)| code.len() == 3 && !name.is_empty()).collect()
}

fn letters(name: &str) -> String {
    name.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn every_term_label_and_link_of_dcmi_is_there_and_no_other_link() {
    let ours = ours(&["elements", "terms", "types", "schemes", "dcam"]);
    let files = ["elements", "terms", "type", "abstract_model"]
        .map(|name| shared(&format!("reference/dublin_core_{name}.ttl")));
    let theirs: Vec<_> = files.iter().flat_map(|file| parse(file)).collect();
    let is_fact =
        |triple: &&Triple| matches!(triple.object, Term::NamedNode(_)) && !has_predicate(triple, &["publisher"]);
    let facts: Vec<_> = theirs.iter().filter(|triple| is_fact(triple) || has_predicate(triple, &["label"])).collect();
    assert!(facts.len() > 500);
    for fact in facts
        .into_iter()
        .filter(|fact| !fact.subject.to_string().contains("/dcam/") || !has_predicate(fact, &["seeAlso"]))
    {
        assert!(ours.contains(fact), "{fact}");
    }
    let dates = |triple: &Triple| match &triple.object {
        Term::Literal(date) if triple.predicate.as_str().ends_with("issued") => {
            Some((triple.subject.to_string(), date.value().to_owned()))
        }
        _ => None,
    };
    assert_eq!(ours.iter().filter_map(dates).collect::<HashSet<_>>(), theirs.iter().filter_map(dates).collect());
    for link in ours.iter().filter(|it| has_predicate(it, &["subPropertyOf", "subClassOf", "equivalentProperty"])) {
        assert!(theirs.contains(link), "{link}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_relator_of_the_library_of_congress_is_there_with_its_links() {
    let ours = ours(&["relators"]);
    let names = relator_names(&ours);
    let mut theirs = parse(&shared("reference/loc-relators.rdf"));
    let links: Vec<_> = theirs.iter().filter(|triple| has_predicate(triple, &["subPropertyOf"])).collect();
    assert_eq!(links.len(), 105);
    for link in links {
        assert!(ours.contains(link), "{link}");
    }
    theirs.extend(parse(&shared("reference/loc-relators-scheme-only.ttl")));
    let theirs = relator_names(&theirs);
    assert!(theirs.len() > 270);
    assert_eq!(theirs.difference(&names).collect::<Vec<_>>(), Vec::<&(String, String)>::new());
    let table = fs::read_to_string(shared("reference/loc-relators-subproperty-compared.tsv")).unwrap();
    for row in table.lines().skip(1) {
        assert!(names.iter().any(|(code, _)| row.starts_with(code)), "{row}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_relator_and_use_reference_of_the_2002_list_is_there() {
    let names = relator_names(&ours(&["relators"]));
    let specs = fs::read_dir(shared("specs")).unwrap().map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    let text: String = specs.collect();
    let pairs = |pattern: &str| -> Vec<_> {
        let pattern = Regex::new(pattern).unwrap();
        pattern.captures_iter(&text).map(|found| (found["key"].to_owned(), letters(&found["name"]))).collect()
    };
    let headings = pairs(r"\*\*(?<name>[^*\n]+) \[(?<key>[a-z]{3})\]\*\*");
    let codes = pairs(r"(?m)^<b>-?(?<key>[a-z]{3})</b>\t(?<name>.+)$");
    let references = pairs(r"(?m)^(?<name>.+)\s+USE\s+(?<key>.+)$");
    assert!(headings.len() > 160 && codes.len() > 160 && references.len() > 25);
    for relator in headings.iter().chain(&codes) {
        assert!(names.contains(relator), "{relator:?}");
    }
    for (target, alias) in references {
        let mut codes = names.iter().filter(|(_, name)| *name == letters(&target));
        assert!(codes.any(|(code, _)| names.contains(&(code.clone(), alias.clone()))), "{alias} USE {target}");
    }
}

#[test]
fn the_blanket_module_links_every_relator_but_the_places() {
    let blanket = parse(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/vocab/relators-as-contributors.ttl")));
    let linked =
        blanket.into_iter().filter(|it| has_predicate(it, &["subPropertyOf"])).map(|it| it.subject.to_string());
    let places = ["dbp", "evp", "mfp", "pad", "prp", "pup", "stg", "uvp"].map(|code| format!("<{RELATORS}{code}>"));
    let linked: HashSet<_> = linked.chain(places).collect();
    let coded = ours(&["relators"]).into_iter().filter(|triple| has_predicate(triple, &["notation"]));
    assert_eq!(linked, coded.map(|triple| triple.subject.to_string()).collect());
}
