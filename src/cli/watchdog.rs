//! Ends a command from outside, on a signal or when it overruns its timeout.
//!
//! The engines look at the clock and stop with what they have. Other steps cannot, such as waiting on
//! a pipe or building a huge netlist, so a second thread watches over the command as a whole.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::console::{Console, Status};
use super::signals::{self, Signals};

/// How long after the timeout a command may still give its own answer.
const GRACE: Duration = Duration::from_millis(1500);
const BETWEEN_LOOKS: Duration = Duration::from_millis(25);
/// That of any Rust program.
const PANIC_STATUS: i32 = 101;

/// Runs `command`, unless the process has to end first. Unless it `is_timed`, only a signal ends it.
pub fn supervise<T>(console: &Console, is_timed: bool, command: impl FnOnce() -> T) -> T {
    let signals = &Signals::default();
    std::thread::scope(|scope| {
        let (running, finished) = mpsc::channel();
        let watcher = std::thread::Builder::new()
            .spawn_scoped(scope, move || watch(console, signals, is_timed, &finished));
        // If the system refuses a thread, no one would act on a signal that was caught.
        if watcher.is_ok() {
            signals.catch();
        }
        let result = command();
        drop(running);
        result
    })
}

/// A release build does not unwind, so after a panic nothing else would stop the outside programs.
pub fn clean_up_after_panics() {
    let print_message = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        print_message(panic);
        // This thread may hold the lock that cleaning up needs, so another does it.
        let (done, wait) = mpsc::channel();
        let _ = std::thread::Builder::new().spawn(move || {
            outvote::shut_down();
            done.send(())
        });
        let _ = wait.recv_timeout(GRACE);
        std::process::exit(PANIC_STATUS);
    }));
}

/// Looks now and then, until the sender of `finished` is dropped.
fn watch(console: &Console, signals: &Signals, is_timed: bool, finished: &Receiver<()>) {
    while finished.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
        obey(signals, console);
        if is_timed && console.overrun().is_some_and(|overrun| overrun >= GRACE) {
            give_up(console);
        }
    }
    obey(signals, console);
}

fn obey(signals: &Signals, console: &Console) {
    if let Some(signal) = signals.received() {
        let _silence = console.silence();
        outvote::shut_down();
        signals::die_by(signal);
    }
}

/// It returns if the command has its answer, and is only printing it or acting on it.
fn give_up(console: &Console) {
    let silence = console.silence();
    if !silence.has_answered() {
        outvote::shut_down();
        console.report_overrun(&silence);
        std::process::exit(Status::Undecided as i32);
    }
}
