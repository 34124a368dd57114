//! From keys to dense numbers and back, for many threads at once.
//!
//! While all ids are small whole numbers, each is its own number and there is no table. The first
//! other id fixes that range for good. Every id beyond it gets a number above it, from its shard.

use std::cell::OnceCell;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{LazyLock, OnceLock};

use gs_hash::{Mixer, Seed};
use gs_l0::prefetch_all;
use parking_lot::{RwLock, RwLockReadGuard, RwLockUpgradableReadGuard};

use super::key::Keyer;
use super::shard::Shard;
use crate::{Error, IdRef, Key, all_cores};

/// Ids below this can be their own numbers, at a bit for each unused one,
const FEW: u64 = 1 << 22;
/// and this many for each update so far, up to a limit.
pub(super) const OWN_PER_UPDATE: u64 = 1 << 13;
const MOST_OWN: u64 = 1 << 27;
/// The bit that says that the range of own numbers is fixed.
const FIXED: u64 = 1 << 63;

/// With four shards to a core, a thread nearly always finds one free.
static SHARD_BITS: LazyLock<u32> = LazyLock::new(|| (4 * all_cores()).clamp(8, 256).ilog2());

#[derive(Debug, Default)]
#[repr(align(128))]
struct Locked(RwLock<Shard>);

#[derive(Debug)]
pub(crate) struct IdTable {
    pub(crate) keyer: Keyer,
    own_below: AtomicU64,
    updates: AtomicU64,
    shard_bits: u32,
    /// Chooses the shard, and so has a say in the numbers.
    spread: Mixer,
    /// Chooses the slot. It is drawn at random, so no file can aim its ids at one.
    scatter: Mixer,
    shards: OnceLock<Vec<Locked>>,
}

/// Nothing that can panic runs while a shard is half changed.
impl RefUnwindSafe for IdTable {}

/// An id on its way through its shard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    tag: u32,
    position: u32,
    candidate: Option<u32>,
}

impl IdTable {
    pub(super) fn new(seed: Seed) -> Self {
        use std::hash::BuildHasher;
        Self {
            keyer: Keyer::new(seed),
            own_below: 0.into(),
            updates: 0.into(),
            shard_bits: *SHARD_BITS,
            spread: Mixer::new(seed),
            scatter: Mixer::new(std::hash::RandomState::new().hash_one(()).into()),
            shards: OnceLock::new(),
        }
    }

    /// Keys below this are their own numbers.
    #[inline]
    pub(crate) fn own_below(&self) -> u32 {
        self.own_below.load(SeqCst) as u32
    }

    #[inline]
    pub(crate) fn are_all_own(&self) -> bool {
        self.own_below.load(SeqCst) < FIXED
    }

    /// Widens the own numbers to `largest` if it can, or else fixes them, and returns their bound.
    #[inline]
    pub(crate) fn claim(&self, largest: u64, updates: u64) -> u32 {
        if self.are_all_own() {
            let affordable =
                || (self.updates.fetch_add(updates, Relaxed) + updates) * OWN_PER_UPDATE;
            let is_small = largest < FEW || largest < affordable().min(MOST_OWN);
            _ = self.own_below.fetch_update(SeqCst, SeqCst, |bound| {
                (bound < FIXED && bound <= largest)
                    .then(|| if is_small { largest + 1 } else { bound | FIXED })
            });
        }
        self.own_below()
    }

    fn shards(&self) -> &[Locked] {
        self.shards.get_or_init(|| (0..1 << self.shard_bits).map(|_| Locked::default()).collect())
    }

    #[inline(always)]
    fn shard_and_tag(&self, key: Key) -> (usize, u32) {
        let shard = self.spread.mix(key.to_bits()) >> (64 - self.shard_bits);
        (shard as usize, (self.scatter.mix(key.to_bits()) >> 32) as u32 | 1)
    }

