//! The words by which designers mark flags, votes and the directions of ports.

use crate::naming;

const DIRECTIONS: &[&str] = &["i", "in", "input", "o", "out", "output", "io"];
const VOTE_WORDS: &[&str] =
    &["y", "q", "r", "reg", "vote", "voted", "voter", "maj", "majority", "result", "tmr", "copy"];

/// These are also found inside a longer word, since VHDL front ends turn `tmrError` into `tmrerror`.
const MISMATCH_WORDS: &[&str] =
    &["mismatch", "miscompare", "disagree", "discrep", "differ", "tmrerr"];
const NO_MAJORITY_WORDS: &[&str] = &["nomaj", "uncorrect", "unrecover", "fatal"];
const ERROR_WORDS: &[&str] = &["error", "fault", "alarm", "alert", "upset", "warn", "fail"];
const SHORT_ERROR_WORDS: &[&str] = &["errs", "seu", "bad", "diff", "mism", "neq", "flag", "flags"];
/// Beside a word for an error, these say how many replicas are wrong.
const ONE_WRONG_WORDS: &[&str] = &["single", "correctable", "corrected"];
const SEVERAL_WRONG_WORDS: &[&str] = &["multi", "multiple", "double"];
const GOOD_WORDS: &[&str] = &["ok", "agree", "agreed", "match", "equal", "good", "healthy"];
/// A flag with one of these tells of something other than the vote, or in a code of its own.
const OTHER_MATTERS: &[&str] = &[
    "parity",
    "par",
    "crc",
    "ecc",
    "overflow",
    "underflow",
    "range",
    "timeout",
    "frame",
    "framing",
    "count",
    "cnt",
    "counter",
    "code",
    "id",
    "idx",
    "index",
    "num",
    "status",
    "syndrome",
    "type",
];

/// The words of a name, without those that only give the port's direction.
pub(super) fn telling_words(name: &str) -> Vec<String> {
    let mut words = naming::words(name);
    words.retain(|word| !DIRECTIONS.contains(&word.as_str()));
    words
}

/// The field's path if the name is that of a record's field, and otherwise the name.
pub(super) fn field_name(name: &str) -> &str {
    name.split_once('.').map_or(name, |(_, field)| field)
}

/// A letter or a number that tells copies apart.
pub(super) fn is_tag(word: &str) -> bool {
    word.len() == 1 || word.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn is_vote_word(word: &str) -> bool {
    VOTE_WORDS.contains(&word)
}

/// What the name of a flag says that it is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Matter {
    Mismatch,
    NoMajority,
    /// One replica is wrong, and is outvoted.
    Correctable,
    /// Something is wrong with the replicas.
    Error,
    /// The name might as well be that of another signal: `ok`, `diff`, `parity_error`.
    Unclear,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct FlagName {
    pub matter: Matter,
    pub is_active_low: bool,
}

/// None unless the name is like a flag's, whatever its prefix or suffix.
pub(super) fn flag_name(name: &str) -> Option<FlagName> {
    let words = telling_words(name);
    let joined = words.concat().replace("default", "");
    let contains = |parts: &[&str]| parts.iter().any(|part| joined.contains(part));
    let has = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
    // `errb` and `verr` count, and `interrupt` and `override` do not.
    let has_err = words.iter().any(|word| word.starts_with("err") || word.ends_with("err"));
    let is_error = has_err || contains(ERROR_WORDS) || contains(MISMATCH_WORDS);
    let (matter, is_good) = match () {
        () if contains(NO_MAJORITY_WORDS) => (Matter::NoMajority, false),
        () if is_error && has(SEVERAL_WRONG_WORDS) => (Matter::NoMajority, false),
        () if is_error && has(ONE_WRONG_WORDS) => (Matter::Correctable, false),
        () if contains(MISMATCH_WORDS) => (Matter::Mismatch, false),
        () if is_error => (Matter::Error, false),
        () if has(SHORT_ERROR_WORDS) => (Matter::Unclear, false),
        () if has(&["all"]) && has(&["agree", "equal", "match"]) => (Matter::Mismatch, true),
        () if has(GOOD_WORDS) => (Matter::Unclear, true),
        () => return None,
    };
    let is_negated = |word: &String| {
        let stem = word.strip_prefix('n').or(word.strip_suffix('n')).unwrap_or_default();
        word == "n" || ["err", "error", "fault", "fail", "alarm", "mismatch"].contains(&stem)
    };
    // `_no` ends an active-low output, and `no_` begins a flag's opposite.
    let has_no = has(&["no", "not"]) && !joined.contains("nomaj") || joined.ends_with("majorityno");
    Some(FlagName {
        matter: if has(OTHER_MATTERS) { Matter::Unclear } else { matter },
        is_active_low: is_good != (words.iter().any(is_negated) || has_no),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_is_known_whatever_its_prefix_or_suffix() {
        use Matter::*;
        let names = [
            (Mismatch, false, &["mismatch_o", "o_mismatch", "addrMismatch", "st.disagree"][..]),
            (Mismatch, true, &["mismatch_n", "mismatch_no", "nMismatch", "no_mismatch"]),
            (Mismatch, false, &["tmrErr", "tmrerror"]),
            (Mismatch, true, &["all_equal", "AllAgree"]),
            (Correctable, false, &["single_err", "correctable_error_o"]),
            (NoMajority, false, &["no_majority_o", "NoMajority", "uncorrectable_err", "multi_err"]),
            (NoMajority, true, &["no_majority_n", "no_majority_no"]),
            (Error, false, &["error_o", "ERR2", "fault_detected", "err_b"]),
            (Error, true, &["error_n_o", "nerr", "faultn"]),
            (Unclear, false, &["parity_error", "err_count", "diff"]),
            (Unclear, true, &["ok", "agree"]),
        ];
        for (matter, is_active_low, names) in names {
            for name in names {
                assert_eq!(flag_name(name), Some(FlagName { matter, is_active_low }), "{name}");
            }
        }
        for name in ["y", "interrupt", "override", "default_value", "token", "majority_o"] {
            assert_eq!(flag_name(name), None, "{name}");
        }
    }
}
