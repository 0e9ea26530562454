//! Ends a command cleanly on Ctrl-C or a panic. A transaction that has not committed changes nothing, so there is
//! little to undo.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::session::{printable, say};
use super::store;
use crate::model::{Error, ErrorKind, Result, panics};

/// Taken for good by whoever ends the command, so that work which is reported as done is never also cleared away.
static ENDING: Mutex<()> = Mutex::new(());

/// Runs the command. If it fails, panics or is interrupted, no store that it created is left behind.
pub(super) fn supervise(command: impl FnOnce() -> Result<()>) -> Result<()> {
    let outcome = catch_unwind(AssertUnwindSafe(command)).unwrap_or_else(|_| {
        Err(Error::new(ErrorKind::Unsupported, "the command stopped, and made no unfinished change"))
    });
    std::mem::forget(ENDING.lock());
    outcome.inspect_err(|_| store::remove_unused_store())
}

pub(super) fn watch() {
    std::panic::set_hook(Box::new(|panic| {
        if !panics::is_contained() {
            let line = panic.payload_as_str().and_then(|cause| cause.lines().next());
            let cause: String = line.unwrap_or("no cause").chars().take(200).collect();
            let place = panic.location().map(|place| format!(" ({place})")).unwrap_or_default();
            say(format_args!("error: internal fault: {}{place}", printable(&cause)));
        }
    }));
    watch_signals();
}

/// Clears away what is unfinished, and exits as a shell expects of a process that this signal ended.
fn interrupted(signal: i32) -> ! {
    let _ending = ENDING.lock();
    super::output::discard_unfinished();
    store::remove_unused_store();
    say("error: interrupted; no unfinished change was made to the store or to an output file");
    signal_hook::low_level::exit(128 + signal)
}

fn in_background(wait: impl FnOnce() + Send + 'static) -> bool {
    std::thread::Builder::new().stack_size(256 << 10).spawn(wait).is_ok()
}

#[cfg(unix)]
fn watch_signals() {
    use std::sync::Arc;

    use signal_hook::consts::{SIGABRT, SIGINT, SIGTERM, SIGXFSZ};

    // Rust aborts when memory runs out, after it has said so.
    signal_hook::flag::register_conditional_shutdown(SIGABRT, 2, Arc::new(true.into())).ok();
    // With SIGXFSZ caught, a write past `ulimit -f` fails as it does on a full disk.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    in_background(move || {
        if let Some(signal) = signals.forever().find(|signal| *signal != SIGXFSZ) {
            interrupted(signal)
        }
    });
}

/// The C runtime of Windows turns Ctrl-C into SIGINT and Ctrl-Break into SIGBREAK, but has no way to wait for either.
#[cfg(windows)]
fn watch_signals() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use signal_hook::consts::{SIGBREAK, SIGINT};

    let is_interrupted = Arc::new(AtomicBool::new(false));
    let flag = is_interrupted.clone();
    let wait = move || {
        while !flag.load(Ordering::Relaxed) {
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        interrupted(SIGINT)
    };
    if in_background(wait) {
        for signal in [SIGINT, SIGBREAK] {
            signal_hook::flag::register(signal, is_interrupted.clone()).ok();
        }
    }
}
