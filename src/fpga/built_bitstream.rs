//! The bitstream of a build, with its pins under the names that the design gives them.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::Board;
use super::circuit::Circuit;
use super::family::{CONFIGURATION, ROUTED};
use super::packed::Packed;
use super::upsets::{Bitstream, NamedPin, PinRoles};
use crate::error::Result;

pub(super) struct BuiltBitstream {
    file: PathBuf,
    routed: PathBuf,
    package: String,
    pins: Vec<NamedPin>,
    roles: PinRoles,
}

impl BuiltBitstream {
    /// `copies` are those that the user has named.
    pub fn new(circuit: &Circuit, board: &Board, copies: Vec<Vec<String>>, folder: &Path) -> Self {
        let name = |port: &str| name_of(circuit, board, port.trim_start_matches('!'));
        let named = |pad: &super::board::Pad| NamedPin {
            name: name(&pad.port()),
            pin: pad.pin.name.clone(),
            place: None,
        };
        let watched = &circuit.watched;
        let roles = PinRoles {
            copies,
            inferred_copies: circuit
                .copies
                .iter()
                .map(|group| group.iter().map(|port| name(port)).collect())
                .collect(),
            held: watched.idle.iter().map(|(port, level)| (name(port), *level)).collect(),
            ignored: watched
                .ignored
                .iter()
                .chain(&watched.flags)
                .map(|port| name(port))
                .unique()
                .collect(),
        };
        Self {
            file: folder.join(CONFIGURATION),
            routed: folder.join(ROUTED),
            package: board.database_package(),
            pins: circuit.pads.iter().map(named).collect(),
            roles,
        }
    }

    /// As the last run of the router left it.
    pub fn latest(&self) -> Result<Bitstream<'_>> {
        Ok(Bitstream {
            file: &self.file,
            package: Some(&self.package),
            pins: &self.pins,
            roles: &self.roles,
            cell_names: Packed::read(&self.routed)?.cell_names(),
        })
    }
}

/// Of a port of the top module. The demo describes its signals in words, so they get the board's names.
fn name_of(circuit: &Circuit, board: &Board, port: &str) -> String {
    let pin = port.trim_start_matches("pin_");
    match circuit.connections.iter().find(|connection| connection.pin == pin) {
        Some(own) if own.signal.contains(' ') => {
            own.label.clone().unwrap_or_else(|| port.to_owned())
        }
        Some(own) => own.signal.clone(),
        None if port == board.clock_pad().port() => "clock".to_owned(),
        None => port.to_owned(),
    }
}
