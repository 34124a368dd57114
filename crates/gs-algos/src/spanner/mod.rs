//! Spanners: subgraphs in which no distance is much longer.

mod buckets;
mod centres;

use gs_hash::Mixer;
use gs_sketch::{Stream, VertexId, Vertices};

use self::buckets::{Buckets, Found};
use self::centres::ByRank;
use crate::arrivals::Arrivals;
use crate::insert_only::{self, Greedy};
use crate::run::Run;
use crate::sampling::Sampler;
use crate::solvers::paths::Paths;
use crate::subgraph::Edge;
use crate::{Error, Options, Report, Subgraph};

const NO_CLUSTER: u32 = u32::MAX;

/// Live edges among which the ends of every live edge are at most the stretch apart.
#[derive(Clone, Debug)]
pub struct Spanner {
    subgraph: Subgraph,
    paths: Option<Paths>,
}

impl Spanner {
    /// The edges.
    pub fn subgraph(&self) -> &Subgraph {
        &self.subgraph
    }

    /// A number of edges between the true distance and the stretch times it; `None` if no path joins
    /// the two. The first call builds an index, and each is a search from both ends.
    pub fn distance(&mut self, u: impl Into<VertexId>, v: impl Into<VertexId>) -> Option<u32> {
        let (u, v, vertices) = (u.into(), v.into(), &self.subgraph.vertices);
        if u == v {
            return Some(0);
        }
        let paths = self.paths.get_or_insert_with(|| {
            let mut paths = Paths::default();
            self.subgraph.edges.iter().for_each(|&edge| paths.add(edge));
            paths
        });
        paths.distance(vertices.number_of(&u)?, vertices.number_of(&v)?, u32::MAX)
    }
}

/// A spanner of the live graph with about k·n^(1 + 1/k) edges, for the largest k with 2k − 1 at most
/// `stretch`, which is at least 1. Weights are ignored.
///
/// It takes k passes, by Baswana and Sen's clustering. With inserts only, or if the graph fits the
/// sample, it takes one, and keeps an edge unless a short path is there already.
///
/// ```
/// let clique: gs_sketch::MemoryStream = (0..50).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
/// let (mut spanner, _) = gs_algos::spanner(&clique, 3, &Default::default())?;
/// assert_eq!(spanner.subgraph().edges().len(), 49);
/// assert_eq!(spanner.distance(20, 30), Some(2));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn spanner(
    stream: &dyn Stream,
    stretch: u32,
    options: &Options,
) -> Result<(Spanner, Report), Error> {
    let k = stretch.max(1).div_ceil(2);
    let greedy = || ShortPaths { paths: Paths::default(), stretch: stretch.max(1) };
    Run::answer(stream, options, |run| {
        if run.options.insert_only {
            let (greedy, arrived) = insert_only::fold(run, greedy(), false)?;
            let edges = greedy.paths.edges().map(|edge| edge.mapped(&arrived.renumbered)).collect();
            return Ok(Spanner { subgraph: Subgraph::new(arrived.vertices, edges), paths: None });
        }
        let arrivals = Arrivals::new(run.request());
        let by_rank = ByRank::new(&run.options.config, k, &arrivals);
        let (mut sampler, first) = Sampler::first_with(run, false, &arrivals, |ends, update| {
            if k > 1 {
                by_rank.update(ends, update);
            }
        })?;
        let n = sampler.vertices.numbered();
        let mut edges = if first.is_complete {
            let mut greedy = greedy();
            first.edges.into_iter().for_each(|edge| greedy.insert(edge));
            greedy.paths.edges().collect()
        } else if k == 1 {
            sampler.draw_all(run, first.chosen(), |_| true)?
        } else {
            // More levels than log n would only add edges.
            let k = k.min(n.max(4).ilog2());
            drop(first);
            let (centres, found) = by_rank.finish(&sampler.vertices)?;
            let mut clusters =
                Clusters { levels: vec![(0..n as u32).collect()], edges: Vec::new() };
            let is_centre = |vertex| centres.contains(sampler.vertices.key(vertex));
            clusters.add_level(&sampler.vertices, is_centre, found)?;
            clusters.finish(run, &mut sampler, k, f64::from(centres.least_rank).exp2())?
        };
        edges.sort_unstable_by(Edge::cmp_ends);
        edges.dedup();
        Ok(Spanner { subgraph: Subgraph::new(sampler.vertices, edges), paths: None })
    })
}

struct ShortPaths {
    paths: Paths,
    stretch: u32,
}

impl Greedy for ShortPaths {
    fn insert(&mut self, edge: Edge) {
        if self.paths.distance(edge.u, edge.v, self.stretch).is_none() {
            self.paths.add(edge);
        }
    }
}

