//! One incidence sketch for each class of weights (section 3.4 of the paper).

use std::borrow::Cow;
use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::weight_class::{Class, Maker};
use crate::{
    Batch, Config, Error, IncidenceSketch, Interner, Linear, Numbered, Numbering, Request, Summary,
    VertexSet, Vertices,
};

/// Beyond this many classes the sketches would be the graph itself, with overhead.
const MAX_CLASSES: usize = 1 << 16;
/// The least ε above zero, which gives some 7,000 classes for each doubling.
const MIN_EPSILON: f64 = 1e-4;

pub(crate) fn is_epsilon(epsilon: f64) -> bool {
    epsilon == 0.0 || (MIN_EPSILON..=1.0).contains(&epsilon)
}

/// Maps finite floats to integers in the same order, and back.
fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

/// The edges of a weighted stream, sketched apart by weight. A class is made when its first edge
/// comes, so no range of weights is needed in advance. Until it has thousands it is only a list of them.
///
/// Weights are rounded up, each by less than ε times its size; with ε = 0 each weight is a class.
#[derive(Clone, Debug)]
pub struct WeightClasses {
    config: Config,
    epsilon: f64,
    /// The weights from 1 to 2 that others are rounded to, and at other powers of two likewise.
    /// Built by multiplication alone, they are the same on every platform.
    steps: Vec<f64>,
    interner: Interner,
    classes: BTreeMap<i64, Class>,
}

impl WeightClasses {
    /// The sketches of the empty graph.
    ///
    /// # Errors
    /// Unless `epsilon` is 0, or between 0.0001 and 1.
    pub fn new(config: &Config, epsilon: f64) -> Result<Self, Error> {
        Self::with_interner(config, epsilon, Interner::new(config.seed()))
    }

    /// Likewise, with the ids of `interner`, which must be of the same seed.
    pub fn with_interner(config: &Config, epsilon: f64, interner: Interner) -> Result<Self, Error> {
        if !is_epsilon(epsilon) {
            return Err(Error::Epsilon(epsilon));
        }
        let next =
            |&step: &f64| (step < 2.0 && epsilon > 0.0).then(|| (step * (1.0 + epsilon)).min(2.0));
        Ok(Self {
            config: config.with_forests(1).with_double_cover(false),
            epsilon,
            steps: std::iter::successors(Some(1.0), next).collect(),
            interner,
            classes: BTreeMap::new(),
        })
    }

