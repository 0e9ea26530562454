//! Tests of flat formats.
