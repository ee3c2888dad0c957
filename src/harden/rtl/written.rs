//! Reads the text of a hardened design back, as anyone's design would be read.

use itertools::Itertools;

use super::sheet::box_names;
use crate::assumption::{Assumption, AssumptionKind, Grounds};
use crate::circuit::{Circuit, Module};
use crate::error::{Error, Result};
use crate::formats::{Language, ReadOptions};
use crate::interrupt::Scratch;
use crate::netlist::schematic::Schematic;
use crate::read_back::{self, ReadBack};

/// What the proof is of. Its ports have the names that they have in `top`.
pub(super) fn schematic(
    top: &Module,
    text: Option<(&[u8], Language)>,
    mut options: ReadOptions,
    grounds: &mut Grounds,
) -> Result<Schematic> {
    let Some((text, language)) = text else {
        grounds.assume(read_back::nothing_read());
        return top.schematic();
    };
    options.black_boxes = box_names(top).into_iter().unique().collect();
    let scratch = Scratch::new()?;
    for (number, own) in top.header.entity.iter().flat_map(|entity| &entity.packages).enumerate() {
        let file = scratch.path().join(format!("packages{number}.vhd"));
        std::fs::write(&file, &own.text)
            .map_err(|cause| Error::io("write the file", &file, &cause))?;
        options = options.library(&own.library, file);
    }
    let library = top.header.entity.as_ref().map(|entity| entity.library.as_str());
    let Circuit { module, mut netlist } =
        match read_back::read_circuit_back(text, language, &top.name, library, &options)? {
            ReadBack::Read(circuit) => *circuit,
            ReadBack::NotRead(assumption) => {
                grounds.assume(assumption);
                return top.schematic();
            }
        };
    // The proof needs nothing else that a reader assumes, or the original's verdict has it already.
    let is_of_reading = |own: &Assumption| {
        matches!(own.kind, AssumptionKind::CrossCheck | AssumptionKind::FrontEndWarning)
    };
    netlist.grounds.assumptions.retain(is_of_reading);
    read_back::take_grounds(grounds, std::mem::take(&mut netlist.grounds));
    let mut module = module.expect("HDL has modules");
    // Where a writer had to change the names of ports, they are known by their positions.
    let is_by_name = module.ports().all(|(_, port)| top.header.ports.contains(&port.name));
    let order = if is_by_name { &top.header.ports } else { &netlist.header().ports };
    let position = |name: &String| order.iter().position(|own| own == name);
    let ports = module.ports().sorted_by_cached_key(|(_, port)| position(&port.name)).collect_vec();
    let shapes = [ports.clone(), top.ports().collect()]
        .map(|own| own.iter().map(|(_, port)| (port.direction, port.width.bits())).collect_vec());
    if shapes[0] != shapes[1] {
        return Err(Error::new("the written design does not have the ports that it should")
            .with_help("this is a fault in outvote, not in the design"));
    }
    for (id, (_, port)) in
        ports.into_iter().map(|(id, _)| id).collect_vec().into_iter().zip(top.ports())
    {
        module.signals[id.0].name.clone_from(&port.name);
    }
    module.header = top.header.clone();
    module.schematic()
}
