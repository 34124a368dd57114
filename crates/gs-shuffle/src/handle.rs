//! The 128 bits that stand for a vertex in the rounds.
//!
//! Ten billion names would collide in a key. Two with one handle meet at its share, which fails.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use gs_hash::{ByteHasher, Mixer};
use gs_sketch::{Error, Key};

use crate::plan::Plan;

/// Its high half orders the vertices at random, and its low half chooses a share.
pub(crate) type Handle = u128;

pub(crate) struct Hashes {
    halves: [ByteHasher; 2],
    mixer: Mixer,
    shares: u32,
}

impl Hashes {
    pub(crate) fn new(plan: &Plan) -> Self {
        let seed = plan.config.seed().derive("handles");
        let halves = [0, 1].map(|half| ByteHasher::new(seed.nth(half)));
        Self { halves, mixer: Mixer::new(seed.nth(2)), shares: plan.shares }
    }

    #[inline]
    pub(crate) fn of_id(&self, id: &str) -> Handle {
        let [high, low] = self.halves.map(|half| Handle::from(half.hash(id.as_bytes())));
        (high | 1) << 64 | low
    }

    #[inline]
    pub(crate) fn of_key(&self, key: Key) -> Handle {
        Handle::from(self.mixer.mix(key.to_bits())) << 64 | Handle::from(key.to_bits())
    }

    /// The vertex of an id in the graph of one threshold.
    #[inline]
    pub(crate) fn in_layer(&self, handle: Handle, layer: usize) -> Handle {
        let word = Handle::from(self.mixer.mix(layer as u64));
        handle ^ (word << 65 | word)
    }

    /// Each step has its own order. In one order for all, a path would lose only a fifth in a round.
    #[inline]
    pub(crate) fn rank(&self, handle: Handle, step: u32) -> Handle {
        let high = self.mixer.mix((handle >> 64) as u64 ^ u64::from(step));
        Handle::from(high) << 64 | Handle::from(handle as u64)
    }

    #[inline]
    pub(crate) fn share(&self, handle: Handle) -> u32 {
        ((u128::from(self.mixer.mix(handle as u64)) * u128::from(self.shares)) >> 64) as u32
    }

    #[inline]
    pub(crate) fn share_of_pair(&self, u: Handle, v: Handle) -> u32 {
        self.share(u.wrapping_add(v))
    }
}

/// Ids, numbered as they come.
#[derive(Default)]
pub(crate) struct Named<'a> {
    numbers: HashMap<Handle, u32>,
    pub(crate) ids: Vec<&'a str>,
    pub(crate) handles: Vec<Handle>,
}

impl<'a> Named<'a> {
    pub(crate) fn number(&mut self, hashes: &Hashes, id: &'a str) -> Result<u32, Error> {
        match self.numbers.entry(hashes.of_id(id)) {
            Entry::Occupied(known) => match self.ids[*known.get() as usize] {
                other if other == id => Ok(*known.get()),
                other => Err(Error::NameCollision(other.into(), id.into())),
            },
            Entry::Vacant(new) => {
                self.handles.push(*new.key());
                self.ids.push(id);
                Ok(*new.insert(self.ids.len() as u32 - 1))
            }
        }
    }
}
