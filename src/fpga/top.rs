//! The top module, which connects a design to its pins.

use askama::Template;
use itertools::Itertools;

use super::board::Pad;
use super::wiring::{Lead, Wiring, pads};
use crate::files::GENERATED_MARK;
use crate::formats::hdl::Hdl;

#[derive(Template)]
#[template(path = "fpga_top.v", escape = "none")]
struct TopFile {
    mark: &'static str,
    top: &'static str,
    module: String,
    ports: Vec<String>,
    wires: Vec<String>,
    connections: Vec<String>,
    assignments: Vec<String>,
}

impl Wiring<'_> {
    pub fn top_module(&self) -> String {
        let sign = |pad: &Pad| if pad.pin.is_active_low { "~" } else { "" };
        let connection =
            |port: &str, value: String| format!(".{}({value})", Hdl::Verilog.identifier(port));
        let value = |lead: &Lead| match lead {
            Lead::Pad(pad) => format!("{}{}", sign(pad), pad.port()),
            level => format!("1'b{}", u8::from(matches!(level, Lead::Level(true)))),
        };
        let clock = self
            .netlist
            .clock()
            .map(|clock| connection(&clock.name, self.board.clock_pad().port()));
        let inputs = self.inputs.iter().map(|(port, leads)| {
            connection(port, format!("{{{}}}", leads.iter().rev().map(value).join(", ")))
        });
        let wire =
            |port: &str| format!("out{}", self.outputs.get_index_of(port).unwrap_or_default() + 1);
        let driven = pads(&self.outputs)
            .map(|(port, bit, pad)| format!("{} = {}{}[{bit}]", pad.port(), sign(pad), wire(port)));
        let [read, written] = self.pads();
        let file = TopFile {
            mark: GENERATED_MARK,
            top: super::family::TOP,
            module: Hdl::Verilog.identifier(self.netlist.name()),
            ports: read
                .iter()
                .map(|pad| format!("input wire {}", pad.port()))
                .chain(written.iter().map(|pad| format!("output wire {}", pad.port())))
                .collect(),
            wires: self
                .outputs
                .iter()
                .map(|(port, leads)| format!("[{}:0] {}", leads.len() - 1, wire(port)))
                .collect(),
            connections: clock
                .into_iter()
                .chain(inputs)
                .chain(self.outputs.keys().map(|port| connection(port, wire(port))))
                .collect(),
            assignments: driven
                .chain(self.board.held_pads().map(|pad| format!("{} = 1'b1", pad.port())))
                .collect(),
        };
        crate::formats::render(&file)
    }
}
