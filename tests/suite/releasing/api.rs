//! The library as a user's program calls it. Lines may be added here, but none may change: that would break the program.

use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use dcstore::rdf::{Literal, NamedNode, Term};
use dcstore::scheme::{
    AgentDetail, BoundingBox, Cite, Coordinate, Date, DateOrder, Dcsv, Interval, Period, Point, Syntax,
};
use dcstore::{
    Answer, ConvertOptions, Credentials, Diagnostic, Error, ErrorKind, ExportOptions, Finding, Format, HarvestOptions,
    Harvested, Input, Level, LoadOptions, Loaded, Log, Place, Profile, QueryOptions, ReadOptions, RemoteOptions,
    Solutions, Source, Store, Updated, ValidateOptions, Validated, View, ViewOptions, Vocabulary, WriteOptions,
};

use crate::command::Scratch;
use crate::faults::repository::Repository;

fn read_options() -> ReadOptions {
    let mut read = ReadOptions::default();
    (read.format, read.encoding, read.base) = (Some(Format::Csv), Some("utf-8".into()), Some("http://e/".into()));
    (read.strict, read.keep_going, read.normalize, read.date_order) = (true, false, true, Some(DateOrder::Dmy));
    (read.id_from, read.split, read.sheet) = (Some("dc:identifier".into()), Some("|".into()), None::<String>);
    read.columns = vec![("Auteur".to_owned(), "dc:creator".to_owned())];
    read.contexts = Vec::<(String, std::path::PathBuf)>::new();
    read
}

const TABLE: &str = "dc.identifier,Auteur,dc.date.issued\nhttp://e/a,Grimm|Verne,04/05/1873\n";

#[test]
fn a_program_keeps_a_store() -> dcstore::Result<()> {
    let (scratch, log) = (Scratch::new(), Log::new());
    assert_eq!(Store::open(scratch.path("db")).unwrap_err().kind(), ErrorKind::NotFound);
    let store: Store = Store::open_or_create(scratch.path("db"))?;
    let mut load = LoadOptions::default();
    (load.read, load.source, load.merge) = (read_options(), Some("books".into()), false);
    let Loaded { sources, records, statements, deleted, .. } =
        store.load(&[Input::path(scratch.file("a.csv", TABLE).path("a.csv"))], &load, &log)?;
    assert_eq!([sources, records, statements, deleted], [1, 1, 4, 0u64]);

    let listed: Vec<Source> = store.sources(&log)?;
    assert_eq!((&*listed[0].name(), listed[0].records, listed[0].statements), ("books", 1, 4));
    assert!(listed[0].written.is_some_and(|time| time <= SystemTime::now()));

    let mut query = QueryOptions::default();
    (query.view, query.base, query.timeout) =
        (View::Simple.into(), Some("http://e/".into()), Some(Duration::from_secs(600)));
    (query.default_graphs, query.named_graphs) = (Some(vec![listed[0].iri.clone()]), None::<Vec<NamedNode>>);
    query.bindings.push(("who".to_owned(), Literal::from("Verne").into()));
    let shared = Store::open(scratch.path("db"))?;
    let asking =
        std::thread::spawn(move || shared.query("SELECT ?d { <a> dc:creator ?who ; dc:date ?d }", &query, &Log::new()));
    let Answer::Solutions(Solutions { variables, rows, .. }) = asking.join().unwrap()? else { panic!() };
    assert_eq!((variables, rows), (vec!["d".to_owned()], vec![vec![Some(Term::from(Literal::from("1873-05-04")))]]));

    let Updated { added, removed, .. } =
        store.update("DELETE WHERE { ?r dc:creator 'Grimm' }", &QueryOptions::default(), &log)?;
    assert_eq!([added, removed], [0, 1u64]);
    let described = store.query("CONSTRUCT WHERE { ?r dc:creator ?c }", &QueryOptions::default(), &log)?;
    assert!(matches!(described, Answer::Graph(triples) if triples.len() == 1));

    let (mut export, mut output) = (ExportOptions::default(), Vec::new());
    (export.view, export.write) = (ViewOptions::default(), WriteOptions::default());
    (export.sources, export.pattern) = (vec!["books".to_owned()], Some("?record dc:date ?any".to_owned()));
    store.export(&mut output, &export, &log)?;
    assert!(String::from_utf8(output).unwrap().contains("\"Verne\""));

    store.backup(scratch.path("copy"))?;
    store.drop_source("books", &log)?;
    store.check()?;
    let ask = |store: Store| store.query("ASK { ?r dc:creator ?c }", &QueryOptions::default(), &log);
    assert_eq!([ask(store.clone())?, ask(Store::open(scratch.path("copy"))?)?], [false, true].map(Answer::Boolean));
    let _: Vocabulary = store.vocabulary(&log)?;
    Ok(())
}

