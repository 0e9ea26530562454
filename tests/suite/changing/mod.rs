//! Changes: what they did, their history, and taking them back.
