//! The sketches of one stream that are kept together.

use crate::samples::Buffer;
use crate::samples::saved::Terms;
use crate::{
    Batch, Config, Error, FORMAT_VERSION, IncidenceSketch, Latest, Linear, NestedSamples, Request,
    SampleShape, Summary, WeightClasses, pass,
};

/// What a `.gsk` file holds: the incidence sketch of a stream, perhaps one for each class of weights,
/// perhaps its [`NestedSamples`], and perhaps the [last row of each pair](Latest).
///
/// ```
/// use gs_sketch::{Config, MemoryStream, SketchSet, pass};
///
/// let shard = |edges: MemoryStream| -> Result<Vec<u8>, Box<dyn std::error::Error>> {
///     let (mut set, mut file) = (SketchSet::new(&Config::default(), None)?, Vec::new());
///     pass(&edges, &mut set, 2)?;
///     set.write(&mut file)?;
///     Ok(file)
/// };
/// let (east, west) = (shard([(1, 2)].into_iter().collect())?, shard([("a", 2)].into_iter().collect())?);
/// let mut whole = SketchSet::read(&east[..])?;
/// whole.add_stored(&west[..], 1)?;
/// assert_eq!(whole.incidence().vertices().total(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SketchSet {
    pub(crate) incidence: IncidenceSketch,
    /// They share the interner of `incidence`.
    pub(crate) weights: Option<WeightClasses>,
    pub(crate) samples: Option<Terms>,
    /// The log whose live links the sketches hold. It shares their ids.
    pub(crate) latest: Option<Latest>,
    pub(crate) has_lost_latest: bool,
    pub(crate) attachment: Vec<u8>,
    pub(crate) format_version: u32,
}

impl SketchSet {
    /// The sketches of the empty graph; with a `weight_epsilon`, [`WeightClasses`] too.
    ///
    /// # Errors
    /// As [`WeightClasses::new`] does.
    pub fn new(config: &Config, weight_epsilon: Option<f64>) -> Result<Self, Error> {
        Self::with_samples(config, weight_epsilon, None)
    }

    /// Likewise, and with a `shape`, [`NestedSamples`] too.
    ///
    /// # Errors
    /// As [`new`](Self::new) does.
    pub fn with_samples(
        config: &Config,
        weight_epsilon: Option<f64>,
        shape: Option<SampleShape>,
    ) -> Result<Self, Error> {
        Self::around(IncidenceSketch::new(config), weight_epsilon, shape)
    }

    fn around(
        incidence: IncidenceSketch,
        weight_epsilon: Option<f64>,
        shape: Option<SampleShape>,
    ) -> Result<Self, Error> {
        let (config, interner) = (incidence.config(), incidence.interner());
        let classes = |epsilon| WeightClasses::with_interner(config, epsilon, interner.clone());
        Ok(Self {
            weights: weight_epsilon.map(classes).transpose()?,
            samples: shape.map(|shape| Terms::new(config, shape, interner)),
            ..incidence.into()
        })
    }

    /// The same kinds of sketch, of the empty graph.
    #[must_use]
    pub fn emptied(&self) -> Self {
        Self::with_samples(self.incidence.config(), self.weight_epsilon(), self.sample_shape())
            .expect("the epsilon was checked when this set was made")
    }

    /// The sketches of the live links of `latest`, which is kept and saved with them, so that a
    /// later log can replace its rows.
    ///
    /// # Errors
    /// If the seeds differ.
    pub fn of_latest(config: &Config, latest: Latest) -> Result<Self, Error> {
        Self::new(config, None)?.remade(latest, config.threads())
    }

    /// Likewise for the kinds of sketch that this set has, on `threads` threads. Its own edges are left out.
    ///
    /// # Errors
    /// If the seeds differ.
    pub fn remade(&self, latest: Latest, threads: usize) -> Result<Self, Error> {
        let (config, interner) =
            (self.incidence.config().with_threads(threads), latest.interner().without_declared());
        Error::check_seeds(config.seed(), interner.seed())?;
        let incidence = IncidenceSketch::with_interner(&config, interner);
        let mut set = Self::around(incidence, self.weight_epsilon(), self.sample_shape())?;
        pass(&latest, &mut set, threads)?;
        Ok(Self { latest: Some(latest), ..set })
    }

    /// The last row of each pair, if the set was made [from those](Self::of_latest) and has not been
    /// added to since.
    pub fn latest(&self) -> Option<&Latest> {
        self.latest.as_ref()
    }

    /// The same, taken out of the set.
    pub fn take_latest(&mut self) -> Option<Latest> {
        self.latest.take()
    }

    /// Whether the set is a sum of which some term had its last rows. They were added as counts.
    pub fn has_lost_latest(&self) -> bool {
        self.has_lost_latest
    }

    pub(crate) fn lose_latest(&mut self) {
        self.has_lost_latest |= self.latest.take().is_some();
    }

