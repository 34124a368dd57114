//! The chart of the suite `links`.

use std::path::Path;

use anyhow::{Context, Result};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::measure::Measured;

const STREAMS: [(&str, &str); 4] = [
    ("links-uuid", "UUIDs"),
    ("links-email", "E-mail addresses"),
    ("links-wide", "64-bit numbers"),
    ("links-small", "Small numbers"),
];
const SERIES: [(&str, &str, RGBColor); 2] = [
    ("gsketch, CSV", "gsketch", RGBColor(0x1f, 0x5f, 0xa8)),
    ("script, CSV", "DuckDB and SciPy", RGBColor(0xb0, 0xb0, 0xb0)),
];
const WIDEST_BAR: f64 = 380.0;

/// Bars of seconds, by the kind of id.
pub(super) fn draw(results: &[Measured], file: &Path) -> Result<()> {
    let find = |stream: &str, name: &str| {
        let found = results.iter().find(|it| it.stream == stream && it.name == name);
        found.context("--chart draws the suite `links`")
    };
    let shown = results.iter().filter(|it| it.name == SERIES[1].0);
    let slowest = shown.map(|it| it.seconds).fold(0.0, f64::max);
    let area = SVGBackend::new(file, (820, 290)).into_drawing_area();
    let text = |size| TextStyle::from(("sans-serif", size)).pos(Pos::new(HPos::Left, VPos::Center));
    area.fill(&WHITE)?;
    area.draw_text(
        "Labels for 11.8 million inserts and deletes in CSV, on two cores",
        &text(21),
        (12, 22),
    )?;
    for ((stream, ids), top) in STREAMS.into_iter().zip((52..).step_by(58)) {
        area.draw_text(ids, &text(17), (12, top + 22))?;
        for ((name, label, colour), y) in SERIES.into_iter().zip([top, top + 23]) {
            let Measured { seconds, peak_mib, .. } = find(stream, name)?;
            let end = 140 + (WIDEST_BAR * seconds / slowest) as i32;
            area.draw(&Rectangle::new([(140, y), (end, y + 20)], colour.filled()))?;
            let figures = format!("{label}: {seconds:.1} s, {peak_mib:.0} MiB");
            area.draw_text(&figures, &text(16), (end + 8, y + 11))?;
        }
    }
    Ok(area.present()?)
}
