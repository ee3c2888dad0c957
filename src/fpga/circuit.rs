//! What is to be built: its Verilog, its pins, and what counts as harm in it.

use std::path::PathBuf;

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Deserialize;

use super::Board;
use super::board::{Family, Pad};
use super::options::FpgaOptions;
use super::wiring::{Connection, Lead, Target, Wiring};
use crate::cells::{Cell, Flag};
use crate::error::{Error, Place, Result, list};
use crate::files::GENERATED_MARK;
use crate::formats::Language;
use crate::formats::ReadOptions;
use crate::formats::frontend::copy_verilog;
use crate::formats::hdl::Hdl;
use crate::harden::Merges;
use crate::netlist::{NetPattern, Netlist};
use crate::options::Options;
use crate::read::read;
use crate::systems::{BAUD, Panel, System};
use crate::verify::Signal;

const DESIGN: &str = "design.v";
const TOP_FILE: &str = "top.v";

/// The `[fpga]` table of a design file.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct FpgaTable {
    pub module: Option<String>,
    pub sources: Vec<PathBuf>,
    pub board: Option<PathBuf>,
    block_ram: Option<bool>,
    upsets: bool,
    separate: bool,
    copies: Vec<Vec<String>>,
    flags: Vec<String>,
    may_merge: Vec<String>,
    pins: IndexMap<String, toml::Spanned<Target>>,
}

impl FpgaTable {
    /// With what the table asks for added.
    pub(super) fn settings(&self, settings: &FpgaOptions) -> FpgaOptions {
        let separate = settings.separate || self.separate;
        let upsets = settings.upsets || self.upsets || separate;
        self.copies
            .iter()
            .fold(settings.clone().upsets(upsets).separate(separate), FpgaOptions::copies)
    }

    /// Unasked, only a large memory that is written is worth the assumption that block RAM brings.
    fn uses_block_ram(&self, netlist: &Netlist, board: &Board) -> Result<bool> {
        let is_offered = board.file.family == Family::Ice40;
        if self.block_ram == Some(true) && !is_offered {
            return Err(Error::new("block RAM can only be used on an iCE40")
                .with_help("remove `block-ram`, and the memories become flip-flops"));
        }
        let has_large_ram = netlist.memories().iter().any(|memory| !memory.writes.is_empty());
        Ok(self.block_ram.unwrap_or(is_offered && has_large_ram))
    }

    /// Without the groups that are equal by chance, as the user says.
    pub(super) fn unexpected(&self, mut found: Merges, source: &Netlist) -> Result<Merges> {
        let names = source.net_names();
        let pattern = |text: &String| NetPattern::among(text, "net", &names.iter().collect_vec());
        let allowed: Vec<NetPattern> = self.may_merge.iter().map(pattern).try_collect()?;
        found.replicas.retain(|group| {
            !group.names.iter().all(|name| allowed.iter().any(|pattern| pattern.matches(name)))
        });
        Ok(found)
    }
}

pub(crate) enum Subject<'a> {
    Cell(&'a Cell),
    System(&'a System),
    /// Those of the table.
    Sources,
}

pub(crate) struct Request<'a> {
    pub subject: Subject<'a>,
    pub table: &'a FpgaTable,
    /// Puts an error at an offset of the design file.
    pub locate: &'a dyn Fn(Error, usize) -> Error,
}

pub(super) struct Circuit {
    pub name: String,
    /// Each name and text.
    pub files: Vec<(String, String)>,
    /// The files that Yosys is to read.
    pub sources: Vec<String>,
    pub pads: Vec<Pad>,
    pub connections: Vec<Connection>,
    pub watched: Watched,
    /// The groups of input ports of the top module that are copies.
    pub copies: Vec<Vec<String>>,
    pub uses_block_ram: bool,
    pub notes: Vec<String>,
}

/// What the fault analysis looks at, in ports of the top module.
#[derive(Default)]
pub(super) struct Watched {
    /// Inputs at the level that they rest at.
    pub idle: Vec<(String, bool)>,
    pub ignored: Vec<String>,
    /// With `!` if active low.
    pub flags: Vec<String>,
}

