//! What is known of the saved rows that an input is added to, so that new rows that would miss them earn a warning.

use gs_sketch::{Interner, Latest, SketchSet, WeightClasses};

use super::cell::Cell;
use super::ids::RIGHT;

/// A time from this up may count from 1970, in seconds or less.
const EPOCH: f64 = 1e8;
/// A time that is so many times less than such a one is in another unit.
const OTHER_UNIT: f64 = 100.0;
/// Half of the ids of a two-sided graph might be on the right, so this many will show one.
const GLANCE: usize = 1000;

#[derive(Clone, Copy, Default)]
pub(crate) struct Saved {
    /// Whether they were counted, so that the input may delete them.
    pub(crate) has_counts: bool,
    /// Whether they are last rows with weights.
    pub(crate) has_weights: bool,
    /// The latest of their times.
    pub(super) time: Option<f64>,
    pub(super) is_two_sided: bool,
    /// Whether version 0.1.0 wrote them.
    pub(super) is_version_1: bool,
    /// Whether their weights are floats of single precision taken bit by bit, as 0.1.0 took them, and
    /// not as they print.
    pub(super) has_wide_singles: bool,
}

impl Saved {
    pub(crate) fn of_rows(rows: &Latest) -> Self {
        Self {
            has_weights: rows.has_weights(),
            time: rows.time(),
            is_two_sided: has_right_side(rows.interner()),
            ..Self::default()
        }
    }

    pub(crate) fn of_set(set: &SketchSet) -> Self {
        Self {
            has_counts: !set.is_empty(),
            is_two_sided: has_right_side(set.incidence().interner()),
            is_version_1: set.format_version() == 1,
            has_wide_singles: set.weights().is_some_and(has_wide_singles),
            ..set.latest().map(Self::of_rows).unwrap_or_default()
        }
    }
}

fn has_right_side(ids: &Interner) -> bool {
    let (mut seen, mut is_right) = (0, false);
    ids.any(|id| {
        (seen, is_right) = (seen + 1, id.with_text(|text| text.starts_with(RIGHT.as_bytes())));
        is_right || seen == GLANCE
    });
    is_right
}

fn has_wide_singles(classes: &WeightClasses) -> bool {
    let prints_otherwise = |weight: f64| Cell::Single(weight as f32).number(false) != Some(weight);
    classes.epsilon() == 0.0
        && classes.weights().all(|weight| f64::from(weight as f32) == weight)
        && classes.weights().any(prints_otherwise)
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
