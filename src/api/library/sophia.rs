//! Sophia
