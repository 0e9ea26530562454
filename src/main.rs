//! The `dcstore` command.

fn main() -> std::process::ExitCode {
    dcstore::run_command_line()
}
