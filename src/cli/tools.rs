use itertools::Itertools;
use outvote::Tool;

use super::console::{Console, Result, Status};

/// Show the outside tools that were found, or install them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  outvote tools install")]
pub struct Tools {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Put pinned YoWASP tools in the user's cache; this needs only Python
    #[command(after_help = "Example:\n  outvote tools install")]
    Install,
}

impl Tools {
    pub fn run(self, console: &Console) -> Result {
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
        console.print_either(lines.iter().format("\n"), json)?;
        Ok(Status::Pass)
    }
}
