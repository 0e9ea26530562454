//! Credentials, redirects, retries and broken answers, against mock servers.

use super::User;
use super::mock::{Mock, Reply, Request};
use crate::command::Ran;

const SECRET: &str = "open sesame";
/// The example of RFC 7617.
const BASIC: &str = "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==";
const PASSWORD: [(&str, &str); 2] = [("USER", "Aladdin"), ("PASSWORD", SECRET)];
/// What `dcstore sources` says once it has got through to an engine that is empty.
const REACHED: &str = "there is no store on this engine yet";

fn reply(status: u16, headers: &str, body: &str) -> Option<Reply> {
    Some((status, headers.into(), body.into()))
}

fn empty() -> Option<Reply> {
    reply(200, "", r#"{"head":{"vars":[]},"results":{"bindings":[]}}"#)
}

fn guarded(challenge: &'static str, admits: fn(&Request) -> bool) -> Mock {
    Mock::start(move |request, _| if admits(request) { empty() } else { reply(401, challenge, "") })
}

/// Runs `dcstore sources`, which must show no secret whatever happens.
#[track_caller]
fn sources(url: &str, variables: &[(&str, &str)]) -> Ran {
    let user = User::new(&["--store".into(), url.into()]);
    let variables = variables.iter().map(|(name, value)| (format!("DCSTORE_ENGINE_{name}"), value));
    let ran = Ran::from(user.command(&["sources"]).envs(variables).output().unwrap());
    assert!(!format!("{ran:?}").contains("sesame") && !format!("{ran:?}").contains(&BASIC[6..]), "{ran:?}");
    assert_eq!(std::fs::read_dir(user.scratch.path("")).unwrap().count(), 0);
    ran.exits(2)
}

#[test]
fn a_password_is_given_when_basic_is_asked_for() {
    let mock = guarded("WWW-Authenticate: Basic realm=\"x\"\r\n", |request| request.authorization == BASIC);
    sources(&mock.origin, &PASSWORD).says(REACHED);
    assert_eq!(mock.requests()[0].authorization, "");
    sources(&mock.origin.replace("//", "//Aladdin:open%20sesame@"), &[]).says(REACHED);
    sources(&mock.origin, &[]).says("wants credentials");
    sources(&mock.origin, &[PASSWORD[0], ("PASSWORD", "close sesame")]).says("refused the credentials");
    sources(&mock.origin, &[PASSWORD[0], PASSWORD[1], ("AUTH", "digest")]).says("refused the credentials");
}

#[test]
fn basic_and_bearer_go_with_the_first_request() {
    let mock = guarded("", |request| [BASIC, "Bearer sesame"].contains(&&*request.authorization));
    sources(&mock.origin, &[PASSWORD[0], PASSWORD[1], ("AUTH", "basic")]).says(REACHED);
    sources(&mock.origin, &[("TOKEN", "sesame")]).says(REACHED);
    assert!(mock.requests().iter().all(|request| !request.authorization.is_empty()));
}

#[test]
fn digest_answers_a_challenge_without_the_password() {
    let challenge = "WWW-Authenticate: Basic realm=\"x\"\r\nWWW-Authenticate: Digest realm=\"x\", nonce=\"n\"\r\n";
    // By RFC 2069, with md5sum.
    let mock =
        guarded(challenge, |request| request.authorization.contains("response=\"ab3f6de99a103b1a4326d837568133d8\""));
    sources(&format!("{}/sparql", mock.origin), &PASSWORD).says(REACHED);
    assert!(mock.requests().iter().all(|request| !request.authorization.starts_with("Basic")));
}

#[test]
fn credentials_come_from_a_file_whose_lines_are_never_quoted() {
    let mock = guarded("", |request| request.authorization == BASIC);
    let user = User::new(&["--store".into(), mock.origin.clone()]);
    user.scratch
        .file("good", "# engine\nuser = Aladdin\npassword = open sesame\nauth = basic\n")
        .file("bad", "\nsesame\n");
    user.run(&["sources", "--credentials", "good"]).says(REACHED);
    assert!(!user.run(&["sources", "--credentials", "bad"]).exits(2).says("bad:2:").stderr.contains("sesame"));
    sources(&mock.origin, &PASSWORD[1..]).says("incomplete");
}

#[test]
fn a_redirect_is_not_followed() {
    let other = Mock::start(|_, _| empty());
    for status in [302, 307] {
        let location = format!("Location: {}/sparql?key=sesame\r\n", other.origin);
        let mock = Mock::start(move |_, _| reply(status, &location, ""));
        sources(&mock.origin, &[("TOKEN", "sesame")]).says(&format!("redirects to {}/sparql", other.origin));
    }
    assert!(other.requests().is_empty());
}

#[test]
fn no_message_and_no_help_shows_a_secret() {
    let mock = Mock::start(|request, _| reply(400, "", &format!("bad {} {}", request.authorization, request.path)));
    sources(&mock.origin, &[PASSWORD[0], PASSWORD[1], ("AUTH", "basic")]).says("bad Basic ***");
    sources(&format!("{}/sparql?key=sesame", mock.origin), &[]).says("400");
    sources(&mock.origin.replace("http://", "htp://me:sesame@"), &[]).says("not an http or https URL");
    let url = mock.origin.replace("//", "//me:sesame@");
    let variables =
        ["STORE", "UPDATE_URL", "GRAPH_STORE_URL", "CREDENTIALS"].map(|name| (format!("DCSTORE_{name}"), &url));
    let user = User::new(&[]);
    for args in
        [&["--help"][..], &["load", "--help"], &["check"], &["backup", "copy"], &["serve", "--bind", "127.0.0.1:0"]]
    {
        let ran = Ran::from(user.command(args).envs(variables.clone()).output().unwrap());
        assert!(!format!("{ran:?}").contains("sesame"), "{ran:?}");
    }
}

#[test]
fn work_for_the_embedded_store_is_refused() {
    let mock = Mock::start(|_, _| empty());
    let user = User::new(&["--store".into(), mock.origin.clone()]);
    let others: [&[&str]; 7] = [
        &["history"],
        &["diff"],
        &["undo"],
        &["search", "walden"],
        &["rules", "remove"],
        &["update", "CLEAR ALL", "--keep"],
        &["export", "--view", "original"],
    ];
    for args in [&["check"][..], &["backup", "copy"], &["serve", "--bind", "127.0.0.1:0"]].into_iter().chain(others) {
        user.run(args).exits(2).says("needs the embedded store");
    }
    User::new(&[]).run(&["load", "-", "--update-url", &mock.origin]).exits(2).says("the store is a folder");
}

#[test]
fn a_failure_that_may_pass_is_tried_again_a_few_times() {
    let mock = Mock::start(|_, number| if number == 0 { None } else { empty() });
    sources(&mock.origin, &[("RETRIES", "1")]).says(REACHED);
    for (status, tries) in [(503, 2), (500, 1), (400, 1)] {
        let mock = Mock::start(move |_, _| reply(status, "", "not now"));
        sources(&mock.origin, &[("RETRIES", "1")]).says(&status.to_string()).says("not now");
        assert_eq!(mock.requests().len(), tries);
    }
    let page = "<html><head><title>No</title></head><body>\n<h3>Error 40001</h3>\n<p>Deadlocked</p></body></html>";
    let mock = Mock::start(move |_, _| reply(500, "", page));
    sources(&mock.origin, &[("RETRIES", "1")]).says(": Error 40001 Deadlocked");
    assert_eq!(mock.requests().len(), 2);
}

#[test]
fn an_engines_own_words_are_shown_in_whatever_form_they_come() {
    for body in [
        "{\n  \"query\": \"SELECT\",\n  \"exception\": \"the real\\n cause\",\n  \"status\": \"ERROR\"\n}",
        r#"{"errors": [{"code": 7, "message": "the real cause"}]}"#,
        "SPARQL-QUERY: queryStr=SELECT\njava.lang.RuntimeException: wrapped\n\tat a.B\nCaused by: a.Fault: the real cause\n",
        "SPARQL-QUERY: queryStr=SELECT\norg.openrdf.query.MalformedQueryException: the real cause\n\tat a.B",
        "Parse error:\nthe real cause",
    ] {
        sources(&Mock::start(move |_, _| reply(400, "", body)).origin, &[]).says("the real cause");
    }
}

#[test]
fn a_form_names_its_character_set() {
    let mock = Mock::start(|_, _| empty());
    sources(&mock.origin, &[]).says(REACHED);
    assert_eq!(mock.requests()[0].media_type, "application/x-www-form-urlencoded; charset=UTF-8");
}

#[test]
fn an_answer_that_is_not_whole_is_an_error() {
    let cut = r#"{"results":{"bindings":[{"s":{"type":"uri","value":"urn:a"}},"#;
    let late = ("X-SQL-State: S1TAT\r\n", r#"{"results":{"bindings":[]}}"#);
    for ((headers, body), says) in
        [(("", cut), "broke off after 1 rows"), (("", "<html>"), "not SPARQL results"), (late, "only a part")]
    {
        sources(&Mock::start(move |_, _| reply(200, headers, body)).origin, &[]).says(says);
    }
}

#[test]
fn a_newer_format_is_refused() {
    let row = r#"{"p":{"type":"uri","value":"urn:x-dcstore:format"},"o":{"type":"literal","value":"2"}}"#;
    let mock = Mock::start(move |request, _| {
        let rows = vec![row; if request.body.contains("VALUES") { 2 } else { 1 }];
        reply(200, "", &format!(r#"{{"results":{{"bindings":[{}]}}}}"#, rows.join(",")))
    });
    sources(&mock.origin, &[]).says("the store has format 2");
}

/// Virtuoso gives such rows for a statement that another process is just writing.
#[test]
fn a_catalogue_with_a_half_written_row_is_read_again() {
    let row = |subject: &str, property: &str, value: &str| {
        let iri = |iri: &str| format!(r#"{{"type":"uri","value":"{iri}"}}"#);
        format!(r#"{{"s":{},"p":{}{value}}}"#, iri(subject), iri(&format!("urn:x-dcstore:{property}")))
    };
    let format = row("urn:x-dcstore:store", "format", r#","o":{"type":"literal","value":"2"}"#);
    let unnamed = row("iri_id_7_with_no_name_entry", "outdated", r#","o":{"type":"literal","value":"label"}"#);
    let unbound = row("urn:x-dcstore:entry:1", "entry", "");
    for (torn, times, says) in
        [(&unbound, 2, "the store has format 2"), (&unnamed, 2, "the store has format 2"), (&unbound, 99, "is damaged")]
    {
        let (torn, whole, mut reads) = (torn.clone(), format.clone(), 0);
        let mock = Mock::start(move |request, _| {
            let is_probe = request.body.contains("VALUES");
            reads += usize::from(!is_probe);
            let rows = vec![if reads <= times { &*torn } else { &*whole }; if is_probe { 2 } else { 1 }];
            reply(200, "", &format!(r#"{{"results":{{"bindings":[{}]}}}}"#, rows.join(",")))
        });
        sources(&mock.origin, &[]).says(says);
    }
}

#[test]
fn an_unreadable_input_writes_nothing() {
    let mock = Mock::start(|_, _| empty());
    let user = User::new(&["--store".into(), mock.origin.clone()]);
    user.run(&["load", &user.turtle("a", ":a dc:title 'A' . :b dc:title")]).exits(2).says("a.ttl:5");
    assert!(mock.requests().iter().all(|request| request.body.starts_with("query=")));
}
