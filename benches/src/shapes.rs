//! Streams that are made as they are read: graphs of chosen shapes, and files given weights.

use std::array::from_fn;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};

use clap::ValueEnum;
use gs_hash::{Mixer, Seed};
use gs_sketch::{Batch, Op, Reader, Request, Stream, StreamError, Update};

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub(crate) enum Weights {
    #[default]
    None,
    Uniform,
    /// Pareto with shape 1.5
    Pareto,
    /// The whole numbers up to 60,000
    Whole,
}

impl Weights {
    /// A weight that depends on the unordered pair alone.
    #[inline]
    pub(crate) fn of(self, mixer: Mixer, u: u64, v: u64) -> f64 {
        let uniform = || {
            ((mixer.mix(u.min(v) << 32 | u.max(v)) >> 12) as i64 + 1) as f64 / (1u64 << 52) as f64
        };
        match self {
            Self::None => 1.0,
            Self::Uniform => uniform(),
            Self::Whole => (60_000.0 * uniform()).ceil(),
            Self::Pareto => pareto(uniform()),
        }
    }
}

/// `uniform` to the power −2/3, to seven digits, from tables. With `powf` a pass would spend longer
/// on making weights than on the question.
#[inline]
fn pareto(uniform: f64) -> f64 {
    static TABLES: LazyLock<([f64; 64], [f64; 1025])> = LazyLock::new(|| {
        (
            from_fn(|halvings| (halvings as f64 / 1.5).exp2()),
            from_fn(|step| (1.0 + step as f64 / 1024.0).powf(-1.0 / 1.5)),
        )
    });
    let ((powers, steps), bits) = (&*TABLES, uniform.to_bits());
    let (step, within) =
        ((bits >> 42) as usize % 1024, (bits % (1 << 42)) as i64 as f64 / (1u64 << 42) as f64);
    powers[(1023 - (bits >> 52)) as usize % 64]
        * (steps[step] + within * (steps[step + 1] - steps[step]))
}

pub(crate) fn weight_mixer() -> Mixer {
    Mixer::new(Seed::new(3))
}

/// Another stream, with weights.
pub(crate) struct Weighted<T>(pub(crate) T, pub(crate) Weights);

impl Stream for Weighted<Box<dyn Stream>> {
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let readers = self.0.open(&request.with_weights(false), readers)?;
        if !request.weights() {
            return Ok(readers);
        }
        Ok(readers
            .into_iter()
            .map(|reader| {
                Box::new(Weighted((reader, Batch::new(request), weight_mixer()), self.1)) as _
            })
            .collect())
    }
}

impl Reader for Weighted<(Box<dyn Reader + '_>, Batch, Mixer)> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let (reader, plain, mixer) = &mut self.0;
        let more = reader.fill(plain.clear())?;
        for &update in plain.updates() {
            batch.push_weighted(
                update,
                self.1.of(*mixer, update.ends().0.to_bits(), update.ends().1.to_bits()),
            );
        }
        Ok(more)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Shape {
    /// Nine pairs in ten
    Dense,
    /// Two cliques, joined by three edges
    Blocks,
    /// A clique on nine tenths of the vertices, and one pair in fifty elsewhere
    Uneven,
    /// A clique on 3/8 of the vertices, each with a pendant; then surplus leaves, and isolated ones
    Core,
    /// A half graph with 3/8 of the vertices on each side; then surplus leaves, and isolated ones
    Half,
    /// A ring of squares, which is 3-connected
    Ladder,
    /// One pair in a hundred
    Thin,
}

/// A shape's edges, and besides those `churn` percent of the other pairs, which are deleted after
/// all have been inserted.
#[derive(Clone, Copy)]
pub(crate) struct Shaped {
    pub(crate) shape: Shape,
    pub(crate) vertices: u32,
    pub(crate) churn: u64,
}

impl Shaped {
    fn percentile(mixer: Mixer, u: u32, v: u32) -> u64 {
        ((mixer.mix(u64::from(v) << 32 | u64::from(u)) >> 32) * 100) >> 32
    }

    /// Visits the neighbours of `u` that are above it, and whether each is there to stay.
    pub(crate) fn row(self, u: u32, mut visit: impl FnMut(u32, bool)) {
        let (n, side, mixer) = (self.vertices, self.vertices / 8 * 3, Mixer::new(Seed::new(4)));
        if self.shape == Shape::Ladder {
            return [(u + 2) % n, u ^ 1, (u + n - 2) % n]
                .into_iter()
                .filter(|&v| v > u)
                .for_each(|v| visit(v, true));
        }
        for v in u + 1..n {
            let percentile = Self::percentile(mixer, u, v);
            let is_surplus_leaf = u == 0 && (2 * side..n / 8 * 7).contains(&v);
            let stays = match self.shape {
                Shape::Dense => percentile >= 10,
                Shape::Blocks => 2 * u / n == 2 * v / n || (u < 3 && v == u + n / 2),
                Shape::Uneven => v < n / 10 * 9 || percentile >= 98,
                Shape::Core => v < side || (u < side && v == u + side) || is_surplus_leaf,
                Shape::Half => (u < side && (u + side..2 * side).contains(&v)) || is_surplus_leaf,
                Shape::Thin | Shape::Ladder => percentile == 99,
            };
            if stays || percentile < self.churn {
                visit(v, stays);
            }
        }
    }
}

struct Rows(Shaped, Arc<AtomicU32>);

impl Stream for Shaped {
    fn open(&self, _: &Request, readers: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let next = Arc::new(AtomicU32::new(0));
        Ok((0..readers).map(|_| Box::new(Rows(*self, next.clone())) as _).collect())
    }
}

impl Reader for Rows {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let (n, sweeps) = (self.0.vertices, if self.0.churn > 0 { 2 } else { 1 });
        while batch.updates().len() < 2048 {
            let row = self.1.fetch_add(1, Ordering::Relaxed);
            if row >= sweeps * n {
                break;
            }
            let (op, u) = if row < n { (Op::Insert, row) } else { (Op::Delete, row - n) };
            batch.extend((op == Op::Insert).then(|| Update::new(op, u.into(), u.into())));
            self.0.row(u, |v, stays| {
                batch.extend(
                    (op == Op::Insert || !stays).then(|| Update::new(op, u.into(), v.into())),
                )
            });
        }
        Ok(!batch.updates().is_empty())
    }
}

#[test]
fn the_tables_give_the_power() {
    for uniform in [1.0, 0.999, 0.5, 0.3, 1e-3, 1e-15f64] {
        assert!((pareto(uniform) / uniform.powf(-1.0 / 1.5) - 1.0).abs() < 1e-6);
    }
}
