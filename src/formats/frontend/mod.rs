//! Reads HDL through Yosys and GHDL.

mod ghdl;
mod ghdl_cross_check;
mod ghdl_netlist;
mod ghdl_to_verilog;
mod stage;
mod yosys;

use std::path::Path;

use super::yosys::{Design, import};
use crate::ReadOptions;
use crate::{Netlist, Place, Result};
pub(crate) use ghdl::read as read_vhdl;
use stage::Stage;

pub(crate) fn read_verilog(files: &[Source], options: &ReadOptions) -> Result<Netlist> {
    let mut stage = Stage::new(files[0].path, options)?;
    let names = files.iter().map(|file| stage.add_verilog(file)).collect::<Result<Vec<_>>>()?;
    let (design, top) = yosys::elaborate(&stage, &names, options)?;
    import(&design, &top, files[0].path, &|name, line| stage.locate(name, line), options)
}

/// Clean copies of Verilog files, under plain names.
pub(crate) struct Copies {
    /// The names of those that were asked for.
    pub main: Vec<String>,
    /// Each name and text, with the files that are included.
    pub all: Vec<(String, String)>,
}

pub(crate) fn copy_verilog(paths: &[std::path::PathBuf]) -> Result<Copies> {
    let mut stage = Stage::new(&paths[0], &ReadOptions::default())?;
    let mut add = |path: &std::path::PathBuf| {
        stage.add_verilog(&Source { path, text: crate::files::read_text(path)? })
    };
    let main = paths.iter().map(&mut add).collect::<Result<_>>()?;
    let names = (0..).map(|number| format!("source{number}.v"));
    Ok(Copies {
        main,
        all: names.map_while(|name| stage.take(&name).map(|text| (name, text))).collect(),
    })
}

/// Yosys is needed only if the netlist has word-level cells.
pub(crate) fn read_json(file: &Source, options: &ReadOptions) -> Result<Netlist> {
    let mut design = Design::parse(&file.text, file.path)?;
    let top = design
        .top(options.top.as_deref())
        .map_err(|error| error.at(Place::whole(file.path)))?
        .to_owned();
    if design.needs_lowering() {
        design = yosys::lower(&Stage::new(file.path, options)?, &file.text, &top)?;
    }
    import(
        &design,
        &top,
        file.path,
        &|name, line| Some(Place::line(Path::new(name), line)),
        options,
    )
}

/// A file, decoded.
pub(crate) struct Source<'a> {
    pub path: &'a Path,
    pub text: String,
}
