//! Seeded property tests: what is written is read back, and no string makes a parser panic.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use dcstore::rdf::Literal;
use dcstore::scheme::{AgentDetail, BoundingBox, Cite, Date, Dcsv, Interval, Period, Point, Syntax};
use fastrand::Rng;

use crate::command::Scratch;

/// Valid values of many schemes: changing them a little gets further into a parser than noise does.
const SEEDS: &[&str] = &[
    "1997-07-16T19:20:30.45+01:00",
    "20010807T2400Z/P1Y2M3DT4H",
    "P4294967295Y4294967295W/-999999999999-12-31",
    "2009-W53-7/2010-095",
    "2007-11-13T09:00Z/15T17:00",
    "Y-170000002/19XX",
    "-201X~/2004-24?",
    "1985-04-XX/..",
    r"name=a\;b; start=1929; end=1939-09; scheme=EDTF",
    "east=1.5e1 deg; north=-2; elevation=3 ft; projection=WGS84",
    "northlimit:1; southlimit:-1; westlimit:180; eastlimit:-180",
    "journalTitle=T; journalIssueNumber=3",
    "familyName=F; givenNames=G",
    "<Period name='a&amp;b'><start scheme='x'>1</start><end><![CDATA[1939]]></end></Period>",
    "<Point><east units='m'>1</east></Point>",
    "zh-Hant-TW-x-a",
    "text/html; charset=\"a;b\"",
    "ISBN 978-0-306-40615-7",
    "urn:issn:2434-561X",
    "https://doi.org/10.1000/%e9",
    "0095-4403(199502/03)21:3<12:WATIIB>2.0.TX;2-J",
    "94(410)\"19\"",
    "QA76.73",
    "Tue, 1st März 2002 9:30 GMT",
    "04/05/05",
    "(1930–1939)",
];

fn noise(rng: &mut Rng, longest: usize) -> String {
    let marks: Vec<char> = "0011223456789--//::;;==\\\\..,+ \t\n?~%XTZWYP<>&\"'()aZéİ°–\u{a0}𝄞".chars().collect();
    (0..rng.usize(..=longest)).map(|_| marks[rng.usize(..marks.len())]).collect()
}

fn mutated(rng: &mut Rng) -> String {
    let mut chars: Vec<char> = SEEDS[rng.usize(..SEEDS.len())].chars().collect();
    for _ in 0..rng.usize(..3) {
        let start = rng.usize(..=chars.len());
        let end = if rng.u8(..5) == 0 { chars.len() } else { chars.len().min(start + rng.usize(..3)) };
        chars.splice(start..end, noise(rng, 2).chars());
    }
    chars.into_iter().collect()
}

#[track_caller]
fn assert_read_back<T: FromStr<Err: Debug> + Display + PartialEq + Debug>(value: &T) {
    assert_eq!(&value.to_string().parse::<T>().unwrap(), value, "{value}");
}

/// 1 if the text is a `T`, which must then survive being written.
fn read_back<T: FromStr<Err: Debug> + Display + PartialEq + Debug>(text: &str) -> usize {
    text.parse::<T>().inspect(assert_read_back).map_or(0, |_| 1)
}

#[test]
fn any_components_are_read_back() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5_000 {
        let add = |dcsv: Dcsv, rng: &mut Rng| dcsv.with(&noise(rng, 2), &noise(rng, 6));
        assert_read_back(&(0..rng.usize(..4)).fold(Dcsv::new(), |dcsv, _| add(dcsv, &mut rng)));
    }
}

#[test]
fn any_w3cdtf_date_is_written_as_it_was_read() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..3_000 {
        let day = format!("{:04}-{:02}-{:02}", rng.u16(..10_000), rng.u8(1..=12), rng.u8(1..=28));
        let time =
            format!("T{:02}:{:02}:{:02}.{:09}", rng.u8(..24), rng.u8(..60), rng.u8(..60), rng.u32(..1_000_000_000));
        let zone = format!("{}{:02}:{:02}", if rng.bool() { '+' } else { '-' }, rng.u8(1..14), rng.u8(..60));
        let length = [4, 7, 10, 16, 19, 21, 23, 29][rng.usize(..8)];
        let text = (day + &time)[..length].to_owned() + if length > 10 { &zone } else { "" };
        assert_eq!(Syntax::W3cdtf.canonical(&text).unwrap(), text);
    }
}

#[test]
fn periods_and_places_are_read_back_from_both_forms() {
    let mut rng = Rng::with_seed(3);
    let mut numbers = rng.fork();
    for _ in 0..500 {
        let named = Dcsv::new().with("name", &format!("n{}", noise(&mut rng, 12)));
        let mut with = |labels: &[&str], values: [String; 2]| {
            let given = labels.iter().zip(values).filter(|_| rng.bool());
            given.fold(named.clone(), |dcsv, (label, value)| dcsv.with(label, &value))
        };
        let years = [numbers.u16(1000..2000), numbers.u16(2000..3000)].map(|year| year.to_string());
        let degrees = [numbers.f64() * 90.0, numbers.f64() * -90.0].map(|degrees| degrees.to_string());

        let period = Period::try_from(with(&["start", "end"], years)).unwrap();
        assert_read_back(&period);
        assert_eq!(Period::from_xml(&period.to_xml()).unwrap(), period);
        let point = Point::try_from(with(&["east", "north"], degrees.clone())).unwrap();
        assert_read_back(&point);
        assert_eq!(Point::from_xml(&point.to_xml()).unwrap(), point);
        let place = BoundingBox::try_from(with(&["northlimit", "southlimit"], degrees)).unwrap();
        assert_read_back(&place);
        assert_eq!(BoundingBox::from_xml(&place.to_xml()).unwrap(), place);
    }
}

#[test]
fn no_string_makes_a_parser_panic_and_whatever_is_read_is_read_back() {
    let mut rng = Rng::with_seed(4);
    let mut read = [0; 7];
    for round in 0..3_000 {
        let text = if round % 4 == 0 { noise(&mut rng, 12) } else { mutated(&mut rng) };
        for syntax in Syntax::ALL {
            if let Ok(canonical) = syntax.canonical(&text) {
                assert_eq!(syntax.canonical(&canonical).ok(), Some(canonical), "{syntax}: {text}");
            }
        }
        let parsers = [
            read_back::<Date>,
            read_back::<Interval>,
            read_back::<Period>,
            read_back::<Point>,
            read_back::<BoundingBox>,
            read_back::<Cite>,
            read_back::<AgentDetail>,
        ];
        read.iter_mut().zip(parsers).for_each(|(count, parser)| *count += parser(&text));
        drop((Period::from_xml(&text), Point::from_xml(&text).map(|point| point.to_wkt())));
    }
    assert!(read.iter().all(|&count| count > 10), "some parser was hardly reached: {read:?}");
}

#[test]
fn no_string_makes_normalizing_panic_or_lose_a_value() {
    let mut rng = Rng::with_seed(5);
    let statement = |number: usize| {
        let (element, value) = (["date", "date", "language", "type"][number % 4], Literal::from(mutated(&mut rng)));
        format!("<urn:r:{number}> <http://purl.org/dc/elements/1.1/{element}> {value} .\n")
    };
    let scratch = Scratch::new();
    scratch.file("noise.nt", (0..4_000).map(statement).collect::<String>());
    let written = scratch.ok(&["convert", "noise.nt", "--normalize", "--date-order", "dmy", "--to", "ntriples"]);
    assert_eq!(written.lines().count(), 4_000);
}
