//! `--html` and `--junit`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use outvote::Review;

use super::console::{Failure, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub struct ReviewArgs {
    /// Also write a page for a design review
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the verdicts as JUnit XML, for a CI server
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

impl ReviewArgs {
    /// Refuses a wrong path before the work. `others` are the files that the command also writes.
    pub fn begin(&self, others: &[&Option<PathBuf>]) -> Result<()> {
        self.withdraw()?;
        let mut taken: Vec<PathBuf> =
            others.iter().copied().flatten().map(|own| whole(own)).collect();
        for file in self.html.iter().chain(&self.junit) {
            if taken.contains(&whole(file)) {
                let error = format!("`{}` is named for two things to write", file.display());
                return Err(Failure::new(error, "give each its own file"));
            }
            if file.is_dir() {
                return Err(Failure::new(
                    format!("`{}` is a folder", file.display()),
                    "name a file in it",
                ));
            }
            Review::check_destination(file)?;
            taken.push(whole(file));
        }
        Ok(())
    }

    /// Takes the verdict out of an older report, which would stand for this run if that gave none.
    pub fn withdraw(&self) -> Result<()> {
        let is_older = |file: &&Path| file.is_file() && Review::check_destination(file).is_ok();
        let [html, junit] = [&self.html, &self.junit].map(|own| own.as_deref().filter(is_older));
        write(html, junit, Review::unfinished())
    }

    /// Those of a command line that has a mistake in it, so that it cannot be parsed.
    pub fn of_unparsed_arguments() -> Self {
        let words: Vec<OsString> = std::env::args_os().collect();
        let file_after = |option: &str| {
            let joined = words
                .iter()
                .find_map(|word| word.to_str()?.strip_prefix(option)?.strip_prefix('='));
            let apart = words.iter().skip_while(|word| *word != option).nth(1);
            joined.map(PathBuf::from).or(apart.map(PathBuf::from))
        };
        Self { html: file_after("--html"), junit: file_after("--junit") }
    }

    /// Makes the review only if it was asked for.
    pub fn write(&self, review: impl FnOnce() -> outvote::Result<Review>) -> Result<()> {
        if self.html.is_none() && self.junit.is_none() {
            return Ok(());
        }
        write(self.html.as_deref(), self.junit.as_deref(), review()?)
    }
}

fn whole(file: &Path) -> PathBuf {
    std::path::absolute(file).unwrap_or_else(|_| file.to_owned())
}

fn write(html: Option<&Path>, junit: Option<&Path>, review: Review) -> Result<()> {
    let mut words = vec!["outvote".to_owned()];
    words.extend(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()));
    let review = review.command(&words);
    if let Some(file) = html {
        outvote::write_file(file, |out| out.write_all(review.html().as_bytes()))?;
    }
    if let Some(file) = junit {
        outvote::write_file(file, |out| out.write_all(review.junit().as_bytes()))?;
    }
    Ok(())
}
