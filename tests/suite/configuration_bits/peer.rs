//! Holds the classes of configuration bits to `icebox_vlog` and Icarus Verilog, one bit at a time.
//!
//! The bit is flipped in the text of the bitstream, IceStorm turns that into Verilog, and Icarus runs
//! it beside the Verilog of the original. An unknown output counts as a wrong one.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Output};

use fastrand::Rng;
use itertools::Itertools;
use outvote::{BitAddress, BitClass, BitTrace, BitstreamOptions, ConfigurationUpsets};

const RANDOM_STEPS: usize = 5000;

/// The pins of a design that was built for an iCEstick. Each inner list holds copies.
pub struct Pins {
    pub clocks: Vec<usize>,
    /// The first is the reset.
    pub inputs: Vec<Vec<usize>>,
    pub outputs: Vec<Vec<usize>>,
}

impl Pins {
    pub fn of_beacon() -> Self {
        let singly = |pins: &[usize]| pins.iter().map(|&pin| vec![pin]).collect();
        Self {
            clocks: vec![21],
            inputs: singly(&[78, 79, 80]),
            outputs: singly(&[99, 98, 95, 97, 8]),
        }
    }

    pub fn of_counter(clocks: &[usize]) -> Self {
        let first = [1, 2, 3, 4, 7, 10, 11, 12];
        let second = [37, 38, 39, 41, 42, 43, 44, 45];
        let third = [73, 74, 75, 76, 101, 102, 104, 105];
        Self {
            clocks: clocks.to_vec(),
            inputs: vec![vec![112, 113, 114], vec![115, 116, 117]],
            outputs: (0..8).map(|bit| vec![first[bit], second[bit], third[bit]]).collect(),
        }
    }

    fn groups(&self) -> impl Iterator<Item = &Vec<usize>> {
        [&self.clocks].into_iter().chain(&self.inputs).chain(&self.outputs)
    }

    /// For the build in this folder.
    pub fn settings(&self, build: &Path) -> BitstreamOptions {
        let copies = self.groups().filter(|group| group.len() > 1);
        let names = copies.map(|group| group.iter().map(|pin| format!("pin_{pin}")));
        names.fold(BitstreamOptions::new(build.join("pins.pcf")), BitstreamOptions::copies)
    }
}

/// What the peer makes of a bit, compared with its class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Opinion {
    Agrees,
    /// The class makes no claim that one simulation could deny.
    Allows,
    /// It joins the two ends of a switch into one net, though a switch drives one way.
    GapNoDirection,
    /// It can only have a bit flipped from the start, and our run flips it later.
    GapNoLateFlip,
    /// Its Verilog has a loop without delay that never settles.
    GapEndlessLoop,
    Contradicts,
}

/// Bits of every class. Most of the harmless ones change the circuit, or are in tiles that are in use.
pub fn sample(upsets: &ConfigurationUpsets, count: usize) -> Vec<(BitAddress, BitClass)> {
    let classes: BTreeMap<BitAddress, BitClass> =
        upsets.findings.iter().map(|finding| (finding.address, finding.class)).collect();
    let of_class =
        |class| classes.iter().filter(|(_, own)| **own == class).map(|(bit, _)| *bit).collect();
    let harmless_in = |least_cells: usize| {
        let mut bits = Vec::new();
        for tile in upsets.tiles.iter().filter(|tile| tile.cells >= least_cells) {
            for offset in 0..tile.counts.bits {
                let name = format!(
                    "{},{},B{}[{}]",
                    tile.x,
                    tile.y,
                    offset / tile.columns,
                    offset % tile.columns
                );
                bits.push(name.parse().unwrap());
            }
        }
        bits.retain(|bit| !classes.contains_key(bit));
        bits
    };
    let strata: [(Vec<BitAddress>, usize); 7] = [
        (of_class(BitClass::Harmful), 25),
        (of_class(BitClass::Electrical), 15),
        (of_class(BitClass::Unmodelled), 5),
        (of_class(BitClass::Undecided), 5),
        (upsets.masked.clone(), 40),
        (harmless_in(1), 10),
        (harmless_in(0), 5),
    ];
    let (mut random, mut chosen) = (Rng::with_seed(1), Vec::new());
    for (mut bits, percent) in strata {
        random.shuffle(&mut bits);
        chosen.extend(bits.into_iter().take((count * percent).div_ceil(100)));
    }
    let class = |bit| classes.get(&bit).copied().unwrap_or(BitClass::Harmless);
    chosen.into_iter().unique().map(|bit| (bit, class(bit))).collect()
}

pub struct Peer<'a> {
    folder: tempfile::TempDir,
    pins: &'a Pins,
    bitstream: String,
}

impl<'a> Peer<'a> {
    pub fn new(build: &Path, pins: &'a Pins) -> Self {
        let bitstream = std::fs::read_to_string(build.join("configuration.txt")).unwrap();
        let peer = Self { folder: tempfile::tempdir().unwrap(), pins, bitstream };
        let lines = pins.groups().flatten().map(|pin| format!("set_io pin_{pin} {pin}\n"));
        peer.write("pins.pcf", &lines.collect::<String>());
        peer.decompile("right", &peer.bitstream);
        peer
    }

