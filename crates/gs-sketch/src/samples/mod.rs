//! Samples of the edges at the rates 2^−i, from which all cuts can be estimated.

mod graph;
pub(crate) mod levels;
pub(crate) mod saved;
pub(crate) mod table;

pub(crate) use self::graph::{Buffer, Graph};
use self::levels::SampleLevels;
use self::saved::Terms;
use self::table::SampleShape;
use crate::{
    Batch, Config, EdgeStore, Error, IncidenceSketch, Interner, Linear, Numbering, Request,
    Summary, VertexSet, Vertices,
};

/// A linear sketch of a graph's samples at the rates 2^−i, each of which has all the sparser ones.
///
/// An edge's *level* is the first sample that it is in, by a hash and in proportion to its weight. The
/// edges of a level are held exactly until it is smaller to give each vertex a sparse-recovery sketch
/// of its signed incidence vector there. So memory is O(min(m, n · capacity · log n)) words.
///
/// ```
/// use gs_sketch::{Config, Interner, MemoryStream, NestedSamples, SampleShape, pass};
///
/// let (config, shape) = (Config::default().with_exact_below(0), SampleShape::new(0.5, 100)?);
/// let mut samples = NestedSamples::new(&config, shape, Interner::new(config.seed()));
/// pass(&(0..9).map(|v| (v, v + 1)).collect::<MemoryStream>(), &mut samples, 1)?;
/// let (mut levels, mut found) = (samples.into_levels(), 0);
/// while levels.next_inverse_rate().is_some() {
///     found += levels.take_between(&[0, 0, 0, 1, 1, 1, 2, 2, 2, 2]).unwrap().len();
/// }
/// assert_eq!(found, 2);
/// # Ok::<(), gs_sketch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NestedSamples {
    graph: Graph,
    vertices: VertexSet,
    interner: Interner,
    request: Request,
}

impl NestedSamples {
    /// The sketch of the empty graph, with the ids of `interner`, which must be of the same seed.
    pub fn new(config: &Config, shape: SampleShape, interner: Interner) -> Self {
        Self {
            graph: Graph::new(config, shape, interner.ids.clone()),
            vertices: VertexSet::default(),
            interner,
            request: Request::new(config.seed()),
        }
    }

    /// The sum of `terms`, which are of the same stream as `sketch`.
    pub(crate) fn of_terms(terms: Terms, weights: bool, sketch: &IncidenceSketch) -> Self {
        let (interner, mut vertices) = (sketch.interner().clone(), VertexSet::default());
        sketch.add_vertices_to(&mut vertices);
        let request = Request::new(interner.seed()).with_weights(weights);
        Self { graph: terms.into_graph(weights), vertices, interner, request }
    }

    /// Reads the stream's weights, or takes each to be 1.
    #[must_use]
    pub fn with_weights(self, weights: bool) -> Self {
        Self { request: self.request.with_weights(weights), ..self }
    }

    /// Makes a delete an error, or not.
    #[must_use]
    pub fn with_insert_only(self, insert_only: bool) -> Self {
        Self { request: self.request.with_insert_only(insert_only), ..self }
    }

    /// The vertices as of now, numbered.
    pub fn vertices(&self) -> Vertices {
        Vertices::of(self.vertices.to_vec(), self.interner.clone(), self.graph.threads())
    }

    /// Every edge, unless a level is sketched.
    pub fn exact_edges(&self) -> Option<EdgeStore> {
        (!self.graph.has_sketched_level()).then(|| self.graph.store.clone())
    }

    /// The levels, to be read one after another.
    pub fn into_levels(self) -> SampleLevels {
        let vertices = self.vertices();
        SampleLevels::new(self.graph, vertices)
    }
}

impl Linear for NestedSamples {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        Error::check_seeds(self.interner.seed(), other.interner.seed())?;
        SampleShape::check_same(Some(self.graph.shape), Some(other.graph.shape))?;
        Error::check_same("reading weights", self.request.weights(), other.request.weights())?;
        let number = self.interner.translate(&other.interner)?;
        let theirs: Vec<_> = other.vertices.to_vec().into_iter().map(&number).collect();
        self.vertices.add(theirs.iter().copied().max().unwrap_or(0), theirs.into_iter());
        self.graph.add_translated(&other.graph, &number, factor);
        Ok(())
    }
}

#[derive(Debug, Default)]
#[allow(unreachable_pub, reason = "an associated type of the public `Summary`")]
pub struct Local {
    numbering: Numbering,
    vertices: VertexSet,
    buffer: Buffer,
}

impl Summary for NestedSamples {
    type Shared = ();
    type Local = Local;

    fn request(&self) -> Request {
        self.request
    }

    fn begin(&mut self) {}

    fn fold(&self, (): &(), local: &mut Local, batch: &Batch) -> Result<(), Error> {
        let updates = self.interner.number(batch, &mut local.numbering)?;
        if self.request.insert_only() {
            self.interner.refuse_deletes(batch)?;
        }
        local.vertices.mention(updates);
        graph::for_each_edge(batch, updates, |ends, edge, copies| {
            self.graph.update(&mut local.buffer, ends, edge, copies)
        });
        self.graph.review_if_due();
        Ok(())
    }

    fn end(&mut self, (): (), locals: Vec<Local>) {
        locals.iter().for_each(|local| self.vertices.add_set(&local.vertices));
        self.graph.finish(locals.into_iter().map(|local| local.buffer));
    }
}