#[test]
fn a_program_dumbs_down_and_reads_the_log() -> dcstore::Result<()> {
    let (sender, heard) = mpsc::channel::<Diagnostic>();
    let log = Log::with_listener(move |diagnostic| sender.send(diagnostic.clone()).unwrap());
    let terms = "<http://e/p> <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> <http://purl.org/dc/terms/issued> .";
    let (mut options, mut output) = (ConvertOptions::default(), Vec::new());
    options.vocabulary = Vocabulary::new().with_file(&Input::bytes("terms.nt", terms), &log)?;
    (options.view.view, options.view.uninformed) = (Some("simple".parse()?), false);
    options.view.map.push(("dc:rights".to_owned(), "none".to_owned()));
    (options.read, options.write.format, options.write.fragment) = (ReadOptions::default(), "oai-dc".parse()?, true);
    let data = "<http://e/a> <http://e/p> '1999' ; <http://purl.org/dc/terms/rights> 'Free' .";
    dcstore::convert(&[Input::bytes("a.ttl", data)], &mut output, &options, &log)?;
    assert!(String::from_utf8(output).unwrap().contains("<dc:date>1999</dc:date>"));

    let (first, count): (Diagnostic, u64) =
        log.groups().into_iter().find(|(first, _)| first.level == Level::Warning).unwrap();
    assert_eq!((first.code, first.record.as_deref(), count), ("no-element", Some("http://e/a"), 1));
    assert!(first.message.contains("dcterms:rights") && first.help.is_some() && first.place.line.is_none());
    assert_eq!([Level::Warning, Level::Error].map(|level| log.count(level)), [1, 0]);
    assert!(Level::Note < Level::Warning && heard.try_iter().any(|diagnostic| diagnostic == first));
    Ok(())
}

#[test]
fn a_program_handles_errors() {
    let (store, log) = (Store::temporary().unwrap(), Log::new());
    let error: Error = store
        .load(&[Input::bytes("a.nt", "<http://e/a> <http://e/p> .\n")], &LoadOptions::default(), &log)
        .unwrap_err();
    let Place { file, line, column, .. } = error.place().clone();
    assert_eq!(
        (error.kind(), file.as_deref(), line, column.is_some()),
        (ErrorKind::Syntax, Some("a.nt"), Some(1), true)
    );
    assert!(error.to_string().ends_with(error.message()));
    let _: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert!("tutle".parse::<Format>().unwrap_err().help().unwrap().contains("turtle"));

    let mut harvest = HarvestOptions::default();
    (harvest.source, harvest.set, harvest.prefix, harvest.from, harvest.until) =
        (None, None, None, None, None::<String>);
    (harvest.full, harvest.restart, harvest.retries, harvest.read) = (true, true, 0u32, ReadOptions::default());
    (harvest.retry_wait, harvest.timeout) = (Duration::ZERO, Duration::from_secs(1));
    let harvested = store
        .harvest("not an address", &harvest, &log)
        .map(|done| (done.source, done.prefix, done.records + done.deleted));
    assert_eq!(harvested.unwrap_err().kind(), ErrorKind::Usage);
    let _ =
        (Input::stdin, [ErrorKind::Io, ErrorKind::Limit, ErrorKind::Unsupported, ErrorKind::Store, ErrorKind::Query]);
    let _ = [ErrorKind::Remote, ErrorKind::Strict, ErrorKind::Cancelled];
}