    pub fn opinion(
        &self,
        upsets: &ConfigurationUpsets,
        bit: BitAddress,
        class: BitClass,
    ) -> Opinion {
        let verilog = self.decompile("upset", &self.flipped(bit));
        let has_joined_nets = verilog.lines().any(|line| line.contains(" has 2 drivers"));
        let trace = upsets.trace(bit).ok();
        let steps =
            trace.as_ref().map_or_else(|| self.random_steps(), |trace| self.steps_of(trace));
        self.write(
            "steps.txt",
            &steps.iter().map(|step| step.iter().map(|&level| u8::from(level)).join("")).join("\n"),
        );
        self.write("bench.v", &self.bench(steps.len()));
        let compiled = self.run("iverilog", &["-o", "bench", "bench.v", "right.v", "upset.v"]);
        let simulated =
            compiled.status.success().then(|| self.run("timeout", &["20", "vvp", "-n", "bench"]));
        let said = simulated.as_ref().map(|own| String::from_utf8_lossy(&own.stdout));
        let is_endless = simulated.as_ref().is_some_and(|own| own.status.code() == Some(124));
        match (class, said.as_deref().map(str::trim)) {
            (BitClass::Harmless, Some("right")) => Opinion::Agrees,
            (BitClass::Harmful | BitClass::Electrical, Some("wrong")) => Opinion::Agrees,
            (BitClass::Electrical | BitClass::Unmodelled | BitClass::Undecided, _) => {
                Opinion::Allows
            }
            _ if has_joined_nets => Opinion::GapNoDirection,
            _ if is_endless => Opinion::GapEndlessLoop,
            _ if trace.is_some_and(|trace| trace.flip.is_some()) => Opinion::GapNoLateFlip,
            _ => Opinion::Contradicts,
        }
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn run(&self, program: &str, arguments: &[&str]) -> Output {
        Command::new(program).args(arguments).current_dir(self.folder.path()).output().unwrap()
    }

    /// `-D` lists the nets without exactly one driver. It then fails, but only after the Verilog is written.
    fn decompile(&self, module: &str, bitstream: &str) -> String {
        self.write("chip.asc", bitstream);
        let finished =
            self.run("icebox_vlog", &["-D", "-s", "-n", module, "-p", "pins.pcf", "chip.asc"]);
        let verilog = String::from_utf8_lossy(&finished.stdout).into_owned();
        assert!(verilog.contains("endmodule"), "{}", String::from_utf8_lossy(&finished.stderr));
        self.write(&format!("{module}.v"), &verilog);
        verilog
    }

    fn flipped(&self, bit: BitAddress) -> String {
        let mut lines = self.bitstream.lines().map(str::to_owned).collect_vec();
        let heading = format!("_tile {} {}", bit.x, bit.y);
        let row = lines.iter().position(|line| line.ends_with(&heading)).unwrap() + 1 + bit.row;
        let level = if &lines[row][bit.column..=bit.column] == "0" { "1" } else { "0" };
        lines[row].replace_range(bit.column..=bit.column, level);
        lines.join("\n")
    }

    /// In each step, the clock and then each group of inputs. The reset is rare.
    fn random_steps(&self) -> Vec<Vec<bool>> {
        let mut random = Rng::with_seed(2);
        let mut step = |index: usize| {
            let mut levels = vec![index % 2 == 1, index == 700 || index == 701];
            levels.extend(self.pins.inputs[1..].iter().map(|_| random.bool()));
            levels
        };
        (0..RANDOM_STEPS).map(&mut step).collect()
    }

    fn steps_of(&self, trace: &BitTrace) -> Vec<Vec<bool>> {
        let column = |group: &Vec<usize>| {
            trace.inputs.iter().position(|name| *name == format!("pin_{}", group[0])).unwrap()
        };
        let columns =
            [&self.pins.clocks].into_iter().chain(&self.pins.inputs).map(column).collect_vec();
        trace
            .steps
            .iter()
            .map(|step| columns.iter().map(|&column| step[column]).collect())
            .collect()
    }

    fn bench(&self, steps: usize) -> String {
        let count = self.pins.inputs.len();
        let mut text = format!(
            "module bench;\nreg [0:{count}] steps [0:{}];\nreg [0:{count}] level = 0;\ninteger step;\n",
            steps - 1
        );
        for module in ["right", "upset"] {
            let pins = || self.pins.groups().flatten();
            writeln!(text, "wire {};", pins().map(|pin| format!("{module}{pin}")).join(", "))
                .unwrap();
            let ports = pins().map(|pin| format!(".pin_{pin}({module}{pin})")).join(", ");
            writeln!(text, "{module} {module}_chip ({ports});").unwrap();
            for (column, group) in self.pins.groups().take(count + 1).enumerate() {
                for pin in group {
                    writeln!(text, "assign {module}{pin} = level[{column}];").unwrap();
                }
            }
        }
        let is_outvoted = |group: &Vec<usize>| {
            let errors = group.iter().map(|pin| format!("(right{pin} !== upset{pin})")).join(" + ");
            format!("({errors} > {})", group.len() / 2)
        };
        let is_wrong = self.pins.outputs.iter().map(is_outvoted).join(" || ");
        text + &format!(
            "initial begin
  $readmemb(\"steps.txt\", steps);
  for (step = 0; step < {steps}; step = step + 1) begin
    #1 level[0] = steps[step][0];
    #1 level = steps[step];
    #1 if ({is_wrong}) begin $display(\"wrong\"); $finish; end
  end
  $display(\"right\");
end
endmodule
"
        )
    }
}
