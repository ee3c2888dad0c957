//! A design that can be printed in either language, and run in that language's simulator.

use std::collections::HashMap;

use itertools::Itertools;

use crate::support::Folder;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Language {
    Verilog,
    Vhdl,
}

impl Language {
    pub fn file(self, stem: &str) -> String {
        format!("{stem}.{}", if self == Self::Verilog { "v" } else { "vhd" })
    }
}

#[derive(Debug, Clone)]
pub struct Port {
    pub name: String,
    pub width: usize,
    pub is_input: bool,
}

impl Port {
    /// As Verilog spells it.
    pub fn bit(&self, bit: usize) -> String {
        if self.width == 1 { self.name.clone() } else { format!("{}[{bit}]", self.name) }
    }

    fn verilog_range(&self) -> String {
        if self.width == 1 { String::new() } else { format!("[{}:0] ", self.width - 1) }
    }

    fn vhdl_type(&self) -> String {
        if self.width == 1 {
            "std_logic".into()
        } else {
            format!("std_logic_vector({} downto 0)", self.width - 1)
        }
    }
}

/// An input that acts on a register while it is at `level`.
#[derive(Debug, Clone)]
pub struct Control {
    pub name: String,
    pub level: u8,
}

#[derive(Debug, Clone, Default)]
pub struct Storage {
    pub reset: Option<Control>,
    pub is_asynchronous: bool,
    pub enable: Option<Control>,
    pub start: Option<u8>,
}

/// One output bit. Its value is Verilog with `&`, `|`, `^` and `~`, and brackets round each operation.
#[derive(Debug, Clone)]
pub struct Driver {
    pub target: String,
    pub value: String,
    pub storage: Option<Storage>,
}

/// Its clock is called `clk`.
#[derive(Debug, Clone, Default)]
pub struct Design {
    pub ports: Vec<Port>,
    pub drivers: Vec<Driver>,
}

/// A value for each of some ports.
pub type Values = HashMap<String, u64>;

fn as_vhdl(verilog: &str) -> String {
    let spellings = [
        ("&", "and"),
        ("|", "or"),
        ("^", "xor"),
        ("~", "not "),
        ("[", "("),
        ("]", ")"),
        ("1'b0", "'0'"),
        ("1'b1", "'1'"),
    ];
    spellings.iter().fold(verilog.to_owned(), |text, (old, new)| text.replace(old, new))
}

impl Design {
    pub fn add_port(&mut self, name: &str, width: usize, is_input: bool) -> Port {
        self.ports.push(Port { name: name.to_owned(), width, is_input });
        self.ports[self.ports.len() - 1].clone()
    }

    pub fn text(&self, language: Language) -> String {
        if language == Language::Verilog { self.verilog() } else { self.vhdl() }
    }

    fn verilog(&self) -> String {
        let mut ports = self.ports.iter().map(|port| {
            format!(
                "{} {}{}",
                if port.is_input { "input" } else { "output" },
                port.verilog_range(),
                port.name
            )
        });
        let mut text = format!("module dut ({});\n", ports.join(", "));
        for (number, Driver { target, value, storage }) in self.drivers.iter().enumerate() {
            let Some(Storage { reset, is_asynchronous, enable, start }) = storage else {
                text += &format!("assign {target} = {value};\n");
                continue;
            };
            let (held, mut edges, mut rule) =
                (format!("held{number}"), "posedge clk".to_owned(), String::new());
            if let Some(Control { name, level }) = reset {
                rule += &format!(
                    "if ({}{name}) {held} <= 0; else ",
                    if *level == 1 { "" } else { "!" }
                );
                if *is_asynchronous {
                    edges += &format!(" or {}edge {name}", if *level == 1 { "pos" } else { "neg" });
                }
            }
            rule.extend(
                enable.iter().map(|Control { name, level }| format!("if ({name} == {level}) ")),
            );
            let start = start.map(|level| format!(" = {level}")).unwrap_or_default();
            text += &format!(
                "reg {held}{start}; assign {target} = {held};\nalways @({edges}) {rule}{held} <= {value};\n"
            );
        }
        text + "endmodule\n"
    }

