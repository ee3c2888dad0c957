//! Progress on standard error: a bar on a terminal, and otherwise a line now and then.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use outvote::Progress;

const QUIET_START: Duration = Duration::from_secs(1);
const BETWEEN_LINES: Duration = Duration::from_secs(5);
const BETWEEN_DRAWS: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;

#[derive(Clone, Default)]
pub struct Meter(Arc<Mutex<Option<Task>>>);

struct Task {
    name: String,
    fraction: f64,
    started: Instant,
    next_shown: Instant,
    bar: Option<ProgressBar>,
}

impl Meter {
    pub fn show(&self, Progress { task: name, fraction, is_stage, .. }: Progress) {
        if is_stage {
            self.clear();
            let _ = writeln!(io::stderr(), "{name}");
            return;
        }
        let (Ok(mut current), now) = (self.0.try_lock(), Instant::now()) else { return };
        // Threads report a little out of order; a real step back is a new task.
        current.take_if(|task| task.name != name || fraction < task.fraction / 2.0);
        let new = || Task {
            name: name.to_owned(),
            fraction,
            started: now,
            next_shown: now + QUIET_START,
            bar: None,
        };
        let task = current.get_or_insert_with(new);
        task.fraction = fraction;
        if now >= task.next_shown && fraction > 0.0 {
            task.draw(now);
        }
    }

    pub fn clear(&self) {
        drop(self.0.lock().map(|mut task| task.take()));
    }
}

impl Task {
    fn draw(&mut self, now: Instant) {
        let seconds_left =
            (now - self.started).as_secs_f64() * (1.0 - self.fraction) / self.fraction;
        let left = HumanDuration(Duration::try_from_secs_f64(seconds_left).unwrap_or_default());
        let text = format!("{}: {:.0}%, about {left} left", self.name, 100.0 * self.fraction);
        if !io::stderr().is_terminal() {
            self.next_shown = now + BETWEEN_LINES;
            let _ = writeln!(io::stderr(), "{text}");
            return;
        }
        self.next_shown = now + BETWEEN_DRAWS;
        let style = || ProgressStyle::with_template("{bar:30} {msg}").expect("a valid template");
        let bar = self.bar.get_or_insert_with(|| ProgressBar::new(BAR_STEPS).with_style(style()));
        bar.set_position((self.fraction * BAR_STEPS as f64) as u64);
        bar.set_message(text);
    }
}
