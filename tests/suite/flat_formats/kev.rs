//! OpenURL KEV and COinS.

use super::{read, statements, subjects, write};

const START: &str = "ctx_ver=Z39.88-2004&rft_val_fmt=info%3Aofi%2Ffmt%3Akev%3Amtx%3Adc";

fn record(pairs: &str) -> Vec<String> {
    statements(&read("a.kev", format!("{START}&{pairs}"), &[]))
}

#[test]
fn a_bare_matrix_is_a_record_a_line_with_any_line_ends() {
    let ran = read("a.kev", "&title=Tide%20tables&subject=tides&subject=ports\r\n\r\n# a comment\rtitle=Two\n", &[]);
    assert_eq!(
        statements(&ran),
        [r#"dc:title "Tide tables""#, r#"dc:subject "tides""#, r#"dc:subject "ports""#, r#"dc:title "Two""#]
    );
    assert_eq!(subjects(&ran).len(), 2);
}

#[test]
fn plus_is_a_space_and_a_lone_percent_is_itself() {
    assert_eq!(record("rft.title=C%2B%2B+at+100%+speed"), [r#"dc:title "C++ at 100% speed""#]);
}

#[test]
fn one_person_under_several_keys_is_one_creator() {
    let creators = |pairs: &str, names: &[&str]| {
        assert_eq!(
            record(pairs),
            names.iter().map(|name| format!("dc:creator {name:?}")).collect::<Vec<_>>(),
            "{pairs}"
        );
    };
    creators("rft.aufirst=Ada&rft.aulast=Example", &["Example, Ada"]);
    creators("rft.aufirst=Ada&rft.aulast=Example&rft.au=Ada+Example&rft.au=Bo+Sample", &["Ada Example", "Bo Sample"]);
    creators("rft.au=Bo+Example&rft.aulast=Example&rft.aufirst=Ada", &["Example, Ada", "Bo Example"]);
    creators("rft.au=Ada+Example&rft.creator=Example,+Ada&rft.aulast=Example&rft.auinit=A.", &["Example, Ada"]);
    creators(
        "rft.au=Bo+Sample&rft.au=Ada+B.+Example&rft.aulast=Example&rft.aufirst=Ada",
        &["Bo Sample", "Ada B. Example"],
    );
    creators("rft.aulast=Example&rft.aufirst=Ada&rft.auinitm=B&rft.ausuffix=Jr", &["Example, Ada B, Jr"]);
    creators("rft.aulast=Example&rft.auinit=A.B.&rft.auinitm=B", &["Example, A.B."]);
    creators("rft.aulast=Example&rft.aulast=Sample&rft.au=Ada+Example", &["Ada Example", "Sample"]);
}

#[test]
fn a_part_of_a_name_that_the_whole_name_lacks_is_kept_and_reported() {
    let ran = read("a.kev", format!("{START}&rft.au=Ada+Example&rft.aulast=Example&rft.ausuffix=Jr"), &[]);
    assert_eq!(statements(&ran.says("ausuffix")), [r#"ds:field.ausuffix "Jr""#, r#"dc:creator "Ada Example""#]);
}

#[test]
fn the_first_iri_among_the_referents_identifiers_names_the_record() {
    let line = format!(
        "https://resolver.example/open?{START}&amp;rft_id=12&amp;rft_id=info:doi/10.1/x&amp;rfr_id=info:sid/a&amp;rft.title=T"
    );
    let ran = read("a.kev", line, &[]);
    assert_eq!(subjects(&ran), ["info:doi/10.1/x"]);
    assert_eq!(statements(&ran), [r#"dc:identifier "12""#, r#"dc:title "T""#]);
}

#[test]
fn a_context_object_printed_a_pair_a_line_is_one_record() {
    let ran = read(
        "a.kev",
        "ctx_ver=Z39.88-2004\n&rft.title=One\n&rft.date=1999\nctx_ver=Z39.88-2004\n&rft.title=Two\n",
        &[],
    );
    assert_eq!((statements(&ran).len(), subjects(&ran).len()), (3, 2));
}

#[test]
fn another_matrix_is_named_and_not_read() {
    let text =
        "rft_val_fmt=info:ofi/fmt:kev:mtx:journal&rft.title=A+journal\ngenre=article&title=A+journal\n&title=Kept";
    let ran = read("a.kev", text, &[]).says("a.kev:1").says("mtx:journal").says("a.kev:2");
    assert_eq!(statements(&ran), [r#"dc:title "Kept""#]);
}

#[test]
fn escapes_in_a_legacy_encoding_are_decoded_and_a_guess_is_reported() {
    let ran = read("a.kev", "ctx_enc=info:ofi/enc:ISO-8859-5&rft.title=%BC%D8%E0", &["--strict"]);
    assert_eq!(statements(&ran), [r#"dc:title "Мир""#]);
    assert_eq!(statements(&read("a.kev", "&title=Caf%E9", &[]).says("windows-1252")), [r#"dc:title "Café""#]);
}

#[test]
fn stray_keys_and_ampersands_are_kept_with_a_warning() {
    let ran = read("a.kev", "&title=Salt & pepper&place=Oxon", &[]).says("bare &").says("place");
    assert_eq!(statements(&ran), [r#"dc:title "Salt & pepper""#, r#"ds:field.place "Oxon""#]);
    read("a.kev", "&title=A\nwrapped text\n", &[]).exits(2).says("a.kev:2");
}

#[test]
fn output_is_an_escaped_context_object_and_lost_languages_are_reported() {
    let triples = r#"<urn:a> <http://purl.org/dc/elements/1.1/title> "C++ & \"é\""@fr ."#;
    let pairs = format!("{START}&rft_id=urn%3Aa&rft.title=C%2B%2B%20%26%20%22%C3%A9%22");
    assert_eq!(write(triples, "kev", &[]).says("dc:title: kev holds no languages").stdout, format!("{pairs}\n"));
    let span = write(triples, "coins", &[]).stdout;
    assert_eq!(span, format!("<span class=\"Z3988\" title=\"{}\"></span>\n", pairs.replace('&', "&amp;")));
    assert_eq!(statements(&read("spans", span, &[])), [r#"dc:title "C++ & \"é\"""#]);
}
