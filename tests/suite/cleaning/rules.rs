//! What each rule does on the way through `convert`.

use super::{assert_cleaned, statements, with_rules};
use crate::command::{Ran, Scratch};

fn convert(scratch: &Scratch, table: &str) -> Ran {
    scratch.file("in.csv", table).run(&["convert", "in.csv", "--rules", "rules.csv", "--to", "ntriples"]).exits(0)
}

fn cleaned(rows: &str, table: &str) -> Vec<String> {
    statements(&convert(&with_rules(rows), table))
}

#[test]
fn parts_keep_their_property_place_language_and_scheme() {
    let table = "dc.subject[en],dc.title,dc.subject{LCSH}\nMills; ; Rivers;,One; two,Dams;Weirs\n";
    let member = |text: &str| ["subject []".to_owned(), "memberOf LCSH".into(), format!("value \"{text}\"")];
    let plain = ["subject \"Mills\"@en", "subject \"Rivers\"@en", "title \"One; two\""].map(String::from);
    let found = cleaned("split,dc:subject,;,\n", table);
    let (mut all, mut wanted) = (found.clone(), [&plain[..], &member("Dams"), &member("Weirs")].concat());
    all.sort();
    wanted.sort();
    assert_eq!((&found[..3], all), (&plain[..], wanted));
}

#[test]
fn split_keeps_its_spaces_and_cuts_no_entity_address_or_period() {
    assert_cleaned("split,dc:creator, and ,\n", "creator", &[("Sandra and Roland", "Sandra||Roland")]);
    assert_cleaned("split,,;,\n", "subject", &[("R&amp;D; AT&T; Caf&#233;s", "R&amp;D||AT&T||Caf&#233;s")]);
    assert_cleaned("split , dc:subject , ; ,\n", "subject", &[("a;b", "a||b")]);
    let table = "dc.relation{URI},dc.coverage{Period}\nhttp://e.org/a;b,start=1900; end=1910\n";
    let kept = ["relation <http://e.org/a;b>", "coverage \"start=1900; end=1910\"^^Period"];
    assert_eq!(cleaned("split,,;,\n", table), kept);
}

#[test]
fn a_row_holds_for_refinements_but_not_for_what_its_property_refines() {
    let table = "dc.date,dcterms.issued,dc.date.scanned,dc.title\nx1,x2,x3,x4\n";
    let texts =
        |rows| cleaned(rows, table).iter().filter_map(|it| it.split('"').nth(1).map(String::from)).collect::<Vec<_>>();
    assert_eq!(texts("replace,dc:date,x,y\n"), ["y1", "y2", "y3", "x4"]);
    assert_eq!(texts("replace,dcterms:issued,x,y\n"), ["x1", "y2", "x3", "x4"]);
    assert_eq!(texts("replace,,x,y\nreplace,dc:title,y,z\n"), ["y1", "y2", "y3", "z4"]);
}

#[test]
fn replace_takes_groups_and_drops_what_it_empties() {
    assert_cleaned(
        "replace,,\"^(\\w+), (\\w+)$\",$2 $1\n",
        "creator",
        &[("Eliot, George", "George Eliot"), ("Homer", "")],
    );
    assert_cleaned("replace,,(\\d+),$1st for $$ or $ \n", "title", &[("21.", "21st for $ or $ .")]);
    assert_cleaned("replace,,,[$0]\n", "title", &[("Supplied", "[Supplied]")]);
    let table = "title,subject,dc.relation{URI}\nT,n/a,http://e.org/1\n";
    assert_eq!(
        cleaned("replace,,n/a,\nreplace,,^http:,https:\n", table),
        ["title \"T\"", "relation <https://e.org/1>"]
    );
}

