//! Several values in a cell, and what exports leave in them.

use super::{read, statements};

#[test]
fn a_separator_that_we_were_not_given_is_pointed_out() {
    for mark in ["|", "; "] {
        let text = format!("title,subject\nSalt,Birds{mark}Mud\nDunes,Sand{mark}Wind\n");
        let flag = format!("subject={}", mark.trim());
        let ran = read("a.csv", &text, &[]).says("warning: a.csv:2: 2 of 2 cells").says(&format!("--split '{flag}'"));
        assert_eq!(statements(&ran).len(), 4);
        assert_eq!(statements(&read("a.csv", &text, &["--split", &flag, "--strict"])).len(), 6);
        assert_eq!(statements(&read("a.csv", &text, &["--split", "subject=", "--strict"])).len(), 4);
    }
}

#[test]
fn punctuation_is_not_taken_for_a_separator() {
    let text = "title,format,creator,subject\nA; b | c,12 p. ; 24 cm,Mu&ntilde;oz,x; y||z\nD; e | f,3 p. ; 9 cm,Pe&#241;a,v; w\n";
    read("a.csv", text, &["--strict"]).exits(0);
}

#[test]
fn split_cuts_no_entity_and_says_when_it_cuts_a_title() {
    let text = "Title,Creator\nSalt; a survey,Mu&ntilde;oz; Pe&#xF1;a; R&D; Reed\n";
    let creators = ["Mu&ntilde;oz", "Pe&#xF1;a", "R&D", "Reed"].map(|name| format!("dc:creator {name:?}"));
    let ran =
        read("a.csv", text, &["--split", ";"]).says("warning: a.csv:2: \"Salt; a survey\" under \"Title\" was cut");
    assert_eq!(statements(&ran)[2..], creators);
    for flags in [&["--split", "dc:creator=;"][..], &["--split", ";", "--split", "title="]] {
        let found = statements(&read("a.csv", text, &[flags, &["--strict"]].concat()));
        assert_eq!((found[0].as_str(), &found[1..]), (r#"dc:title "Salt; a survey""#, &creators[..]));
    }
    let json = read("a.json", r#"{"title": "A; b", "subject": "x; y"}"#, &["--split", "subject=;", "--strict"]);
    assert_eq!(statements(&json), [r#"dc:title "A; b""#, r#"dc:subject "x""#, r#"dc:subject "y""#]);
    assert_eq!(statements(&read("a.csv", "Subject,Date\nx = y,1\n", &["--split", " = "])).len(), 3);
}

#[test]
fn the_authority_key_of_dspace_goes_on_a_value_node() {
    let text = "dc.title,dc.subject[en]\nSalt,Art::Maps::k1::600||Bo::will be referenced::ORCID::0000-1::-1||Science::Ecology::Mud\n";
    let mut found = statements(&read("a.csv", text, &["--strict"]));
    found.retain(|line| !line.ends_with(" _"));
    found.sort();
    let wanted = [
        r#"dc:subject "Science::Ecology::Mud"@en"#,
        r#"dc:title "Salt""#,
        r#"ds:authority "k1""#,
        r#"ds:authority "will be referenced::ORCID::0000-1""#,
        r#"ds:confidence "-1""#,
        r#"ds:confidence "600""#,
        r#"rdf:value "Art::Maps"@en"#,
        r#"rdf:value "Bo"@en"#,
    ];
    assert_eq!(found, wanted);
}
