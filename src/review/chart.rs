//! The end of a run, drawn as a waveform.

use askama::Template;
use itertools::Itertools;

use crate::bits::Bits;

const MAX_CYCLES: usize = 20;
const MAX_INPUTS: usize = 16;
const MAX_OUTPUTS: usize = 6;
const MAX_LABEL: usize = 30;
/// A wider word shows its ends, and the whole when it is pointed at.
const MAX_DIGITS: usize = 8;

/// In pixels.
const ROW: usize = 28;
const SWING: usize = 18;
const SLOPE: usize = 3;
const LETTER: usize = 8;

/// One signal, with a value in each cycle in which that is known.
pub(super) struct Trace {
    pub name: String,
    pub values: Vec<Option<Bits>>,
}

impl Trace {
    pub fn known(name: &str, values: &[Bits]) -> Self {
        Self { name: name.to_owned(), values: values.iter().cloned().map(Some).collect() }
    }
}

/// An output as it should be, and as it is.
pub(super) struct Comparison {
    pub right: Option<Trace>,
    pub actual: Trace,
}

#[derive(Debug, Clone, Template)]
#[template(path = "chart.svg", escape = "html")]
pub(super) struct Chart {
    width: usize,
    height: usize,
    /// Where the first cycle begins, and how wide each is.
    left: usize,
    step: usize,
    cycles: std::ops::Range<usize>,
    rows: Vec<Row>,
    /// Says what is not drawn.
    pub caption: String,
}

#[derive(Debug, Clone)]
struct Row {
    label: String,
    top: usize,
    is_wrong: bool,
    path: String,
    /// The area under each 1, without which a bit that never changes could be either.
    ones: String,
    words: Vec<Word>,
}

/// A value of several bits, written in the middle of the cycles that have it.
#[derive(Debug, Clone)]
struct Word {
    x: usize,
    shown: String,
    whole: String,
}

impl Chart {
    /// The last cycle is the one in which something is wrong. All traces have the same length.
    pub fn new(mut inputs: Vec<Trace>, mut outputs: Vec<Comparison>) -> Self {
        let all = inputs.iter().chain(outputs.iter().map(|output| &output.actual));
        let end = all.map(|trace| trace.values.len()).max().unwrap_or(0);
        let cycles = end.saturating_sub(MAX_CYCLES)..end;
        let hidden =
            inputs.len().saturating_sub(MAX_INPUTS) + outputs.len().saturating_sub(MAX_OUTPUTS);
        if inputs.len() > MAX_INPUTS {
            inputs.sort_by_key(|trace| trace.values[cycles.clone()].iter().all_equal());
        }
        inputs.truncate(MAX_INPUTS);
        outputs.truncate(MAX_OUTPUTS);

        let mut traces = inputs.into_iter().map(|trace| (trace, false)).collect_vec();
        for Comparison { right, actual } in outputs {
            traces.extend(right.map(|trace| (trace, false)));
            traces.push((actual, true));
        }
        let longest = traces.iter().map(|(trace, _)| trace.name.chars().count()).max().unwrap_or(0);
        let values = traces.iter().flat_map(|(trace, _)| trace.values.iter().flatten());
        let digits = values.map(|value| value.width().div_ceil(4)).max().unwrap_or(0);
        let (left, step) = (
            LETTER * longest.clamp(5, MAX_LABEL) + 14,
            LETTER * digits.clamp(3, MAX_DIGITS + 1) + 12,
        );
        let mut chart = Self {
            width: left + step * cycles.len() + 2,
            height: ROW * (traces.len() + 1),
            left,
            step,
            caption: caption(cycles.start, hidden, digits > 1),
            cycles,
            rows: Vec::new(),
        };
        for (trace, is_wrong) in traces {
            chart.add_row(&trace, is_wrong);
        }
        chart
    }

