//! Engines that die, and writers that meet.

use std::process::Stdio;

use super::mock::{Mock, forward};
use super::servers::{Kind, Server};
use super::{User, records};
use crate::command::Ran;

const TITLES: &str = "SELECT ?t (COUNT(*) AS ?n) { ?r dc:title ?t } GROUP BY ?t";

fn dies_during_a_load(kind: Kind) {
    let mut server = Server::start(kind);
    let user = server.user();
    user.load("many", &records(10, "Old"));
    let (file, graphs) = (user.turtle("many", &records(12_000, "New")), server.registered());
    let args = ["load", &file, "--source", "many"];
    let mut load = user.command(&args).stderr(Stdio::piped()).spawn().unwrap();
    while server.count("GRAPH ?g { <http://example.org/r0> ?p 'New' }") == 0 {
        assert!(load.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    server.kill();
    Ran::from(load.wait_with_output().unwrap()).exits(2).says(&server.origin()).says("the sources are as they were");
    server.resume();
    for view in ["stated", "inferred", "simple"] {
        assert_eq!(user.rows(view, TITLES), ["Old,10"]);
    }
    user.ok(&args);
    server.kill();
    server.resume();
    assert_eq!(user.sources(), ["many 12000 48000"]);
    assert_eq!(user.rows("simple", TITLES), ["New,12000"]);
    assert_eq!(server.registered(), graphs, "what the first load staged is gone");
}

/// Each source has a label that the next one needs.
fn loads_at_once(kind: Kind) {
    let server = Server::start(kind);
    std::thread::scope(|scope| {
        for n in 0..4 {
            let (user, own) = (server.user(), records(200, "T").replace(":r", &format!(":s{n}r")));
            let turtle = format!("{own} :agent{n} rdfs:label 'A{n}' . :book{n} dc:creator :agent{} .", (n + 1) % 4);
            scope.spawn(move || {
                user.command(&["load", &user.turtle("a", &turtle), "--source", &format!("s{n}")])
                    .env_remove("DCSTORE_ENGINE_RETRIES")
                    .output()
                    .map(Ran::from)
                    .unwrap()
                    .exits(0)
            });
        }
    });
    let user = server.user();
    assert_eq!(user.sources(), ["s0 201 802", "s1 201 802", "s2 201 802", "s3 201 802"]);
    user.ok(&["refresh"]);
    assert_eq!(
        user.rows("simple", "SELECT ?r ?c { ?r dc:creator ?c }"),
        [":book0,A1", ":book1,A2", ":book2,A3", ":book3,A0"]
    );
}

#[test]
#[ignore = "needs oxigraph"]
fn oxigraph_dies_during_a_load() {
    dies_during_a_load(Kind::Oxigraph);
}

#[test]
#[ignore = "needs virtuoso-t and isql-vt"]
fn virtuoso_dies_during_a_load() {
    dies_during_a_load(Kind::Virtuoso);
}

#[test]
#[ignore = "needs oxigraph"]
fn oxigraph_takes_several_loads_at_once() {
    loads_at_once(Kind::Oxigraph);
}

#[test]
#[ignore = "needs virtuoso-t and isql-vt"]
fn virtuoso_takes_several_loads_at_once() {
    loads_at_once(Kind::Virtuoso);
}

/// Virtuoso keeps the plan of each query, and by the twelfth source a new plan has another order of rows.
#[test]
#[ignore = "needs virtuoso-t and isql-vt"]
fn virtuoso_gives_all_pages_long_after_an_export_that_broke_off() {
    let server = Server::start(Kind::Virtuoso);
    let [broken, sound] = [true, false].map(|is_broken| {
        let origin = server.origin();
        Mock::start(move |request, _| {
            (!is_broken || !request.body.contains("OFFSET+500")).then(|| forward(&origin, request))
        })
    });
    let export = |proxy: &Mock, source: &str| {
        server.user_at(&proxy.origin).run(&["export", "--source", source, "--to", "ntriples"])
    };
    let sources: Vec<_> = (0..12).map(|n| format!("s{n}")).collect();
    for source in &sources {
        let own = records(200, "T").replace(":r", &format!(":{source}r"));
        server.user().load(source, &format!("{own} :{source} rdfs:label 'A' . :book{source} dc:creator :other ."));
        export(&broken, source).exits(2);
    }
    for source in &sources {
        assert_eq!(export(&sound, source).exits(0).stdout.lines().count(), 802);
    }
}

/// Each round has datatypes and languages that the engine has never seen, in three views and from two processes.
#[test]
#[ignore = "needs virtuoso-t and isql-vt"]
fn virtuoso_keeps_new_datatypes_and_languages_that_arrive_at_once() {
    let server = Server::start(Kind::Virtuoso);
    server.user().load("first", ":a dc:title 'A' .");
    for round in 0..20 {
        let values = (0..20).map(|n| format!("'v'^^<urn:type:{round}:{n}>, 'v'@x-r{round}-n{n}"));
        let values = values.collect::<Vec<_>>().join(", ");
        std::thread::scope(|scope| {
            for source in ["a", "b"].map(|name| format!("{name}{round}")) {
                let (mut user, turtle) = (server.user(), format!(":{source} dc:description {values} ."));
                user.flags.truncate(if round % 2 == 0 { 4 } else { 2 });
                scope.spawn(move || user.load(&source, &turtle));
            }
        });
        let known = format!("GRAPH ?g {{ ?r ?p ?v }} VALUES ?v {{ {} }}", values.replace(',', ""));
        assert_eq!(server.count(&format!("{known} FILTER(CONTAINS(STR(?g), 'source'))")), 80, "round {round}");
    }
}

#[test]
#[ignore = "needs oxigraph"]
fn a_datatype_or_language_is_named_once_before_its_upload_and_a_refusal_does_no_harm() {
    let server = Server::start(Kind::Oxigraph);
    let origin = server.origin();
    let is_naming = |body: &str| body.starts_with("query=SELECT+%3Fv+WHERE+%7B+VALUES");
    let proxy = Mock::start(move |request, _| {
        Some(if is_naming(&request.body) { (400, String::new(), String::new()) } else { forward(&origin, request) })
    });
    let user = server.user_at(&proxy.origin);
    user.load("books", r#":a dc:title 'Émile'@fr-ch, '"Emile"@de-at' ; dc:date '1762'^^dcterms:calendarYear ."#);
    assert_eq!(user.sources(), ["books 1 3"]);
    let requests = proxy.requests();
    for (tag, queries) in [("fr-ch", 1), ("calendarYear", 1), ("de-at", 0)] {
        let bodies = requests.iter().map(|request| &request.body).filter(|body| body.contains(tag));
        let order: Vec<_> = bodies.map(|body| is_naming(body)).collect();
        assert!(order.len() >= queries + 2, "{tag} goes to several views");
        assert_eq!(order, (0..order.len()).map(|n| n < queries).collect::<Vec<_>>(), "{tag}");
    }
}

#[test]
#[ignore = "needs oxigraph"]
fn a_change_cut_off_after_any_write_is_whole_or_not_at_all() {
    let server = Server::start(Kind::Oxigraph);
    let user = server.user();
    let state = |user: &User| ["stated", "inferred", "simple"].map(|view| user.rows(view, TITLES).join(" "));
    for (flags, new) in [(&[][..], "New,2"), (&["--merge"], "New,2 Old,1")] {
        for cut in 0.. {
            user.load("books", &records(3, "Old"));
            assert_eq!(server.registered(), 4, "a load clears away what a failed one left");
            let (origin, mut writes) = (server.origin(), 0);
            let proxy = Mock::start(move |request, _| {
                let reply = (writes <= cut).then(|| forward(&origin, request));
                writes += usize::from(request.path != "/query");
                reply.filter(|_| writes <= cut)
            });
            let unlucky = server.user_at(&proxy.origin);
            let ran = unlucky
                .run(&[&["load", &unlucky.turtle("a", &records(2, "New")), "--source", "books"], flags].concat());
            let expected = if ran.stderr.contains("been made") || ran.code == 0 { new } else { "Old,3" };
            if expected == new && !flags.is_empty() {
                user.ok(&["refresh"]);
            }
            assert_eq!(state(&user), [expected; 3], "after {cut} writes: {}", ran.stderr);
            if ran.code == 0 {
                break;
            }
        }
    }
}

#[test]
#[ignore = "needs oxigraph"]
fn a_batch_that_is_lost_or_taken_twice_is_noticed() {
    let server = Server::start(Kind::Oxigraph);
    server.user().load("books", &records(3, "Old"));
    for times in [0, 2] {
        let origin = server.origin();
        let proxy = Mock::start(move |request, _| {
            let times = if request.path.ends_with("stated") { times } else { 1 };
            (0..times).map(|_| forward(&origin, request)).reduce(|_, last| last).or(Some((
                200,
                String::new(),
                String::new(),
            )))
        });
        let user = server.user_at(&proxy.origin);
        user.run(&["load", &user.turtle("a", &records(2, "New")), "--source", "books"])
            .exits(2)
            .says("8 statements were sent");
        assert_eq!(user.rows("stated", TITLES), ["Old,3"]);
    }
}

/// A proxy that reports success for the updates that start with one of `verbs`, and does not pass them on.
fn swallowing(server: &Server, verbs: &'static [&str]) -> Mock {
    let origin = server.origin();
    Mock::start(move |request, _| {
        let is_lost = verbs.iter().any(|verb| request.body.starts_with(&format!("update={verb}")));
        Some(if is_lost { (200, String::new(), String::new()) } else { forward(&origin, request) })
    })
}

#[test]
#[ignore = "needs oxigraph"]
fn a_copy_that_fails_in_silence_is_made_another_way_or_loses_nothing() {
    let server = Server::start(Kind::Oxigraph);
    let state = |user: &User| ["stated", "inferred", "simple"].map(|view| user.rows(view, TITLES).join(" "));
    let proxy = swallowing(&server, &["ADD"]);
    let user = server.user_at(&proxy.origin);
    user.load("books", &records(1, "First"));
    user.load("books", &records(3, "Old"));
    user.merge("books", &records(2, "New"));
    assert_eq!(state(&user), ["New,2 Old,1"; 3]);
    assert_eq!(user.sources(), ["books 3 12"]);

    let proxy = swallowing(&server, &["ADD", "INSERT"]);
    let user = server.user_at(&proxy.origin);
    let file = user.turtle("a", &records(3, "Last"));
    user.run(&["load", &file, "--source", "books", "--merge"]).exits(2).says("is off by");
    assert_eq!(state(&user), ["New,2 Old,1"; 3]);
    server.user().ok(&["refresh"]);
    assert_eq!(state(&user), ["Last,3"; 3]);
}

#[test]
#[ignore = "needs oxigraph"]
fn text_survives_a_server_that_reads_latin_1_unless_told_otherwise() {
    let server = Server::start(Kind::Oxigraph);
    let origin = server.origin();
    let proxy = Mock::start(move |request, _| {
        let mut request = request.clone();
        if !request.media_type.to_lowercase().contains("charset=utf-8") {
            request.body = request.body.replace("%C3%B6", "%C3%83%C2%B6").replace('ö', "Ã¶");
        }
        Some(forward(&origin, &request))
    });
    for user in [server.user_at(&proxy.origin), User::new(&["--store".into(), format!("{}/query", proxy.origin)])] {
        user.load("books", ":a dc:title 'Möller' .");
        assert_eq!(user.rows("stated", "SELECT ?t { ?r dc:title ?t FILTER(?t = 'Möller') }"), ["Möller"]);
        assert_eq!(server.count("GRAPH <urn:x-dcstore:source:books> { ?s ?p 'M\\u00F6ller' }"), 1);
    }
}