    fn vhdl(&self) -> String {
        let mut ports = self.ports.iter().map(|port| {
            format!(
                "{} : {} {}",
                port.name,
                if port.is_input { "in" } else { "out" },
                port.vhdl_type()
            )
        });
        let (mut signals, mut body) = (String::new(), String::new());
        for (number, Driver { target, value, storage }) in self.drivers.iter().enumerate() {
            let (target, value, held) = (as_vhdl(target), as_vhdl(value), format!("held{number}"));
            let Some(Storage { reset, is_asynchronous, enable, start }) = storage else {
                body += &format!("{target} <= {value};\n");
                continue;
            };
            let start = start.map(|level| format!(" := '{level}'")).unwrap_or_default();
            signals += &format!("signal {held} : std_logic{start};\n");
            let mut rule = format!("{held} <= {value};");
            if let Some(Control { name, level }) = enable {
                rule = format!("if {name} = '{level}' then {rule} end if;");
            }
            rule = match reset {
                Some(Control { name, level }) if *is_asynchronous => {
                    format!(
                        "if {name} = '{level}' then {held} <= '0'; elsif rising_edge(clk) then {rule} end if;"
                    )
                }
                Some(Control { name, level }) => {
                    format!(
                        "if rising_edge(clk) then if {name} = '{level}' then {held} <= '0'; else {rule} end if; end if;"
                    )
                }
                None => format!("if rising_edge(clk) then {rule} end if;"),
            };
            body += &format!("{target} <= {held};\nprocess (all) begin {rule} end process;\n");
        }
        let ports = ports.join("; ");
        format!(
            "library ieee; use ieee.std_logic_1164.all;\nentity dut is port ({ports}); end entity;\narchitecture rtl of dut is\n{signals}begin\n{body}end architecture;\n"
        )
    }
}

/// Runs the module `dut` in `file`. For each set of inputs it gives a clock edge, and then reads the
/// outputs. One with an unknown bit is left out.
pub fn simulate(folder: &Folder, file: &str, ports: &[Port], stimulus: &[Values]) -> Vec<Values> {
    let inputs = ports.iter().filter(|port| port.is_input && port.name != "clk").collect_vec();
    let outputs = ports.iter().filter(|port| !port.is_input).collect_vec();
    let rows = stimulus.iter().map(|values| {
        inputs.iter().map(|port| format!("{:01$b}", values[&port.name], port.width)).join("") + "\n"
    });
    folder.write("stimulus.txt", rows.collect::<String>());
    let run = if file.ends_with(".v") {
        folder.write("bench.v", verilog_bench(ports, &inputs, &outputs, stimulus.len()));
        folder.shell(&format!("iverilog bench.v {file}")).exits(0);
        folder.shell("vvp -n a.out")
    } else {
        folder.write("bench.vhd", vhdl_bench(ports, &inputs, &outputs));
        folder.shell(&format!("ghdl -c --std=08 {file} bench.vhd -r bench --ieee-asserts=disable"))
    };
    let mut shown = Vec::new();
    for line in run.exits(0).output.lines() {
        let words = outputs.iter().zip_eq(line.split_whitespace());
        let known = words.filter_map(|(port, word)| {
            Some((port.name.clone(), u64::from_str_radix(word, 2).ok()?))
        });
        shown.push(known.collect());
    }
    assert_eq!(shown.len(), stimulus.len());
    shown
}

fn verilog_bench(ports: &[Port], inputs: &[&Port], outputs: &[&Port], cycles: usize) -> String {
    let names = |ports: &[&Port]| ports.iter().map(|port| &port.name).join(", ");
    let bits: usize = inputs.iter().map(|port| port.width).sum();
    let signals = inputs.iter().chain(outputs).map(|port| {
        format!(
            "{} {}{};",
            if port.is_input { "reg" } else { "wire" },
            port.verilog_range(),
            port.name
        )
    });
    format!(
        "module bench; reg clk = 0; {} reg [{bits}-1:0] rows [0:{cycles}-1]; integer cycle; dut unit ({});
        initial begin $readmemb(\"stimulus.txt\", rows); for (cycle = 0; cycle < {cycles}; cycle = cycle + 1) begin
          {{{}}} = rows[cycle]; #1 clk = 1; #1 $display(\"{}\", {}); clk = 0; #1; end end endmodule",
        signals.format(" "),
        names(&ports.iter().collect_vec()),
        names(inputs),
        "%b ".repeat(outputs.len()),
        names(outputs),
    )
}

fn vhdl_bench(ports: &[Port], inputs: &[&Port], outputs: &[&Port]) -> String {
    let signals = inputs
        .iter()
        .chain(outputs)
        .map(|port| format!("signal {} : {};", port.name, port.vhdl_type()));
    let variables =
        inputs.iter().map(|port| format!("variable next_{} : {};", port.name, port.vhdl_type()));
    let reads = inputs
        .iter()
        .map(|Port { name, .. }| format!("read(row, next_{name}); {name} <= next_{name};"));
    let writes =
        outputs.iter().map(|port| format!("write(shown, to_string({}) & ' ');", port.name));
    format!(
        "library ieee; use ieee.std_logic_1164.all; use std.textio.all; entity bench is end;
        architecture run of bench is signal clk : std_logic := '0'; {} begin
        unit : entity work.dut port map ({});
        process file rows : text open read_mode is \"stimulus.txt\"; variable row, shown : line; {} begin
          while not endfile(rows) loop readline(rows, row); {} wait for 1 ns; clk <= '1'; wait for 1 ns;
            {} writeline(output, shown); clk <= '0'; wait for 1 ns; end loop; wait; end process; end;",
        signals.format(" "),
        ports.iter().map(|port| &port.name).join(", "),
        variables.format(" "),
        reads.format(" "),
        writes.format(" "),
    )
}
