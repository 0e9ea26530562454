//! Code lists, identifiers and class numbers.

use dcstore::scheme::Syntax;

use super::{accepts, refuses};

#[test]
fn each_list_of_iso_639_has_its_own_codes() {
    accepts(Syntax::Iso639Part2, &["aar", "eng", "ger", "deu", "akk", "sla", "zxx", "zza", "qab", "ENG"]);
    refuses(Syntax::Iso639Part2, &[("de", "is \"ger\""), ("English", "is \"eng\""), ("yue", "no such code")]);
    refuses(Syntax::Iso639Part2B, &[("fra", "is \"fre\"")]);
    refuses(Syntax::Iso639Part2T, &[("fre", "is \"fra\"")]);
    accepts(Syntax::Iso639Part3, &["yue", "deu"]);
    refuses(Syntax::Iso639Part3, &[("ger", "is \"deu\""), ("sla", "no such code")]);
    refuses(Syntax::Iso639Part1, &[("fin", "is \"fi\"")]);
}

#[test]
fn language_tags_follow_their_own_generation() {
    accepts(Syntax::Rfc1766, &["en", "fr", "en-AU", "en-uk", "no-nynorsk", "i-sami-no", "x-klingon"]);
    refuses(Syntax::Rfc1766, &[("akk", "language codes"), ("es-419", "look like"), ("en_US", "is \"en-US\"")]);
    accepts(Syntax::Rfc3066, &["en", "eng", "akk", "en-GB", "de-1996"]);
    accepts(Syntax::Rfc5646, &["zh-Hant-TW", "es-419", "yue-HK", "de-CH-1901", "en-US-u-ca-gregory", "i-enochian"]);
    refuses(Syntax::Rfc5646, &[("eng", "is \"en\""), ("en-EN", "not a country"), ("de-419-DE", "look like")]);
    assert_eq!(Syntax::Rfc4646.canonical("ZH-hant-tw").unwrap(), "zh-Hant-TW");
}

#[test]
fn countries_media_types_and_dcmi_types_are_checked() {
    accepts(Syntax::Iso3166, &["AU", "aus", "036", "AU-WA", "AQ"]);
    refuses(Syntax::Iso3166, &[("UK", "\"GB\""), ("Australia", "no country"), ("999", "no country")]);
    accepts(Syntax::MediaType, &["image/gif", "application/rdf+xml", "text/html; charset=utf-8", "text/x; a=\"b;c\""]);
    refuses(
        Syntax::MediaType,
        &[("pdf", "look like"), ("document/pdf", "top-level"), ("video/mpeg; 14 minutes", "not a parameter")],
    );
    accepts(Syntax::DcmiType, &["Text", "text", "StillImage", "Still Image", "http://purl.org/dc/dcmitype/Sound"]);
    refuses(Syntax::DcmiType, &[("still_image", "written \"StillImage\""), ("Article", "the types are")]);
}

#[test]
fn check_digits_are_checked() {
    accepts(Syntax::Isbn, &["0-306-40615-2", "ISBN 978-0-306-40615-7", "urn:isbn:080442957X"]);
    refuses(
        Syntax::Isbn,
        &[("0-306-40615-3", "give 2"), ("9780306406158", "give 7"), ("4006381333931", "978"), ("12345", "5 digits")],
    );
    accepts(Syntax::Issn, &["urn:issn:0740-8188", "0378-5955", "2434-561X"]);
    refuses(Syntax::Issn, &[("0378-5954", "give 5"), ("03X8-5955", "last X")]);
    accepts(
        Syntax::Sici,
        &["0095-4403(199502/03)21:3<12:WATIIB>2.0.TX;2-J", "0015-6914(19960101)157:1<62:KTSW>2.0.TX;2-F"],
    );
    refuses(Syntax::Sici, &[("0095-4403(199502/03)21:3<12:WATIIB>2.0.TX;2-K", "give J"), ("0095-4403", "look like")]);
}

#[test]
fn identifiers_are_written_bare() {
    assert_eq!(Syntax::Isbn.canonical("ISBN: 0-8044-2957-x").unwrap(), "080442957X");
    assert_eq!(Syntax::Doi.canonical("doi:10.1060/xyz.abc").unwrap(), "10.1060/xyz.abc");
    assert_eq!(Syntax::Doi.canonical("https://doi.org/10.1000/a%23b").unwrap(), "10.1000/a#b");
    refuses(Syntax::Doi, &[("11.1000/182", "look like"), ("10.1000/", "look like")]);
    accepts(Syntax::Uri, &["http://www.foo.bar/explication.html", "doi:10.1060/xyz.abc"]);
    refuses(Syntax::Uri, &[("/a/b", "scheme"), ("http://a/b c", "white space"), ("urn:a:<b>", "%3C")]);
}

#[test]
fn class_numbers_have_the_shape_of_their_notation() {
    accepts(Syntax::Ddc, &["020", "025.316", "025.3/16", "823/.914", "813.54 SMI"]);
    refuses(Syntax::Ddc, &[("20", "three digits"), ("025.", "three digits"), ("Libraries", "three digits")]);
    accepts(Syntax::Udc, &["821.111", "94(410)\"19\"(075)", "[622+669](485)", "=111", "821.133.1MOL", "17:7"]);
    refuses(Syntax::Udc, &[("94(410", "closing )"), ("History", "start with"), ("17:", "connecting")]);
    accepts(Syntax::Lcc, &["Z", "QA76.73.R87 K53 2019", "KF 4550", "PR6000-6049"]);
    refuses(Syntax::Lcc, &[("WB100", "no class W"), ("Science", "capitals"), ("020", "capitals")]);
}

#[test]
fn every_syntax_is_found_by_its_name() {
    for syntax in Syntax::ALL {
        assert_eq!(syntax.to_string().parse::<Syntax>().unwrap(), *syntax);
    }
    assert!("w3c".parse::<Syntax>().unwrap_err().help().unwrap().contains("w3cdtf"));
}
