//! Holds what GHDL synthesised to what GHDL simulates.
//!
//! Version 2.0 synthesises some of `numeric_std` wrongly and says nothing: it cuts a wide literal
//! down in a comparison, and drops the sign in a narrowing `resize`. Its simulator is right.

use itertools::Itertools;

use super::stage::pattern;
use crate::logic::Trace;
use crate::netlist::Node;
use crate::prove::{lane, leaning_patterns};
use crate::{Bits, Error, Netlist, Port, Result, Simulator};

pub(super) const BENCH: &str = "outvote_cross_check";
const EXHAUSTIVE_BITS: usize = 12;
const MAX_CYCLES: usize = 2048;
const MAX_WORK: usize = 1 << 25;

/// A port's scalars from the left, as VHDL names them: `x(0)(3)`, `r.valid`.
pub(super) fn scalars<'a>(signal_map: &'a str, port: &str) -> Vec<&'a str> {
    let names = signal_map
        .lines()
        .filter_map(|line| line.strip_prefix('.')?.split_once(").")?.1.split(':').next());
    let is_part = |name: &&str| {
        name.split(['(', '.']).next().is_some_and(|stem| stem.eq_ignore_ascii_case(port))
    };
    names.filter(is_part).collect()
}

/// Every vector if there are few. Otherwise sampled ones, in which ports often nearly agree.
pub(super) fn stimulus(netlist: &Netlist) -> Trace {
    let bits = netlist.input_nets().count();
    if bits <= EXHAUSTIVE_BITS && netlist.clock().is_none() {
        return (0..1 << bits).map(|row| Bits::new(row, bits).iter().collect()).collect();
    }
    let mut random = fastrand::Rng::with_seed(1);
    let cycle = |cycle: usize| {
        let (own, common) = (
            lane(&leaning_patterns(bits, cycle), (cycle / 8 % 64) as u32),
            Bits::random(bits, &mut random),
        );
        let ports = netlist.input_values(&own).collect_vec();
        let mut word = |(port, own): (&Port, Bits)| match random.u8(..4) {
            0 if port.width() > 1 => common.iter().take(port.width()).collect(),
            _ => own,
        };
        ports.into_iter().map(&mut word).flat_map(|word| word.iter().collect_vec()).collect()
    };
    (0..(MAX_WORK / netlist.net_count()).clamp(16, MAX_CYCLES)).map(cycle).collect()
}

