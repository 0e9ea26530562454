//! The inferred and the simple view, on random hierarchies and data.

use dcstore::{ConvertOptions, Format, Input, Log, Store, View};
use oxigraph::io::RdfFormat;
use oxrdf::{Quad, Term};

use crate::oracle::{
    Oracle, PREFIXES, Rows, answered, assert_same, expected, exported, load, parse, pick, seeds, unite,
};

const PROPERTIES: &[&str] = &[":p0", ":p1", ":p2", ":p3", ":p4", ":p5"];
const CLASSES: &[&str] = &[":C0", ":C1", ":C2", ":C3"];
const RESOURCES: &[&str] = &[":a", ":b", ":c", ":d"];

/// The rules of the inferred view, to be applied until nothing is new.
const RULES: &str = "
    INSERT { ?a rdfs:subPropertyOf ?b . ?b rdfs:subPropertyOf ?a . ?b owl:equivalentProperty ?a }
        WHERE { ?a owl:equivalentProperty ?b };
    INSERT { ?a rdfs:subPropertyOf ?c } WHERE { ?a rdfs:subPropertyOf ?b . ?b rdfs:subPropertyOf ?c };
    INSERT { ?a rdfs:subClassOf ?c } WHERE { ?a rdfs:subClassOf ?b . ?b rdfs:subClassOf ?c };
    INSERT { ?s ?q ?o } WHERE { ?p rdfs:subPropertyOf ?q . ?s ?p ?o };
    INSERT { ?s a ?d } WHERE { ?c rdfs:subClassOf ?d . ?s a ?c }";

/// Links at random, so with cycles and diamonds, and statements that use them.
fn random_source(random: &mut fastrand::Rng) -> String {
    let statement = |_| {
        let (subjects, properties, values): (&[&str], &[&str], &[&str]) = match random.u8(..20) {
            0..4 => (PROPERTIES, &["rdfs:subPropertyOf"], PROPERTIES),
            4 => (PROPERTIES, &["owl:equivalentProperty"], PROPERTIES),
            5 => (PROPERTIES, &["rdfs:subPropertyOf"], &["rdf:type"]),
            6..8 => (CLASSES, &["rdfs:subClassOf"], CLASSES),
            8..10 => (RESOURCES, &["a", ":p0"], CLASSES),
            10..14 => (RESOURCES, PROPERTIES, RESOURCES),
            _ => (RESOURCES, PROPERTIES, &["'x'", "'x'@en", "'y'", "'x'^^:type", "'http://e/a'", "''"]),
        };
        format!("{} {} {} .\n", pick(random, subjects), pick(random, properties), pick(random, values))
    };
    (0..14).map(statement).collect()
}

/// A query for each way of fixing the parts of a statement, in the order stated and not.
fn patterns(quad: &Quad, filter: &str) -> Vec<String> {
    let terms = [quad.subject.clone().into(), quad.predicate.clone().into(), quad.object.clone()];
    let shapes = (0..8).filter(|fixed| (0..3).all(|part| fixed >> part & 1 == 0 || !Term::is_blank_node(&terms[part])));
    let queries = |fixed: u8| {
        let parts: Vec<_> =
            (0..3).map(|i| if fixed >> i & 1 == 1 { terms[i].to_string() } else { format!("?v{i}") }).collect();
        let query = format!("SELECT * {{ {} {filter} }}", parts.join(" "));
        [format!("{query} ORDER BY ?v2"), query]
    };
    shapes.flat_map(queries).collect()
}

#[test]
fn the_inferred_view_equals_a_naive_materialisation_for_every_shape_of_pattern() {
    for seed in seeds(10) {
        let (mut random, store, oracle) =
            (fastrand::Rng::with_seed(seed), Store::temporary().unwrap(), Oracle::new().unwrap());
        for source in ["http://e/one", "http://e/two"] {
            let turtle = random_source(&mut random);
            load(&store, source, &turtle, false);
            oracle.load_from_slice(RdfFormat::TriG, &format!("{PREFIXES} <{source}> {{ {turtle} }}")).unwrap();
        }
        unite(&oracle);
        let mut size = 0;
        while std::mem::replace(&mut size, oracle.len().unwrap()) != size {
            oracle.update(&format!("{PREFIXES}{RULES}")).unwrap();
        }
        let mut quads: Vec<_> =
            oracle.iter().map(Result::unwrap).filter(|quad| quad.graph_name.is_default_graph()).collect();
        quads.sort_by_key(Quad::to_string);
        random.shuffle(&mut quads);
        // The last is a statement that need not hold. The filter leaves out the built-in vocabulary.
        quads[3].object = quads[4].object.clone();
        let filter = "FILTER(!BOUND(?v0) || STRSTARTS(STR(?v0), 'http://e/'))";
        let mut queries: Vec<_> = quads[..4].iter().flat_map(|quad| patterns(quad, filter)).collect();
        queries.sort();
        queries.dedup();
        for query in queries.iter().filter(|query| seed % 4 == 0 || !query.contains("?v0 ?v1")) {
            assert_same(
                &answered(&store, View::Inferred, query),
                &expected(&oracle, query),
                false,
                &format!("seed {seed}: {query}"),
            );
        }
    }
}

