//! Board files: a chip, its clock, and the pins that lead to something.

use std::fmt;
use std::path::Path;

use itertools::Itertools;
use serde::Deserialize;

use crate::error::{Error, Place, Result};
use crate::files;
use crate::keyword::keyword_enum;
use crate::toml_file::TomlFile;

macro_rules! embedded {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../../fpga/", $name, ".toml")))),+] };
}

const BUILT_IN: [(&str, &str); 5] =
    embedded!("icebreaker", "icestick", "ulx3s-12f", "ulx3s-85f", "tangnano9k");

keyword_enum! {
    pub(super) enum Family as "family" {
        Ice40 = "ice40",
        Ecp5 = "ecp5",
        Gowin = "gowin",
    }
}

/// A development board.
///
/// ```
/// assert_eq!(outvote::Board::load("icebreaker")?.name(), "icebreaker");
/// # Ok::<(), outvote::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Board {
    name: String,
    pub(super) file: BoardFile,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct BoardFile {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub family: Family,
    pub device: Word,
    pub package: Option<Word>,
    pub speed: Option<u8>,
    pub series: Option<Word>,
    pub loader: Option<Word>,
    pub crossings: Option<usize>,
    #[serde(default)]
    pub held_high: Vec<Pin>,
    #[serde(default)]
    pub spare_clock_pins: Vec<Pin>,
    pub clock: Clock,
    #[serde(default)]
    pub leds: Bank,
    #[serde(default)]
    pub buttons: Bank,
    pub uart: Option<Uart>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Clock {
    pub pin: Pin,
    pub mhz: f64,
    pub standard: Option<Word>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Bank {
    pins: Vec<Pin>,
    standard: Option<Word>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Uart {
    tx: Pin,
    rx: Option<Pin>,
    standard: Option<Word>,
}

/// Text that is safe in a script and in a constraint file.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Word(String);

impl TryFrom<String> for Word {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        let text = text.trim();
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-/.".contains(c);
        if text.starts_with(|c: char| c.is_ascii_alphanumeric()) && text.chars().all(is_plain) {
            return Ok(Self(text.to_owned()));
        }
        Err(Error::new(format!("`{}` is not a plain name", text.escape_debug()))
            .with_help("use letters, digits, and `_-/.`"))
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A pin of the package or, in a design's pin map, a name that the board gives to one.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Pin {
    /// In upper case.
    pub name: String,
    pub is_active_low: bool,
}

impl TryFrom<toml::Value> for Pin {
    type Error = Error;

    fn try_from(value: toml::Value) -> Result<Self> {
        let text = value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned());
        let name = text.strip_prefix('!').unwrap_or(&text);
        if value.is_bool() || name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric()) {
            let error = Error::new(format!("`{}` is not a pin", text.escape_debug()));
            return Err(
                error.with_help("write it as 35 or \"G2\", or as \"!35\" if it is active low")
            );
        }
        Ok(Self { name: name.to_uppercase(), is_active_low: name != text })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pull {
    None,
    Up,
    Down,
}

/// A pin with what the chip must be told of it.
#[derive(Debug, Clone)]
pub(super) struct Pad {
    pub pin: Pin,
    /// Such as `led1`.
    pub label: Option<String>,
    pub standard: Option<Word>,
    /// Only an input has one.
    pub pull: Pull,
}

impl Pad {
    pub fn bare(pin: Pin) -> Self {
        Self { pin, label: None, standard: None, pull: Pull::None }
    }

    /// Its port on the top module.
    pub fn port(&self) -> String {
        format!("pin_{}", self.pin.name)
    }
}

impl Board {
    /// The names of the boards that are built in.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// A built-in board by its name, or else a TOML board file.
    pub fn load(name_or_file: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_file.as_ref();
        let name = path.to_string_lossy();
        match BUILT_IN.iter().find(|(known, _)| crate::keyword::same_word(known, &name)) {
            Some((name, text)) => Self::parse(text, Path::new(name)),
            None if path.extension().is_none() && !path.is_file() => {
                Err(Error::unknown("board", &name, &Self::names().collect_vec()))
            }
            None => Self::parse(&files::read_text(path)?, path),
        }
    }

    /// The name of its file, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn parse(text: &str, path: &Path) -> Result<Self> {
        let source = TomlFile { path, text };
        let board = Self { name: crate::formats::stem(path), file: source.parse()? };
        let BoardFile { family, clock, package, series, crossings, .. } = &board.file;
        let refuse = |key, message: String, help| {
            Err(source.locate(Error::new(message).with_help(help), source.key_after(0, key)))
        };
        if !(0.001..=2000.0).contains(&clock.mhz) {
            return refuse(
                "clock",
                format!("a clock of {} MHz is out of range", clock.mhz),
                "it is from 0.001 to 2000",
            );
        }
        if clock.pin.is_active_low || board.file.held_high.iter().any(|pin| pin.is_active_low) {
            return refuse(
                "clock",
                "neither the clock nor a pin that is held high can be active low".into(),
                "remove the `!`",
            );
        }
        if crossings.is_some_and(|crossings| !(1..=2).contains(&crossings)) {
            return refuse("crossings", "the demo has one crossing or two".into(), "write 1 or 2");
        }
        match (family, package, series) {
            (Family::Gowin, _, None) => {
                return refuse(
                    "family",
                    "a Gowin board needs a `series`".into(),
                    "add it, as in `series = \"GW1N-9C\"`",
                );
            }
            (Family::Ice40 | Family::Ecp5, None, _) => {
                return refuse(
                    "family",
                    format!("an {family} board needs a `package`"),
                    "add it, as nextpnr spells it",
                );
            }
            _ => {}
        }
        let pads =
            board.labelled_pads().into_iter().chain(board.held_pads()).chain([board.clock_pad()]);
        let repeated = pads.map(|pad| pad.pin.name).duplicates().next();
        match repeated {
            Some(pin) => Err(Error::new(format!("pin {pin} is listed twice"))
                .at(Place::whole(path))
                .with_help("give each pin one use")),
            None => Ok(board),
        }
    }

    /// `option` is what the user asked for.
    pub(super) fn require_ice40(&self, option: &str) -> Result<()> {
        let family = match self.file.family {
            Family::Ice40 => return Ok(()),
            Family::Ecp5 => "ECP5",
            Family::Gowin => "Gowin",
        };
        Err(Error::new(format!(
            "`{option}` is not supported for the {family} chip of {}",
            self.name
        ))
        .with_help("leave it out, or use an iCE40 board such as icebreaker or icestick"))
    }

    /// What IceStorm's database calls the die of an iCE40.
    pub(super) fn database_device(&self) -> &'static str {
        match self.file.device.0.as_str() {
            "lp384" => "384",
            "lp1k" | "hx1k" => "1k",
            "up3k" | "up5k" => "5k",
            "u1k" | "u2k" | "u4k" => "u4k",
            _ => "8k",
        }
    }

    /// What it calls the package. The 4K chips are the 8K die with other pins.
    pub(super) fn database_package(&self) -> String {
        let is_4k = matches!(self.file.device.0.as_str(), "lp4k" | "hx4k");
        format!("{}{}", self.file.package.iter().join(""), if is_4k { ":4k" } else { "" })
    }

    pub(super) fn clock_pad(&self) -> Pad {
        let Clock { pin, standard, .. } = self.file.clock.clone();
        Pad { standard, ..Pad::bare(pin) }
    }

    /// For a design whose clocks are ports like any other.
    pub(super) fn labelled_clock_pad(&self) -> Pad {
        Pad { label: Some("clock".to_owned()), ..self.clock_pad() }
    }

    pub(super) fn held_pads(&self) -> impl Iterator<Item = Pad> {
        self.file.held_high.iter().cloned().map(Pad::bare)
    }

    pub(super) fn leds(&self) -> Vec<Pad> {
        self.file.leds.pads("led", |_| Pull::None)
    }

    /// Each is pulled to the level that it has when it is not pressed.
    pub(super) fn buttons(&self) -> Vec<Pad> {
        self.file
            .buttons
            .pads("button", |pin| if pin.is_active_low { Pull::Up } else { Pull::Down })
    }

    /// The chip's own transmit and receive lines.
    pub(super) fn uart(&self) -> [Option<Pad>; 2] {
        let Some(Uart { tx, rx, standard }) = &self.file.uart else { return [None, None] };
        let pad = |pin: &Pin, label: &str, pull| Pad {
            pin: pin.clone(),
            label: Some(label.to_owned()),
            standard: standard.clone(),
            pull,
        };
        [Some(pad(tx, "tx", Pull::None)), rx.as_ref().map(|rx| pad(rx, "rx", Pull::Up))]
    }

    pub(super) fn labelled_pads(&self) -> Vec<Pad> {
        self.leds()
            .into_iter()
            .chain(self.buttons())
            .chain(self.uart().into_iter().flatten())
            .collect()
    }
}

impl Bank {
    fn pads(&self, label: &str, pull: impl Fn(&Pin) -> Pull) -> Vec<Pad> {
        let pad = |(pin, number): (&Pin, usize)| Pad {
            pin: pin.clone(),
            label: Some(format!("{label}{number}")),
            standard: self.standard.clone(),
            pull: pull(pin),
        };
        self.pins.iter().zip(1..).map(pad).collect()
    }
}
