//! What the names of ports suggest. A name is only ever a hint: behaviour decides a verdict.

use indexmap::IndexMap;

/// The words of a name in lower case: `sysRst_n2` has `sys`, `rst`, `n` and `2`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let (mut words, mut word) = (Vec::new(), String::new());
    for (index, &character) in characters.iter().enumerate() {
        if !word.is_empty() && starts_word(&characters, index) {
            words.push(std::mem::take(&mut word));
        }
        if character.is_alphanumeric() {
            word.extend(character.to_lowercase());
        }
    }
    words.extend((!word.is_empty()).then_some(word));
    words
}

fn starts_word(characters: &[char], index: usize) -> bool {
    let (before, this) = (characters[index - 1], characters[index]);
    !this.is_alphanumeric()
        || before.is_numeric() != this.is_numeric()
        || before.is_lowercase() && this.is_uppercase()
}

/// Names that differ only in one character that counts: `clkA`, `clkB`, `clkC`, or `q_1`, `q_2`, `q_3`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Series {
    /// The name without that character.
    pub stem: String,
    /// The characters, such as `ABC`.
    pub tags: String,
    /// The position of each member among the names, in the order of the tags.
    pub members: Vec<usize>,
}

/// Every series of three or more among some names. A name can be in several: `a1`, `a2`, `a3`, `b1`, `c1`.
pub(crate) fn series(names: &[&str]) -> Vec<Series> {
    let mut by_rest: IndexMap<(&str, &str), Vec<(char, usize)>> = IndexMap::new();
    for (member, name) in names.iter().enumerate() {
        for (at, tag) in name.char_indices().filter(|(_, tag)| tag.is_ascii_alphanumeric()) {
            by_rest.entry((&name[..at], &name[at + 1..])).or_default().push((tag, member));
        }
    }
    let mut found = Vec::new();
    for ((before, after), tagged) in by_rest.into_iter().filter(|(_, own)| own.len() >= 3) {
        let has_zero = tagged.iter().any(|&(tag, _)| tag == '0');
        for count in ["abcdefghi", "ABCDEFGHI", if has_zero { "0123456789" } else { "123456789" }] {
            let with_tag = |tag| tagged.iter().find(|own| own.0 == tag).map(|&(_, member)| member);
            let members: Vec<usize> = count.chars().map_while(with_tag).collect();
            if members.len() >= 3 {
                let tags = count[..members.len()].to_owned();
                found.push(Series { stem: format!("{before}{after}"), tags, members });
            }
        }
    }
    found
}

/// What an input's name says that it does to registers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ControlName {
    Clock,
    Reset,
    Enable,
}

const ENABLE_WORDS: &[&str] = &[
    "ce",
    "cen",
    "cke",
    "clken",
    "clkena",
    "clkenable",
    "en",
    "ena",
    "enable",
    "enabled",
    "enb",
    "enn",
    "go",
    "ld",
    "load",
    "nce",
    "nen",
    "stb",
    "strobe",
    "valid",
    "vld",
    "we",
    "wen",
    "wr",
    "wren",
    "write",
];

/// Only whole words count, so `burst` is no reset and `length` no enable.
pub(crate) fn control_name(name: &str) -> Option<ControlName> {
    let words = words(name);
    if words.iter().any(|word| is_reset_word(word)) {
        Some(ControlName::Reset)
    } else if words.iter().any(|word| ENABLE_WORDS.contains(&word.as_str())) {
        Some(ControlName::Enable)
    } else {
        words.iter().any(|word| is_clock_word(word)).then_some(ControlName::Clock)
    }
}

/// A reset's word often has its style or polarity attached, as in `aresetn` and `nrst`.
fn is_reset_word(word: &str) -> bool {
    const PREFIXES: [&str; 10] = ["", "a", "async", "g", "h", "n", "p", "s", "sync", "sys"];
    const SUFFIXES: [&str; 5] = ["", "b", "l", "n", "x"];
    let is_spelled_round = |core: &str| {
        word.split_once(core)
            .is_some_and(|(before, after)| PREFIXES.contains(&before) && SUFFIXES.contains(&after))
    };
    ["rst", "reset", "clr", "clear"].into_iter().any(is_spelled_round)
        || ["por", "res"].contains(&word)
}

fn is_clock_word(word: &str) -> bool {
    word == "ck"
        || ["clk", "clock"].iter().any(|core| word.starts_with(core) || word.ends_with(core))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_control_is_known_by_a_whole_word() {
        use ControlName::*;
        let names = [
            (
                Some(Reset),
                &["rst", "RST_N", "aresetn", "sysReset", "i_nrst", "HRESETn", "rst1"][..],
            ),
            (Some(Enable), &["en", "clk_en", "CE", "dataValid_i", "enA", "ctl.load"]),
            (Some(Clock), &["CLK", "clk_i", "sysclk", "clock50", "clkA"]),
            (None, &["burst", "first", "worst", "unclear", "length", "token", "mode", "result"]),
        ];
        for (expected, names) in names {
            for name in names {
                assert_eq!(control_name(name), expected, "{name}");
            }
        }
    }

    #[test]
    fn a_series_counts_from_its_start_without_a_gap() {
        let found = series(&["qC", "en", "qA", "qB", "r1", "r2", "r4", "s_1", "s_2"]);
        assert_eq!(
            found,
            [Series { stem: "q".into(), tags: "ABC".into(), members: vec![2, 3, 0] }]
        );
    }
}