    /// The weight of each class, from the least.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        self.classes.keys().map(|&rank| weight_of(rank))
    }

    /// The ε that it was built with.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// The weight of the class that a finite `weight` falls in.
    pub fn round(&self, weight: f64) -> f64 {
        if self.epsilon == 0.0 || !weight.is_normal() {
            return weight + 0.0;
        }
        let power = f64::from_bits(weight.to_bits() & f64::INFINITY.to_bits());
        let mantissa = weight.abs() / power;
        if weight > 0.0 {
            (self.steps[self.steps.partition_point(|&step| step < mantissa)] * power).min(f64::MAX)
        } else {
            -self.steps[self.steps.partition_point(|&step| step <= mantissa) - 1] * power
        }
    }

    /// Each class's weight and sketch, from the lightest. The sketch of a class that is only a list is
    /// made now and kept, at some ten kilobytes.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, &IncidenceSketch)> {
        self.classes.iter().map(|(&rank, class)| (weight_of(rank), class.kept(self.maker(rank))))
    }

    /// Likewise, but such a sketch is not kept.
    pub fn sketches(
        &self,
    ) -> impl ExactSizeIterator<Item = (f64, Cow<'_, IncidenceSketch>)> + DoubleEndedIterator {
        self.classes.iter().map(|(&rank, class)| (weight_of(rank), class.sketch(self.maker(rank))))
    }

    /// The sketches of the classes that are more than a list. No other has a sketched vertex.
    pub fn large(&self) -> impl Iterator<Item = &IncidenceSketch> {
        self.classes.values().filter_map(Class::large)
    }

    /// Each class has hash functions of its own, because the lighter ones decide how it is read.
    fn maker(&self, rank: i64) -> Maker<'_> {
        Maker { config: self.config.with_branch(!(rank as u64)), interner: &self.interner }
    }

    /// The vertices of all classes.
    pub fn vertices(&self, threads: usize) -> Vertices {
        let mut all = VertexSet::default();
        self.classes.values().for_each(|class| class.add_vertices_to(&mut all));
        Vertices::of(all.to_vec(), self.interner.clone(), threads)
    }

    /// Adds `factor` times classes of the same shape, in which `number` turns numbers into ours.
    pub(crate) fn add_translated(
        &mut self,
        other: &Self,
        number: &(impl Fn(u32) -> u32 + Sync),
        factor: i64,
    ) -> Result<(), Error> {
        for (weight, class) in other.sketches() {
            self.change(weight, |ours| ours.add_translated(&class, number, factor))?;
        }
        Ok(())
    }

    /// Gives each of `updates`, which are those of `batch`, to the class of its weight.
    pub(crate) fn stage(
        &self,
        shared: &Classes,
        batch: &Batch,
        updates: Numbered,
    ) -> Result<(), Error> {
        let rank = |at| ordered(self.round(batch.weight(at)).to_bits() as i64);
        let mut ranked: Vec<_> = (0..).map(rank).zip(updates.updates).collect();
        ranked.sort_by_key(|entry| entry.0);
        for run in ranked.chunk_by(|a, b| a.0 == b.0) {
            let (rank, mut classes) = (run[0].0, shared.lock());
            let class = class_of(&mut classes, rank)?.clone();
            drop(classes);
            class.lock().extend(run.iter().map(|entry| *entry.1), self.maker(rank));
        }
        Ok(())
    }

    /// Lets `work` change the sketch of a class.
    pub(crate) fn change<T>(
        &mut self,
        weight: f64,
        work: impl FnOnce(&mut IncidenceSketch) -> T,
    ) -> Result<T, Error> {
        let rank = ordered(weight.to_bits() as i64);
        let mut class = std::mem::take(class_of(&mut self.classes, rank)?);
        let result = class.change(self.maker(rank), work);
        self.classes.insert(rank, class);
        Ok(result)
    }
}

fn weight_of(rank: i64) -> f64 {
    f64::from_bits(ordered(rank) as u64)
}

fn class_of<T: Default>(classes: &mut BTreeMap<i64, T>, rank: i64) -> Result<&mut T, Error> {
    let is_full = classes.len() >= MAX_CLASSES;
    match classes.entry(rank) {
        Entry::Vacant(_) if is_full => Err(Error::TooManyClasses(MAX_CLASSES)),
        entry => Ok(entry.or_default()),
    }
}

impl Linear for WeightClasses {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        self.config.check_addable(&other.config)?;
        Error::check_same("their epsilon for weights", self.epsilon, other.epsilon)?;
        self.add_translated(other, &self.interner.translate(&other.interner)?, factor)
    }
}

type Classes = Mutex<BTreeMap<i64, Arc<Mutex<Class>>>>;

impl Summary for WeightClasses {
    type Shared = Classes;
    type Local = Numbering;

    fn request(&self) -> Request {
        Request::new(self.config.seed())
            .with_weights(true)
            .with_in_order(self.config.goes_in_order())
    }

    fn begin(&mut self) -> Self::Shared {
        Mutex::new(
            std::mem::take(&mut self.classes)
                .into_iter()
                .map(|(rank, class)| (rank, Arc::new(class.into())))
                .collect(),
        )
    }

    fn fold(
        &self,
        shared: &Self::Shared,
        numbering: &mut Self::Local,
        batch: &Batch,
    ) -> Result<(), Error> {
        self.stage(shared, batch, self.interner.number(batch, numbering)?)
    }

    fn end(&mut self, shared: Self::Shared, _: Vec<Self::Local>) {
        let classes = shared.into_inner().into_iter().filter_map(|(rank, class)| {
            let mut class = Arc::into_inner(class)?.into_inner();
            class.finish(self.maker(rank));
            Some((rank, class))
        });
        self.classes = classes.collect();
    }
}
