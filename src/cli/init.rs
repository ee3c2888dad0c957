use std::path::PathBuf;

use super::console::{Console, Failure, Result, Status};

const STARTER: &str = include_str!("../../templates/starter.toml");

/// Write a design file to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  outvote init && outvote build design.toml")]
pub struct Init {
    /// The file to write, or a folder to write design.toml into
    #[arg(value_name = "FILE", default_value = "design.toml")]
    file: PathBuf,
}

impl Init {
    pub fn run(self, console: &Console) -> Result {
        let file = if self.file.extension().is_none() || self.file.is_dir() {
            self.file.join("design.toml")
        } else {
            self.file
        };
        let name = file.display();
        if file.symlink_metadata().is_ok() {
            return Err(Failure::new(format!("`{name}` exists already"), "name another file"));
        }
        outvote::write_file(&file, |out| out.write_all(STARTER.as_bytes()))?;
        console.print_either(
            format_args!("wrote {name}\nnext: outvote build {name}"),
            serde_json::json!({ "files": [name.to_string()] }),
        )?;
        Ok(Status::Pass)
    }
}