    #[inline(always)]
    fn number(&self, own_below: u32, shard: usize, index: u32) -> Result<u32, Error> {
        let number = u64::from(own_below) + (u64::from(index) << self.shard_bits | shard as u64);
        if number < u32::MAX.into() { Ok(number as u32) } else { Err(Error::TooManyIds) }
    }

    /// The shard and index of a number, unless it is its own key.
    #[inline(always)]
    fn place(&self, number: u32) -> Option<(usize, usize)> {
        let above = number.checked_sub(self.own_below())? as usize;
        Some((above & ((1 << self.shard_bits) - 1), above >> self.shard_bits))
    }

    /// What `look` makes of the number and id of `key`, if it has them.
    #[inline]
    pub(crate) fn find<T>(&self, key: Key, look: impl FnOnce(u32, IdRef) -> T) -> Option<T> {
        let is_own = |bound: u32| key.to_bits() < bound.into();
        let (shards, own_below) = (self.shards.get(), self.own_below());
        if is_own(own_below) {
            return Some(look(key.to_bits() as u32, key.into()));
        }
        let (number, tag) = self.shard_and_tag(key);
        let shard = shards?[number].0.read_recursive();
        let (index, id) = shard.find(tag, key, key.into(), &self.keyer).1?;
        Some(look(self.number(own_below, number, index).ok()?, id))
    }

    #[inline]
    pub(crate) fn number_of(&self, key: Key) -> Option<u32> {
        self.find(key, |number, _| number)
    }

    /// What `look` makes of the id that has this number.
    #[inline]
    pub(crate) fn with_id<T>(&self, number: u32, look: impl FnOnce(IdRef) -> T) -> T {
        let Some((shard, index)) = self.place(number) else {
            return look(IdRef::Integer(number.into(), false));
        };
        let shard = self.shards()[shard].0.read_recursive();
        look(shard.record(*shard.address(index)).1)
    }

    #[inline]
    pub(crate) fn key(&self, number: u32) -> Key {
        self.with_id(number, |id| id.key(&self.keyer))
    }

    /// The number of one id, whose key is `key`.
    #[inline]
    pub(crate) fn intern(&self, key: Key, id: IdRef) -> Result<u32, Error> {
        if key.to_bits() < self.own_below().into()
            || key.to_bits() < self.claim(key.to_bits(), 1).into()
        {
            return Ok(key.to_bits() as u32);
        }
        let (shard, tag) = self.shard_and_tag(key);
        let index = self.shards()[shard].0.write().intern(tag, key, id, &self.keyer)?;
        self.number(self.own_below(), shard, index)
    }

