//! Voters with varied names, controls, flags and side outputs, some with one mistake. The simulator
//! tries every input on each, and `check` must pass exactly those that it finds right.

use fastrand::Rng;
use itertools::Itertools;

use super::design::{Control, Design, Driver, Language, Port, Storage, Values, simulate};
use super::{pick, seeds};
use crate::needs;
use crate::support::Folder;

/// `S` stands for the bus and `T` for the tag of a replica or a copy.
const INPUT_NAMES: [&str; 6] = ["S_T", "ST", "S_T_i", "i_S_T", "T_S", "S_in_T"];
const OUTPUT_NAMES: [&str; 5] = ["S", "S_o", "S_voted", "voted_S", "o_S"];
const TAGS: [[&str; 5]; 4] = [
    ["a", "b", "c", "d", "e"],
    ["A", "B", "C", "D", "E"],
    ["x0", "x1", "x2", "x3", "x4"],
    ["r1", "r2", "r3", "r4", "r5"],
];
const BUSES: [&str; 5] = ["data", "addr", "state", "cmd", "sample"];
/// Each with the level at which it is raised.
const FLAGS: [(&str, u8); 8] = [
    ("mismatch", 1),
    ("mismatch_o", 1),
    ("o_disagree", 1),
    ("tmrErr", 1),
    ("vote_error", 1),
    ("fault_n", 0),
    ("mismatch_no", 0),
    ("alarm_out", 1),
];
const RESETS: [(&str, u8); 5] =
    [("rst", 1), ("rst_ni", 0), ("aresetn", 0), ("sysReset", 1), ("clr", 1)];
const ENABLES: [(&str, u8); 4] = [("en", 1), ("ce", 1), ("clk_en_i", 1), ("enable_n", 0)];
/// These only resemble the names of controls, so they are free.
const DECOYS: [(&str, u8); 5] =
    [("burst", 1), ("first", 1), ("token", 1), ("mode", 1), ("length", 0)];

struct Bus {
    replicas: Vec<Port>,
    results: Vec<Port>,
}

struct Voter {
    design: Design,
    buses: Vec<Bus>,
    /// It watches every bus.
    flag: Option<(Port, u8)>,
    /// The real resets and enables, at the levels at which the registers load.
    held: Values,
}

fn majority(replicas: &[Port], bit: usize) -> Vec<String> {
    let sets = replicas.iter().map(|port| port.bit(bit)).combinations(replicas.len() / 2 + 1);
    sets.map(|set| format!("({})", set.join(" & "))).collect()
}

fn differences(buses: &[Bus]) -> Vec<String> {
    let pairs = buses.iter().flat_map(|bus| bus.replicas.iter().tuple_windows());
    pairs
        .flat_map(|(a, b): (&Port, &Port)| {
            (0..a.width).map(|bit| format!("({} ^ {})", a.bit(bit), b.bit(bit)))
        })
        .collect()
}

/// An OR of the terms, with one mistake if it is to have one. Some mistakes change nothing.
fn any_of(mut terms: Vec<String>, is_wrong: bool, random: &mut Rng) -> String {
    let at = random.usize(..terms.len());
    match random.u8(..4) {
        _ if !is_wrong => {}
        0 => drop(terms.remove(at)),
        1 => {
            terms[at] =
                terms[at].replacen(" & ", " | ", 1).replace(" ^ ", " & ").replace(" & ", " | ")
        }
        2 => terms[at] = terms[random.usize(..terms.len())].clone(),
        _ => terms = vec!["1'b0".to_owned()],
    }
    format!("({})", terms.join(" | "))
}

impl Voter {
    fn random(random: &mut Rng) -> Self {
        let mut voter =
            Self { design: Design::default(), buses: Vec::new(), flag: None, held: Values::new() };
        let is_registered = random.bool();
        if is_registered || random.bool() {
            voter.design.add_port("clk", 1, true);
        }
        let storage = is_registered.then(|| voter.add_controls(random));
        let (n, tags) = (*pick(random, &[3, 3, 3, 5]), pick(random, &TAGS));
        let (input_name, output_name) = (*pick(random, &INPUT_NAMES), *pick(random, &OUTPUT_NAMES));
        let (copies, first_bus) = (*pick(random, &[1, 1, 3]), random.usize(..4));
        for (index, bus) in BUSES[first_bus..][..random.usize(1..=2)].iter().enumerate() {
            let width = if n == 3 && index == 0 { random.usize(1..=2) } else { 1 };
            let names = tags[..n].iter().map(|tag| input_name.replace('T', tag).replace('S', bus));
            let replicas = names.map(|name| voter.design.add_port(&name, width, true)).collect();
            let suffixes = if copies == 1 { &[""][..] } else { &["_1", "_2", "_3"] };
            let names =
                suffixes.iter().map(|suffix| output_name.replace('S', &format!("{bus}_q{suffix}")));
            let results = names.map(|name| voter.design.add_port(&name, width, false)).collect();
            voter.buses.push(Bus { replicas, results });
        }
        if random.bool() {
            let &(name, level) = pick(random, &FLAGS);
            voter.flag = Some((voter.design.add_port(name, 1, false), level));
        }
        voter.drive_outputs(storage, random);
        voter.add_side_output(random);
        voter
    }

