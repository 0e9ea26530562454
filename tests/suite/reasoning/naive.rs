//! The three modules on random data, against rules that Oxigraph applies until nothing is new.

use dcstore::{Format, Input, Log, Store, View};
use oxigraph::io::RdfFormat;
use oxrdf::{GraphName, Quad, Term};

use super::{MORE_PREFIXES, turtle};
use crate::oracle::{Oracle, PREFIXES, Rows, answered, assert_same, expected, exported, load, pick, seeds, unite};

const OWN: &[&str] = &[":p0", ":p1", ":p2", ":p3"];
const DCMI: &[&str] = &["dcterms:hasPart", "dcterms:isPartOf", "dc:subject", "dcterms:subject"];
const RESOURCES: &[&str] = &[":a", ":b", ":c", ":d", "_:x"];
const CONCEPTS: &[&str] = &[":c0", ":c1", ":c2", ":c3", ":c4"];
const CLASSES: &[&str] = &[":C0", ":C1", ":C2"];

/// What DCMI says of the terms that the data uses.
const VOCABULARY: &str = "dcterms:hasPart owl:inverseOf dcterms:isPartOf; rdfs:subPropertyOf dcterms:relation .
    dcterms:isPartOf rdfs:subPropertyOf dcterms:relation . dcterms:relation rdfs:subPropertyOf dc:relation .
    dcterms:subject rdfs:subPropertyOf dc:subject . skos:prefLabel rdfs:subPropertyOf rdfs:label .";

/// What follows from a statement is in that statement's source.
const RULES: &str = "
    INSERT { GRAPH ?g { ?s ?q ?o } } WHERE { ?p rdfs:subPropertyOf ?q . GRAPH ?g { ?s ?p ?o } };
    INSERT { GRAPH ?g { ?s a ?d } } WHERE { ?c rdfs:subClassOf ?d . GRAPH ?g { ?s a ?c } };
    INSERT { GRAPH ?g { ?o ?q ?s } }
        WHERE { ?p owl:inverseOf|^owl:inverseOf ?q . GRAPH ?g { ?s ?p ?o } FILTER(!isLiteral(?o)) };
    INSERT { GRAPH ?g { ?r dcterms:subject ?above } } WHERE {
        GRAPH ?g { ?r dc:subject ?value }
        { ?value a skos:Concept BIND(?value AS ?concept) }
        UNION { ?concept skos:prefLabel|skos:altLabel ?label . [] dc:subject ?value
            FILTER(isLiteral(?value) && LCASE(STR(?label)) = LCASE(STR(?value))) }
        UNION { ?value dcam:memberOf ?scheme; rdf:value ?code . ?concept skos:inScheme ?scheme; skos:notation ?code }
        ?concept a skos:Concept; (skos:broader|^skos:narrower)* ?above }";

fn random_thesaurus(random: &mut fastrand::Rng) -> String {
    let mut text = String::new();
    for concept in CONCEPTS {
        let [label, link] = [&["skos:prefLabel", "skos:altLabel"], &["skos:broader", "skos:narrower"]]
            .map(|choices| pick(random, choices));
        text += &format!(
            "{concept} a skos:Concept; skos:inScheme {}; skos:notation '{}'; {label} {}; {link} {} .\n",
            pick(random, &[":s0", ":s1"]),
            random.u8(..3),
            pick(random, &["'Air'", "'Boats'@en", "'cars'", "'Other'"]),
            pick(random, CONCEPTS),
        );
    }
    text
}

fn random_schema(random: &mut fastrand::Rng) -> String {
    let statement = |_| {
        let (subjects, property, values) = match random.u8(..10) {
            0..2 => (OWN, "rdfs:subPropertyOf", OWN),
            2..5 => (OWN, "rdfs:subPropertyOf", DCMI),
            5..7 => (OWN, "owl:inverseOf", OWN),
            7 => (OWN, "owl:inverseOf", DCMI),
            8 => (CLASSES, "rdfs:subClassOf", CLASSES),
            _ => (CLASSES, "rdfs:subClassOf", &["dcat:Distribution"][..]),
        };
        format!("{} {property} {} .\n", pick(random, subjects), pick(random, values))
    };
    (0..7).map(statement).collect()
}

fn random_records(random: &mut fastrand::Rng) -> String {
    let statement = |_| {
        let properties = if random.bool() { OWN } else { DCMI };
        let (property, values): (_, &[&str]) = match random.u8(..10) {
            0 => ("a", CLASSES),
            1..5 => (pick(random, properties), RESOURCES),
            5 => (pick(random, properties), CONCEPTS),
            6 => ("dc:subject", &["[ dcam:memberOf :s0; rdf:value '0' ]", "[ dcam:memberOf :s1; rdf:value '1' ]"]),
            _ => (pick(random, properties), &["'air'", "'BOATS'", "'Cars'@en", "'1'", "'Trains'"]),
        };
        format!("{} {property} {} .\n", pick(random, RESOURCES), pick(random, values))
    };
    (0..7).map(statement).collect::<String>() + ":a dcterms:hasPart :b ."
}

