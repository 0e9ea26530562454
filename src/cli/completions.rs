//! `dcstore completions`: shell completions and the man page, from the definition of the command line.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, output};
use crate::model::Result;

/// Write completions for a shell, or the man page
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dcstore completions bash > ~/.local/share/bash-completion/completions/dcstore\n  \
    dcstore completions man > ~/.local/share/man/man1/dcstore.1"
)]
pub(super) struct Args {
    /// The shell, or man
    #[arg(value_name = "SHELL", value_parser = ["bash", "zsh", "fish", "elvish", "powershell", "man"])]
    target: String,
}

pub(super) fn run(args: Args) -> Result<()> {
    let (mut command, mut text) = (Cli::command().disable_help_subcommand(true), Vec::new());
    match args.target.parse::<Shell>() {
        Ok(shell) => clap_complete::generate(shell, &mut command, "dcstore", &mut text),
        Err(_) => {
            command.build();
            clap_mangen::Man::new(command.clone()).render(&mut text)?;
            describe_commands(&command, "dcstore", &mut text)?;
        }
    }
    output::with_stream(None, |out| Ok(out.write_all(&text)?))
}

/// Adds a section for each command, so that one page says it all.
fn describe_commands(parent: &clap::Command, path: &str, text: &mut Vec<u8>) -> Result<()> {
    use clap_mangen::roff::{Roff, roman};
    for command in parent.get_subcommands() {
        let path = format!("{path} {}", command.get_name());
        let mut own =
            command.clone().mut_args(|argument| if argument.is_global_set() { argument.hide(true) } else { argument });
        let (mut roff, help) = (Roff::new(), own.render_long_help().to_string());
        roff.control("SH", [path.to_uppercase().as_str()]).control("nf", []).text([roman(help)]).control("fi", []);
        text.extend(roff.to_roff().bytes());
        describe_commands(command, &path, text)?;
    }
    Ok(())
}
