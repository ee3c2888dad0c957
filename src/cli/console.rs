//! The options of every command, and all printing.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use miette::{MietteDiagnostic, MietteHandlerOpts};
use outvote::{Options, Simd, Verdict};
use serde::Serialize;

use super::progress::Meter;

#[derive(Debug, Clone, Copy)]
pub enum Status {
    Pass = 0,
    Fail = 1,
    BadInput = 2,
    Undecided = 3,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Pass,
            Verdict::Fail => Self::Fail,
            _ => Self::Undecided,
        }
    }
}

pub type Result<T = Status> = std::result::Result<T, Failure>;

/// An error of the library, or a mistake in the arguments.
#[derive(Debug, Default, Serialize)]
pub struct Failure {
    error: String,
    help: Option<String>,
    file: Option<String>,
    line: Option<usize>,
    #[serde(skip)]
    excerpt: Option<Box<str>>,
}

impl Failure {
    pub fn new(error: impl Into<String>, help: impl Into<String>) -> Self {
        Self { error: error.into(), help: Some(help.into()), ..Self::default() }
    }
}

impl From<outvote::Error> for Failure {
    fn from(error: outvote::Error) -> Self {
        let place = error.place();
        Self {
            error: error.message().to_owned(),
            help: error.help().map(str::to_owned),
            file: place.map(|place| place.file.display().to_string()),
            line: place.and_then(|place| place.line),
            excerpt: place.and_then(|place| place.excerpt.as_deref()).map(Box::from),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Console {
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// How many threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    /// Give up as undecided after this long
    #[arg(long, global = true, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    pub timeout: Duration,
    /// The simulator's instruction set [default: the best that the processor has]
    #[arg(long, global = true, value_name = "SET", value_parser = super::keyword(Simd::ALL))]
    simd: Option<Simd>,
    /// Do not pass on anything that was inferred, and neither given nor proved
    #[arg(long, global = true)]
    strict: bool,
    #[arg(skip)]
    meter: Meter,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("it must be a number of seconds above 0")
}

impl Console {
    pub fn options(&self) -> Options {
        let meter = self.meter.clone();
        let options = Options::default()
            .timeout(self.timeout)
            .strict(self.strict)
            .on_progress(move |progress| meter.show(progress));
        let options = self.threads.into_iter().fold(options, Options::threads);
        self.simd.into_iter().fold(options, Options::simd)
    }

    /// Prints a result as text or as JSON.
    pub fn print(&self, result: &(impl Display + Serialize)) -> Result<()> {
        self.print_either(result, result)
    }

    pub fn print_either(&self, text: impl Display, json: impl Serialize) -> Result<()> {
        self.write(|out| {
            match self.json {
                true => serde_json::to_writer_pretty(&mut *out, &json)?,
                false => write!(out, "{text}")?,
            }
            writeln!(out)
        })
    }

    /// A reader that stops early, as `head` does, is no error.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.meter.clear();
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Failure::new(
                format!("cannot write to standard output: {cause}"),
                "check where it leads",
            )),
            _ => Ok(()),
        }
    }

    /// Writes to a file, whole or not at all, or else to standard output.
    pub fn write_to(
        &self,
        file: Option<&Path>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        match file {
            Some(file) => Ok(outvote::write_file(file, write)?),
            None => self.write(write),
        }
    }

    /// Goes to standard error, where a failure to write has nowhere to be reported.
    pub fn say(&self, text: impl Display) {
        self.meter.clear();
        let _ = writeln!(io::stderr(), "{text}");
    }

    pub fn warn(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.say(format_args!("warning: {warning}")));
    }

    pub fn report(&self, failure: &Failure) {
        let line = failure.line.map(|line| format!(":{line}")).unwrap_or_default();
        let place = failure.file.as_ref().map(|file| format!("{file}{line}: ")).unwrap_or_default();
        let excerpt =
            failure.excerpt.as_ref().map(|text| format!("\n  {text}")).unwrap_or_default();
        let message = format!("{place}{}{excerpt}", failure.error)
            .replace(|c: char| c.is_control() && !"\n\t".contains(c), "?");
        let diagnostic =
            MietteDiagnostic { help: failure.help.clone(), ..MietteDiagnostic::new(message) };
        // Wrapping would break a path or a command in two.
        let _ = miette::set_hook(Box::new(|_| {
            Box::new(MietteHandlerOpts::new().force_graphical(true).wrap_lines(false).build())
        }));
        self.say(format!("error:{}", format!("{:?}", miette::Report::new(diagnostic)).trim_end()));
        if self.json {
            let _ = self.print_either("", failure);
        }
    }
}
