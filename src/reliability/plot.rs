//! Unreliability against time, as SVG.

use itertools::Itertools;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::Figure;

/// plotters rounds to whole units, so it draws this many times as large and is scaled down.
const FINE: u32 = 8;
const SIZE: (u32, u32) = (920, 440);
const PLOT_WIDTH: u32 = 620;
const LOWEST_DECADE: f64 = -24.0;
/// Okabe and Ito's colours, which readers with any colour vision can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const FONT: (&str, u32) = ("sans-serif", 16 * FINE);

pub(super) struct Curve {
    pub name: String,
    /// Each a time and an unreliability.
    pub points: Vec<[f64; 2]>,
}

/// `marked` is a time to draw a line at.
pub(super) fn draw(curves: &[Curve], marked: Option<f64>) -> String {
    let mut svg = String::new();
    draw_into(&mut svg, curves, marked).expect("drawing into a string cannot fail");
    let size = |scale: u32| format!("width=\"{}\" height=\"{}\"", SIZE.0 * scale, SIZE.1 * scale);
    svg.replacen(&size(FINE), &size(1), 1)
}

fn draw_into(
    svg: &mut String,
    curves: &[Curve],
    marked: Option<f64>,
) -> Result<(), Box<dyn std::error::Error>> {
    let page = SVGBackend::with_string(svg, (SIZE.0 * FINE, SIZE.1 * FINE)).into_drawing_area();
    page.fill(&WHITE)?;
    let (area, legend) = page.split_horizontally(PLOT_WIDTH * FINE);
    let logs = |curve: &Curve| {
        curve
            .points
            .iter()
            .map(|[time, value]| (time.log10(), value.log10()))
            .filter(|&(_, y)| y >= LOWEST_DECADE)
            .collect_vec()
    };
    let times = &curves[0].points;
    let [first, last] = [0, times.len() - 1].map(|index| times[index][0].log10());
    let bottom = curves.iter().flat_map(logs).map(|(_, y)| y).fold(-1.0, f64::min).floor();
    let mut chart = ChartBuilder::on(&area)
        .margin(14 * FINE)
        .x_label_area_size(48 * FINE)
        .y_label_area_size(72 * FINE)
        .build_cartesian_2d(first..last, bottom..0.0)?;
    let decade = |log: &f64| {
        if log.fract() == 0.0 { Figure(10f64.powf(*log)).to_string() } else { String::new() }
    };
    chart
        .configure_mesh()
        .x_labels(6)
        .y_labels((1.0 - bottom).min(13.0) as usize + 1)
        .x_label_formatter(&decade)
        .y_label_formatter(&decade)
        .x_desc("Time (hours)")
        .y_desc("Unreliability")
        .label_style(FONT)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.15).stroke_width(FINE))
        .axis_style(BLACK.stroke_width(FINE))
        .set_all_tick_mark_size(4 * FINE)
        .draw()?;
    if let Some(x) = marked.filter(|&time| time > 0.0).map(f64::log10) {
        chart.draw_series(DashedLineSeries::new(
            [(x, bottom), (x, 0.0)],
            4 * FINE,
            4 * FINE,
            BLACK.mix(0.6).stroke_width(FINE),
        ))?;
    }
    for (index, curve) in curves.iter().enumerate() {
        // After the colours have run out, the dashes get shorter.
        let (style, dash) = (
            COLOURS[index % COLOURS.len()].stroke_width(2 * FINE),
            FINE * [0, 9, 5, 2][index / COLOURS.len() % 4],
        );
        let at = |x: i32, below: i32| {
            (
                x * FINE as i32,
                (22 + below + index as i32 * if curves.len() > 16 { 17 } else { 24 }) * FINE as i32,
            )
        };
        let (points, key) = (logs(curve), [at(0, 0), at(26, 0)]);
        let remark = if points.is_empty() { " (off the scale)" } else { "" };
        if dash == 0 {
            chart.draw_series(LineSeries::new(points, style))?;
            legend.draw(&PathElement::new(key, style))?;
        } else {
            chart.draw_series(DashedLineSeries::new(points, dash, 4 * FINE, style))?;
            legend.draw(&DashedPathElement::new(key, dash, 4 * FINE, style))?;
        }
        let name: String = curve.name.chars().filter(|c| !c.is_control()).take(40).collect();
        legend.draw(&Text::new(name + remark, at(32, -5), (FONT.0, 15 * FINE)))?;
    }
    Ok(page.present()?)
}
