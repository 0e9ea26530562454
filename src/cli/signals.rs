//! Ends a command cleanly on Ctrl-C. A transaction that has not committed changes nothing, so there is little to undo.

use super::session::say;
use super::{output, store};

#[cfg(unix)]
pub(super) fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // With SIGXFSZ caught, a write past `ulimit -f` fails as it does on a full disk.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else { return };
    let wait = move || {
        let Some(signal) = signals.forever().find(|signal| *signal != SIGXFSZ) else { return };
        output::discard_unfinished();
        store::remove_unused_store();
        say("error: interrupted; no unfinished change was made to the store or to an output file");
        signal_hook::low_level::exit(128 + signal);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(wait).ok();
}

#[cfg(not(unix))]
pub(super) fn watch() {}