    /// Fills `numbers` for `keys`, none of which is its own number; `id` gives the id at a position.
    pub(super) fn intern_all<'a>(
        &self,
        keys: &[Key],
        id: impl Fn(usize) -> IdRef<'a>,
        by_shard: &mut Vec<Vec<Probe>>,
        numbers: &mut Vec<u32>,
    ) -> Result<(), Error> {
        by_shard.resize_with(1 << self.shard_bits, Vec::new);
        by_shard.iter_mut().for_each(Vec::clear);
        for (position, &key) in (0..).zip(keys) {
            let (shard, tag) = self.shard_and_tag(key);
            by_shard[shard].push(Probe { tag, position, candidate: None });
        }
        numbers.resize(keys.len(), 0);
        let own_below = self.own_below();
        // A shard that another thread has is left for the second round.
        for waits in [false, true] {
            for (number, probes) in
                by_shard.iter_mut().enumerate().filter(|(_, all)| !all.is_empty())
            {
                let lock = &self.shards()[number].0;
                let shard =
                    if waits { Some(lock.upgradable_read()) } else { lock.try_upgradable_read() };
                let Some(shard) = shard else { continue };
                prefetch_all(32, probes.iter().map(|probe| shard.slot(probe.tag)));
                probes.iter_mut().for_each(|probe| probe.candidate = shard.candidate(probe.tag));
                prefetch_all(
                    shard.usual_record(),
                    probes.iter().filter_map(|probe| Some(shard.bytes(probe.candidate?).as_ptr())),
                );
                let mut unknown = 0;
                for at in 0..probes.len() {
                    let Probe { position, candidate, .. } = probes[at];
                    match candidate.map(|address| shard.record(address)) {
                        Some((index, known)) if known == id(position as usize) => {
                            numbers[position as usize] = self.number(own_below, number, index)?
                        }
                        _ => (probes[unknown], unknown) = (probes[at], unknown + 1),
                    }
                }
                probes.truncate(unknown);
                if !probes.is_empty() {
                    let mut shard = RwLockUpgradableReadGuard::upgrade(shard);
                    for Probe { tag, position, .. } in probes.drain(..) {
                        let at = position as usize;
                        let index = shard.intern(tag, keys[at], id(at), &self.keyer)?;
                        numbers[at] = self.number(own_below, number, index)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The numbers that are not their own keys, in no order.
    pub(crate) fn numbers(&self) -> Vec<u32> {
        let shards = self.shards.get().into_iter().flatten().enumerate();
        let places = shards
            .flat_map(|(at, shard)| (0..shard.0.read().len() as u32).map(move |index| (at, index)));
        places
            .filter_map(|(shard, index)| self.number(self.own_below(), shard, index).ok())
            .collect()
    }

    /// Tests the ids of those numbers, as they lie in memory.
    pub(super) fn any(&self, mut test: impl FnMut(IdRef) -> bool) -> bool {
        self.shards.get().into_iter().flatten().any(|shard| {
            let shard = shard.0.read_recursive();
            (0..shard.len()).any(|index| test(shard.record(*shard.address(index)).1))
        })
    }

    pub(crate) fn view(&self) -> View<'_> {
        View { table: self, shards: OnceCell::new() }
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        self.shards.get().into_iter().flatten().map(|shard| shard.0.read().size_in_bytes()).sum()
    }
}

/// The table for many look-ups. From the first that needs a shard, no id is added until it is dropped.
pub(crate) struct View<'a> {
    table: &'a IdTable,
    shards: OnceCell<Vec<RwLockReadGuard<'a, Shard>>>,
}

impl View<'_> {
    #[inline(always)]
    pub(crate) fn are_all_own(&self) -> bool {
        self.table.are_all_own()
    }

    #[inline(always)]
    fn address(&self, number: u32) -> Option<(&Shard, &u32)> {
        let (shard, index) = self.table.place(number)?;
        let lock = || self.table.shards().iter().map(|shard| shard.0.read_recursive()).collect();
        let shard = &self.shards.get_or_init(lock)[shard];
        Some((shard, shard.address(index)))
    }

    #[inline(always)]
    fn id_at<'a>(place: Option<(&'a Shard, &u32)>, number: u32) -> IdRef<'a> {
        place.map_or(IdRef::Integer(number.into(), false), |(shard, &at)| shard.record(at).1)
    }

    #[inline(always)]
    pub(crate) fn key(&self, number: u32) -> Key {
        Self::id_at(self.address(number), number).key(&self.table.keyer)
    }

    /// Visits the ids of `numbers`, whose memory is asked for ahead.
    #[inline(always)]
    pub(crate) fn for_each(&self, numbers: &[u32], mut visit: impl FnMut(IdRef)) {
        let mut places = Vec::new();
        for numbers in numbers.chunks(512) {
            places.clear();
            places.extend(numbers.iter().map(|&number| self.address(number)));
            if let Some((shard, _)) = places.iter().flatten().next() {
                prefetch_all(
                    4,
                    places.iter().filter_map(|&place| Some(std::ptr::from_ref(place?.1))),
                );
                let record = |(shard, &at): (&Shard, &u32)| shard.bytes(at).as_ptr();
                prefetch_all(
                    shard.usual_record(),
                    places.iter().filter_map(|place| place.map(record)),
                );
            }
            for (&place, &number) in places.iter().zip(numbers) {
                visit(Self::id_at(place, number));
            }
        }
    }
}
