//! Gives registers the initial values that VHDL implies and that GHDL's synthesis leaves out.
//!
//! A signal or port that is declared without a value starts at the left end of its type. Each one
//! is followed back through plain wiring to the flip-flops that hold it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::elaboration::{Instance, Object};
use super::raw::{Gate, Module, Net, SLICE};
use super::types::Type;

/// Sets the start of each flip-flop that has none. Returns the registers whose types were not understood.
pub(super) fn add_implicit_values(modules: &mut [Module], top: &Instance) -> Vec<String> {
    let places: FxHashMap<String, usize> =
        modules.iter().enumerate().map(|(index, module)| (module.name.clone(), index)).collect();
    let (mut open, mut seen, mut unknown) = (vec![(0, top)], FxHashSet::default(), Vec::new());
    while let Some((index, instance)) = open.pop() {
        if !seen.insert(index) {
            continue;
        }
        for gate in &modules[index].gates {
            let child = gate
                .outputs
                .first()
                .and_then(|net| instance.children.get(&net.owner.to_lowercase()));
            open.extend(places.get(&gate.kind).copied().zip(child));
        }
        let mut starts = Starts::new(&modules[index]);
        starts.claim_all(instance);
        let Starts { values, unknown: own, .. } = starts;
        unknown.extend(own);
        for (Stored { gate, bit }, claim) in values {
            let gate = &mut modules[index].gates[gate];
            gate.implicit_start.resize(gate.outputs[0].width, None);
            gate.implicit_start[bit] = claim;
        }
    }
    unknown
}

/// One bit of a flip-flop without an initial value, which is given by its index in the module.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Stored {
    gate: usize,
    bit: usize,
}

struct Starts<'a> {
    module: &'a Module,
    /// The index of the gate that drives each net.
    drivers: FxHashMap<usize, usize>,
    values: FxHashMap<Stored, Option<bool>>,
    unknown: Vec<String>,
}

impl<'a> Starts<'a> {
    fn new(module: &'a Module) -> Self {
        let mut drivers = FxHashMap::default();
        for (index, gate) in module.gates.iter().enumerate() {
            drivers.extend(gate.outputs.iter().map(|net| (net.number, index)));
        }
        Self { module, drivers, values: FxHashMap::default(), unknown: Vec::new() }
    }

    /// A signal has a gate of its own and a port has none. So a flip-flop that both lead to is the
    /// port's, and the signal only reads it.
    fn claim_all(&mut self, instance: &Instance) {
        let signals: FxHashMap<&str, &Object> =
            instance.signals.iter().map(|signal| (signal.name.as_str(), signal)).collect();
        for gate in self.module.gates.iter().filter(|gate| gate.kind == "$signal") {
            let name = gate.outputs[0].owner.to_lowercase();
            if let (Some(signal), Some((_, source))) =
                (signals.get(name.as_str()), gate.inputs.first())
            {
                self.claim(&name, source, signal.own_type.as_ref());
            }
        }
        let of_signals = std::mem::take(&mut self.values);
        for (name, net) in &self.module.outputs {
            self.claim(name, net, port_type(instance, name));
        }
        for (stored, value) in of_signals {
            self.values.entry(stored).or_insert(value);
        }
    }

    /// Where two claims on one flip-flop differ, it is left without a value.
    fn claim(&mut self, name: &str, net: &Net, own_type: Option<&Type>) {
        let understood = own_type.filter(|own| own.is_logic() || own.width() == Some(net.width));
        let mut values = vec![None; net.width];
        for leaf in
            understood.filter(|own| !own.is_logic()).and_then(Type::leaves).unwrap_or_default()
        {
            for bit in 0..leaf.scalar.width() {
                values[leaf.offset + bit] =
                    leaf.scalar.implicit_start().map(|value| value >> bit & 1 == 1);
            }
        }
        for (stored, value) in self.trace(net).into_iter().zip(values) {
            let Some(stored) = stored else { continue };
            if understood.is_none() {
                return self.unknown.push(name.to_owned());
            }
            let known = self.values.entry(stored).or_insert(value);
            *known = known.filter(|_| *known == value);
        }
    }

    /// The flip-flop behind each bit of a net, if only slices and concatenations lie between.
    fn trace(&self, net: &Net) -> Vec<Option<Stored>> {
        let mut stored = vec![None; net.width];
        // Each piece is some bits of a net, with the place of its lowest one in the result.
        let mut pieces = vec![(net, 0..net.width, 0)];
        while let Some((net, bits, place)) = pieces.pop() {
            let Some(&index) = self.drivers.get(&net.number) else { continue };
            let Gate { kind, inputs, parameters, .. } = &self.module.gates[index];
            match kind.as_str() {
                "$dff" | "$adff" => {
                    for (slot, bit) in stored[place..].iter_mut().zip(bits) {
                        *slot = Some(Stored { gate: index, bit });
                    }
                }
                SLICE => {
                    let low = parameters.first().map_or(0, |&low| low as usize);
                    pieces.push((&inputs[0].1, bits.start + low..bits.end + low, place));
                }
                _ if kind.starts_with("$concat")
                    || ["$output", "$port", "$nop"].contains(&kind.as_str()) =>
                {
                    let mut low = 0;
                    for (_, part) in inputs.iter().rev() {
                        let (start, end) = (bits.start.max(low), bits.end.min(low + part.width));
                        if start < end {
                            pieces.push((part, start - low..end - low, place + start - bits.start));
                        }
                        low += part.width;
                    }
                }
                _ => {}
            }
        }
        stored
    }
}

/// Synthesis makes a port of each field of a record, and calls it `port.field`.
fn port_type<'a>(instance: &'a Instance, name: &str) -> Option<&'a Type> {
    let (port, field) =
        name.split_once('.').map_or((name, None), |(port, field)| (port, Some(field)));
    let whole =
        instance.ports.iter().find(|own| own.name.eq_ignore_ascii_case(port))?.own_type.as_ref()?;
    match (whole, field) {
        (_, None) => Some(whole),
        (Type::Record(fields), Some(field)) => {
            fields.iter().find(|(own, _)| own.eq_ignore_ascii_case(field)).map(|(_, own)| own)
        }
        _ => None,
    }
}
