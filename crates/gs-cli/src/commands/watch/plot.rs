//! The chart of components over time.

use std::path::Path;

use anyhow::Result;
use indicatif::HumanCount;
use plotters::prelude::*;

use crate::output;

/// More points than a chart can show. At this many, each four are thinned to their two extremes.
const MAX_POINTS: usize = 8192;

/// Pairs of updates and components.
#[derive(Default)]
pub(super) struct Timeline {
    points: Vec<(i64, u64)>,
    /// The points since the last two were kept, of which there are to be `2 << thinnings`.
    recent: Vec<(i64, u64)>,
    seen: u64,
    thinnings: u32,
}

fn extremes(points: &[(i64, u64)]) -> Vec<(i64, u64)> {
    let (low, high) =
        (points.iter().min_by_key(|point| point.1), points.iter().max_by_key(|point| point.1));
    let mut both: Vec<_> = low.into_iter().chain(high).copied().collect();
    both.sort_unstable();
    both
}

impl Timeline {
    pub(super) fn push(&mut self, updates: i64, components: u64) {
        self.recent.push((updates, components));
        self.recent = if self.recent.len() > 2 {
            extremes(&self.recent)
        } else {
            std::mem::take(&mut self.recent)
        };
        self.seen += 1;
        if self.seen.is_multiple_of(2 << self.thinnings) {
            self.points.append(&mut self.recent);
        }
        if self.points.len() >= MAX_POINTS {
            self.points = self.points.chunks(4).flat_map(extremes).collect();
            self.thinnings += 1;
        }
    }

    pub(super) fn draw(&self, path: &Path) -> Result<()> {
        let points = [&self.points[..], &self.recent].concat();
        let last = points.last().map_or(1, |point| point.0.max(1));
        let most = points.iter().map(|point| point.1).max().unwrap_or(0);
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (900, 450)).into_drawing_area();
            area.fill(&WHITE)?;
            let mut chart = ChartBuilder::on(&area)
                .caption("Connected components", ("sans-serif", 24))
                .margin(16)
                .margin_right(44)
                .x_label_area_size(48)
                .y_label_area_size(44 + 9 * HumanCount(most).to_string().len() as u32)
                .build_cartesian_2d(0..last, 0..most + most / 20 + 1)?;
            chart
                .configure_mesh()
                .max_light_lines(1)
                .light_line_style(TRANSPARENT)
                .bold_line_style(BLACK.mix(0.1))
                .x_labels(8)
                .x_label_formatter(&|updates| HumanCount(updates.unsigned_abs()).to_string())
                .y_label_formatter(&|components| HumanCount(*components).to_string())
                .x_desc("updates")
                .y_desc("components")
                .label_style(("sans-serif", 16))
                .draw()?;
            let colour = RGBColor(0x1f, 0x5f, 0xa8);
            let dots = if points.len() <= 40 { 3 } else { 0 };
            chart.draw_series(
                LineSeries::new(points, colour.filled().stroke_width(2)).point_size(dots),
            )?;
            area.present()?;
        }
        output::write_text(path, &svg)
    }
}