fn random_value(random: &mut fastrand::Rng, depth: u8) -> String {
    let inner = |random: &mut fastrand::Rng| random_value(random, depth + 1);
    match random.u8(..if depth < 2 { 14 } else { 7 }) {
        0..5 => {
            pick(random, &["'x'", "'y'", "'x'@en", "'z'@x-default", "'1999'", "'1999'^^dcterms:W3CDTF", "1999"]).into()
        }
        5 => pick(random, &["'name=War; start=1939; end=1945;'^^dcterms:Period", "'http://e/a'"]).into(),
        6 => pick(random, &[":a", ":b", ":agent", "dcmitype:Text", "[]"]).into(),
        7 => format!("[ dcam:memberOf dcterms:LCSH ; rdf:value {} ]", inner(random)),
        8 => format!("[ rdfs:label {} ; rdf:value {} ]", inner(random), inner(random)),
        9 => format!("[ foaf:name {} ]", inner(random)),
        10 => format!("[ dc:title {} ]", inner(random)),
        11 => format!("( {} {} )", inner(random), inner(random)),
        _ => format!(
            "[ a {} ; rdf:_1 {} ; rdf:_2 {} ]",
            pick(random, &["rdf:Alt", "rdf:Seq"]),
            inner(random),
            inner(random)
        ),
    }
}

fn dumbed_down(name: &str, text: &str) -> Vec<Quad> {
    let (mut options, mut output) = (ConvertOptions::default(), Vec::new());
    (options.view, options.write.format) = (View::Simple.into(), Format::NTriples);
    dcstore::convert(&[Input::bytes(name, text)], &mut output, &options, &Log::new()).unwrap();
    parse(RdfFormat::NTriples, &output)
}

fn assert_simple_view(store: &Store, streamed: Vec<Quad>, random: &mut fastrand::Rng, context: &str) {
    let oracle = Oracle::new().unwrap();
    oracle.extend(streamed.clone()).unwrap();
    assert_same(
        &Rows::quads(exported(store, View::Simple, Format::NTriples)),
        &Rows::quads(streamed.clone()),
        false,
        context,
    );
    for query in (0..4).flat_map(|_| patterns(&streamed[random.usize(..streamed.len())], "")) {
        assert_same(
            &answered(store, View::Simple, &query),
            &expected(&oracle, &query),
            false,
            &format!("{context}\n{query}"),
        );
    }
}

#[test]
fn the_simple_view_of_random_rdf_equals_its_streaming_dumb_down() {
    let refinements =
        ["dc:date", "dcterms:issued", "dc:subject", "marcrel:aut", "marcrel:ill", "dcterms:source", "dcterms:type"];
    for seed in seeds(20) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut turtle = ":agent foaf:name 'Agent' . :a dc:title 'A' .\n".to_owned();
        for _ in 0..6 {
            let parents: &[&str] = if random.bool() { PROPERTIES } else { &refinements };
            turtle +=
                &format!("{} rdfs:subPropertyOf {} .\n", pick(&mut random, PROPERTIES), pick(&mut random, parents));
        }
        for _ in 0..16 {
            let properties: &[&str] = if random.bool() { PROPERTIES } else { &refinements };
            let (subject, property) = (pick(&mut random, RESOURCES), pick(&mut random, properties));
            turtle += &format!("{subject} {property} {} .\n", random_value(&mut random, 0));
        }
        let store = Store::temporary().unwrap();
        load(&store, "all", &turtle, false);
        let streamed = dumbed_down("data.ttl", &format!("{PREFIXES}{turtle}"));
        assert_simple_view(&store, streamed, &mut random, &format!("seed {seed}:\n{turtle}"));
    }
}

/// Records stream with no store at all, so here the two sides share nothing but the rules.
#[test]
fn the_simple_view_of_random_records_equals_their_streaming_dumb_down() {
    let names = [
        "DC.Date",
        "DCTERMS.issued",
        "DC.Creator.illustrator",
        "DC.Subject.local",
        "DCTERMS.temporal",
        "DCTERMS.audience",
    ];
    for seed in seeds(10) {
        let mut random = fastrand::Rng::with_seed(seed);
        let tag = |_| {
            let mark =
                pick(&mut random, &["", "lang=en", "scheme=W3CDTF", "scheme=LCSH", "scheme=Period", "scheme=URI"]);
            let value = pick(&mut random, &["1999", "x", "start=1939; end=1945;", "http://e/a"]);
            format!("<meta name={} {mark} content='{value}'>", pick(&mut random, &names))
        };
        let page =
            format!("<html><head><meta name=DC.Title content=T>{}</head></html>", (0..14).map(tag).collect::<String>());
        let store = Store::temporary().unwrap();
        store.load(&[Input::bytes("page.html", page.clone())], &Default::default(), &Log::new()).unwrap();
        assert_simple_view(&store, dumbed_down("page.html", &page), &mut random, &page);
    }
}