    fn add_row(&mut self, trace: &Trace, is_wrong: bool) {
        let top = ROW * (self.rows.len() + 1);
        let (middle, bottom) = (top + SWING / 2, top + SWING);
        let (mut path, mut words, mut start) = (String::new(), Vec::new(), self.left);
        let (mut ones, mut is_joined) = (String::new(), false);
        for run in trace.values[self.cycles.clone()].chunk_by(|a, b| a == b) {
            let end = start + self.step * run.len();
            match &run[0] {
                Some(bit) if bit.width() == 1 => {
                    let (pen, level) =
                        (if is_joined { 'L' } else { 'M' }, if bit[0] { top } else { bottom });
                    path += &format!("{pen}{start} {level}H{end}");
                    if bit[0] {
                        ones += &format!("M{start} {top}H{end}V{bottom}H{start}Z");
                    }
                }
                Some(word) => {
                    let (from, to) = (start + SLOPE, end - SLOPE);
                    path += &format!(
                        "M{start} {middle}L{from} {top}H{to}L{end} {middle}L{to} {bottom}H{from}Z"
                    );
                    let whole = hexadecimal(word);
                    words.push(Word {
                        x: start.midpoint(end),
                        shown: ends_of(&whole, MAX_DIGITS),
                        whole,
                    });
                }
                None => {}
            }
            (start, is_joined) = (end, run[0].is_some());
        }
        self.rows.push(Row {
            label: ends_of(&trace.name, MAX_LABEL - 1),
            top,
            is_wrong,
            path,
            ones,
            words,
        });
    }

    /// Where a cycle begins.
    fn x(&self, cycle: &usize) -> usize {
        self.left + self.step * (cycle - self.cycles.start)
    }
}

fn caption(first_cycle: usize, hidden_signals: usize, has_digits: bool) -> String {
    let mut caption =
        "The output is wrong in the last cycle. A clock edge ends each cycle.".to_owned();
    if has_digits {
        caption += " Words are in hexadecimal.";
    }
    if first_cycle > 0 {
        caption += &format!(" The cycles before {first_cycle} are not drawn.");
    }
    if hidden_signals > 0 {
        caption += &format!(" Signals that are not drawn: {hidden_signals}.");
    }
    caption
}

fn hexadecimal(word: &Bits) -> String {
    let mut digits = String::new();
    for nibble in word.as_slice().chunks(4).rev() {
        let value = nibble.iter().rfold(0, |value, &bit| 2 * value + u32::from(bit));
        digits.extend(char::from_digit(value, 16));
    }
    digits
}

/// The text, or else so many characters from its two ends.
fn ends_of(text: &str, most: usize) -> String {
    let characters = text.chars().collect_vec();
    if characters.len() <= most {
        return text.to_owned();
    }
    let (head, tail) = (&characters[..most / 2], &characters[characters.len() - most / 2..]);
    format!("{}…{}", String::from_iter(head), String::from_iter(tail))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bit_is_a_stepped_line_and_a_word_a_box_for_each_value() {
        let bits = [false, true, true].map(Bits::from);
        let words = [0x1f, 0x1f, 0x02].map(|value| Bits::new(value, 5));
        let actual = Trace::known("q", &words);
        let chart =
            Chart::new(vec![Trace::known("en", &bits)], vec![Comparison { right: None, actual }]);
        assert_eq!((chart.left, chart.step), (54, 36));
        assert_eq!(chart.rows[0].path, "M54 46H90L90 28H162");
        let shown = chart.rows[1].words.iter().map(|word| (word.x, word.shown.as_str()));
        assert_eq!(shown.collect_vec(), [(90, "1f"), (144, "02")]);
    }

    #[test]
    fn a_long_run_shows_its_end_and_says_so() {
        let chart = Chart::new(vec![Trace::known("a", &vec![Bits::from(true); 1000])], Vec::new());
        assert_eq!(chart.cycles, 980..1000);
        assert!(chart.caption.contains("before 980"));
    }
}
