//! 16V8 and 22V10 chips: their equations and fuse maps, and fitting a netlist into them.

mod board;
mod chip;
mod circuit;
mod device;
mod fit;
mod fuses;
mod report;
mod text;

pub use device::{Device, PalMode};
pub use fit::{PalOptions, fit_pal};
pub use report::{ChipUse, PalFit, PinUse, Shortfall};
pub(crate) use text::{read_jedec, read_palasm};
