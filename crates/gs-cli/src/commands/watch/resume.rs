//! After a restart, telling a stream that starts over from one that goes on.
//!
//! A checkpoint remembers where each earlier input began, and a hash of all updates so far. An
//! input whose first update is that of an earlier one starts over: what the checkpoint already has
//! is skipped, and checked against the hash. Any other input goes on, as does one that follows the
//! checkpoint on the command line.

use anyhow::{Result, bail};
use gs_hash::{Mixer, Seed};
use gs_io::Observer;
use gs_sketch::Batch;
use serde::{Deserialize, Serialize};

/// How many inputs are remembered: the first, and the latest ones.
const STARTS: usize = 64;
const ADVICE: &str = "if it holds only new updates, name the checkpoint as the first input too";

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct History {
    starts: Vec<Start>,
    hash: u64,
    /// The questions answered since the last update.
    questions: u64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Start {
    updates: i64,
    /// The hash of the updates before it, and with it but for its weight.
    hashes: [u64; 2],
}

/// An update, by its position in a batch.
type Row<'a> = (&'a Batch, usize);

#[derive(PartialEq)]
pub(super) enum Step {
    Apply,
    Skip,
}

enum Phase {
    /// There is no checkpoint.
    Off,
    /// With whether the user has said that the input goes on.
    Undecided {
        goes_on: bool,
    },
    Skipping {
        left: i64,
        hash: u64,
    },
    /// With how many of the next questions an earlier run has answered.
    Applying {
        answered: u64,
    },
}

pub(super) struct Resume {
    history: History,
    phase: Phase,
    /// Whether version 0.1.0 wrote the checkpoint, which read some files otherwise.
    is_version_1: bool,
    mixer: Mixer,
}

impl Resume {
    pub(super) fn new(history: History, is_on: bool, goes_on: bool, is_version_1: bool) -> Self {
        let phase = if is_on { Phase::Undecided { goes_on } } else { Phase::Off };
        Self { history, phase, is_version_1, mixer: Mixer::new(Seed::default()) }
    }

    pub(super) fn history(&self) -> History {
        self.history.clone()
    }

    /// Whether the input is at a part that the checkpoint has.
    pub(super) fn is_skipping(&self) -> bool {
        matches!(self.phase, Phase::Skipping { .. })
    }

    /// Whether no update has shown yet if the input starts over.
    pub(super) fn may_start_over(&self) -> bool {
        matches!(self.phase, Phase::Undecided { goes_on: false }) && !self.history.starts.is_empty()
    }

    /// Whether a question here was put to an earlier run. One that comes before any update is
    /// answered if its sender may be waiting.
    pub(super) fn has_answered(&mut self, from_files: bool) -> bool {
        match &mut self.phase {
            Phase::Skipping { .. } => true,
            Phase::Undecided { goes_on } => {
                !*goes_on && from_files && !self.history.starts.is_empty()
            }
            Phase::Applying { answered: answered @ 1.. } => {
                *answered -= 1;
                true
            }
            Phase::Off | Phase::Applying { .. } => {
                self.history.questions += 1;
                false
            }
        }
    }

    /// What to do with the next update, when `updates` have been applied.
    #[inline]
    pub(super) fn step(&mut self, row: Row, updates: i64, notes: &dyn Observer) -> Result<Step> {
        if matches!(self.phase, Phase::Off) {
            return Ok(Step::Apply);
        }
        self.decide(row, updates, notes);
        // A weight of 1, which is all that format version 1 knew, leaves the hash as it is.
        let (unweighted, weight) = (self.extension(row), row.0.weight(row.1));
        let extend = |hash| unweighted(hash) ^ weight.to_bits() ^ 1f64.to_bits();
        let Phase::Skipping { left, hash } = self.phase else {
            self.history.hash = extend(self.history.hash);
            (self.history.questions, self.phase) = (0, Phase::Applying { answered: 0 });
            return Ok(Step::Apply);
        };
        if left > 1 {
            self.phase = Phase::Skipping { left: left - 1, hash: extend(hash) };
        } else if extend(hash) == self.history.hash {
            self.phase = Phase::Applying { answered: self.history.questions };
        } else {
            bail!(
                "the input starts as the checkpoint's stream did, and then differs from it; {ADVICE}"
            );
        }
        Ok(Step::Skip)
    }

    /// From the hash of the updates before this one, to the hash with it.
    fn extension(&self, (batch, at): Row) -> impl Fn(u64) -> u64 + use<> {
        let (mixer, update, time) = (self.mixer, batch.updates()[at], batch.time(at));
        let (u, v) = update.ends();
        let words = [update.op() as u64, u.to_bits(), v.to_bits(), time.map_or(0, f64::to_bits)];
        move |hash| words.iter().fold(hash, |hash, word| mixer.mix(hash ^ word))
    }

    /// Decides by the first update of the input, unless that is done.
    pub(super) fn decide(&mut self, row: Row, updates: i64, notes: &dyn Observer) {
        let Phase::Undecided { goes_on } = self.phase else { return };
        let extend = self.extension(row);
        self.phase = Phase::Applying { answered: 0 };
        let starts = &mut self.history.starts;
        if let Some(start) =
            starts.iter().find(|start| !goes_on && extend(start.hashes[0]) == start.hashes[1])
        {
            let left = updates.saturating_sub(start.updates);
            notes.note(&format!("the input starts over, so the {left} updates of it that the checkpoint has are skipped"));
            self.phase = Phase::Skipping { left, hash: start.hashes[0] };
            return;
        }
        if self.is_version_1 && !goes_on && !starts.is_empty() {
            notes.warn(&format!(
                "the input is taken as new, and added to the {updates} updates of the checkpoint. Version 0.1.0 \
                 wrote that, and read some headers and folders otherwise: only if this is the same stream \
                 again does it now count twice, and you must start over without the checkpoint"
            ));
        } else if updates > 0 {
            notes.note(&format!(
                "the input is new, so it is added to the {updates} updates of the sketch"
            ));
        }
        if starts.len() >= STARTS {
            starts.remove(1);
        }
        starts.push(Start { updates, hashes: [self.history.hash, extend(self.history.hash)] });
    }

    pub(super) fn check_caught_up(&self) -> Result<()> {
        if let Phase::Skipping { left, .. } = self.phase {
            bail!(
                "the input starts as the checkpoint's stream did, and ends {left} updates before it; {ADVICE}"
            );
        }
        Ok(())
    }
}