#[test]
fn map_looks_values_up_in_a_table_beside_the_rules() {
    let scratch = Scratch::new();
    scratch
        .file("feed/rules.csv", "rule,property,match,value,note\n# Types\nmap,dc:type,,maps/types.tsv,From the hub\n");
    scratch.file("feed/maps/types.tsv", "count\tto\tfrom\n9\tText\tbook\n1\t\tother\n2\t<urn:t:map>\tchart\n");
    scratch.file("in.csv", "type,title\nbook||other||chart||Book,book\n");
    let ran = scratch.run(&["convert", "in.csv", "--rules", "feed/rules.csv", "--to", "ntriples"]).exits(0);
    assert_eq!(statements(&ran), ["type \"Text\"", "type <urn:t:map>", "type \"Book\"", "title \"book\""]);
}

#[test]
fn add_always_adds_and_default_only_where_no_refinement_is() {
    let rows = "add,dc:publisher,,The hub\ndefault,dc:rights,,<urn:x:ask>\n";
    let table = "publisher,dcterms.license\nA press,Open\nThe hub,\n";
    let first = ["publisher \"A press\"", "license \"Open\"", "publisher \"The hub\""];
    assert_eq!(cleaned(rows, table), [&first[..], &["publisher \"The hub\"", "rights <urn:x:ask>"]].concat());
}

#[test]
fn values_are_dropped_moved_and_copied_and_later_rows_see_them() {
    let rows =
        "drop,,(?i)^unknown$,\nmove,dc:type,/,dc:format\ncopy,dc:format,^image,dc:subject\nreplace,dc:subject,/.*,\n";
    let found = cleaned(rows, "creator,type,title\nUnknown,image/png||Image,T\n");
    assert_eq!(found, ["format \"image/png\"", "type \"Image\"", "title \"T\"", "subject \"image\""]);
}

#[test]
fn a_refinement_that_a_rule_coins_is_declared_and_dumbs_down() {
    let scratch = with_rules("move,dc:subject,,dc.coverage.county\nreplace,dc:coverage,$, County\n");
    assert!(
        convert(&scratch, "subject\nKnox\n")
            .stdout
            .contains("subPropertyOf> <http://purl.org/dc/elements/1.1/coverage>")
    );
    let ran = scratch.run(&["dumb-down", "in.csv", "--rules", "rules.csv", "--to", "ntriples"]).exits(0);
    assert_eq!(statements(&ran), ["coverage \"Knox County\""]);
}

#[test]
fn a_run_says_what_each_row_did_and_names_the_idle_ones() {
    let scratch = with_rules("reject,dc:title,^Test,\nrequire,dc:date,,\nsplit,dc:subject,;,\ndrop,dc:type,,\n");
    let ran =
        convert(&scratch, "title,dcterms.issued,subject\nTest 1,1900,a;b\nUndated,,\nKept,1901,c;d||e;f\nTest 2,,\n");
    assert_eq!(statements(&ran).iter().filter(|it| it.starts_with("title")).collect::<Vec<_>>(), ["title \"Kept\""]);
    ran.says("row 2, reject dc:title \"^Test\": 2 records rejected")
        .says("row 3, require dc:date: 1 record rejected")
        .says("row 4, split dc:subject \";\": 2 values changed in 1 record")
        .says("did nothing:\n  row 5, drop dc:type\n");
    scratch.run(&["convert", "in.csv", "--rules", "rules.csv", "--strict"]).exits(0);
    assert!(scratch.ok(&["convert", "in.csv", "--rules", "rules.csv", "--view", "original"]).contains("Test 1"));
}

