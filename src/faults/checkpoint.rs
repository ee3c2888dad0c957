//! Saves what a campaign has decided as it goes, so that another run can take up from there.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{FaultClass, FaultOptions, FaultResult};
use crate::error::{Error, Place, Result};
use crate::files;
use crate::fingerprint::Fingerprint;
use crate::netlist::Netlist;

const FORMAT: u64 = 1;
const SAVING_INTERVAL: Duration = Duration::from_secs(1);
/// A large file is saved less often, so that saving takes at most this part of the time.
const SAVING_SHARE: u32 = 10;

#[derive(Serialize, Deserialize)]
struct Contents {
    #[serde(rename = "outvote_progress")]
    format: u64,
    /// A hash of the circuit, the faults and all settings that a class depends on.
    campaign: String,
    results: Vec<FaultResult>,
}

#[derive(Default)]
struct Decided {
    by_number: BTreeMap<usize, FaultResult>,
    is_saved: bool,
}

pub(super) struct Checkpoint<'a> {
    file: &'a Path,
    campaign: String,
    decided: Mutex<Decided>,
}

impl<'a> Checkpoint<'a> {
    /// Reads the file if there is one, and makes sure that it can be written.
    pub fn open(file: &'a Path, campaign: String, names: &[String]) -> Result<Self> {
        let mut decided = Decided::default();
        if file.exists() {
            let results =
                read(file, &campaign, names).map_err(|error| error.at(Place::whole(file)))?;
            decided.by_number = results.into_iter().map(|own| (own.number, own)).collect();
        }
        let checkpoint = Self { file, campaign, decided: Mutex::new(decided) };
        checkpoint.save()?;
        Ok(checkpoint)
    }

    pub fn count(&self) -> usize {
        self.decided().by_number.len()
    }

    pub fn result(&self, number: usize) -> Option<FaultResult> {
        self.decided().by_number.get(&number).cloned()
    }

    /// Whatever was decided before stays so.
    pub fn enter(&self, result: FaultResult) {
        if result.class != FaultClass::Undecided {
            let mut decided = self.decided();
            decided.is_saved = false;
            let latent = result.latent;
            let kept = decided.by_number.entry(result.number).or_insert(result);
            kept.latent = kept.latent.or(latent);
        }
    }

    /// Does `work`, and saves every second or so meanwhile.
    pub fn saving_during<T>(&self, work: impl FnOnce() -> T) -> T {
        let (is_running, has_ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            // Without a thread, or while the disk is full, there is still the last save to tell of it.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                let mut interval = SAVING_INTERVAL;
                while has_ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                    let started = Instant::now();
                    let _ = self.save();
                    interval = SAVING_INTERVAL.max(SAVING_SHARE * started.elapsed());
                }
            });
            let _is_running = is_running;
            work()
        })
    }

    pub fn save(&self) -> Result<()> {
        let mut decided = self.decided();
        if std::mem::replace(&mut decided.is_saved, true) {
            return Ok(());
        }
        let results = decided.by_number.values().cloned().collect();
        drop(decided);
        let contents = Contents { format: FORMAT, campaign: self.campaign.clone(), results };
        let saved = files::write_file(self.file, |out| Ok(serde_json::to_writer(out, &contents)?));
        self.decided().is_saved &= saved.is_ok();
        saved
    }

    fn decided(&self) -> MutexGuard<'_, Decided> {
        self.decided.lock().expect("no worker panics")
    }
}

/// Two campaigns with the same fingerprint have the same classes.
pub(super) fn fingerprint(netlist: &Netlist, options: &FaultOptions, names: &[String]) -> String {
    let (nodes, ports) = (netlist.nodes().collect_vec(), [netlist.inputs(), netlist.outputs()]);
    let ports = ports.map(|own| own.iter().map(|port| (port.name(), port.nets())).collect_vec());
    let settings = options.essentials();
    let text = format!("{nodes:?}{:?}{ports:?}{settings}{names:?}", netlist.memories());
    Fingerprint::of(Path::new(""), text.as_bytes()).sha256
}

fn read(file: &Path, campaign: &str, names: &[String]) -> Result<Vec<FaultResult>> {
    let afresh = "to start afresh, remove the file or name another";
    let unreadable = |cause: serde_json::Error| {
        Error::new(format!("this is not a file that `--resume` wrote: {cause}")).with_help(afresh)
    };
    let text = files::read_text(file)?;
    if text.trim().is_empty() {
        return Ok(Vec::new());
    }
    let json: serde_json::Value = serde_json::from_str(&text).map_err(unreadable)?;
    if let Some(format) = json["outvote_progress"].as_u64().filter(|&own| own != FORMAT) {
        let message = format!("format {format} is not known; this version reads format {FORMAT}");
        return Err(Error::new(message).with_help("use a newer outvote"));
    }
    let mut contents: Contents = serde_json::from_value(json).map_err(unreadable)?;
    let is_ours = |result: &FaultResult| names.get(result.number) == Some(&result.name);
    if contents.campaign != campaign || !contents.results.iter().all(is_ours) {
        let error = Error::new("this was saved for another design, or with other options");
        return Err(error.with_help(afresh));
    }
    contents.results.retain(|result| result.class != FaultClass::Undecided);
    Ok(contents.results)
}
