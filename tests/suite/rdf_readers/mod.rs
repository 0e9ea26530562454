//! Tests of rdf readers.
