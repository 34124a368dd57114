//! A chain of live links between two vertices.

use std::collections::BTreeMap;

use foldhash::HashMap;
use gs_sketch::{
    Batch, IncidenceSketch, Key, Request, Stream, Summary, VertexId, VertexRef, Vertices,
};

use super::components::forest_among;
use crate::edge::Edge;
use crate::engine::exact::Exact;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::adjacency::Adjacency;
use crate::solvers::breadth_first::{self, UNREACHED};

/// How two vertices are connected, if they are.
#[derive(Clone, Debug)]
pub struct Path {
    vertices: Vertices,
    /// Empty if there is no path.
    stops: Vec<VertexId>,
    numbers: Vec<u32>,
    weights: Option<Vec<f64>>,
    is_shortest: bool,
}

impl Path {
    /// Whether a path of live edges joins the two. Any vertex is connected to itself.
    pub fn is_connected(&self) -> bool {
        !self.stops.is_empty()
    }

    /// The vertices on the path, from the first to the last; none if there is no path.
    pub fn stops(&self) -> &[VertexId] {
        &self.stops
    }

    /// Whether it is known that no path has fewer edges.
    pub fn is_shortest(&self) -> bool {
        self.is_shortest
    }

    /// The graph's vertices.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }

    /// Each link's ends and weight, which is 1 where weights were not read.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (VertexId, VertexId, f64)> {
        self.link_refs()
            .map(|(u, v, weight)| (self.vertices.id_of(u), self.vertices.id_of(v), weight))
    }

    /// Likewise, among the [`vertices`](Self::vertices).
    pub fn link_refs(&self) -> impl ExactSizeIterator<Item = (VertexRef, VertexRef, f64)> {
        let weight = |at: usize| self.weights.as_ref().map_or(1.0, |weights| weights[at]);
        let link = move |(at, ends): (usize, &[u32])| (ends[0].into(), ends[1].into(), weight(at));
        self.numbers.windows(2).enumerate().map(link)
    }

    /// The first link of least weight, if weights were read and are not all 1.
    pub fn weakest(&self) -> Option<(VertexId, VertexId, f64)> {
        let (at, &weight) =
            self.weights.iter().flatten().enumerate().min_by(|a, b| a.1.total_cmp(b.1))?;
        Some((self.stops[at].clone(), self.stops[at + 1].clone(), weight))
    }
}

/// A path of live edges between `from` and `to`. It has the fewest edges if no two of their component are sketched, and
/// else goes through a spanning forest and the exact edges. With inserts only there is just the forest.
///
/// If the options say [`with_weights`](Options::with_weights), each link gets the greatest of its live
/// weights. They do not choose the path.
///
/// - **Passes:** one, and one for the weights if the stream may have any.
/// - **Space:** that of [`components`](crate::components), and O(S). Exact edges that do not fit the
///   sample are scanned once for each link.
/// - **Source:** breadth-first search.
///
/// ```
/// let ring: gs_sketch::MemoryStream = (0..9).map(|v| (v, (v + 1) % 9)).collect();
/// let (path, _) = gs_algos::path(&ring, 1, 7, &Default::default())?;
/// assert_eq!(path.stops(), [1, 0, 8, 7].map(Into::into));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn path(
    stream: &dyn Stream,
    from: impl Into<VertexId>,
    to: impl Into<VertexId>,
    options: &Options,
) -> Result<(Path, Report), Error> {
    let ends = [from.into(), to.into()];
    Run::answer(stream, &options.with_weights(false), |run| {
        let mut path = path_of_sketch(&run.sketch(1, false)?, &ends[0], &ends[1], options)?;
        path.is_shortest &= !options.insert_only || path.stops.len() <= 2;
        if options.weights && path.numbers.len() > 1 && run.may_have_weights() {
            path.weights = weights(run, &path)?;
        }
        Ok(path)
    })
}

/// Like [`path`], through the links that weigh at least `threshold`. Their weights are always read.
///
/// # Errors
/// As [`clusters`](crate::clusters) does.
pub fn path_at_threshold(
    stream: &dyn Stream,
    from: impl Into<VertexId>,
    to: impl Into<VertexId>,
    threshold: f64,
    options: &Options,
) -> Result<(Path, Report), Error> {
    let ends = [from.into(), to.into()];
    Run::answer(stream, options, |run| {
        let (classes, vertices) = run.threshold_classes(&[threshold])?;
        // A negative count among the light links may be the delete of a heavy one.
        Exact::new(&classes[1].1, &vertices, options.threads)?;
        let mut path = search(&classes[0].1, vertices, ends.clone(), options)?;
        drop(classes);
        if path.numbers.len() > 1 {
            path.weights = weights(run, &path)?;
        }
        Ok(path)
    })
}

/// Like [`path`], for the graph in `sketch`, which has no weights.
///
/// # Errors
/// As [`spanning_forest`](crate::spanning_forest) does.
pub fn path_of_sketch(
    sketch: &IncidenceSketch,
    from: impl Into<VertexId>,
    to: impl Into<VertexId>,
    options: &Options,
) -> Result<Path, Error> {
    search(sketch, sketch.vertices_on(options.threads), [from.into(), to.into()], options)
}

