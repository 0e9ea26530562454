//! The records that the documentation uses.

use crate::command::Scratch;

#[test]
fn the_example_records_are_read_with_no_warning() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/records");
    let ran = Scratch::new().run(&["convert", folder, "--strict", "--to", "ntriples"]).exits(0);
    assert_eq!(ran.stderr, "");
    assert_eq!(ran.stdout.lines().filter(|line| line.contains("/title> ")).count(), 10);
    assert!(!ran.stdout.contains("urn:uuid:") && !ran.stdout.contains("urn:x-dcstore:"), "{}", ran.stdout);
}
