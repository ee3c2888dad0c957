//! What each family of chips asks of the tools.

use itertools::Itertools;

use super::board::{BoardFile, Family, Pad, Pull};
use crate::error::{Error, Result};
use crate::files::GENERATED_MARK;
use crate::tools::{Program, Tool};

pub(super) const TOP: &str = "outvote_top";
const LUT_MAP: &str = "luts.v";
const SCRIPT: &str = "synthesis.ys";
/// The design with its block RAMs, before the rest is synthesised.
pub(super) const MAPPED: &str = "mapped.json";
pub(super) const SYNTHESISED: &str = "synthesised.json";
pub(super) const ROUTED: &str = "routed.json";
pub(super) const FIGURES: &str = "figures.json";
/// The packed design, with each replica in tiles of its own.
pub(super) const SEPARATED: &str = "separated.json";
pub(super) const CONFIGURATION: &str = "configuration.txt";

/// Its `synth_gowin` puts I/O buffers inside kept modules, and maps some comparisons wrongly.
const YOSYS_UNFIT_FOR_GOWIN: [u32; 2] = [0, 23];

#[derive(askama::Template)]
#[template(path = "gowin_luts.v", escape = "none")]
struct LutMap {
    mark: &'static str,
}

/// One run of a tool, in the build folder.
#[derive(Clone)]
pub(super) struct Step {
    pub name: &'static str,
    pub program: Program,
    pub arguments: Vec<String>,
    pub products: Vec<String>,
}

impl Step {
    pub fn log(&self) -> String {
        format!("{}.log", self.name)
    }

    /// This routing step for a design that is packed and placed already, pins and all.
    pub fn of_separated(&self) -> Self {
        let mut step = self.clone();
        if let Some(at) = step.arguments.iter().position(|word| word == "--pcf") {
            step.arguments.splice(at..at + 2, ["--no-pack".to_owned()]);
        }
        for word in step.arguments.iter_mut().filter(|word| *word == SYNTHESISED) {
            SEPARATED.clone_into(word);
        }
        step
    }
}

impl Family {
    pub fn constraints_file(self) -> String {
        format!("pins.{}", self.of(["pcf", "lpf", "cst"]))
    }

    pub fn bitstream_file(self) -> String {
        format!("bitstream.{}", self.of(["bin", "bit", "fs"]))
    }

    /// Whether a flip-flop with an asynchronous reset cannot start at another value.
    pub fn starts_at_reset_value(self) -> bool {
        self != Self::Ice40
    }

    fn of<T: Copy>(self, each: [T; 3]) -> T {
        each[self as usize]
    }

    /// Everything starts at 0 unless it says otherwise, and keeps its encoding, so that the result
    /// can be proved equal to the source.
    pub fn scripts(
        self,
        sources: &[String],
        uses_block_ram: bool,
        separate: bool,
    ) -> Vec<(&'static str, String)> {
        // nextpnr 0.4 aborts on a carry chain that it has not placed itself.
        let synthesis = self.of([
            if separate { "synth_ice40 -nocarry" } else { "synth_ice40" },
            "synth_ecp5 -nolutram -nodsp -nowidelut",
            "synth_gowin -nolutram -nodsp -nowidelut -noalu",
        ]);
        let zeros = match self.starts_at_reset_value() {
            true => "chtype -map $adff hidden\nsetundef -zero -init\nchtype -map hidden $adff",
            false => "setundef -zero -init",
        };
        let mut memories =
            format!("memory_collect\nmemory_map\nsetattr -set fsm_encoding \"none\" w:*\n{zeros}");
        if uses_block_ram {
            memories = format!(
                "{}\n{memories}\nopt_clean\ndelete t:$scopeinfo\nwrite_json {MAPPED}",
                block_ram_script(&format!("{synthesis} -top {TOP}"), zeros)
            );
        }
        let lines = [
            format!("# {GENERATED_MARK}."),
            format!("read_verilog -sv {}", sources.join(" ")),
            format!("hierarchy -check -top {TOP}"),
            "proc -norom".to_owned(),
            memories,
            format!("{synthesis} -nobram -top {TOP}"),
            format!(
                "{}delete t:$scopeinfo",
                if self == Self::Gowin {
                    format!("techmap -map {LUT_MAP}\n")
                } else {
                    String::new()
                }
            ),
            format!("write_json {SYNTHESISED}\n"),
        ];
        let luts = (self == Self::Gowin)
            .then(|| (LUT_MAP, crate::formats::render(&LutMap { mark: GENERATED_MARK })));
        [(SCRIPT, lines.join("\n"))].into_iter().chain(luts).collect()
    }

