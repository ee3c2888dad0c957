//! The command line: it parses arguments, calls the library and prints.

mod build;
mod cell_args;
mod check;
mod completions;
mod console;
mod convert;
mod equiv;
mod faults;
mod fpga;
mod generate;
mod harden;
mod identify;
mod init;
mod pal;
mod progress;
mod reliability;
mod schedule;
mod sim;
mod source;
mod styles;
mod system_args;
mod table;
mod tools;

use std::process::ExitCode;

use clap::builder::TypedValueParser;
use clap::{Parser, Subcommand};
use console::{Console, Status};

/// Generates voter logic for fault-tolerant hardware, and checks it exhaustively at gate level.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 pass, 1 fail, 2 bad input or missing tool, 3 undecided."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Init),
    Build(build::Build),
    Gen(generate::Generate),
    Table(Box<table::Table>),
    Check(check::Check),
    Identify(identify::Identify),
    Equiv(equiv::Equiv),
    Faults(Box<faults::Faults>),
    Merge(faults::Merge),
    Styles(styles::Styles),
    Sim(sim::Sim),
    Pal(Box<pal::Pal>),
    Fpga(fpga::Fpga),
    Harden(harden::Harden),
    Audit(harden::Audit),
    Reliability(Box<reliability::Reliability>),
    Schedule(schedule::Schedule),
    Convert(convert::Convert),
    Tools(tools::Tools),
    Completions(completions::Completions),
}

pub fn main() -> ExitCode {
    let Arguments { command, console } = Arguments::parse();
    let result = match command {
        Command::Build(command) => command.run(&console),
        Command::Gen(command) => command.run(&console),
        Command::Table(command) => command.run(&console),
        Command::Check(command) => command.run(&console),
        Command::Identify(command) => command.run(&console),
        Command::Equiv(command) => command.run(&console),
        Command::Faults(command) => command.run(&console),
        Command::Merge(command) => command.run(&console),
        Command::Styles(command) => command.run(&console),
        Command::Sim(command) => command.run(&console),
        Command::Pal(command) => command.run(&console),
        Command::Fpga(command) => command.run(&console),
        Command::Harden(command) => command.run(&console),
        Command::Audit(command) => command.run(&console),
        Command::Reliability(command) => command.run(&console),
        Command::Schedule(command) => command.run(&console),
        Command::Convert(command) => command.run(&console),
        Command::Init(command) => command.run(&console),
        Command::Completions(command) => command.run(&console),
        Command::Tools(command) => command.run(&console),
    };
    let status = result.unwrap_or_else(|failure| {
        console.report(&failure);
        Status::BadInput
    });
    ExitCode::from(status as u8)
}

/// Parses one of the library's keywords, and lists them in the help.
fn keyword<T>(all: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: std::fmt::Display + std::str::FromStr<Err = outvote::Error> + Clone + Send + Sync,
{
    Keyword(all)
}

#[derive(Clone)]
struct Keyword<T: 'static>(&'static [T]);

impl<T> TypedValueParser for Keyword<T>
where
    T: std::fmt::Display + std::str::FromStr<Err = outvote::Error> + Clone + Send + Sync,
{
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<T, clap::Error> {
        (|text: &str| text.parse::<T>()).parse_ref(command, argument, value)
    }

    fn possible_values(
        &self,
    ) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(|value| value.to_string().into())))
    }
}

/// `NAME=VALUE`.
fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("it must have the form NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}