    fn add_controls(&mut self, random: &mut Rng) -> Storage {
        let mut controls = Vec::new();
        let decoy = random.usize(..8);
        for (index, names) in [&RESETS[..], &ENABLES].into_iter().enumerate() {
            let &(name, level) = pick(random, if decoy == index { &DECOYS } else { names });
            controls.push((decoy == index || random.bool()).then(|| {
                self.design.add_port(name, 1, true);
                if decoy != index {
                    self.held.insert(name.to_owned(), u64::from(level) ^ u64::from(index == 0));
                }
                Control { name: name.to_owned(), level }
            }));
        }
        let start = *pick(random, &[None, Some(0), Some(1)]);
        Storage {
            enable: controls.remove(1),
            reset: controls.remove(0),
            is_asynchronous: random.bool(),
            start,
        }
    }

    fn drive_outputs(&mut self, storage: Option<Storage>, random: &mut Rng) {
        let mut sums = Vec::new();
        for bus in &self.buses {
            for (result, bit) in bus.results.iter().cartesian_product(0..bus.replicas[0].width) {
                sums.push((result.bit(bit), majority(&bus.replicas, bit), ""));
            }
        }
        if let Some((flag, level)) = &self.flag {
            sums.push((
                flag.name.clone(),
                differences(&self.buses),
                if *level == 1 { "" } else { "~" },
            ));
        }
        let wrong = random.usize(..2 * sums.len());
        for (index, (target, terms, sign)) in sums.into_iter().enumerate() {
            let value = format!("{sign}{}", any_of(terms, index == wrong, random));
            self.design.drivers.push(Driver { target, value, storage: storage.clone() });
        }
    }

    fn add_side_output(&mut self, random: &mut Rng) {
        let bits = self.buses[0].replicas.iter().map(|port| port.bit(0)).collect_vec();
        let (name, value) = match random.u8(..6) {
            0 => ("odd", format!("({})", bits.join(" ^ "))),
            1 => ("busy", format!("({})", bits.join(" | "))),
            2 => ("alive", "1'b1".to_owned()),
            _ => return,
        };
        self.design.add_port(name, 1, false);
        self.design.drivers.push(Driver { target: name.to_owned(), value, storage: None });
    }

    /// Every value of the inputs that are not held.
    fn stimulus(&self) -> Vec<Values> {
        let free = self.design.ports.iter().filter(|port| {
            port.is_input && port.name != "clk" && !self.held.contains_key(&port.name)
        });
        let ranges = free.map(|port| (0..1 << port.width).map(|value| (port.name.clone(), value)));
        let mut rows = ranges
            .multi_cartesian_product()
            .map(|values| values.into_iter().chain(self.held.clone()).collect())
            .collect_vec();
        // In this order, a register that is not enabled is seen to hold a wrong value.
        Rng::with_seed(1).shuffle(&mut rows);
        rows
    }

    fn is_right(&self, inputs: &Values, outputs: &Values) -> bool {
        let mut differ = false;
        for Bus { replicas, results } in &self.buses {
            let words = replicas.iter().map(|port| inputs[&port.name]).collect_vec();
            let ones = |bit: &usize| words.iter().filter(|&word| word >> bit & 1 == 1).count();
            let vote: u64 = (0..replicas[0].width)
                .filter(|bit| 2 * ones(bit) > words.len())
                .map(|bit| 1 << bit)
                .sum();
            if results.iter().any(|port| outputs.get(&port.name) != Some(&vote)) {
                return false;
            }
            differ |= !words.iter().all_equal();
        }
        self.flag.iter().all(|(flag, level)| {
            outputs.get(&flag.name) == Some(&u64::from(differ == (*level == 1)))
        })
    }
}

#[test]
fn check_passes_exactly_the_voters_that_a_simulator_finds_right() {
    needs!("yosys", "iverilog", "ghdl");
    let (mut statuses, mut mistakes) = (Vec::new(), Vec::new());
    for seed in seeds(24) {
        let language = if seed % 3 == 2 { Language::Vhdl } else { Language::Verilog };
        let (voter, file) = (Voter::random(&mut Rng::with_seed(seed)), language.file("dut"));
        let (folder, stimulus) =
            (Folder::with(&file, voter.design.text(language)), voter.stimulus());
        let shown = simulate(&folder, &file, &voter.design.ports, &stimulus);
        let is_right =
            stimulus.iter().zip(&shown).all(|(inputs, outputs)| voter.is_right(inputs, outputs));
        let run = folder.outvote(&format!("check {file} --as majority"));
        // Asking which port is which is no wrong verdict, as long as it is rare.
        let asks_for_map = run.status == Some(2) && run.errors.contains("--map");
        if run.status != Some(i32::from(!is_right)) && !asks_for_map {
            mistakes.push(format!(
                "seed {seed}, right: {is_right}\n{}{}{}",
                folder.read(&file),
                run.output,
                run.errors
            ));
        }
        statuses.push(run.status);
    }
    println!("exit statuses: {:?}", statuses.iter().counts());
    assert!(mistakes.is_empty(), "{} wrong verdicts:\n{}", mistakes.len(), mistakes.join("\n"));
    assert!(statuses.iter().filter(|&&status| status == Some(2)).count() <= statuses.len() / 50);
    assert!(statuses.contains(&Some(0)) && statuses.contains(&Some(1)));
}