    pub fn constraints(self, pads: &[&Pad]) -> String {
        let line = |pad: &&Pad| {
            let (port, pin) = (pad.port(), &pad.pin.name);
            let standard = pad.standard.as_ref().map_or("LVCMOS33".to_owned(), ToString::to_string);
            let pull = ["NONE", "UP", "DOWN"][pad.pull as usize];
            match self {
                Self::Ice40 => format!(
                    "set_io -nowarn {}{port} {pin}\n",
                    if pad.pull == Pull::Up { "-pullup yes " } else { "" }
                ),
                Self::Ecp5 => format!(
                    "LOCATE COMP \"{port}\" SITE \"{pin}\";\nIOBUF PORT \"{port}\" IO_TYPE={standard} PULLMODE={pull};\n"
                ),
                Self::Gowin => format!(
                    "IO_LOC \"{port}\" {pin};\nIO_PORT \"{port}\" IO_TYPE={standard} PULL_MODE={pull};\n"
                ),
            }
        };
        format!(
            "{} {GENERATED_MARK}.\n{}",
            self.of(["#", "#", "//"]),
            pads.iter().map(line).join("")
        )
    }

    /// Synthesis, routing and packing. An error names every tool that is missing.
    pub fn steps(self, board: &BoardFile) -> Result<[Step; 3]> {
        let router = self.of([Tool::NextpnrIce40, Tool::NextpnrEcp5, Tool::NextpnrGowin]);
        let packer = self.of([Tool::Icepack, Tool::Ecppack, Tool::GowinPack]);
        let [yosys, router, packer] =
            Program::all_of([self.yosys(), router.program(), packer.program()])?;
        let BoardFile { device, speed, clock, .. } = board;
        let [package, series] = [&board.package, &board.series].map(|word| word.iter().join(""));
        let (pins, bitstream) = (self.constraints_file(), self.bitstream_file());
        let (chip, packing) = match self {
            Self::Ice40 => (
                format!("--{device} --package {package} --pcf {pins} --asc {CONFIGURATION}"),
                format!("{CONFIGURATION} {bitstream}"),
            ),
            Self::Ecp5 => (
                format!(
                    "--{device} --package {package} --speed {} --lpf {pins} --textcfg {CONFIGURATION}",
                    speed.unwrap_or(6)
                ),
                format!("--compress {CONFIGURATION} {bitstream}"),
            ),
            Self::Gowin => (
                format!("--device {device} --vopt family={series} --vopt cst={pins}"),
                format!("-d {series} -o {bitstream} {ROUTED}"),
            ),
        };
        let routing = format!(
            "{chip} --json {SYNTHESISED} --write {ROUTED} --report {FIGURES} --freq {} --seed 1 -q -l routing.log",
            clock.mhz
        );
        let step = |name, program, arguments: &str, products: &[&str]| Step {
            name,
            program,
            arguments: arguments.split(' ').map(str::to_owned).collect(),
            products: products.iter().map(|&name| name.to_owned()).collect(),
        };
        Ok([
            step("synthesis", yosys, &format!("-q -l synthesis.log -s {SCRIPT}"), &[SYNTHESISED]),
            step("routing", router, &routing, &[ROUTED, FIGURES, CONFIGURATION]),
            step("packing", packer, &packing, &[&bitstream]),
        ])
    }

    fn yosys(self) -> Result<Program> {
        if self != Self::Gowin {
            return Tool::Yosys.program();
        }
        let versioned = |program: Program| {
            let said = program.installed()?.version;
            let numbers = said.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse::<u32>);
            Ok((numbers.take(2).collect_vec(), program))
        };
        let all = Tool::Yosys.programs()?.into_iter().map(versioned).collect::<Result<Vec<_>>>()?;
        let fit = all.into_iter().filter(|(version, _)| version[..] > YOSYS_UNFIT_FOR_GOWIN[..]);
        if let Some((_, newest)) = fit.max_by(|a, b| a.0.cmp(&b.0)) {
            return Ok(newest);
        }
        let error = Error::new(format!(
            "Gowin chips need a Yosys later than {}",
            YOSYS_UNFIT_FOR_GOWIN.iter().format(".")
        ));
        Err(error.with_help("run `outvote tools install`, which needs only Python"))
    }
}

/// These passes are taken on trust, so they are as few as will find block RAMs, and none of them
/// merges equal cells. The `x` that `proc` puts on an idle write port must go before it becomes 0,
/// or ports with one address would not be seen to be one.
fn block_ram_script(synthesis: &str, zeros: &str) -> String {
    let lines = [
        &format!("{synthesis} -run begin:coarse"),
        "opt_clean",
        "opt_expr -mux_undef t:$memwr_v2 %ci1:+[ADDR,DATA] %ci*:+$mux[Y,A,B]",
        "opt_clean",
        "memory_collect",
        zeros,
        "opt_expr",
        "opt_dff -nosdff",
        "opt_clean",
        "memory_dff",
        "opt_clean",
        "memory_share",
        "opt_clean",
        &format!("{synthesis} -run map_ram:map_ffram"),
    ];
    lines.join("\n")
}
