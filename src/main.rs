//! The `dcstore` command.

/// One thread builds records and another frees them, which is slow with the C library's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    dcstore::run_command_line()
}