#[test]
fn tidy_mends_what_is_stray_and_keeps_what_is_meant() {
    assert_cleaned("tidy,,,space\n", "title", &[("a  b\u{a0}c\n d", "a b c d"), ("x", ""), ("Still image;", "")]);
    let markup = [
        ("<p>One</p><p>H<sub>2</sub>O</p>", "One H2O"),
        ("Q&amp;amp;A &#8212; caf&eacute; &#146;", "Q&A — café ’"),
        ("&lt;i&gt;Emma&lt;/i&gt;<br/>1815", "Emma 1815"),
        ("<a href=\"x\">A link</a>", "A link"),
        ("a <b and c> d, <1990>, <ada@e.org>, AT&T; &#0;", ""),
    ];
    assert_cleaned("tidy,,,html\n", "title", &markup);
    let garbled = [("CafÃ© â€” naÃ¯ve", "Café — naïve"), ("CafÃƒÂ©", "Café"), ("Zoë at the cafÃ©", "Zoë at the café")];
    assert_cleaned(
        "tidy,,,garbled\n",
        "title",
        &[&garbled[..], &[("«CAFÉ» SÃO ÚŽAS", ""), ("it\u{92}s", "it’s")]].concat(),
    );
    let marks =
        [("Emma /", "Emma"), ("Knoxville :", "Knoxville"), ("Image; ,", "Image"), ("Dams ..", "Dams"), ("Ed..", "Ed.")];
    let meant =
        ["Washington, D.C.", "http://e.org/a/", "And then...", "Why?", "Caf&eacute;", "1950-"].map(|it| (it, ""));
    assert_cleaned("tidy,,,punctuation\n", "title", &[&marks[..], &meant].concat());
}

#[test]
fn tidy_drops_what_repeats_once_it_is_mended() {
    let table = "subject,subject[de],title\nDams||Dams;||<b>Dams</b>||dams||;,Dams,Dams\n";
    assert_eq!(
        cleaned("tidy,,,\n", table),
        ["subject \"Dams\"", "subject \"dams\"", "subject \"Dams\"@de", "title \"Dams\""]
    );
    let many: Vec<_> = (0..100).map(|n| format!("s{}", n % 7)).collect();
    assert_eq!(cleaned("split,,;,\ntidy,,,repeats\n", &format!("subject\n{}\n", many.join(";"))).len(), 7);
}

#[test]
fn normalize_writes_each_element_in_its_standard_form() {
    let normalized = |header, cases: &[_]| assert_cleaned("normalize,,,\n", header, cases);
    normalized("language", &[("English", "en"), ("fre", "fr"), ("en_US", "en-US"), ("No linguistic content.", "zxx")]);
    normalized("type", &[("still image", "StillImage"), ("Photograph", "StillImage"), ("Text?", ""), ("Other", "")]);
    normalized("format", &[("JPEG", "image/jpeg"), ("Image/JP2", "image/jp2"), ("8 x 10 in.", ""), ("b/w", "")]);
    normalized("title", &[("English", ""), ("c. 1915", ""), ("PDF", "")]);
    let rights = [
        ("CC BY-NC 4.0", "http://creativecommons.org/licenses/by-nc/4.0/"),
        (
            "https://creativecommons.org/licenses/by-sa/3.0/de/deed.en",
            "http://creativecommons.org/licenses/by-sa/3.0/de/",
        ),
        (
            "Attribution-NonCommercial-NoDerivatives 4.0 International",
            "http://creativecommons.org/licenses/by-nc-nd/4.0/",
        ),
        ("CC0", "http://creativecommons.org/publicdomain/zero/1.0/"),
        ("No Copyright - United States", "http://rightsstatements.org/vocab/NoC-US/1.0/"),
        (
            "https://rightsstatements.org/page/InC-EDU/1.0/?language=en",
            "http://rightsstatements.org/vocab/InC-EDU/1.0/",
        ),
        ("CC BY", ""),
        ("Not under CC BY 4.0", ""),
        ("Attribution 3.0 Germany", ""),
    ];
    normalized("rights", &rights);
}

#[test]
fn normalize_keeps_a_scheme_true() {
    let table = "dc.date{W3CDTF},dcterms.created{EDTF},dcterms.issued,dc.language{ISO639-2},dcterms.temporal\n\
        c. 1915||1 Jan 2002,1920-21,Spring 1920,fre,1920s\n";
    let edtf = "^^<urn:x-dcstore:EDTF>";
    let dates = [format!("date \"1915~\"{edtf}"), "date \"2002-01-01\"^^W3CDTF".into()];
    let seasons = ["created", "issued"].map(|name| format!("{name} \"1920-21\"{edtf}"));
    let others = ["language \"fr\"^^RFC5646", "temporal \"192X\""].map(String::from);
    assert_eq!(cleaned("normalize,,,\nnormalize,dc:coverage,,date\n", table), [dates, seasons, others].concat());
}
