//! The library as RDF programs use it.