#[test]
fn a_program_validates_files_and_a_store() -> dcstore::Result<()> {
    let (log, mut options) = (Log::new(), ValidateOptions::default());
    let table = Input::bytes("profile.csv", "propertyID,mandatory\nmy:shelf,true\n");
    let prefixes = Input::bytes("prefixes.csv", "prefix,namespace\nmy,http://e/terms/\n");
    let profile: Profile = Profile::read(&table, Some(&prefixes), &Vocabulary::default(), &log)?;
    (options.read, options.profile, options.vocabulary) = (read_options(), Some(profile), Vocabulary::new());
    let (inputs, mut rules) = ([Input::bytes("a.csv", TABLE)], Vec::new());
    let Validated { records, errors, warnings, .. } = dcstore::validate(&inputs, &options, &log, |finding| {
        let Finding { level, rule, property, record, file, line, value, message, remedy, row, .. } = *finding;
        if level == Level::Error {
            assert_eq!((property, record, file), (Some("my:shelf"), Some("http://e/a"), Some("a.csv")));
            assert_eq!((line, row, value), (Some(2u64), Some(2u64), None::<&str>));
            assert!(message.contains("my:shelf") && !remedy.is_empty());
            rules.push(rule);
        }
    })?;
    assert_eq!(([records, errors, warnings], rules), ([1, 1, 0u64], vec!["mandatory"]));

    let (store, mut load) = (Store::temporary()?, LoadOptions::default());
    load.read = read_options();
    store.load(&inputs, &load, &log)?;
    assert_eq!(store.validate(&options, &log, |_| {})?.errors, 1);
    assert_eq!(store.validate(&ValidateOptions::default(), &log, |_| {})?.errors, 0);
    options.profile = Some(Profile::shipped("simple-dc")?);
    options.sources = store.sources(&log)?.iter().map(|source| source.name().into_owned()).collect();
    assert_eq!(store.validate(&options, &log, |_| {})?.records, 1);
    options.pattern = Some("?record dc:title 'No such title'".into());
    assert_eq!(store.validate(&options, &log, |_| {})?.records, 0);
    assert!(dcstore::validate(&inputs, &options, &log, |_| {}).is_err());
    Ok(())
}

#[test]
fn a_program_harvests() -> dcstore::Result<()> {
    let (repository, store, log) = (Repository::start(2), Store::temporary()?, Log::default());
    let Harvested { source, prefix, records, deleted, .. } =
        store.harvest(&repository.url, &HarvestOptions::default(), &log)?;
    assert_eq!((&*source, &*prefix, records, deleted), (&*repository.url, "oai_dc", 6u64, 0u64));
    assert_eq!(store.refresh(&log)?, 0u64);

    let mut options = QueryOptions::default();
    options.strict = true;
    let slip = store.update("INSERT DATA { <urn:a> dc:titel 'Maps' }", &options, &log);
    assert_eq!(slip.unwrap_err().kind(), ErrorKind::Strict);
    Ok(())
}

#[test]
fn a_program_connects_to_an_engine() -> dcstore::Result<()> {
    let failing = Repository::start(1);
    failing.fail_after(1);
    let (url, log, mut options) = (format!("{}?Token=page1", failing.url), Log::new(), RemoteOptions::default());
    (options.update_url, options.graph_store_url, options.retries) = (Some(url.clone()), None::<String>, 0u32);
    let ways = [Credentials::password, Credentials::basic, Credentials::digest].map(|way| way("me", "secret"));
    for credentials in ways.into_iter().chain([Credentials::bearer("secret")]) {
        options.credentials = Some(credentials);
        let store: Store = Store::connect(&url, &options)?;
        let error = store.sources(&log).unwrap_err();
        assert_eq!([error.kind(), store.check().unwrap_err().kind()], [ErrorKind::Remote, ErrorKind::Unsupported]);
        assert!(!format!("{error:?} {options:?} {:?} {store:?}", options.credentials).contains("secret"));
    }
    Ok(())
}

#[test]
fn a_program_names_formats_and_views() {
    use Format::*;
    let formats =
        [Turtle, RdfXml, NTriples, NQuads, TriG, JsonLd, Xml, OaiDc, Html, Kev, Coins, Csv, Tsv, Xlsx, Ods, Json];
    let names = "turtle rdfxml ntriples nquads trig jsonld xml oai-dc html kev coins csv tsv xlsx ods json";
    assert_eq!(formats.map(Format::name).join(" "), names);
    assert!(formats.iter().all(|format| Format::all().any(|known| known == *format)));
    assert_eq!(
        (Format::from_extension("TTL"), Format::from_media_type("text/csv; charset=utf-8")),
        (Some(Turtle), Some(Csv))
    );
    assert_eq!((RdfXml.extension(), RdfXml.media_type(), Ods.is_writable()), ("rdf", "application/rdf+xml", false));
    assert_eq!([View::Stated, View::Inferred, View::Simple].map(View::name), ["stated", "inferred", "simple"]);
    assert_eq!(format!("{OaiDc} {} {}", View::Simple, Level::Warning), "oai-dc simple warning");
}

