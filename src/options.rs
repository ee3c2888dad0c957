//! How much a verification may spend, and on what.

use std::fmt;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::keyword::keyword_enum;
use crate::simd::{Level, Simd};

pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);
const MAX_THREADS: usize = 1024;

keyword_enum! {
    /// A way to cover every input.
    pub enum Engine as "engine" {
        /// Whichever of the others suits each part of the problem.
        Auto = "auto",
        /// Bit-parallel simulation of every vector.
        Sim = "sim",
        /// Follows the number of ones through the circuit. It suits majorities of any size.
        Count = "count",
        /// Binary decision diagrams.
        Bdd = "bdd",
        /// A SAT solver.
        Sat = "sat",
    }
}

/// How far a long task has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, in a word or two.
    pub task: &'a str,
    /// From 0 to 1.
    pub fraction: f64,
    /// Whether this only announces a stage, of which no more will be heard.
    pub is_stage: bool,
}

type ProgressHandler = Arc<dyn Fn(Progress) + Send + Sync>;

/// Settings for everything that proves or enumerates.
#[derive(Clone)]
#[must_use]
pub struct Options {
    engine: Engine,
    threads: Option<usize>,
    timeout: Duration,
    deadline: Option<Instant>,
    simd: Option<Simd>,
    progress: Option<ProgressHandler>,
    is_strict: bool,
}

/// Any engine, all cores, the best instruction set, and ten minutes.
impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            threads: None,
            timeout: DEFAULT_TIMEOUT,
            deadline: None,
            simd: None,
            progress: None,
            is_strict: false,
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { engine, threads, timeout, deadline, simd, .. } = self;
        let mut fields = f.debug_struct("Options");
        fields
            .field("engine", engine)
            .field("threads", threads)
            .field("timeout", timeout)
            .field("deadline", deadline)
            .field("simd", simd);
        fields.finish_non_exhaustive()
    }
}

impl Options {
    /// Uses this engine and no other.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The number of threads, from 1 to 1024. No verdict depends on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// After this long, whatever is still open is undecided. Each call that takes these options
    /// counts from its own start.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// At this moment, whatever is still open is undecided, however many calls share these options.
    /// The [`timeout`](Self::timeout) of each call still applies.
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// The same options with the timeout counted from now, for a task that makes several calls.
    pub(crate) fn pinned(&self) -> Self {
        // A timeout too long for the clock to hold never comes.
        let timed_out = Instant::now().checked_add(self.timeout);
        Self { deadline: timed_out.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    /// The time that a call would have if it started now.
    pub(crate) fn remaining(&self) -> Duration {
        match self.deadline {
            Some(deadline) => deadline.saturating_duration_since(Instant::now()).min(self.timeout),
            None => self.timeout,
        }
    }

    /// Uses this instruction set, which must be among [`Simd::available`].
    pub fn simd(self, simd: Simd) -> Self {
        Self { simd: Some(simd), ..self }
    }

    /// Whether a pass that rests on an inferred [`Assumption`](crate::Assumption) is undecided.
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.is_strict
    }

    /// Calls `handler` often, from any thread, while a long task runs.
    pub fn on_progress(self, handler: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(handler)), ..self }
    }

    /// Starts the clock.
    pub(crate) fn start(&self) -> Result<Budget> {
        let available = Simd::available();
        let simd = self.simd.unwrap_or(available[0]);
        if !available.contains(&simd) {
            let names: Vec<_> = available.iter().map(|simd| simd.as_str()).collect();
            let error = Error::new(format!("this processor does not have {simd}"));
            return Err(error.with_help(format!("it has {}", crate::error::list(&names))));
        }
        let threads = self
            .threads
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get));
        if self.threads.is_some() && !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::new(format!("{threads} threads is out of range"))
                .with_help("use from 1 to 1024"));
        }
        Ok(Budget { options: self.pinned(), simd, threads, pool: Arc::default() })
    }
}

/// The options of a run that has started.
#[derive(Debug, Clone)]
pub(crate) struct Budget {
    /// Pinned to the start of the run.
    options: Options,
    simd: Simd,
    threads: usize,
    /// Made when first needed. If the system refuses threads, the caller's thread does the work.
    pool: Arc<OnceLock<Option<rayon::ThreadPool>>>,
}

impl Budget {
    pub fn engine(&self) -> Engine {
        self.options.engine
    }

    pub fn simd(&self) -> Simd {
        self.simd
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The whole allowance, for messages. What may still be spent is [`Self::remaining`].
    pub fn timeout(&self) -> Duration {
        self.options.timeout
    }

    pub fn remaining(&self) -> Duration {
        self.options.remaining()
    }

    pub fn is_spent(&self) -> bool {
        self.remaining().is_zero()
    }

    pub fn level(&self) -> Level {
        self.simd.level().expect("the budget holds an available instruction set")
    }

    /// The same run, with no more than `time` of what is left.
    pub fn limited(&self, time: Duration) -> Self {
        let options = self.options.clone().timeout(time.min(self.remaining()));
        Self { options: options.pinned(), ..self.clone() }
    }

    /// For one small task among many: any engine, one thread, and no progress of its own.
    pub fn share(&self, time: Duration) -> Self {
        let limited = self.limited(time);
        let options = Options { engine: Engine::Auto, progress: None, ..limited.options };
        Self { options, threads: 1, ..limited }
    }

    /// Shares items among the threads, each with a `state` of its own. Results keep their order.
    pub fn map<T: Sync, State, R: Send>(
        &self,
        task: &str,
        items: &[T],
        state: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, &T) -> R + Sync,
    ) -> Vec<R> {
        let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        self.on_each_thread(|| {
            let mut own = None;
            for (index, item) in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                .map_while(|index| Some((index, items.get(index)?)))
            {
                self.report(task, index as f64 / items.len() as f64);
                let result = work(own.get_or_insert_with(&state), item);
                results.lock().expect("no worker panics").push((index, result));
            }
        });
        let mut results = results.into_inner().expect("no worker panics");
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    pub fn report(&self, task: &str, fraction: f64) {
        if let Some(handler) = &self.options.progress {
            handler(Progress { task, fraction, is_stage: false });
        }
    }

    pub fn report_stage(&self, task: &str) {
        if let Some(handler) = &self.options.progress {
            handler(Progress { task, fraction: 0.0, is_stage: true });
        }
    }

    /// Runs `work` once on each thread, and waits for all.
    pub fn on_each_thread(&self, work: impl Fn() + Sync) {
        let build = || rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        match (self.threads > 1).then(|| self.pool.get_or_init(build).as_ref()).flatten() {
            Some(pool) => drop(pool.broadcast(|_| work())),
            None => work(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MOMENT: Duration = Duration::from_millis(20);

    #[test]
    fn a_timeout_counts_for_each_call_until_it_is_pinned() {
        let options = Options::default().timeout(MOMENT);
        let pinned = options.pinned();
        std::thread::sleep(MOMENT);
        assert_eq!(options.remaining(), MOMENT);
        assert!(pinned.start().unwrap().is_spent());
        assert!(pinned.timeout(Duration::MAX).pinned().start().unwrap().is_spent());
    }

    #[test]
    fn the_earlier_of_timeout_and_deadline_applies() {
        let distant = Options::default().deadline(Instant::now() + DEFAULT_TIMEOUT);
        assert!(distant.timeout(MOMENT).start().unwrap().remaining() <= MOMENT);
        let past = Options::default().deadline(Instant::now()).start().unwrap();
        assert!(past.is_spent() && past.share(Duration::MAX).is_spent());
        assert!(!Options::default().timeout(Duration::MAX).start().unwrap().is_spent());
    }
}
