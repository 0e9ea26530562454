//! The index of values.
