//! What is proved of a hardened module before it is handed over.

use std::sync::Arc;

use itertools::Itertools;

use super::build::{REPLICA, copies};
use super::{HardenOptions, Voting};
use crate::error::{counted, list};
use crate::rtl::{Direction, Expr, Module};
use crate::{
    Campaign, Engine, FaultClass, FaultModel, FaultOptions, MatchBy, Netlist, Options, Property,
    Report, Result, Verdict, equiv,
};

pub(super) fn report(
    original: &Netlist,
    hardened: &Module,
    settings: &HardenOptions,
    options: &Options,
) -> Result<Report> {
    let joined = with_single_inputs(original, hardened, settings).elaborate()?;
    let mut properties = equiv(
        &as_expected(original, hardened, settings).elaborate()?,
        &joined,
        MatchBy::Order,
        options,
    )?
    .properties;
    properties[0].statement = "it behaves as the original does, for all time".to_owned();
    if joined.flip_flops().any(|(net, _)| {
        joined.source_name(net).is_some_and(|name| name.starts_with(&format!("dut.{REPLICA}")))
    }) {
        properties.push(upsets(&joined, settings, options)?);
    }
    Ok(Report::new(
        format!("{}: {} replicas, voted at their {}", original.name(), settings.n, settings.voting),
        properties,
    ))
}

/// Places a part, giving each input of the original to as many of its ports.
fn around(original: &Netlist, part: Module, repeats: usize) -> (Module, Vec<Expr>) {
    let mut module = Module::new(original.name());
    let inputs = original
        .inputs()
        .iter()
        .flat_map(|port| vec![module.port_like(Direction::Input, port.name(), port); repeats])
        .collect_vec();
    let outputs = module.instance("dut", &Arc::new(part), &inputs);
    (module, outputs)
}

fn output_names(module: &Module) -> impl Iterator<Item = &crate::rtl::Signal> {
    module.ports().map(|(_, port)| port).filter(|port| port.direction == Some(Direction::Output))
}

fn with_single_inputs(original: &Netlist, hardened: &Module, settings: &HardenOptions) -> Module {
    let (mut module, outputs) =
        around(original, hardened.clone(), if settings.replicates_inputs { settings.n } else { 1 });
    output_names(hardened)
        .zip(outputs)
        .for_each(|(port, value)| module.output(&port.name, value, ""));
    module
}

/// The original with the hardened module's outputs: each copy is right, and no flag is raised.
fn as_expected(original: &Netlist, hardened: &Module, settings: &HardenOptions) -> Module {
    let (mut module, outputs) = around(original, Module::from_netlist(original), 1);
    let mut values = original.outputs().iter().zip(outputs).flat_map(|(port, value)| {
        vec![value; copies(port, settings.n, settings.replicates_outputs).len()]
    });
    output_names(hardened).for_each(|port| {
        module.output(
            &port.name,
            values.next().unwrap_or_else(|| Expr::filled(false, port.width)),
            "",
        )
    });
    module
}

fn upsets(netlist: &Netlist, settings: &HardenOptions, options: &Options) -> Result<Property> {
    let flushes = settings.voting == Voting::Registers;
    let faults =
        FaultOptions::new(FaultModel::Upset).only(format!("dut.{REPLICA}*")).follow_upsets(flushes);
    let faults = settings.flags.iter().fold(faults, |faults, flag| faults.flag(flag.as_str()));
    // Without voters at the registers, copies that are voted on outside may differ for good.
    let ports = netlist
        .outputs()
        .iter()
        .map(|port| port.name())
        .filter(|name| settings.flags.iter().all(|flag| flag.as_str() != *name))
        .collect_vec();
    let groups = ports.chunks(settings.n).filter(|_| settings.replicates_outputs && !flushes);
    let results = Campaign::new(
        netlist,
        &groups.fold(faults, |faults, group| faults.voted(group.join(","))),
    )?
    .run(options)?
    .results;
    let verdict = |result: &crate::FaultResult| match (
        result.class,
        result.latent.or((!flushes).then_some(false)),
    ) {
        (FaultClass::Silent | FaultClass::Detected, _) => Verdict::Fail,
        (_, Some(true)) if flushes => Verdict::Fail,
        (FaultClass::Undecided, _) | (_, None) => Verdict::Undecided,
        _ => Verdict::Pass,
    };
    let open = results
        .iter()
        .filter(|result| verdict(result) != Verdict::Pass)
        .map(|result| &result.name)
        .collect_vec();
    Ok(Property {
        name: "upsets".to_owned(),
        statement: format!(
            "no single upset in a replica corrupts the voted data{}",
            if flushes { " or stays latent" } else { "" }
        ),
        verdict: results.iter().map(verdict).max().unwrap_or(Verdict::Undecided),
        engine: Engine::Sat,
        method: if open.is_empty() {
            format!("proved for {} by induction", counted(results.len(), "upset"))
        } else {
            format!("not shown for {}", list(&open))
        },
        counterexample: None,
    })
}
