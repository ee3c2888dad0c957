//! A schedule as SVG: a row for each module, and one colour for the copies of a task.

use askama::Template;
use rustc_hash::FxHashMap;

use super::{Run, Schedule};

const LEFT: f64 = 84.0;
const ROW: usize = 78;
const UPRIGHT_LETTERS: usize = 9;
const LETTER: f64 = 7.0;
const WIDTHS: std::ops::Range<f64> = 780.0..1500.0;

#[derive(Template)]
#[template(path = "schedule.svg", escape = "html")]
struct Drawing {
    title: String,
    width: f64,
    boxes: Vec<Cell>,
    /// Each with its slot.
    ticks: Vec<(f64, usize)>,
    deadlines: Vec<Deadline>,
}

struct Cell {
    x: f64,
    y: usize,
    width: f64,
    hue: usize,
    name: String,
    /// As much of the name as fits.
    label: String,
    is_upright: bool,
}

struct Deadline {
    x: f64,
    hue: usize,
    name: String,
}

impl Schedule {
    /// The three orders as a chart.
    pub fn svg(&self) -> String {
        let width = (24.0 * self.slots as f64).clamp(WIDTHS.start, WIDTHS.end);
        let x = |slot: usize| LEFT + width * slot as f64 / self.slots as f64;
        // Few tasks get hues far apart, and many a gradient that shows the shift.
        let (first, count) = (&self.orders[0], self.orders[0].len());
        let hues: FxHashMap<&str, usize> = first
            .iter()
            .enumerate()
            .map(|(index, run)| (run.task.as_str(), 320 * index / count))
            .collect();
        let printable = |run: &Run| run.task.replace(char::is_control, " ");
        let cell = |(module, run): (usize, &Run)| {
            let width = x(run.start + run.length) - x(run.start);
            let (name, across) = (printable(run), ((width - 4.0) / LETTER) as usize);
            let is_upright = name.chars().count() > across && across < UPRIGHT_LETTERS;
            let room = if is_upright { UPRIGHT_LETTERS } else { across };
            let label = match name.chars().count() {
                _ if is_upright && width < 2.0 * LETTER => String::new(),
                letters if letters <= room => name.clone(),
                _ => name.chars().take(room - 1).chain(['…']).collect(),
            };
            Cell {
                x: x(run.start),
                y: 44 + ROW * module,
                width,
                hue: hues[run.task.as_str()],
                name,
                label,
                is_upright,
            }
        };
        let deadline = |run: &Run| {
            Some(Deadline {
                x: x(run.deadline.filter(|&slot| slot <= self.slots)?),
                hue: hues[run.task.as_str()],
                name: printable(run),
            })
        };
        let spacings = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        let spacing = spacings.into_iter().find(|spacing| spacing * 16 >= self.slots).unwrap_or(1);
        let drawing = Drawing {
            title: format!("Distance {}, {} slots", self.best_distance, self.slots),
            width,
            boxes: self
                .orders
                .iter()
                .enumerate()
                .flat_map(|(module, runs)| runs.iter().map(move |run| (module, run)))
                .map(cell)
                .collect(),
            ticks: (0..=self.slots).step_by(spacing).map(|slot| (x(slot), slot)).collect(),
            deadlines: first.iter().filter_map(deadline).collect(),
        };
        drawing.to_string()
    }
}
