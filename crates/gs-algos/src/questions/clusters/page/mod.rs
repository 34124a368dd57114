//! The page about a graph's clusters. Each part has a limit, so its size does not follow the graph's.

mod charts;
mod drawing;
mod html;
mod outline;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use gs_sketch::IncidenceSketch;

use self::html::{code, count, table};
use self::outline::Outline;
use super::labels::KeptLabels;
use super::summary::{self, Links, Size};
use super::thresholds::Threshold;
use crate::edge::Edge;
use crate::engine::exact::Exact;
use crate::error::Error;
use crate::options::Options;
use crate::questions::components::forest::Forest;
use crate::questions::kconn::forests;

/// So many clusters are drawn,
const DRAWN: usize = 6;
/// and so many merges and splits listed, each with this many of its parts.
const CHANGES: usize = 10;
const PARTS: usize = 3;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Clusters</title>
"#;

pub(super) struct Facts<'a> {
    pub(super) forest: &'a Forest,
    pub(super) thresholds: &'a [Threshold],
    pub(super) links: &'a Links,
    pub(super) kept: Option<&'a KeptLabels>,
    pub(super) threads: usize,
}

pub(super) fn write(facts: &Facts) -> Result<String, Error> {
    let (forest, links) = (facts.forest, facts.links.sum()?);
    let degrees = summary::degrees(links.as_deref(), forest.vertices(), facts.threads)?;
    let sizes = summary::sizes(forest.least(), &degrees);
    let parts = [
        format!("{HEAD}<style>\n{}</style>\n", include_str!("style.css")),
        overview(facts),
        distribution(&sizes, forest.vertices().unmentioned()),
        against_threshold(facts.thresholds),
        facts.kept.map_or(String::new(), changes),
        largest(facts, &sizes, links.as_deref(), &degrees)?,
    ];
    Ok(parts.concat() + "</html>\n")
}

fn overview(Facts { forest, thresholds, kept, .. }: &Facts) -> String {
    let mut figures = vec![
        ("Vertices", forest.vertices().total()),
        ("Clusters", forest.components()),
        ("In the largest", forest.largest()),
        ("Alone", forest.isolated()),
    ];
    figures.extend(kept.iter().flat_map(|kept| [("Merged", kept.merged), ("Split", kept.split)]));
    let figure = |(name, value): (&str, u64)| {
        format!("<div><dt>{name}</dt><dd>{}</dd></div>\n", count(value))
    };
    let at = thresholds
        .first()
        .map_or(String::new(), |at| format!(" at the threshold {}", at.threshold()));
    format!(
        "<h1>Clusters{at}</h1>\n<dl>\n{}</dl>\n",
        figures.into_iter().map(figure).collect::<String>()
    )
}

/// Sizes of 1, 2, 3 to 4, 5 to 8, and so on.
fn distribution(sizes: &[Size], unmentioned: u64) -> String {
    let mut bins = vec![(unmentioned, unmentioned)];
    for size in sizes.iter().map(Size::vertices) {
        let bin = size.next_power_of_two().ilog2() as usize;
        bins.resize(bins.len().max(bin + 1), (0, 0));
        bins[bin] = (bins[bin].0 + 1, bins[bin].1 + size);
    }
    let range = |bin: usize| match bin {
        0 | 1 => count(1u64 << bin),
        _ => format!("{}–{}", count((1u64 << bin >> 1) + 1), count(1u64 << bin)),
    };
    let bars: Vec<_> = bins.iter().zip(0..).map(|(bin, at)| (count(1u64 << at), bin.0)).collect();
    let rows = bins.iter().enumerate().filter(|(_, bin)| bin.0 > 0);
    format!(
        "<h2>Sizes</h2>\n<div class=\"row\"><div>{}</div><div>{}</div></div>\n",
        charts::bars("Clusters of each size", "Vertices, at most", &bars),
        table(
            ["Size", "Clusters", "Vertices"],
            0,
            rows.map(|(at, bin)| [range(at), count(bin.0), count(bin.1)])
        )
    )
}

