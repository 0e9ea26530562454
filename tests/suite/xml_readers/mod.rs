//! Tests of xml readers.
