use std::ffi::OsString;
use std::process::Command;

use itertools::Itertools;
use outvote::Tool;

use super::console::{Console, Failure, Result, Status};

/// Show the outside tools that were found, install them, or run one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  outvote tools install\n  outvote tools run yosys -V")]
pub struct Tools {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Put pinned YoWASP tools in the user's cache; this needs only Python
    #[command(after_help = "Example:\n  outvote tools install")]
    Install,
    /// Run the copy of a tool that outvote would use
    #[command(
        after_help = "Example:\n  outvote tools run yosys -p 'synth_ice40 -json top.json' top.v"
    )]
    Run {
        /// The tool, and then its own arguments
        #[arg(value_name = "TOOL", required = true, trailing_var_arg = true)]
        words: Vec<OsString>,
    },
}

impl Tools {
    pub fn run(self, console: &Console) -> Result {
        if let Some(Action::Run { words }) = &self.action {
            let tool: Tool = words[0].to_string_lossy().parse()?;
            let cause = hand_over(tool.command()?.args(&words[1..]));
            return Err(Failure::new(
                format!("cannot run {tool}: {cause}"),
                "`outvote tools` shows where it is",
            ));
        }
        if let Some(Action::Install) = self.action {
            let folder = outvote::install_tools(|step| console.say(step))?;
            console.say(format_args!("installed in {}", folder.display()));
        }
        let (mut lines, mut json) = (Vec::new(), serde_json::Map::new());
        for &tool in Tool::ALL {
            let found = tool.find();
            match &found {
                Ok(copies) => lines.extend(copies.iter().map(|copy| {
                    format!("{tool:18} {}\n{:18} {}", copy.path.display(), "", copy.version)
                        .trim_end()
                        .to_owned()
                })),
                Err(error) => lines.push(format!(
                    "{tool:18} not found: {}",
                    error.help().unwrap_or(error.message())
                )),
            }
            json.insert(tool.to_string(), serde_json::json!(found.unwrap_or_default()));
        }
        let database = outvote::chip_database("1k").map(|file| file.with_file_name(""));
        lines.push(match &database {
            Ok(folder) => format!("{:18} {}", "chipdb", folder.display()),
            Err(error) => {
                format!("{:18} not found: {}", "chipdb", error.help().unwrap_or_default())
            }
        });
        let copies = database.iter().map(|path| serde_json::json!({ "path": path, "version": "" }));
        json.insert("chipdb".to_owned(), copies.collect());
        console.print_either(lines.iter().format("\n"), json)?;
        Ok(Status::Pass)
    }
}

/// The program takes the place of this one, so that its signals and its exit status are its own.
#[cfg(unix)]
fn hand_over(command: &mut Command) -> std::io::Error {
    std::os::unix::process::CommandExt::exec(command)
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command) -> std::io::Error {
    match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(cause) => cause,
    }
}