fn search(
    sketch: &IncidenceSketch,
    vertices: Vertices,
    [from, to]: [VertexId; 2],
    options: &Options,
) -> Result<Path, Error> {
    let (exact, n) = (Exact::new(sketch, &vertices, options.threads)?, vertices.numbered());
    let forest = forest_among(sketch, vertices.clone(), options.threads)?;
    let ends = vertices.number_of(&from).zip(vertices.number_of(&to));
    let (mut numbers, mut is_shortest) = (Vec::new(), true);
    if let Some((first, last)) = ends.filter(|_| from != to && forest.connected(&from, &to)) {
        let least = forest.least();
        let is_near = |vertex: u32| least[vertex as usize] == least[first as usize];
        let is_sketched = |&vertex: &u32| {
            sketch.row(vertices.interned()[vertex as usize]).is_some_and(|row| row.is_sketched())
        };
        is_shortest = sketch.sketched_vertices() == 0
            || (0..n as u32).filter(|&vertex| is_near(vertex)).filter(is_sketched).count() < 2;
        let parents = match Some(exact.count_at(is_near))
            .filter(|&count| count <= options.sample_size(n))
        {
            None if is_shortest => search_by_scans(&exact, last, first),
            count => {
                let mut edges = count.map_or(Vec::new(), |count| exact.all_at(count, is_near));
                if !is_shortest {
                    edges.extend(forest.numbered_edges().iter().copied().map(Edge::unit));
                }
                breadth_first::parents(&Adjacency::neighbours(n, &edges), &[last], Some(first)).0
            }
        };
        let next = |&vertex: &u32| (vertex != last).then(|| parents[vertex as usize]);
        numbers.extend(std::iter::successors(Some(first), next));
    }
    let stops = if from == to {
        vec![from]
    } else {
        numbers.iter().map(|&stop| vertices.id(stop)).collect()
    };
    Ok(Path {
        is_shortest: is_shortest || stops.len() <= 2,
        vertices,
        stops,
        numbers,
        weights: None,
    })
}

/// Breadth-first search from `root` until it reaches `goal`, with a scan of the edges for each level.
/// A vertex's parent is the least of its neighbours in the level before.
fn search_by_scans(exact: &Exact, root: u32, goal: u32) -> Vec<u32> {
    let mut parents = vec![UNREACHED; exact.vertices.numbered()];
    parents[root as usize] = root;
    while parents[goal as usize] == UNREACHED {
        let found = exact.scan(vec![HashMap::default(); exact.threads], |found, u, v| {
            let [is_new, is_other_new] = [u, v].map(|end| parents[end as usize] == UNREACHED);
            if is_new != is_other_new {
                let (child, parent) = if is_new { (u, v) } else { (v, u) };
                found
                    .entry(child)
                    .and_modify(|known| *known = parent.min(*known))
                    .or_insert(parent);
            }
        });
        for (child, parent) in found.into_iter().flatten() {
            parents[child as usize] = parent.min(parents[child as usize]);
        }
    }
    parents
}

/// The weight of each link of `path`, unless every weight of the stream is 1.
fn weights(run: &mut Run, path: &Path) -> Result<Option<Vec<f64>>, Error> {
    let key = |stop: u32| path.vertices.interner().key_of(path.vertices.interned()[stop as usize]);
    let links = path.numbers.windows(2).map(|ends| pair(key(ends[0]), key(ends[1])));
    let (places, request) = (links.zip(0..).collect(), run.request().with_weights(true));
    let found = run.pass(
        || Ok(LinkWeights { request, places: &places, found: Found::default() }),
        |ours, theirs| {
            ours.found.add(theirs.found);
            Ok(())
        },
    )?;
    let mut weights = vec![f64::NEG_INFINITY; places.len()];
    for ((at, weight), count) in found.found.counts {
        let (weight, ends) = (f64::from_bits(weight), &path.numbers[at..]);
        if count < 0 {
            return Err(Error::negative_among(
                &path.vertices,
                Edge::new(ends[0], ends[1], weight),
                count,
            ));
        } else if count > 0 {
            weights[at] = weights[at].max(weight);
        }
    }
    Ok(found.found.is_weighted.then_some(weights))
}

fn pair(u: Key, v: Key) -> (Key, Key) {
    (u.min(v), u.max(v))
}

/// Counts the weights of some links. It goes by keys, so its pass numbers no id.
struct LinkWeights<'a> {
    request: Request,
    places: &'a HashMap<(Key, Key), usize>,
    found: Found,
}

#[derive(Default)]
struct Found {
    /// By a link's place and the bits of its weight.
    counts: BTreeMap<(usize, u64), i64>,
    is_weighted: bool,
}

impl Found {
    fn add(&mut self, other: Self) {
        other
            .counts
            .into_iter()
            .for_each(|(link, count)| *self.counts.entry(link).or_default() += count);
        self.is_weighted |= other.is_weighted;
    }
}

impl Summary for LinkWeights<'_> {
    type Shared = ();
    type Local = Found;

    fn request(&self) -> Request {
        self.request
    }

    fn begin(&mut self) {}

    fn fold(&self, (): &(), found: &mut Found, batch: &Batch) -> Result<(), gs_sketch::Error> {
        for (at, update) in batch.updates().iter().enumerate() {
            let ((u, v), weight) = (update.ends(), batch.weight(at));
            found.is_weighted |= weight != 1.0;
            if let Some(&place) = self.places.get(&pair(u, v)) {
                *found.counts.entry((place, weight.to_bits())).or_default() += update.op().delta();
            }
        }
        Ok(())
    }

    fn end(&mut self, (): (), locals: Vec<Found>) {
        locals.into_iter().for_each(|local| self.found.add(local));
    }
}
