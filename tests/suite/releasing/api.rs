//! The library as a user's program calls it. Lines may be added here, but none may change: that would break the program.

use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use dcstore::rdf::{Literal, NamedNode, Term};
use dcstore::scheme::{AgentDetail, BoundingBox, Cite, Date, DateOrder, Dcsv, Interval, Period, Point, Syntax};
use dcstore::{
    Answer, ConvertOptions, Diagnostic, Error, ErrorKind, ExportOptions, Format, HarvestOptions, Input, Level,
    LoadOptions, Loaded, Log, Place, QueryOptions, ReadOptions, Solutions, Source, Store, Updated, View, ViewOptions,
    Vocabulary, WriteOptions,
};

use crate::command::Scratch;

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