impl Circuit {
    pub fn new(
        request: &Request,
        board: &Board,
        settings: &FpgaOptions,
        options: &Options,
    ) -> Result<Self> {
        let generated =
            |text: Vec<u8>| vec![(DESIGN.to_owned(), String::from_utf8_lossy(&text).into_owned())];
        if let Subject::System(system) = request.subject
            && request.table.pins.is_empty()
            && let Some(demo) = Self::demo(system, board, settings)?
        {
            return Ok(demo);
        }
        if settings.speed_up != 1 {
            return Err(Error::new("only the traffic-light demo can be sped up")
                .with_help("leave `--speed-up` out"));
        }
        let (netlist, files, sources) = match request.subject {
            Subject::Cell(cell) => {
                (cell.netlist()?, generated(cell.emit(Language::Verilog)?), vec![DESIGN.to_owned()])
            }
            Subject::System(system) => (
                system.netlist()?,
                generated(system.emit(Language::Verilog)?),
                vec![DESIGN.to_owned()],
            ),
            Subject::Sources => {
                let (netlist, copies) =
                    (read_sources(request.table, options)?, copy_verilog(&request.table.sources)?);
                // On the first line, so that the tools' line numbers are those of the original.
                let marked = copies.all.into_iter().map(|(name, text)| {
                    (name, format!("/* {GENERATED_MARK} as a copy. */ {text}"))
                });
                (netlist, marked.collect(), copies.main)
            }
        };
        let mut notes = Vec::new();
        let (wiring, watched) = mapped(&netlist, board, request, settings, &mut notes)?;
        let open = wiring.open_outputs();
        if !open.is_empty() {
            notes.push(format!("Outputs that are not wholly connected: {}.", list(&open)));
        }
        Ok(Self {
            watched,
            copies: wiring.copies()?,
            uses_block_ram: request.table.uses_block_ram(&netlist, board)?,
            notes,
            ..Self::wired(netlist.name(), &wiring, files, sources)
        })
    }

    fn wired(
        name: &str,
        wiring: &Wiring,
        mut files: Vec<(String, String)>,
        mut sources: Vec<String>,
    ) -> Self {
        files.push((TOP_FILE.to_owned(), wiring.top_module()));
        sources.push(TOP_FILE.to_owned());
        Self {
            name: name.to_owned(),
            files,
            sources,
            pads: wiring.pads().concat(),
            connections: wiring.connections(|_, _| None),
            watched: Watched::default(),
            copies: Vec::new(),
            uses_block_ram: false,
            notes: Vec::new(),
        }
    }

    fn demo(system: &System, board: &Board, settings: &FpgaOptions) -> Result<Option<Self>> {
        let (buttons, leds, [tx, rx]) = (board.buttons(), board.leds(), board.uart());
        let second = (board.file.clock.mhz * 1e6) as usize / settings.speed_up;
        let panel = Panel { second, buttons: buttons.len(), leds: leds.len().max(1) };
        let Some((module, baud_cycles)) = system.with_panel(panel) else { return Ok(None) };
        if leds.is_empty() {
            return Err(Error::new(format!(
                "the demo needs an LED, and {} has none",
                board.name()
            ))
            .with_help("add `leds` to the board file"));
        }
        let netlist = module.elaborate()?;
        let mut wiring = Wiring::new(&netlist, board);
        wiring.connect("buttons", buttons.iter().cloned().map(Lead::Pad));
        wiring.connect("leds", leds.iter().cloned().map(Lead::Pad));
        wiring.connect("tx", tx.clone().map(Lead::Pad));
        wiring.connect("rx", [rx.clone().map_or(Lead::Level(true), Lead::Pad)]);
        let released = buttons
            .iter()
            .zip(panel.button_meanings())
            .map(|(pad, _)| (pad.port(), pad.pin.is_active_low));
        let watched = Watched {
            idle: released.chain(rx.map(|pad| (pad.port(), !pad.pin.is_active_low))).collect(),
            ignored: panel.health_leds().map(|led| &leds[led]).chain(&tx).map(Pad::port).collect(),
            flags: Vec::new(),
        };
        let baud = board.file.clock.mhz * 1e6 / baud_cycles as f64;
        let baud = if (baud / BAUD as f64 - 1.0).abs() < 0.02 { BAUD } else { baud as usize };
        let terminal =
            tx.map(|_| format!("The terminal runs at {baud} baud, {baud_cycles} cycles a bit."));
        let meaning = |port: &str, bit| match port {
            "buttons" => panel.button_meanings().nth(bit),
            "leds" => panel.led_meanings().nth(bit),
            _ => Some("the terminal"),
        };
        let files =
            vec![(DESIGN.to_owned(), Hdl::Verilog.write(&module, &format!("{GENERATED_MARK}.")))];
        Ok(Some(Self {
            connections: wiring.connections(meaning),
            watched,
            notes: terminal.into_iter().collect(),
            ..Self::wired(system.name(), &wiring, files, vec![DESIGN.to_owned()])
        }))
    }
}

