//! The command line as a user's script calls it. Flags may be added to the list, but none may go.

use crate::command::Scratch;

/// Each line is a command and its flags.
const RELEASED: &str = include_str!("../../fixtures/flags.txt");

fn commands() -> impl Iterator<Item = (Vec<&'static str>, Vec<&'static str>)> {
    RELEASED.lines().map(|line| line.split(' ').partition(|word| !word.starts_with('-')))
}

#[test]
fn the_flags_are_those_of_the_list_and_every_help_has_an_example() {
    let scratch = Scratch::new();
    for (command, flags) in commands() {
        let help = scratch.ok(&[&command[1..], &["--help"]].concat());
        let offered: Vec<_> =
            help.lines().flat_map(|line| line.split([' ', ',']).filter(|word| !word.is_empty()).take(2)).collect();
        assert!(flags.iter().all(|flag| offered.contains(flag)), "{command:?} lacks one of {flags:?}");
        let named = help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
        for flag in named.filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--"))) {
            assert!(flag == "--help" || flags.contains(&flag), "flags.txt lacks {flag} for {command:?}");
        }
        assert!(
            help.split_once("Example").is_some_and(|(_, examples)| examples.contains(&command.join(" "))),
            "{command:?}"
        );
    }
}

#[test]
fn completions_and_the_man_page_have_every_command_and_flag() {
    let scratch = Scratch::new();
    for target in ["bash", "zsh", "fish", "man"] {
        let text = scratch.ok(&["completions", target]).replace('\\', "");
        for word in commands().flat_map(|(command, flags)| command.into_iter().chain(flags)) {
            assert!(text.contains(word.trim_start_matches('-')), "{target} lacks {word}");
        }
    }
}
