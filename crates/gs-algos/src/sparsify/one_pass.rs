//! Figure 3 in one pass, on nested samples at the rates 2^−i.
//!
//! An edge has the level i at which it is first sampled. The levels are read from the sparsest.
//! When level i comes, what the sparser ones connect well is merged already, and few edges are left
//! between the parts: so few that the sum of a part's sparse-recovery sketches gives them all back.
//! Which parts there are depends on sparser levels only, so no sketch is read adaptively.

use std::collections::BTreeMap;

use foldhash::HashMap;
use gs_sketch::{Batch, Request, Summary, Vertices};
use parking_lot::Mutex;

use super::{Density, merged};
use crate::arrivals::{Arrivals, Ends};
use crate::run::Run;
use crate::sampling::{Census, Item, Shape, Table, Units};
use crate::solvers::contraction::Contraction;
use crate::subgraph::Edge;
use crate::{Error, Subgraph};

/// A part has up to about 2ρ new edges at a level, and a sketch has room for this many times ρ.
const ROOM: f64 = 3.0;
const SHARDS: usize = 256;

/// The sparsifier, and whether it is the graph itself.
pub(crate) fn one_pass(run: &mut Run, epsilon: f64) -> Result<(Subgraph, bool), Error> {
    let density = Density::new(&run.options, epsilon)?;
    if run.options.weights { with::<[u64; 2]>(run, density) } else { with::<u64>(run, density) }
}

fn with<I: Item>(run: &mut Run, density: Density) -> Result<(Subgraph, bool), Error> {
    let (request, config) = (run.request().with_weights(run.options.weights), run.options.config);
    let sized_for =
        density.rho(run.options.expected_vertices.map_or(1 << 20, |n| n.max(64) as usize));
    let seed = config.seed().derive("one-pass sparsifier");
    let mut levels = Levels::<I> {
        request,
        arrivals: Arrivals::new(request),
        units: Units::new(seed),
        shape: Shape::new(
            seed,
            (ROOM * sized_for).min(1e9) as usize,
            1e-6,
            config.given_exact_below(),
        )?,
        tables: (0..SHARDS).map(|_| Mutex::default()).collect(),
        census: Census::default(),
    };
    run.pass(&mut levels)?;
    levels.census.refuse_negative()?;
    let vertices = levels.arrivals.vertices(run.options.threads);
    run.saw(&vertices);
    let mut by_level: BTreeMap<u16, Vec<_>> = BTreeMap::new();
    for ((vertex, level), table) in levels.tables.into_iter().flat_map(Mutex::into_inner) {
        by_level.entry(level).or_default().push((vertex, table));
    }

    let rho = density.rho(vertices.numbered());
    let mut parts = Contraction::new(vertices.numbered());
    let (mut between, mut kept) = (Vec::new(), Vec::new());
    while let Some((level, tables)) = by_level.pop_last() {
        between.extend(recover(&parts, tables, &vertices)?);
        if by_level.is_empty() {
            break;
        }
        let one_over_rate = f64::from_bits(u64::from(level) << 52);
        let scaled = |edge: Edge| edge.with_weight(edge.weight.max(one_over_rate));
        between.sort_unstable_by(Edge::cmp_ends);
        parts.set_edges(between.iter().copied().map(scaled));
        parts.contract(|_| rho * one_over_rate);
        kept.extend(between.extract_if(.., |edge| !parts.separates(*edge)).map(scaled));
    }
    // After the last level, every edge between two parts is known.
    let is_exact = kept.is_empty();
    kept.append(&mut between);
    Ok((merged(vertices, kept), is_exact))
}

/// The edges of one level between different parts. A part that gives its edges back is taken out of
/// its neighbours, which may then do the same.
fn recover<I: Item>(
    parts: &Contraction,
    tables: Vec<(u32, Table<I>)>,
    vertices: &Vertices,
) -> Result<Vec<Edge>, Error> {
    let part_of = |interned: u32| {
        Ok::<_, Error>(
            parts.part_of[vertices.of_interned(interned).ok_or(Error::Stalled)? as usize],
        )
    };
    let mut sums: HashMap<u32, Table<I>> = HashMap::default();
    for (vertex, table) in tables {
        sums.entry(part_of(vertex)?).or_default().add(table)?;
    }
    let mut edges = Vec::new();
    while !sums.is_empty() {
        let before = sums.len();
        for part in sums.keys().copied().collect::<Vec<_>>() {
            let Some(found) = sums[&part].recover() else { continue };
            sums.remove(&part);
            for (edge, value) in found {
                let ends = (part_of(edge.u)?, part_of(edge.v)?);
                let (count, other) =
                    if ends.0 == part { (value, ends.1) } else { (-value, ends.0) };
                sums.get_mut(&other)
                    .ok_or(Error::Stalled)?
                    .update_in_place(&[(I::pack(edge), value)]);
                let edge = edge.among(vertices).ok_or(Error::Stalled)?;
                if count < 0 {
                    return Err(Error::negative_among(vertices, edge, count));
                }
                edges.push(edge);
            }
        }
        if sums.len() == before {
            return Err(Error::Stalled);
        }
    }
    Ok(edges)
}

type ByVertexAndLevel<I> = HashMap<(u32, u16), Table<I>>;

/// Each vertex's signed incidence vector, split by level.
struct Levels<I: Item> {
    request: Request,
    arrivals: Arrivals,
    units: Units,
    shape: Shape<I>,
    tables: Vec<Mutex<ByVertexAndLevel<I>>>,
    census: Census,
}

impl<I: Item> Summary for Levels<I> {
    type Shared = ();
    type Local = (Ends, Census);

    fn request(&self) -> Request {
        self.request
    }

    fn begin(&mut self) {}

    fn fold(
        &self,
        (): &(),
        (ends, census): &mut Self::Local,
        batch: &Batch,
    ) -> Result<(), gs_sketch::Error> {
        self.arrivals.number(batch, ends)?;
        let mut by_shard = vec![Vec::new(); SHARDS];
        for (at, (&(u, v), update)) in
            ends.pairs.iter().zip(batch.updates()).enumerate().filter(|(_, ((u, v), _))| u != v)
        {
            let (edge, delta) = (Edge::new(u, v, batch.weight(at)), update.op().delta());
            census.count(edge, delta);
            // The exponent of weight / unit: an edge is in the sample at rate p if unit < p · weight.
            let level =
                ((edge.weight / self.units.of(update.ends(), edge.weight)).min(f64::MAX).to_bits()
                    >> 52) as u16;
            for (end, value) in
                [(edge.u, delta), (edge.v, -delta)].into_iter().filter(|_| edge.weight > 0.0)
            {
                by_shard[end as usize % SHARDS].push(((end, level), (I::pack(edge), value)));
            }
        }
        for (tables, updates) in self.tables.iter().zip(by_shard) {
            let mut tables = tables.lock();
            updates.into_iter().for_each(|(place, update)| {
                tables.entry(place).or_default().update(&self.shape, &[update])
            });
        }
        Ok(())
    }

    fn end(&mut self, (): (), locals: Vec<Self::Local>) {
        locals.iter().for_each(|local| self.census.add(&local.1));
    }
}
