//! Cleaning rules: a table whose rows run on each record.
