//! Every example in the specifications, and every value collected from real repositories, read where they lie.

use dcstore::scheme::{BoundingBox, Dcsv, Period, Point, Syntax};
use regex::Regex;

use crate::command::shared;

/// The text of the specifications from one heading to another.
fn specification(from: &str, to: &str) -> String {
    let text = std::fs::read_to_string(shared("specs/002_07463de8ba4cacde.txt")).unwrap();
    text.split_once(from).unwrap().1.split_once(to).unwrap().0.to_owned()
}

fn captures(pattern: &str, text: &str) -> Vec<Vec<String>> {
    let groups = |found: regex::Captures<'_>| found.iter().skip(1).map(|g| g.unwrap().as_str().to_owned()).collect();
    Regex::new(pattern).unwrap().captures_iter(text).map(groups).collect()
}

/// The components, sorted, without the name (which one form of an example may lack) and the default scheme.
fn meaning(dcsv: &Dcsv) -> Vec<(Option<&str>, &str)> {
    let mut components: Vec<_> = dcsv.components().filter(|(l, v)| *l != Some("name") && *v != "W3C-DTF").collect();
    components.sort_unstable();
    components
}

#[test]
#[ignore = "needs ../shared"]
fn the_dcsv_and_the_xml_form_of_each_example_agree() {
    type FromXml = fn(&str) -> Dcsv;
    let schemes: [(&str, Syntax, FromXml, usize); 3] = [
        ("Point", Syntax::Point, |xml| Point::from_xml(xml).unwrap().as_ref().clone(), 4),
        ("Period", Syntax::Period, |xml| Period::from_xml(xml).unwrap().as_ref().clone(), 4),
        ("Box", Syntax::Box, |xml| BoundingBox::from_xml(xml).unwrap().as_ref().clone(), 5),
    ];
    for (name, syntax, from_xml, count) in schemes {
        let text = specification(&format!("<!ELEMENT   {name} "), "## 5. References").replace("```", "");
        let examples = text.split_once("## 4. Examples").unwrap().1;
        let pairs = captures(&format!(r"(?ms)^([a-z]+=[^<]*)(<{name}.*?</{name}>)"), examples);
        assert_eq!(pairs.len(), count, "{name}");
        for pair in pairs {
            syntax.validate(&pair[0]).unwrap();
            assert_eq!(meaning(&pair[0].parse().unwrap()), meaning(&from_xml(&pair[1])));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_meta_tag_keeps_to_its_scheme() {
    let text = specification("# A Journal Article Bibliographic Citation", "# DCMI Point Encoding Scheme");
    let tags = captures(r#"(?i)scheme="([^"]+)"\s+content="([^"]+)""#, &text);
    assert_eq!(tags.len(), 19);
    for tag in tags {
        let syntax = match tag[0].trim_start_matches("DCMI").trim_start_matches('-') {
            "AgentDetail" => Syntax::AgentDetail,
            "vCard" => Syntax::Dcsv,
            "URL" => Syntax::Uri,
            "IMT" => Syntax::MediaType,
            name => name.parse().unwrap(),
        };
        syntax.validate(&tag[1]).unwrap();
        if syntax == Syntax::Dcsv {
            assert_labelled(&tag[1]);
        }
    }
    let quoted = captures(r#"(?m)^"((?:name\.given|rows)[^"]+)""#, &text);
    assert_eq!(quoted.len(), 4);
    quoted.iter().for_each(|example| assert_labelled(&example[0]));
}

#[track_caller]
fn assert_labelled(text: &str) {
    let labels = text.parse::<Dcsv>().unwrap().components().filter(|(label, _)| label.is_some()).count();
    assert_eq!(labels, text.split(';').count(), "{text}");
}

#[test]
#[ignore = "needs ../shared"]
fn the_record_of_a_journal_article_has_one_fault() {
    let text = specification("### 4.1 A Journal Article Metadata Record", "## 4.2");
    let values = captures(r"\(scheme=(\w+)\) =\s+((?:\s*\w+=.*\n)+|.*)", &text);
    assert_eq!(values.len(), 9);
    let refused = values.iter().filter(|value| {
        let name = value[0].replace("DCMIType", "dcmi-type").replace("DCMI", "").replace("IMT", "media-type");
        name.parse::<Syntax>().unwrap().validate(&value[1]).is_err()
    });
    // A URI cannot hold angle brackets.
    let refused: Vec<_> = refused.map(|value| value[1].trim()).collect();
    assert_eq!(refused, ["urn:sici:07408188(200010)22:3<311:SEUB>2.0.CO;2-X"]);
}

#[test]
#[ignore = "needs ../shared"]
fn every_value_from_a_real_repository_is_understood() {
    let table = std::fs::read_to_string(shared("corpus/dcsv/values.tsv")).unwrap();
    let zoneless = Regex::new(r"T\d\d:\d\d:\d\d(;|$)").unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), 31);
    for row in rows {
        let text = row[1].replace(r"\n", "\n");
        let written = |label: &str| captures(&format!(r"(?i)\b{label}=([^;]+)"), &text).pop().map(|mut g| g.remove(0));
        let number = |label: &str| written(label).map(|number| number.parse::<f64>().unwrap());
        match row[0] {
            "Period" => {
                let period: Period = text.parse().unwrap();
                let limits = period.interval().map(|interval| [interval.start(), interval.end()]);
                match limits {
                    Some(limits) => assert_eq!(limits.map(|l| l.map(|l| l.to_string())), ["start", "end"].map(written)),
                    None => assert_eq!(period.scheme(), "Geological timescale"),
                }
            }
            "Point" => {
                let wkt = format!("POINT({} {})", number("east").unwrap(), number("north").unwrap());
                assert_eq!(text.parse::<Point>().unwrap().to_wkt(), Some(wkt));
            }
            _ => {
                let place: BoundingBox = text.parse().unwrap();
                let limits = [place.north(), place.east(), place.south(), place.west()].map(|l| l.map(|l| l.value));
                assert_eq!(limits, ["northlimit", "eastlimit", "southlimit", "westlimit"].map(number));
                assert!(place.to_wkt().is_some(), "{text}");
            }
        }
        // W3CDTF has no time without a zone, and no negative year.
        let is_valid = !zoneless.is_match(&text) && !text.contains("end=-");
        assert_eq!(row[0].parse::<Syntax>().unwrap().validate(&text).is_ok(), is_valid, "{text}");
    }
}
