//! The signals that ask the command to stop.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use signal_hook::consts::{SIGINT, SIGTERM};

/// A shell reports death by a signal as this plus the signal's number.
const KILLED_STATUS: c_int = 128;

/// The number of the last signal that came, or 0. The handlers do no more than set it.
#[derive(Default)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    pub fn catch(&self) {
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
            // If the system refuses, the signal still ends the process, only without cleaning up.
            let _ = signal_hook::flag::register_usize(signal, self.0.clone(), signal as usize);
        }
    }

    pub fn received(&self) -> Option<c_int> {
        Some(self.0.load(SeqCst) as c_int).filter(|&signal| signal != 0)
    }
}

/// Ends the process as the signal would have, so that a shell loop or `make` around it stops too.
pub fn die_by(signal: c_int) -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(KILLED_STATUS + signal)
}

/// SIGHUP, unless the command was started under `nohup` so as to survive it.
#[cfg(unix)]
fn hang_up() -> Option<c_int> {
    use std::io::IsTerminal;

    let signal = signal_hook::consts::SIGHUP;
    let is_ignored = match ignored_signals() {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        // `nohup` never leaves standard error on the terminal.
        None => !std::io::stderr().is_terminal(),
    };
    (!is_ignored).then_some(signal)
}

#[cfg(not(unix))]
fn hang_up() -> Option<c_int> {
    None
}

/// A bit for each signal, from signal 1 up. Only Linux tells this without a call that is unsafe.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}
