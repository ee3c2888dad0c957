//! Hands out each name once.

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug, Default)]
pub(crate) struct UniqueNames {
    case_blind: bool,
    taken: FxHashSet<String>,
    last_serial: FxHashMap<String, usize>,
}

impl UniqueNames {
    pub fn case_blind() -> Self {
        Self { case_blind: true, ..Self::default() }
    }

    /// Whether `name` was still free.
    pub fn claim(&mut self, name: &str) -> bool {
        self.taken.insert(if self.case_blind { name.to_ascii_lowercase() } else { name.to_owned() })
    }

    /// `stem` if it is free, else `stem_2`, `stem_3` and so on.
    pub fn fresh(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while !self.claim(&name) {
            let serial = self.last_serial.entry(stem.to_owned()).or_insert(1);
            *serial += 1;
            name = format!("{stem}_{serial}");
        }
        name
    }
}