fn against_threshold(thresholds: &[Threshold]) -> String {
    if thresholds.len() < 2 {
        return String::new();
    }
    let mut all = thresholds.to_vec();
    all.sort_by(|a, b| a.threshold().total_cmp(&b.threshold()));
    let curve = |title, value: fn(&Threshold) -> u64| {
        let points: Vec<_> = all.iter().map(|at| (at.threshold(), value(at))).collect();
        charts::curve(title, "Threshold", &points)
    };
    let rows = all
        .iter()
        .map(|at| [at.threshold().to_string(), count(at.components()), count(at.largest())]);
    format!(
        "<h2>Clusters against threshold</h2>\n<p>Where the largest grows suddenly as the threshold falls, \
         weak links have begun to join strangers.</p>\n\
         <div class=\"row\"><div>{}</div><div>{}</div></div>\n{}",
        curve("Clusters", Threshold::components),
        curve("Vertices in the largest", Threshold::largest),
        table(["Threshold", "Clusters", "Largest"], 0, rows)
    )
}

/// A change is as big as what is outside its largest part.
fn changes(kept: &KeptLabels) -> String {
    let list = |title: &str, header, [whole, part]: [usize; 2]| {
        let mut groups = BTreeMap::<u32, Vec<(u32, u32)>>::new();
        kept.changes
            .iter()
            .for_each(|it| groups.entry(it[whole]).or_default().push((it[part], it[2])));
        groups.values_mut().for_each(|parts| parts.sort_by_key(|part| Reverse(part.1)));
        let moved =
            |parts: &[(u32, u32)]| parts[1..].iter().map(|part| u64::from(part.1)).sum::<u64>();
        let mut groups: Vec<_> = groups.into_iter().filter(|(_, parts)| parts.len() > 1).collect();
        groups.sort_by_cached_key(|(_, parts)| Reverse(moved(parts)));
        let row = |(label, parts): &(u32, Vec<(u32, u32)>)| {
            let shown = |&(label, vertices): &(u32, u32)| {
                format!("{} ({})", code(&kept.names.id(label)), count(vertices))
            };
            let mut lines: Vec<_> = parts.iter().take(PARTS).map(shown).collect();
            lines.extend(
                (parts.len() > PARTS)
                    .then(|| format!("and {} more", count((parts.len() - PARTS) as u64))),
            );
            [code(&kept.names.id(*label)), lines.join("<br>"), count(moved(parts))]
        };
        match groups.is_empty() {
            true => format!("<h3>{title}</h3>\n<p>None.</p>\n"),
            false => format!(
                "<h3>{title}</h3>\n{}",
                table(header, 2, groups.iter().take(CHANGES).map(row))
            ),
        }
    };
    let beyond = "Vertices beyond the largest part";
    format!(
        "<h2>Biggest changes</h2>\n{}{}",
        list("Merges", ["Cluster", "Made of (vertices)", beyond], [1, 0]),
        list("Splits", ["Old cluster", "Now in (vertices)", beyond], [0, 1])
    )
}