fn read_sources(table: &FpgaTable, options: &Options) -> Result<Netlist> {
    if let Some(file) =
        table.sources.iter().find(|file| Language::from_path(file) != Some(Language::Verilog))
    {
        let error =
            Error::new("only Verilog can be built, since no other input keeps `keep_hierarchy`");
        return Err(error
            .at(Place::whole(file))
            .with_help("let `harden` or `convert` write a .v file"));
    }
    let reading = ReadOptions::default().timeout(options.start()?.timeout());
    let netlist = read(&table.sources, &table.module.iter().fold(reading, ReadOptions::top))?;
    netlist.require_known("built for a board")?;
    if let Some(steps) = netlist.steps().filter(|steps| !steps.latches.is_empty()) {
        let (name, latches) = (netlist.name(), list(&steps.latches));
        let message = format!("`{name}` has latches, so it cannot be built for a board: {latches}");
        let error = Error::new(message)
            .with_help("make them flip-flops, since the chip would need a loop of LUTs for each");
        return Err(steps.latch_place.iter().cloned().fold(error, Error::at));
    }
    Ok(netlist)
}

fn mapped<'a>(
    netlist: &'a Netlist,
    board: &'a Board,
    request: &Request,
    settings: &FpgaOptions,
    notes: &mut Vec<String>,
) -> Result<(Wiring<'a>, Watched)> {
    let Request { table, locate, .. } = request;
    let mut wiring = Wiring::new(netlist, board);
    for (ports, target) in &table.pins {
        wiring.map(ports, target.get_ref()).map_err(|error| locate(error, target.span().start))?;
    }
    let clock_pads = wiring.connect_only_clock(settings.separate)?;
    if !clock_pads.is_empty() {
        let pins = clock_pads.iter().map(|pad| &pad.pin.name).join(" and ");
        let first = board.clock_pad().pin.name;
        notes.push(format!("Pins {pins} must be wired to the same clock as pin {first}, or the design does not run."));
    }
    wiring.check_clocks()?;
    if table.pins.is_empty() {
        wiring.connect_in_order()?;
    }
    wiring.check()?;
    let usual =
        Flag::ALL.iter().map(|flag| flag.as_str()).filter(|name| netlist.find_output(name).is_ok());
    let flags: Vec<Signal> = table
        .flags
        .iter()
        .map(String::as_str)
        .chain(usual)
        .map(|text| Signal::parse(text, netlist.outputs(), "output"))
        .try_collect()?;
    let on_pad = flags.iter().flat_map(|flag| &flag.pins).filter_map(|bit| {
        let pad = wiring.output(&bit.port, bit.bit)?;
        Some(format!(
            "{}{}",
            if pad.pin.is_active_low != bit.is_inverted { "!" } else { "" },
            pad.port()
        ))
    });
    let watched = Watched { flags: on_pad.unique().collect(), ..Watched::default() };
    Ok((wiring, watched))
}
