//! Baswana and Sen's clustering, a pass for each level.
//!
//! Each edge that a pass finds is there to bring a vertex near a centre. It is kept only if the vertex
//! is not yet near enough, so the stretch holds and most of the edges go.

use gs_hash::Mixer;
use gs_sketch::Vertices;

use super::buckets::{Buckets, Filling, Found};
use super::centres::ByRank;
use super::greedy::ShortPaths;
use crate::edge::Edge;
use crate::engine::run::Run;
use crate::error::Error;

const NO_CLUSTER: u32 = u32::MAX;

/// A spanner in `k` passes, of which the first has filled `by_rank`.
pub(super) fn spanner(
    run: &mut Run,
    by_rank: ByRank,
    k: u32,
    kept: ShortPaths,
) -> Result<Vec<Edge>, Error> {
    let vertices = run.vertices().clone();
    let (n, (centres, found)) = (vertices.numbered(), by_rank.finish(&vertices)?);
    let mut clusters =
        Hierarchy { levels: vec![(0..n as u32).collect()], kept, vertices: &vertices };
    clusters.add_level(|vertex| centres.contains(vertices.key(vertex)), found)?;

    // More levels than log n would only add edges. The rate leaves about n^(1/k) clusters at the last.
    let (k, first_thinning) = (k.min(n.max(4).ilog2()), f64::from(centres.least_rank).exp2());
    let rate = ((n as f64).powf(1.0 / f64::from(k) - 1.0) * first_thinning)
        .powf(1.0 / f64::from(k.max(3) - 2));
    (1..k as usize - 1).try_for_each(|pass| clusters.grow(run, pass, rate))?;
    run.size = run.size.max((2.0 * n as f64 * first_thinning) as usize);
    clusters.connect(run, k as usize)
}

/// At level i each vertex of a cluster is within i edges of its centre.
struct Hierarchy<'a> {
    /// Each vertex's centre at each level, until it drops out.
    levels: Vec<Vec<u32>>,
    kept: ShortPaths,
    vertices: &'a Vertices,
}

impl Hierarchy<'_> {
    /// Chosen clusters go on. Another's vertex joins one by an edge of `found`, or drops out.
    fn add_level(
        &mut self,
        is_chosen: impl Fn(u32) -> bool,
        found: Vec<Found>,
    ) -> Result<(), Error> {
        let (radius, earlier) = (self.levels.len() as u32, &self.levels[self.levels.len() - 1]);
        let goes_on = |&centre: &u32| {
            if centre != NO_CLUSTER && is_chosen(centre) { centre } else { NO_CLUSTER }
        };
        let mut level: Vec<_> = earlier.iter().map(goes_on).collect();
        for entry @ (vertex, _, neighbour, _) in found {
            if level[vertex as usize] == NO_CLUSTER {
                let centre = earlier[neighbour as usize];
                level[vertex as usize] = centre;
                self.kept.require((vertex, centre), radius, live_edge(self.vertices, entry)?);
            }
        }
        self.levels.push(level);
        Ok(())
    }

    /// A pass in which each cluster is chosen at this `rate`.
    fn grow(&mut self, run: &mut Run, pass: usize, rate: f64) -> Result<(), Error> {
        let (config, level) = (run.options.config, &self.levels[pass]);
        let mixer = Mixer::new(config.seed().derive("centres").nth(pass as u64));
        let is_chosen = |centre: u32| {
            centre != NO_CLUSTER && (mixer.mix(centre.into()) as f64) < rate * u64::MAX as f64
        };
        let to_chosen = |buckets: &Buckets, edge: Edge, copies| {
            for (vertex, neighbour) in [(edge.u, edge.v), (edge.v, edge.u)] {
                let own = level[vertex as usize];
                if own != NO_CLUSTER && !is_chosen(own) && is_chosen(level[neighbour as usize]) {
                    buckets.update(vertex, 0, neighbour, copies);
                }
            }
        };
        let Filling(buckets, _) =
            run.summarise(|| Ok(Filling(Buckets::new(&config, pass), to_chosen)))?;
        self.add_level(is_chosen, self.drain(buckets)?)
    }

    /// The last pass. Of an edge's ends, the one that dropped out first needs a short way to the
    /// cluster that the other was then in. Where that is at level 0, the edge stands for itself.
    fn connect(mut self, run: &mut Run, pass: usize) -> Result<Vec<Edge>, Error> {
        let last_level = |vertex: usize| {
            self.levels.iter().rposition(|level| level[vertex] != NO_CLUSTER).unwrap_or(0) as u8
        };
        let last_levels: Vec<u8> = (0..self.vertices.numbered()).map(last_level).collect();
        let shared_level =
            |edge: Edge| last_levels[edge.u as usize].min(last_levels[edge.v as usize]);
        // If they dropped out together either will do, and the smaller cluster needs fewer samplers.
        let sizes: Vec<_> = self.levels.iter().map(|level| cluster_sizes(level)).collect();
        let between_clusters = |buckets: &Buckets, edge: Edge, copies| {
            let level = usize::from(shared_level(edge));
            let [first, second] = [edge.u, edge.v].map(|end| {
                let centre = self.levels[level][end as usize];
                (last_levels[end as usize], sizes[level][centre as usize], centre, end)
            });
            let ((.., own, vertex), (.., centre, neighbour)) =
                (first.min(second), first.max(second));
            if level > 0 && own != centre {
                buckets.update(vertex, centre, neighbour, copies);
            }
        };
        let config = run.options.config;
        let (direct, (), Filling(buckets, _)) = run.draw_beside(
            || Filling(Buckets::new(&config, pass), between_clusters),
            |(): &mut (), edge, _| f64::from(shared_level(edge) == 0),
        )?;
        let direct = match direct.thinning == 1.0 {
            true => direct.edges,
            false => run.draw_all(direct.chosen(), |edge| shared_level(edge) == 0)?,
        };
        for entry @ (vertex, centre, ..) in self.drain(buckets)? {
            let length = self.kept.stretch - u32::from(last_levels[vertex as usize]);
            self.kept.require((vertex, centre), length, live_edge(self.vertices, entry)?);
        }
        Ok(self.kept.finish_with(direct))
    }

    fn drain(&self, buckets: Buckets) -> Result<Vec<Found>, Error> {
        buckets.drain(|index| (index < self.vertices.numbered() as u64).then_some(index as u32))
    }
}

/// For each centre, the number of vertices that have it.
fn cluster_sizes(level: &[u32]) -> Vec<u32> {
    let mut sizes = vec![0; level.len()];
    let centres = level.iter().filter(|&&centre| centre != NO_CLUSTER);
    centres.for_each(|&centre| sizes[centre as usize] += 1);
    sizes
}

fn live_edge(vertices: &Vertices, (vertex, _, neighbour, count): Found) -> Result<Edge, Error> {
    let edge = Edge::unit((vertex, neighbour));
    if count > 0 { Ok(edge) } else { Err(Error::negative_among(vertices, edge, count)) }
}
