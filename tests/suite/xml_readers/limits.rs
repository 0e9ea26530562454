//! Past a limit comes a refusal that names it.

use super::{read, refused};

#[test]
fn deep_nesting_is_refused() {
    refused(&"<a>".repeat(100_000)).says("the nesting of XML elements exceeds the limit of 128");
    refused(&format!("<rdf:RDF NS>{}", "<ex:A><ex:p>".repeat(10_000))).says("the nesting of XML elements");
}

#[test]
fn nesting_up_to_the_limit_is_read() {
    let document = format!("<a NS>{}<dc:title>T</dc:title>{}</a>", "<a>".repeat(126), "</a>".repeat(126));
    read(&document).gives(r#"#1 dc:title "T""#);
    let document = format!("<rdf:RDF NS>{}{}</rdf:RDF>", "<ex:A><ex:p>".repeat(63), "</ex:p></ex:A>".repeat(63));
    assert_eq!(read(&document).triples.len(), 126);
}

#[test]
fn entities_that_multiply_are_refused() {
    let levels = (1..10).map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level - 1).repeat(10)));
    let declarations = format!("<!ENTITY e0 '{}'>{}", "x".repeat(10_000), levels.collect::<String>());
    let titles = "<dc:title>&e3;</dc:title>".repeat(3);
    refused(&format!("<!DOCTYPE dc [{declarations}]><dc NS>{titles}</dc>"))
        .says("the expansion of XML entities exceeds");
    refused(&format!("<!DOCTYPE dc [{declarations}]><dc NS><dc:title>&e9;</dc:title></dc>")).says("exceeds the limit");
}

#[test]
fn an_entity_that_holds_itself_is_refused() {
    refused("<!DOCTYPE dc [<!ENTITY a '&b;'><!ENTITY b '&a;'>]><dc NS><dc:title>&a;</dc:title></dc>")
        .says("the nesting of XML entities exceeds");
}

#[test]
fn too_many_attributes_are_refused() {
    let attributes: String = (0..=10_000).map(|number| format!(" a{number}=''")).collect();
    refused(&format!("<dc{attributes}/>")).says("the number of attributes of an XML element exceeds");
}

#[test]
fn an_oversized_value_is_refused() {
    refused(&format!("<dc NS><dc:title>{}</dc:title></dc>", "x".repeat(17 << 20))).says("exceeds the limit of 16 MiB");
}

#[test]
fn an_embedded_file_may_be_larger_than_any_value() {
    let file = "A".repeat(17 << 20);
    read(&format!(
        r#"<mets xmlns="http://www.loc.gov/METS/" NS><fileSec><binData>{file}</binData></fileSec>
        <dmdSec><mdWrap><xmlData><dc:title>T</dc:title></xmlData></mdWrap></dmdSec></mets>"#
    ))
    .gives(r#"#1 dc:title "T""#);
}
