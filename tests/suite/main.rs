//! Tests through the public API, the binary and the outside tools. One binary links faster than many.

mod support;

#[cfg(feature = "rust-hdl")]
mod bridge;
mod cases;
mod cells;
mod command_line;
#[cfg(unix)]
mod configuration_bits;
mod corpus;
mod designs;
mod emitted_hdl;
mod faults;
mod fpga;
mod harden;
mod hardened_rtl;
mod hardware;
mod hdl_input;
mod identify;
mod imports;
mod large;
mod manual;
mod netlist_formats;
mod netlists;
mod pal;
mod ports;
mod protected;
mod real_designs;
mod reliability;
mod report;
mod review;
mod schedule;
mod systems;
#[cfg(unix)]
mod tools;
mod upsets;
mod verdicts;
