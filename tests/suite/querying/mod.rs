//! SPARQL, the three views, and the commands that query.

mod answers;
mod commands;
mod dumb_down;
mod mistakes;
mod planning;
mod views;
mod w3c;
