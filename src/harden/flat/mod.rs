//! Hardens a design as gates: each replica is the flattened netlist, with its flip-flops opened.

mod build;
mod opened;
mod proof;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use super::HardenOptions;
use super::outcome::{self, Form, Hardened};
use super::triage::Triage;
use crate::circuit::{Circuit, Module};
use crate::error::{Error, Result, list};
use crate::netlist::{Net, Netlist};
use crate::options::Options;

pub(super) fn harden(
    netlist: &Netlist,
    settings: &HardenOptions,
    options: &Options,
) -> Result<Hardened> {
    refuse_to_delete(netlist)?;
    let netlist = &*netlist.as_plain("hardened as gates")?;
    let (original, names) = (netlist.without_undefined(), netlist.net_names());
    let excepted = build::excepted(&original, &names, &settings.except)?;
    let triage =
        settings.is_only_critical.then(|| Triage::of(&original, settings, options)).transpose()?;
    let mut spared = original.flip_flops().map(|(net, _)| net).collect_vec();
    let is_harmless =
        |net: &Net| triage.as_ref().is_some_and(|own| own.harmless.contains(&names[net.index()]));
    spared.retain(|net| is_harmless(net) && excepted.binary_search(net).is_err());
    let single = excepted.iter().merge(&spared).copied().collect_vec();
    let module = build::module(&original, &single, settings)?;
    let text = settings.language.map(|language| outcome::text(&module, language)).transpose()?;
    let subject =
        proof::Subject { original: &original, module: &module, settings, single: single.len() };
    let mut report = subject.prove(text.as_deref(), options)?;
    outcome::note_undefined(&mut report, netlist, "0");
    let mut report = report.resting_on(netlist.grounds(), options);
    report.warnings.extend(lost_registers(netlist));
    let has_only_singles = !excepted.is_empty() && single.len() == original.flip_flops().count();
    report.warnings.extend(outcome::warnings(netlist, &module, settings, has_only_singles));
    let [unprotected, harmless] = [&single, &spared]
        .map(|nets| nets.iter().map(|net| names[net.index()].clone()).sorted().collect_vec());
    let clocks = Vec::from_iter(netlist.clock().map(|clock| clock.name.clone()));
    let voted_bits = if settings.replicates_outputs { 0 } else { netlist.output_nets().count() };
    let weak_points = outcome::weak_ports(settings, &clocks, voted_bits, &unprotected, &harmless);
    let (after, mut savings) = (module.elaborate()?.stats(), None);
    if let Some(triage) = triage {
        let in_full = build::module(&original, &excepted, settings)?.elaborate()?.stats();
        savings = Some(triage.conclude(harmless, &after, in_full, &mut report, options));
    }
    Ok(Hardened {
        savings,
        report,
        before: netlist.stats(),
        after,
        single_points_of_failure: weak_points,
        unprotected,
        memories: Vec::new(),
        module,
        form: Form::Gates,
    })
}

/// Only as gates does a memory have words that can be left single one by one.
pub(super) fn excepts_memory_words(circuit: &Circuit, settings: &HardenOptions) -> bool {
    let modules = circuit.module.iter().flat_map(Module::hierarchy);
    let mut words = modules.flat_map(|own| &own.memories).map(|own| format!("{}[", own.name));
    words.any(|word| {
        let is_word = |text: &String| text.starts_with(&word) || text.contains(&format!(".{word}"));
        settings.except.iter().any(is_word)
    })
}

/// An instance without outputs, such as one that reboots the chip, may be what a design is for.
fn refuse_to_delete(netlist: &Netlist) -> Result<()> {
    let Some(instance) = netlist.dropped().instances.first() else { return Ok(()) };
    let error = Error::new(format!(
        "the instance `{}` of `{}` reaches no output, so the hardened design would lose it",
        instance.name, instance.module
    ));
    let error =
        error.with_help("move it to a wrapper, and bring the signals that it reads out as outputs");
    Err(instance.place.iter().cloned().fold(error, Error::at))
}

fn lost_registers(netlist: &Netlist) -> Option<String> {
    let registers = netlist.dropped().registers.iter().filter_map(|name| name.split('[').next());
    let registers = registers.unique().collect_vec();
    (!registers.is_empty())
        .then(|| format!("these registers reach no output, and are left out: {}", list(&registers)))
}
