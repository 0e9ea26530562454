//! The work of checking grows with the statements, whatever their shape. Work is counted as statements read.

use std::cell::Cell;
use std::sync::Arc;

use super::{Checker, Graph, Terms};
use crate::reason::{Facts, Nodes, Reasoner, Role, Shape, ViewOptions};
use crate::store::id::Id;
use crate::view::{Context, StoredNodes};
use crate::{Input, LoadOptions, Log, Profile, Store, Vocabulary};

struct Counting<'t>(StoredNodes<'t>, Cell<usize>);

impl<'t> Nodes<'t> for Counting<'t> {
    type Value = Id;

    fn shape(&self, value: Id) -> Shape<'t> {
        self.1.update(|count| count + 1);
        self.0.shape(value)
    }

    fn statements(&self, node: Id, reasoner: &Reasoner, each: &mut dyn FnMut(Role, Id)) {
        self.0.statements(node, reasoner, &mut |role, value| {
            self.1.update(|count| count + 1);
            each(role, value);
        });
    }
}

impl<'t> Graph<'t> for Counting<'t> {
    fn about(&self, node: Id, reasoner: &Reasoner) -> Vec<(Arc<Facts>, Id)> {
        self.0.about(node, reasoner)
    }
}

/// Each `#` of `each` is a number, and each `+` the next.
fn work(each: &str, count: usize) -> usize {
    let prefixes = "@prefix : <http://e/> . @prefix dc: <http://purl.org/dc/terms/> .
        @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .";
    let lines = (1..=count).map(|n| each.replace('#', &n.to_string()).replace('+', &(n + 1).to_string()) + "\n");
    let (store, vocabulary, log) = (Store::temporary().unwrap(), &Vocabulary::new(), &Log::new());
    let data = Input::bytes("a.ttl", prefixes.to_owned() + &lines.collect::<String>());
    store.load(&[data], &LoadOptions::default(), log).unwrap();
    let table = "shapeID,propertyID,mandatory,valueShape\nwork,dct:creator,,agent\n\
        agent,foaf:name,TRUE,\n,<http://e/in>,,body\nbody,<http://e/unit>,,body\n";
    let profile = Profile::read(&Input::bytes("p.csv", table), None, vocabulary, log).unwrap();
    let (embedded, context) = (store.embedded.unwrap(), Context { vocabulary, log });
    let counted = embedded.walk(&Default::default(), &ViewOptions::default(), context, |mut walk, _| {
        let (graph, terms) = (Counting(StoredNodes::new(walk.reader()), Cell::new(0)), Terms::default());
        let reasoner = walk.reasoner();
        let mut checker = Checker::new(&profile, &graph, reasoner, &terms, log);
        walk.each_subject(|walk, subject, source| {
            let statements = walk.statements(subject, source);
            let items = checker.items(statements.iter().map(|&[p, value]| (graph.0.facts(p, reasoner), value)));
            checker.resource(&items, walk.is_record(&statements), true, &mut Vec::new());
            Ok(())
        })?;
        Ok(graph.1.get())
    });
    counted.unwrap()
}

#[test]
fn four_times_the_statements_take_four_times_the_work() {
    for (shape, each) in [
        ("a node with many labels", ":r# dc:subject :hub . :hub skos:prefLabel 'L#' ."),
        ("a node with many types", ":r# dc:subject :hub . :hub a :Class# ."),
        ("a long list", ":c# rdf:first 'A#' ; rdf:rest :c+ ."),
        ("a sound node behind faulty ones", ":r# dc:creator :a# . :a# :in :hub . :hub :unit :u# . :u# :unit :hub ."),
    ] {
        let [few, many] = [50, 200].map(|count| work(each, count));
        assert!(few >= 50 && many <= few * 5, "{shape}: {few} and {many}");
    }
}
