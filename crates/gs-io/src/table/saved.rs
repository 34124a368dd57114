//! What is known of the saved rows that an input is added to, so that new rows that would miss them earn a warning.

use std::sync::Arc;

use foldhash::HashSet;
use gs_sketch::{Interner, Latest, SketchSet, WeightClasses};

use super::cell::Cell;

/// A time from this up may count from 1970, in seconds or less.
const EPOCH: f64 = 1e8;
/// A time that is so many times less than such a one is in another unit.
const OTHER_UNIT: f64 = 100.0;
/// So many ids show whether a graph has two sides, or id spaces.
const GLANCE: usize = 1000;

/// The floats of single precision that a sketch has as weights bit by bit, as version 0.1.0 read them,
/// and not as they print. A delete must weigh the same.
pub(super) type WideSingles = Arc<HashSet<u32>>;

#[derive(Clone, Default)]
pub(crate) struct Saved {
    /// Whether they were counted, so that the input may delete them.
    pub(crate) has_counts: bool,
    /// Whether they are last rows with weights.
    pub(crate) has_weights: bool,
    /// The latest of their times.
    pub(super) time: Option<f64>,
    /// What stands before a `:` in some of their ids, if there are any rows.
    pub(super) spaces: Option<Arc<HashSet<Vec<u8>>>>,
    pub(super) wide_singles: WideSingles,
}

impl Saved {
    fn of_ids(ids: &Interner, updates: i64) -> Self {
        let (mut seen, mut spaces) = (0, HashSet::default());
        ids.any(|id| {
            id.with_text(|text| {
                spaces.extend(memchr::memchr(b':', text).map(|at| text[..=at].to_vec()))
            });
            seen += 1;
            seen == GLANCE
        });
        Self { spaces: (updates != 0).then(|| spaces.into()), ..Self::default() }
    }

    /// Whether some of their ids start with `prefix`, which ends in its only `:`.
    pub(super) fn has(&self, prefix: &str) -> bool {
        self.spaces.as_ref().is_some_and(|spaces| spaces.contains(prefix.as_bytes()))
    }

    pub(crate) fn of_rows(rows: &Latest) -> Self {
        Self {
            has_weights: rows.has_weights(),
            time: rows.time(),
            ..Self::of_ids(rows.interner(), rows.updates())
        }
    }

    pub(crate) fn of_set(set: &SketchSet) -> Self {
        let of_counts = || Self::of_ids(set.incidence().interner(), set.incidence().updates());
        let exact = set.weights().filter(|classes| classes.epsilon() == 0.0);
        Self {
            has_counts: !set.is_empty(),
            wide_singles: exact.map(wide_singles).unwrap_or_default(),
            ..set.latest().map_or_else(of_counts, Self::of_rows)
        }
    }
}

fn wide_singles(classes: &WeightClasses) -> WideSingles {
    let is_wide = |&weight: &f64| {
        f64::from(weight as f32) == weight
            && Cell::Single(weight as f32).number(false) != Some(weight)
    };
    Arc::new(classes.weights().filter(is_wide).map(|weight| (weight as f32).to_bits()).collect())
}

/// Whether `time` is in a larger unit than `other`, as seconds are beside milliseconds.
pub(super) fn is_coarser(time: f64, other: f64) -> bool {
    other >= EPOCH && time * OTHER_UNIT < other
}

/// A warning for each way in which two logs were saved so differently that [appending](Latest::append)
/// one to the other may not do what was meant.
pub fn unlike_logs(one: &Latest, other: &Latest) -> Vec<String> {
    let mut warnings = Vec::new();
    for (one, other) in [(one, other), (other, one)] {
        if one.has_weights() && !other.has_weights() && other.links().next().is_some() {
            warnings.push(
                "one sketch has weights, and the links of another all weigh 1; if those should have \
                 theirs, save them again with --weight"
                    .into(),
            );
        }
        let times = one.time().zip(other.time()).filter(|&(time, other)| is_coarser(time, other));
        warnings.extend(times.map(|(time, other)| {
            format!(
                "one sketch has times up to {time}, and another up to {other}, so the rows of the first \
                 replace none of the second; write all times in one unit"
            )
        }));
    }
    warnings
}