fn largest(
    facts: &Facts,
    sizes: &[Size],
    links: Option<&IncidenceSketch>,
    degrees: &[u32],
) -> Result<String, Error> {
    let (vertices, least) = (facts.forest.vertices(), facts.forest.least());
    let drawn: Vec<_> = sizes.iter().take(DRAWN).filter(|size| size.vertices() > 1).collect();
    let known: Vec<_> =
        drawn.iter().filter(|size| size.vertices() > 2 && size.edges().is_some()).collect();
    let is_known = |vertex: u32| known.iter().any(|size| size.least() == least[vertex as usize]);
    let expected = known.iter().filter_map(|size| size.edges()).sum::<u64>() as usize;
    // Two forests have the bridges of a dense cluster, though not its cut vertices.
    let fits = expected <= Options::default().sample_size(least.len());
    let mut edges =
        match links.map(|links| Exact::new(links, vertices, facts.threads)).transpose()? {
            Some(exact) if fits => exact.all_at(expected, is_known),
            Some(exact) => {
                forests::of_exact(&exact, 2).into_iter().filter(|edge| is_known(edge.u)).collect()
            }
            None => Vec::new(),
        };
    if known.len() < drawn.len() {
        let forest = facts.forest.numbered_edges().iter().filter(|ends| !is_known(ends.0));
        edges.extend(forest.copied().map(Edge::unit));
    }
    let mut page = String::from(
        "<h2>Largest clusters</h2>\n<p>A <b class=\"bridge\">bridge</b> is the only link between its two \
         sides. A <b class=\"hub\">hub</b> has unusually many links, as a shared address does. Point at a \
         circle for its id.</p>\n",
    );
    let mut places = vec![0; least.len()];
    for size in &drawn {
        let is_member = |&vertex: &u32| least[vertex as usize] == size.least();
        let members: Vec<_> = (0..least.len() as u32).filter(is_member).collect();
        members.iter().zip(0..).for_each(|(&member, place)| places[member as usize] = place);
        let own: Vec<_> = edges
            .iter()
            .filter(|edge| is_member(&edge.u))
            .map(|edge| edge.mapped(&places))
            .collect();
        let degree = |&member: &u32| if members.len() == 2 { 1 } else { degrees[member as usize] };
        let degrees: Option<Vec<_>> = size.edges().map(|_| members.iter().map(degree).collect());
        let outline = Outline::new(members.len(), &own, degrees.as_deref());
        page += &cluster(facts, size, &outline, &members, size.edges() == Some(own.len() as u64));
    }
    Ok(if drawn.is_empty() { String::new() } else { page })
}

fn cluster(
    facts: &Facts,
    size: &Size,
    outline: &Outline,
    members: &[u32],
    has_all_edges: bool,
) -> String {
    let vertices = facts.forest.vertices();
    let id = |place: u32| vertices.id(members[place as usize]);
    let label =
        facts.kept.map_or_else(|| id(0), |kept| kept.names.id(kept.labels[members[0] as usize]));
    let mut notes = vec![match size.edges() {
        Some(edges) => format!(
            "Vertices: {}. Links: {}. Bridges: {}.",
            count(size.vertices()),
            count(edges),
            count(outline.bridge_count as u64)
        ),
        None => format!(
            "Vertices: {}. Its links were not held exactly, so a spanning tree is drawn, without marks.",
            count(size.vertices())
        ),
    }];
    if outline.circles.len() < members.len() {
        notes.push("A circle stands for the vertices nearest to it, and a dashed line for links between those.".into());
    }
    if size.edges().is_some() && !(outline.has_all_lines && has_all_edges) {
        notes.push("Only some lines are drawn.".into());
    }
    let bridge = |(&(edge, side), at): (&(Edge, u32), u32)| {
        let ends = format!("{}<br>{}", code(&id(edge.u)), code(&id(edge.v)));
        [format!("<b class=\"bridge\">B{at}</b>"), ends, count(side)]
    };
    let hub = |(hub, at): (&outline::Hub, u32)| {
        let holds = if has_all_edges { count(hub.holds) } else { "not known".into() };
        [format!("<b class=\"hub\">H{at}</b>"), code(&id(hub.vertex)), count(hub.degree), holds]
    };
    let mut tables = String::new();
    if !outline.bridges.is_empty() {
        tables +=
            &table(["", "Bridge", "Cuts off"], 2, outline.bridges.iter().zip(1..).map(bridge));
    }
    if !outline.hubs.is_empty() {
        tables +=
            &table(["", "Hub", "Links", "Cuts off"], 2, outline.hubs.iter().zip(1..).map(hub));
    }
    format!(
        "<h3>Cluster {}</h3>\n<p>{}</p>\n<div class=\"row\"><div>{}</div><div>{tables}</div></div>\n",
        code(&label),
        notes.join(" "),
        drawing::draw(outline, |place| html::text(&id(place)))
    )
}
