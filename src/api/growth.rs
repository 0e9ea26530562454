//! Work grows with the data, and not with its square.
