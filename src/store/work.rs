//! Counts work, for the tests of growth.
