//! Finds Project IceStorm's database of what each bit of an iCE40 does.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const VARIABLE: &str = "OUTVOTE_CHIPDB";
/// Below a prefix: where Debian puts it, and where IceStorm's own `make install` does.
const FOLDERS: [&str; 3] = ["share/fpga-icestorm/chipdb", "share/icebox", "share/icestorm"];
const PREFIXES: [&str; 3] = ["/usr", "/usr/local", "/opt/homebrew"];

/// The file of IceStorm's chip database for an iCE40 such as `1k` or `5k`.
///
/// It is looked for in the folder that `OUTVOTE_CHIPDB` names, or else beside `icepack` and in the usual places.
pub fn chip_database(device: &str) -> Result<PathBuf> {
    let name = format!("chipdb-{device}.txt");
    if let Some(chosen) = std::env::var_os(VARIABLE).filter(|value| !value.is_empty()) {
        let file = Path::new(&chosen).join(&name);
        let message = format!("{VARIABLE} names `{}`, which has no {name}", chosen.display());
        let error = Error::new(message).with_help("correct the variable, or unset it");
        return if file.is_file() { Ok(file) } else { Err(error) };
    }
    let packer = which::which("icepack").ok().and_then(|path| path.canonicalize().ok());
    let own_prefix = packer.as_deref().and_then(|path| path.ancestors().nth(2));
    let prefixes = own_prefix.into_iter().chain(PREFIXES.map(Path::new));
    let mut files =
        prefixes.flat_map(|prefix| FOLDERS.map(|folder| prefix.join(folder).join(&name)));
    files.find(|file| file.is_file()).ok_or_else(|| {
        Error::new(format!("IceStorm's {name} is needed and was not found")).with_help(format!(
            "install it (on Debian, `apt install fpga-icestorm-chipdb`), or set {VARIABLE} to its folder"
        ))
    })
}
