//! From a design to a bitstream, with checks on what the tools made of it.

mod bitstream;
mod block_rams;
mod board;
mod built_bitstream;
mod checks;
mod circuit;
mod clocks;
mod exposure;
mod family;
mod figures;
mod flow;
mod options;
mod outcome;
mod packed;
mod sampling;
mod separate;
mod top;
mod upsets;
mod wiring;

use std::path::Path;

pub use bitstream::{BitstreamOptions, BitstreamUpsets, classify_bitstream};
pub use board::Board;
pub(crate) use circuit::{FpgaTable, Request, Subject};
pub use exposure::Exposure;
pub use figures::Utilisation;
pub(crate) use flow::{BIT_LIST, BIT_MAP};
pub use options::FpgaOptions;
pub use outcome::FpgaBuild;
pub use upsets::{
    BitAddress, BitCause, BitClass, BitCounts, BitFinding, BitTrace, ConfigurationUpsets,
    TileUpsets,
};
pub use wiring::Connection;

use crate::error::Result;
use crate::files;
use crate::options::Options;
use crate::systems::{System, SystemKind, SystemOptions};
use crate::tools::chip_database;
use crate::verify::Verdict;
use built_bitstream::BuiltBitstream;
use checks::Checks;
use circuit::Circuit;
use family::FIGURES;
use flow::Flow;
use separate::Separator;

/// The traffic light that a board has room for.
pub(crate) fn demo_system(board: &Board) -> Result<System> {
    SystemOptions::new(SystemKind::TrafficLight)
        .crossings(board.file.crossings.unwrap_or(2))
        .triplicate(true)
        .build()
}

/// The bitstream is packed only once the routed design has passed.
pub(crate) fn build(
    request: &Request,
    board: &Board,
    folder: &Path,
    settings: &FpgaOptions,
    options: &Options,
) -> Result<FpgaBuild> {
    let (budget, family) = (options.start()?, board.file.family);
    let settings = &request.table.settings(settings);
    if settings.upsets {
        board.require_ice40(if settings.separate { "--separate" } else { "--upsets" })?;
        chip_database(board.database_device())?;
    }
    let mut steps = family.steps(&board.file)?;
    let first_routing = steps[1].clone();
    if settings.separate {
        steps[1] = first_routing.of_separated();
    }
    let (flow, [synthesis, routing, packing]) = (Flow { folder, budget: &budget }, &steps);
    flow.clear(&steps)?;
    let circuit = Circuit::new(request, board, settings, options)?;
    flow.prepare(&circuit, board, &steps, settings.separate)?;
    flow.run(synthesis)?;
    let routed = flow.run(&first_routing);
    let mut build = FpgaBuild::new(&circuit, board, steps.iter().map(|step| &step.program))?;
    let bitstream = &BuiltBitstream::new(&circuit, board, settings.copies.clone(), folder);
    if settings.separate && routed.is_ok() {
        let upset_time = settings.upset_time;
        let separation =
            Separator { flow: &flow, routing, bitstream, upset_time, options }.run()?;
        build.notes.push(separation.note);
        build.configuration = Some(separation.upsets);
    }
    build.utilisation =
        figures::utilisation(&files::read_text(&flow.log(routing)).unwrap_or_default());
    build.fmax_mhz =
        files::read_text(&folder.join(FIGURES)).ok().and_then(|report| figures::fmax(&report));
    build.check_figures();
    if build.verdict == Verdict::Fail {
        return Ok(build);
    }
    routed?;

    budget.report_stage("checking the routed netlist");
    let table = request.table;
    let checks = Checks { circuit: &circuit, table, family, folder, options, budget: &budget };
    let routed = checks.run(&mut build)?;
    build.weigh_grounds(options);
    if build.verdict == Verdict::Fail {
        return Ok(build);
    }
    flow.run(packing)?;
    build.offer(folder.join(family.bitstream_file()), board);
    if settings.upsets && build.configuration.is_none() {
        let upsets = bitstream.latest()?.classify(settings.upset_time, options, &budget)?;
        build.configuration = Some(upsets);
    }
    if !settings.fault_time.is_zero() {
        budget.report_stage("fault analysis");
        build.expose(
            exposure::analyse(
                &routed.with_copies_joined(&circuit.copies)?,
                &circuit.watched,
                folder,
                &options.clone().timeout(settings.fault_time),
            )?,
            &circuit.watched,
        );
    }
    Ok(build)
}
