//! Steady labels for the anonymous nodes of Turtle and JSON-LD.
//!
//! Oxigraph's parsers label them at random, which would make two conversions of one file differ.

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashMap;

const PREFIX: &str = "anon";
/// Nodes that are remembered. Later ones keep their random labels, so that memory stays bounded.
const REMEMBERED: usize = 400_000;

#[derive(Default)]
pub(super) struct BlankNodes(FxHashMap<u128, usize>);

impl BlankNodes {
    pub(super) fn relabel(&mut self, quad: &mut Quad) {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.relabel_node(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.relabel_node(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.relabel_node(node);
        }
    }

    fn relabel_node(&mut self, node: &mut BlankNode) {
        match node.as_ref().unique_id() {
            // A label that a person wrote, such as `b1`, is a number in hexadecimal too, but a small one.
            Some(id) if id > u128::from(u64::MAX) => {
                let next = self.0.len() + 1;
                let number =
                    if next <= REMEMBERED { Some(&*self.0.entry(id).or_insert(next)) } else { self.0.get(&id) };
                if let Some(number) = number {
                    *node = BlankNode::new_unchecked(format!("{PREFIX}{number}"));
                }
            }
            // The file's own `anon1` must not meet ours.
            _ if node.as_str().starts_with(PREFIX) => *node = BlankNode::new_unchecked(format!("{}_", node.as_str())),
            _ => {}
        }
    }
}