/// At level i a cluster is a tree of `edges` with radius at most i around its centre.
struct Clusters {
    /// Each vertex's centre at each level, until it drops out.
    levels: Vec<Vec<u32>>,
    edges: Vec<Edge>,
}

impl Clusters {
    /// Chosen clusters go on. Another's vertex joins one by an edge of `found`, or drops out.
    fn add_level(
        &mut self,
        vertices: &Vertices,
        is_chosen: impl Fn(u32) -> bool,
        found: Vec<Found>,
    ) -> Result<(), Error> {
        let earlier = &self.levels[self.levels.len() - 1];
        let mut level: Vec<_> = earlier
            .iter()
            .map(
                |&centre| {
                    if centre != NO_CLUSTER && is_chosen(centre) { centre } else { NO_CLUSTER }
                },
            )
            .collect();
        for entry @ (vertex, _, neighbour, _) in found {
            if level[vertex as usize] == NO_CLUSTER {
                level[vertex as usize] = earlier[neighbour as usize];
                self.edges.push(live_edge(vertices, entry)?);
            }
        }
        self.levels.push(level);
        Ok(())
    }

    /// The passes after the first, which left one cluster in `first_thinning`.
    fn finish(
        mut self,
        run: &mut Run,
        sampler: &mut Sampler,
        k: u32,
        first_thinning: f64,
    ) -> Result<Vec<Edge>, Error> {
        let n = sampler.vertices.numbered();
        let vertex_at = |index: u64| (index < n as u64).then_some(index as u32);
        // The rate that leaves about n^(1/k) clusters at the last level.
        let rate = ((n as f64).powf(1.0 / f64::from(k) - 1.0) * first_thinning)
            .powf(1.0 / f64::from(k.max(3) - 2));
        for pass in 1..k as usize - 1 {
            let mixer = Mixer::new(run.options.config.seed().derive("centres").nth(pass as u64));
            let is_chosen = |centre: u32| {
                centre != NO_CLUSTER && (mixer.mix(centre.into()) as f64) < rate * u64::MAX as f64
            };
            let (level, buckets) = (&self.levels[pass], Buckets::new(&run.options.config, pass));
            sampler.draw(run, |(): &mut (), edge, delta| {
                for (vertex, neighbour) in [(edge.u, edge.v), (edge.v, edge.u)] {
                    let own = level[vertex as usize];
                    if own != NO_CLUSTER && !is_chosen(own) && is_chosen(level[neighbour as usize])
                    {
                        buckets.update(vertex, 0, neighbour, delta);
                    }
                }
                0.0
            })?;
            self.add_level(&sampler.vertices, is_chosen, buckets.drain(vertex_at)?)?;
        }

        // Of an edge's ends, the one that dropped out first keeps an edge to the cluster that the
        // other was then in. Where that is at level 0 it is the edge itself, for the sampler.
        let last_level = |vertex: u32| {
            self.levels.iter().rposition(|level| level[vertex as usize] != NO_CLUSTER).unwrap_or(0)
        };
        let last_levels: Vec<u8> = (0..n as u32).map(|vertex| last_level(vertex) as u8).collect();
        let shared_level =
            |edge: Edge| last_levels[edge.u as usize].min(last_levels[edge.v as usize]);
        // If they dropped out together either will do, and the smaller cluster needs fewer samplers.
        let sizes: Vec<_> = self.levels.iter().map(|level| cluster_sizes(level)).collect();
        let buckets = Buckets::new(&run.options.config, k as usize);
        sampler.size = sampler.size.max((2.0 * n as f64 * first_thinning) as usize);
        let (direct, _) = sampler.draw(run, |(): &mut (), edge, delta| {
            let level = usize::from(shared_level(edge));
            let [first, second] = [edge.u, edge.v].map(|end| {
                let centre = self.levels[level][end as usize];
                (last_levels[end as usize], sizes[level][centre as usize], centre, end)
            });
            let ((.., own, vertex), (.., centre, neighbour)) =
                (first.min(second), first.max(second));
            if level > 0 && own != centre && delta != 0 {
                buckets.update(vertex, centre, neighbour, delta);
            }
            f64::from(level == 0)
        })?;
        let direct = if direct.thinning == 1.0 {
            direct.edges
        } else {
            sampler.draw_all(run, direct.chosen(), |edge| shared_level(edge) == 0)?
        };
        for entry in buckets.drain(vertex_at)? {
            self.edges.push(live_edge(&sampler.vertices, entry)?);
        }
        Ok([self.edges, direct].concat())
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