#[test]
fn a_program_reads_values() -> dcstore::Result<()> {
    let date: Date = "1939-09-01T04:45:00+01:00".parse()?;
    assert_eq!((date.year(), date.month(), date.day(), date.time()), (1939, Some(9), Some(1), Some((4, 45, 0))));
    assert_eq!((date.offset_minutes(), date.is_uncertain(), date.is_approximate()), (Some(60), false, false));
    let period: Period = "name=War; start=1939; end=1945;".parse()?;
    assert_eq!((period.name(), period.start(), period.end()), (Some("War"), Some("1939"), Some("1945")));
    assert_eq!(Period::from_xml(&period.to_xml())?.scheme(), period.scheme());
    let (war, century): (Interval, Interval) = (period.interval().unwrap(), "1900/1999".parse()?);
    assert!(war.is_within(&century) && century.overlaps(&war) && war.start().is_some() && war.end().is_some());
    let point: Point = "name=Here; east=1; north=2;".parse()?;
    assert_eq!((point.name(), point.projection(), point.to_wkt().is_some()), (Some("Here"), None, true));
    assert!("northlimit=2; southlimit=1;".parse::<BoundingBox>()?.to_xml().contains("northlimit"));
    assert_eq!(Dcsv::new().with("a", "b").to_string().parse::<Dcsv>().unwrap().get("a"), Some("b"));
    assert!("no=such".parse::<Cite>().is_err() && "".parse::<AgentDetail>().is_err());
    assert!(
        Syntax::ALL.iter().any(|syntax| syntax.validate("1999-13").is_err() && syntax.canonical("1999-12").is_ok())
    );
    Ok(())
}

#[test]
fn a_program_reads_the_parts_of_values() -> dcstore::Result<()> {
    let point = Point::try_from(Dcsv::new().with("east", "1").with("north", "2").with("elevation", "3"))?;
    let Coordinate { value, units, .. } = point.elevation().unwrap();
    assert_eq!(Point::from_xml(&point.to_xml())?.east(), point.east());
    let number = |coordinate: Option<Coordinate<'_>>| coordinate.unwrap().value;
    assert_eq!((number(point.east()), number(point.north()), value, units), (1.0, 2.0, 3.0, "m"));
    let area: BoundingBox = "northlimit=4; eastlimit=3; southlimit=2; westlimit=1; uplimit=6; downlimit=5".parse()?;
    let area = BoundingBox::from_xml(&area.to_xml())?;
    let limits = [area.north(), area.east(), area.south(), area.west(), area.up(), area.down()];
    assert_eq!(limits.map(number), [4.0, 3.0, 2.0, 1.0, 6.0, 5.0]);
    assert_eq!((area.name(), area.projection(), area.to_wkt().is_some()), (None, None, true));
    let parts: &Dcsv = point.as_ref();
    assert_eq!(parts.components().next(), Some((Some("east"), "1")));

    let agent: AgentDetail = "familyName=Grimm; givenName=Jacob".parse()?;
    assert_eq!((agent.family_name(), agent.given_names().next(), agent.name()), (Some("Grimm"), Some("Jacob"), None));
    let cite: Cite =
        "journalTitle=Maps; journalVolume=22; journalIssueNumber=3; journalIssueDate=2000; pagination=1-9".parse()?;
    assert_eq!((cite.journal(), cite.volume(), cite.pagination()), ("Maps", Some("22"), Some("1-9")));
    assert_eq!(cite.issue_numbers().chain(cite.issue_dates()).collect::<Vec<_>>(), ["3", "2000"]);
    let year: Date = "1939".parse()?;
    assert_eq!((Interval::from(year).start(), year.to_string()), (Some(year), "1939".to_owned()));
    let _ = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
    Ok(())
}

#[test]
fn a_program_names_syntaxes() {
    use Syntax::*;
    let syntaxes = [
        Dcsv,
        Period,
        Point,
        Box,
        Cite,
        AgentDetail,
        W3cdtf,
        Iso8601,
        Edtf,
        Iso639Part1,
        Iso639Part2,
        Iso639Part2B,
        Iso639Part2T,
        Iso639Part3,
        Rfc1766,
        Rfc3066,
        Rfc4646,
        Rfc5646,
        Iso3166,
        MediaType,
        Uri,
        DcmiType,
        Isbn,
        Issn,
        Doi,
        Sici,
        Ddc,
        Udc,
        Lcc,
    ];
    let names = "dcsv period point box cite agent w3cdtf iso8601 edtf iso639-1 iso639-2 iso639-2b iso639-2t iso639-3 \
        rfc1766 rfc3066 rfc4646 rfc5646 iso3166 media-type uri dcmi-type isbn issn doi sici ddc udc lcc";
    assert_eq!(syntaxes.map(|syntax| syntax.to_string()).join(" "), names);
    assert_eq!(names.split(' ').map(|name| name.parse().unwrap()).collect::<Vec<Syntax>>(), syntaxes);
}
