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
    for ((before, after), mut members) in by_rest {
        members.sort_unstable();
        let tags: String = members.iter().map(|&(tag, _)| tag).collect();
        let counts = ["abcdefghi", "ABCDEFGHI", "0123456789", "123456789"];
        if tags.len() >= 3 && counts.iter().any(|count| count.starts_with(&tags)) {
            let members = members.into_iter().map(|(_, member)| member).collect();
            found.push(Series { stem: format!("{before}{after}"), tags, members });
        }
    }
    found
}