/// A store with the three modules on, and the same with all that follows written out.
fn both(seed: u64) -> (Store, Oracle, String) {
    let (mut random, store, oracle) =
        (fastrand::Rng::with_seed(seed), Store::temporary().unwrap(), Oracle::new().unwrap());
    let [thesaurus, schema, one, two] =
        [random_thesaurus, random_schema, random_records, random_records].map(|make| make(&mut random));
    let context = format!("seed {seed}:\n{thesaurus}{schema}{one}\n{two}");
    for (name, text) in [("schema", schema), ("one", one), ("two", two), ("thesaurus", thesaurus)] {
        if name == "thesaurus" && seed % 2 == 1 {
            store.add_module(name, &Input::bytes("thesaurus.ttl", turtle(&text)), &Log::new()).unwrap();
        } else {
            load(&store, &format!("http://e/{name}"), &format!("{MORE_PREFIXES}{text}"), false);
        }
        oracle.load_from_slice(RdfFormat::TriG, &turtle(&format!(":{name} {{ {text} }}"))).unwrap();
    }
    oracle.load_from_slice(RdfFormat::TriG, &turtle(&format!(":vocabulary {{ {VOCABULARY} }}"))).unwrap();
    ["inverses", "broader-subjects", "works-only"].iter().for_each(|name| store.enable_module(name).unwrap());
    let mut size = 0;
    while std::mem::replace(&mut size, oracle.len().unwrap()) != size {
        unite(&oracle);
        oracle.update(&format!("{PREFIXES}{MORE_PREFIXES}{RULES}")).unwrap();
    }
    (store, oracle, context)
}

fn is_of_records(quad: &Quad) -> bool {
    matches!(&quad.graph_name, GraphName::NamedNode(name) if ["http://e/one", "http://e/two"].contains(&name.as_str()))
}

#[test]
fn queries_equal_a_naive_materialisation_for_every_shape_of_pattern() {
    for seed in seeds(2) {
        let ((store, oracle, context), mut random) = (both(seed), fastrand::Rng::with_seed(seed));
        let mut quads: Vec<_> = oracle.iter().map(Result::unwrap).filter(is_of_records).collect();
        quads.retain(|quad| quad.predicate != oxrdf::vocab::rdf::TYPE && !quad.subject.is_blank_node());
        quads.retain(|quad| !quad.object.is_blank_node());
        quads.sort_by_key(Quad::to_string);
        random.shuffle(&mut quads);
        // The first is a statement that need not hold.
        quads[0].object = quads[1].object.clone();
        for (quad, fixed) in quads[..3].iter().flat_map(|quad| (1..8).map(move |fixed| (quad, fixed))) {
            let terms: [Term; 3] = [quad.subject.clone().into(), quad.predicate.clone().into(), quad.object.clone()];
            let place = |i: usize| if fixed >> i & 1 == 1 { terms[i].to_string() } else { format!("?v{i}") };
            let pattern = [0, 1, 2].map(place).join(" ");
            for query in [format!("SELECT * {{ {pattern} }}"), format!("SELECT * {{ GRAPH :one {{ {pattern} }} }}")] {
                let ours = answered(&store, View::Inferred, &query);
                assert_same(&ours, &expected(&oracle, &query), false, &format!("{context}\n{query}"));
            }
        }
        for query in [
            "SELECT * { GRAPH :two { ?s ?p ?o } }",
            "SELECT (COUNT(*) AS ?n) { ?s dc:subject ?o }",
            "SELECT ?o (COUNT(*) AS ?n) { ?s dcterms:subject ?o FILTER(isIRI(?o)) } GROUP BY ?o",
            "SELECT DISTINCT ?g ?s { GRAPH ?g { ?s dcterms:isPartOf ?o } }",
            "SELECT * { ?part dcterms:isPartOf ?whole . ?whole dc:subject :c0 }",
            "SELECT * { :b dcterms:isPartOf+ ?whole }",
        ] {
            let ours = answered(&store, View::Inferred, query);
            assert_same(&ours, &expected(&oracle, query), false, &format!("{context}\n{query}"));
        }
    }
}

#[test]
fn exports_equal_a_naive_materialisation_and_hold_only_works() {
    for seed in seeds(2) {
        let (store, oracle, context) = both(seed);
        let right = || oracle.iter().map(Result::unwrap).filter(is_of_records);
        let ours = exported(&store, View::Inferred, Format::TriG).into_iter().filter(is_of_records);
        assert_same(&Rows::quads(ours), &Rows::quads(right()), false, &context);

        let is_link = |quad: &Quad| {
            ["http://e/p", "http://purl.org/dc/"].iter().any(|it| quad.predicate.as_str().starts_with(it))
        };
        let ours = exported(&store, View::Inferred, Format::Turtle).into_iter().filter(is_link);
        assert_same(&Rows::quads(ours), &Rows::triples(right().filter(is_link).map(Into::into)), false, &context);

        // The simple view is that of a store with no module on, less what is not a work.
        let simple = |store| {
            let mut quads = exported(store, View::Simple, Format::NTriples);
            let queried = answered(store, View::Simple, "CONSTRUCT WHERE { ?s ?p ?o }");
            assert_same(&queried, &Rows::quads(quads.clone()), false, &context);
            quads.retain(|quad| !quad.subject.is_blank_node());
            quads
        };
        let ours = simple(&store);
        ["inverses", "broader-subjects", "works-only"].iter().for_each(|name| store.remove_module(name).unwrap());
        let is_work = |quad: &Quad| {
            let query = format!("ASK {{ {} a <http://www.w3.org/ns/dcat#Distribution> }}", quad.subject);
            expected(&oracle, &query).canonical(false) == Rows::boolean(false).canonical(false)
        };
        assert_same(&Rows::quads(ours), &Rows::quads(simple(&store).into_iter().filter(is_work)), false, &context);
    }
}