/// A bench that reads `stimulus.txt` and prints the outputs. `wrapper` is GHDL's VHDL output, which
/// starts with the entity as the user declared it. None if a port is not made of single bits.
pub(super) fn bench(
    netlist: &Netlist,
    wrapper: &str,
    signal_map: &str,
    unit: &str,
) -> Option<String> {
    let entity = pattern(
        r"(?s)^(.*?)\bentity \S+ is\n(  generic \(\n(.*?)\n  \);\n)?  port \(\n(.*?)\n  \);",
    )
    .captures(wrapper)?;
    let declarations = |text: &str| {
        text.split(";\n")
            .filter_map(|line| line.split_once(": "))
            .map(|(names, kind)| (names.replace("constant ", ""), kind.to_owned()))
            .collect_vec()
    };
    let associated = |text: &str| {
        declarations(text)
            .iter()
            .flat_map(|(names, _)| {
                names.split(',').map(|name| format!("{0} => {0}", name.trim())).collect_vec()
            })
            .join(", ")
    };
    let mode = pattern(r"^(in|out|buffer) ");
    let signals = declarations(&entity[4])
        .iter()
        .map(|(names, kind)| format!("signal {names} : {};\n", mode.replace(kind, "")))
        .join("");
    let bits = |ports: &[Port]| {
        let of_port = |port: &Port| {
            Some(scalars(signal_map, port.name())).filter(|all| all.len() == port.width())
        };
        Some(
            ports
                .iter()
                .map(of_port)
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .flat_map(|all| all.into_iter().rev())
                .collect_vec(),
        )
    };
    let drive = bits(netlist.inputs())?
        .iter()
        .zip(1..)
        .map(|(name, at)| format!("{name} <= ov_from(ov_in(ov_in'low + {at} - 1));\n"))
        .join("");
    let show = bits(netlist.outputs())?
        .iter()
        .map(|name| format!("std.textio.write(ov_out, ov_shown({name}));\n"))
        .join("");
    let level = |active: bool| {
        netlist.clock().map(|clock| {
            format!(
                "{} <= ov_from('{}'); wait for 1 ns;",
                clock.name,
                u8::from(active != clock.falling)
            )
        })
    };
    Some(format!(
        "{context}library ieee; entity {BENCH} is {generics} end;
        architecture bench of {BENCH} is subtype ov_logic is ieee.std_logic_1164.std_ulogic;
        function ov_from(c : character) return ov_logic is begin return ov_logic'val(2 + boolean'pos(c = '1')); end;
        function ov_from(c : character) return bit is begin return bit'val(boolean'pos(c = '1')); end;
        function ov_from(c : character) return boolean is begin return c = '1'; end;
        function ov_shown(v : ov_logic) return character is constant t : string := \"UX01ZW01-\"; begin return t(1 + ov_logic'pos(v)); end;
        function ov_shown(v : bit) return character is begin return character'val(48 + bit'pos(v)); end;
        function ov_shown(v : boolean) return character is begin return character'val(48 + boolean'pos(v)); end;
        {signals} begin
        ov_dut : entity work.{unit} {generic_map} port map ({port_map});
        process file ov_file : std.textio.text open read_mode is \"stimulus.txt\"; variable ov_in, ov_out : std.textio.line; begin
        while not std.textio.endfile(ov_file) loop std.textio.readline(ov_file, ov_in);
        {idle} {drive} wait for 1 us; std.textio.write(ov_out, character'('='));
        {show} std.textio.writeline(std.textio.output, ov_out); {edge}
        end loop; wait; end process; end;",
        context = &entity[1],
        generics = entity.get(2).map_or("", |found| found.as_str()),
        generic_map = entity.get(3).map(|found| format!("generic map ({})", associated(found.as_str()))).unwrap_or_default(),
        port_map = associated(&entity[4]),
        idle = level(false).unwrap_or_default(),
        edge = level(true).unwrap_or_default(),
    ))
}

/// Bits that the simulator shows as unknown say nothing, nor do those that rest on an undefined value.
pub(super) fn compare(netlist: &Netlist, stimulus: &Trace, printed: &str) -> Result<()> {
    let undefined = netlist.nodes().filter(|(_, node)| matches!(node, Node::Undefined)).count();
    // Without an initial value, a flip-flop may start in simulation as the netlist does not.
    let other_start =
        netlist.flip_flops().map(|(_, flip_flop)| flip_flop.initial.unwrap_or(true)).collect();
    let mut simulators = [Simulator::new(netlist), Simulator::from_state(netlist, other_start)];
    let names = netlist.outputs().iter().flat_map(Port::bit_names).collect_vec();
    for (inputs, line) in
        stimulus.iter().zip(printed.lines().filter_map(|line| line.strip_prefix('=')))
    {
        let [low, high] = [0, 1].map(|side| {
            let outputs =
                simulators[side].step_bits(&[inputs.clone(), vec![side == 1; undefined]].concat());
            outputs.iter().flat_map(Bits::iter).collect_vec()
        });
        let differs = |(low, high, shown): (bool, bool, char)| {
            low == high && shown == if low { '0' } else { '1' }
        };
        if let Some(bit) = itertools::izip!(low, high, line.chars()).position(differs) {
            let shown = netlist
                .input_values(inputs)
                .map(|(port, value)| format!("{}={value}", port.name()))
                .join(" ");
            let error = Error::new(format!(
                "GHDL's synthesis and its simulation give different values for `{}` at {shown}",
                names[bit]
            ));
            return Err(error.with_help(
                "no verdict can be trusted. Look for a literal too wide for its vector, a `resize` that narrows a signed value, \
                 a comparison with 'H' or 'L', or a signal missing from a sensitivity list",
            ));
        }
    }
    Ok(())
}
