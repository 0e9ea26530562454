//! The readers of N-Triples, N-Quads, Turtle, TriG and JSON-LD.

mod json_ld;
mod turtle_family;
mod w3c;