    /// Whether it has had no update, and no vertex but declared ones.
    pub fn is_empty(&self) -> bool {
        let sketch = &self.incidence;
        sketch.updates() == 0 && sketch.vertex_count() == sketch.interner().declared_count()
    }

    /// The sketch of all edges, whatever their weights.
    pub fn incidence(&self) -> &IncidenceSketch {
        &self.incidence
    }

    /// The same, alone.
    pub fn into_incidence(self) -> IncidenceSketch {
        self.incidence
    }

    /// The sketches by weight.
    pub fn weights(&self) -> Option<&WeightClasses> {
        self.weights.as_ref()
    }

    fn weight_epsilon(&self) -> Option<f64> {
        self.weights.as_ref().map(WeightClasses::epsilon)
    }

    /// The shape of its nested samples, if it has them.
    pub fn sample_shape(&self) -> Option<SampleShape> {
        self.samples.as_ref().map(Terms::shape)
    }

    /// Those samples, of the graph with its `weights` or with each weight 1.
    pub fn into_samples(self, weights: bool) -> Option<NestedSamples> {
        Some(NestedSamples::of_terms(self.samples?, weights, &self.incidence))
    }

    /// Bytes that the program which saved the set kept with it. Any change to the set drops them,
    /// and they are not saved again.
    pub fn attachment(&self) -> &[u8] {
        &self.attachment
    }

    /// The version of the file that it was read from, or else the one that is written.
    pub fn format_version(&self) -> u32 {
        self.format_version
    }

    pub(crate) fn check_addable(
        &self,
        config: &Config,
        weight_epsilon: Option<f64>,
        shape: Option<SampleShape>,
    ) -> Result<(), Error> {
        self.incidence.config().check_addable(config)?;
        SampleShape::check_same(self.sample_shape(), shape)?;
        let describe =
            |epsilon: Option<f64>| epsilon.map_or("none".into(), |epsilon| epsilon.to_string());
        Error::check_same(
            "their epsilon for weights (mst:E)",
            describe(self.weight_epsilon()),
            describe(weight_epsilon),
        )
    }
}

impl From<IncidenceSketch> for SketchSet {
    fn from(incidence: IncidenceSketch) -> Self {
        Self {
            incidence,
            weights: None,
            samples: None,
            latest: None,
            has_lost_latest: false,
            attachment: Vec::new(),
            format_version: FORMAT_VERSION,
        }
    }
}

impl Linear for SketchSet {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        self.check_addable(other.incidence.config(), other.weight_epsilon(), other.sample_shape())?;
        let number = self.incidence.interner().translate(other.incidence.interner())?;
        self.incidence.add_translated(&other.incidence, &number, factor);
        if let Some((ours, theirs)) = self.samples.as_mut().zip(other.samples.as_ref()) {
            ours.add_translated(theirs, &number, factor);
        }
        self.attachment.clear();
        self.lose_latest();
        self.has_lost_latest |= other.latest.is_some() || other.has_lost_latest;
        self.weights
            .as_mut()
            .zip(other.weights.as_ref())
            .map_or(Ok(()), |(ours, theirs)| ours.add_translated(theirs, &number, factor))
    }
}

#[derive(Debug, Default)]
#[allow(unreachable_pub, reason = "an associated type of the public `Summary`")]
pub struct Local {
    incidence: <IncidenceSketch as Summary>::Local,
    samples: [Buffer; 3],
}

impl Summary for SketchSet {
    type Shared =
        (<IncidenceSketch as Summary>::Shared, Option<<WeightClasses as Summary>::Shared>);
    type Local = Local;

    fn request(&self) -> Request {
        self.incidence.request().with_weights(self.weights.is_some() || self.samples.is_some())
    }

    fn begin(&mut self) -> Self::Shared {
        self.lose_latest();
        (self.incidence.begin(), self.weights.as_mut().map(Summary::begin))
    }

    fn fold(
        &self,
        shared: &Self::Shared,
        local: &mut Self::Local,
        batch: &Batch,
    ) -> Result<(), Error> {
        let updates = self.incidence.take_in(&shared.0, &mut local.incidence, batch)?;
        self.samples.as_ref().inspect(|terms| terms.stage(&mut local.samples, batch, updates));
        let weights = self.weights.as_ref().zip(shared.1.as_ref());
        weights.map_or(Ok(()), |(classes, shared)| classes.stage(shared, batch, updates))
    }

    fn end(&mut self, shared: Self::Shared, locals: Vec<Self::Local>) {
        let updates = self.incidence.updates();
        let (locals, buffers) =
            locals.into_iter().map(|local| (local.incidence, local.samples)).unzip();
        self.incidence.end(shared.0, locals);
        if let Some(terms) = &mut self.samples {
            terms.finish(buffers);
        }
        if let Some((classes, shared)) = self.weights.as_mut().zip(shared.1) {
            classes.end(shared, Vec::new());
        }
        if self.incidence.updates() != updates {
            self.attachment.clear();
        }
    }
}
