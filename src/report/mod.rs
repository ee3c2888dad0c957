//! The HTML page that `build` writes. It needs nothing outside itself.

mod chip_map;
mod diagram;
mod risk;
mod schematic;

use askama::Template;
use itertools::Itertools;

pub(crate) use diagram::Diagram;
pub(crate) use risk::Risks;
pub(crate) use schematic::Schematic;

use crate::error::Result;
use crate::faults::{FaultClass, FaultReport};
use crate::files::GENERATED_MARK;
use crate::fingerprint::Fingerprint;
use crate::fpga::FpgaBuild;
use crate::netlist::Netlist;
use crate::pal::{ChipUse, PalFit};
use crate::reliability::{Comparison, Figure};
use crate::text_table::TextTable;
use crate::verify::{Report, TruthTable, Verdict};
use chip_map::ChipMap;

pub(crate) const FILE_NAME: &str = "report.html";
const MAX_TABLE_BITS: usize = 6;
const MAX_LISTED: usize = 400;

#[derive(Template)]
#[template(path = "report.html")]
pub(crate) struct Page<'a> {
    pub title: String,
    pub verdict: Verdict,
    pub modules: Vec<Section<'a>>,
    pub pal: Option<&'a PalFit>,
    pub fpga: Option<&'a FpgaBuild>,
    /// With its plot.
    pub reliability: Option<(Comparison, String)>,
    pub inputs: Vec<Fingerprint>,
    pub outputs: Vec<Fingerprint>,
}

/// One module.
pub(crate) struct Section<'a> {
    pub name: String,
    pub report: &'a Report,
    pub picture: Option<Picture>,
    /// With its caption.
    pub truth_table: Option<(String, TextTable)>,
    pub faults: Option<FaultReport>,
    /// Why something is not shown.
    pub omissions: Vec<String>,
}

pub(crate) struct Picture {
    pub caption: String,
    /// From a template that escapes the names in it.
    pub svg: String,
}

/// None if it would be too long to read.
pub(crate) fn truth_table(netlist: &Netlist) -> Result<Option<(Vec<String>, TextTable)>> {
    // One more, for a reset, which the table holds off.
    if netlist.input_nets().count() > MAX_TABLE_BITS + usize::from(netlist.clock().is_some()) {
        return Ok(None);
    }
    let table = TruthTable::new(netlist)?;
    let rows = table.rows().map(|row| row.iter().map(ToString::to_string).collect());
    Ok(Some((table.notes().to_vec(), TextTable::new(table.names(), rows))))
}

impl Page<'_> {
    fn mark(&self) -> String {
        format!("{GENERATED_MARK} {}", env!("CARGO_PKG_VERSION"))
    }

    fn summary(&self) -> String {
        let reports = self
            .modules
            .iter()
            .map(|module| module.report)
            .chain(self.pal.and_then(|fit| fit.proof.as_ref()));
        let properties = reports.flat_map(|report| &report.properties).collect_vec();
        let passed = properties.iter().filter(|property| property.verdict == Verdict::Pass).count();
        format!(
            "{passed} of {} properties hold, each enumerated or proved on the gates.",
            properties.len()
        )
    }

    fn fault_table(&self, faults: &FaultReport) -> TextTable {
        let counts = faults.counts;
        let rows = [
            ("Masked", counts.masked, "No output ever changes"),
            (
                "Corrected",
                counts.corrected,
                "Data is always right; a flag, or an output that is outvoted, can change",
            ),
            ("Detected", counts.detected, "Data can be wrong, but only while a flag is raised"),
            (
                "Silent",
                counts.silent,
                "Data can be wrong with no flag raised: a single point of failure",
            ),
            (
                "Undecided",
                counts.undecided,
                "No witness and no proof in the time that a build allows",
            ),
        ];
        TextTable::new(
            ["Class", "Faults", "Meaning"],
            rows.map(|(class, count, meaning)| {
                vec![class.into(), count.to_string(), meaning.into()]
            }),
        )
    }

    fn coverage(&self, faults: &FaultReport) -> String {
        format!("{}%", Figure((faults.coverage * 1e4).floor() / 100.0))
    }

    fn silent_faults(&self, faults: &FaultReport) -> Vec<String> {
        let silent = faults
            .results
            .iter()
            .filter(|result| result.class == FaultClass::Silent)
            .map(|result| result.name.clone());
        let more = faults
            .counts
            .silent
            .checked_sub(MAX_LISTED + 1)
            .map(|more| format!("and {} more", more + 1));
        silent.take(MAX_LISTED).chain(more).collect()
    }

    fn chip_table(&self, fit: &PalFit) -> TextTable {
        let row = |chip: &ChipUse| {
            let outputs = chip.pins.iter().filter_map(|pin| {
                Some(format!(
                    "{}: {} ({} of {})",
                    pin.pin, pin.signal, pin.terms?, pin.terms_available?
                ))
            });
            let harm =
                chip.fails_unnoticed.map_or("Undecided", |can| if can { "Yes" } else { "No" });
            vec![
                chip.name.clone(),
                chip.mode.iter().join(""),
                outputs.format(", ").to_string(),
                harm.into(),
            ]
        };
        TextTable::new(
            ["Chip", "Mode", "Output pins (product terms)", "Can corrupt the vote undetected"],
            fit.chips.iter().map(row),
        )
    }
}
