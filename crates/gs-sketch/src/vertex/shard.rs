//! One lock's share of the ids: an open-addressing table that points into an arena.

use super::key::Keyer;
use crate::{Error, IdRef, Key};

/// The arena grows by this many bytes, so nothing in it is ever moved.
const SEGMENT: usize = 1 << 20;
/// Records start at multiples of this, so a 32-bit address reaches 16 GiB.
const ALIGNMENT: usize = 4;
const PER_SEGMENT: usize = SEGMENT / ALIGNMENT;
/// In place of the length of a name: a key, and from `INTEGER` on a number without and with a sign.
const KEY: u32 = u32::MAX - 2;
const INTEGER: u32 = KEY + 1;

#[derive(Debug, Default)]
pub(super) struct Shard {
    /// Zero, or a tag above the address of a record. A tag is 32 bits of hash, and is odd.
    slots: Vec<u64>,
    /// The address of each index's record.
    addresses: Vec<u32>,
    /// A record is its index, the length of its name, and the name or else a word.
    arena: Vec<Vec<u8>>,
}

impl Shard {
    pub(super) fn len(&self) -> usize {
        self.addresses.len()
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        let arena: usize = self.arena.iter().map(Vec::len).sum();
        size_of_val(&self.slots[..]) + size_of_val(&self.addresses[..]) + arena
    }

    /// The bytes of a record that are worth asking for ahead.
    pub(super) fn usual_record(&self) -> usize {
        let bytes =
            self.arena.last().map_or(0, |last| (self.arena.len() - 1) * SEGMENT + last.len());
        (bytes / self.len().max(1)).min(64)
    }

    #[inline(always)]
    fn home(&self, tag: u32) -> usize {
        ((u64::from(tag) * self.slots.len() as u64) >> 32) as usize
    }

    /// The first slot from `at` on that is empty or has this tag, and its contents.
    #[inline(always)]
    fn probe(&self, tag: u32, mut at: usize) -> (usize, u64) {
        loop {
            at &= self.slots.len().wrapping_sub(1);
            let slot = self.slots.get(at).copied().unwrap_or(0);
            if slot == 0 || (slot >> 32) as u32 == tag {
                return (at, slot);
            }
            at += 1;
        }
    }

    /// The address of the first record with this tag, which is nearly always the one wanted.
    #[inline(always)]
    pub(super) fn candidate(&self, tag: u32) -> Option<u32> {
        Some(self.probe(tag, self.home(tag)).1).filter(|&slot| slot != 0).map(|slot| slot as u32)
    }

    #[inline(always)]
    pub(super) fn address(&self, index: usize) -> &u32 {
        &self.addresses[index]
    }

    #[inline(always)]
    pub(super) fn bytes(&self, address: u32) -> &[u8] {
        &self.arena[address as usize / PER_SEGMENT][address as usize % PER_SEGMENT * ALIGNMENT..]
    }

    #[inline(always)]
    pub(super) fn slot(&self, tag: u32) -> *const u64 {
        self.slots.as_ptr().wrapping_add(self.home(tag))
    }

    #[inline(always)]
    pub(super) fn record(&self, address: u32) -> (u32, IdRef<'_>) {
        let bytes = self.bytes(address);
        let word = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("a record"));
        let (index, len) = (word(0) as u32, (word(0) >> 32) as u32);
        match len {
            INTEGER.. => (index, IdRef::Integer(word(8), len > INTEGER)),
            KEY => (index, IdRef::Key(Key::from_bits(word(8)))),
            _ => (index, IdRef::Name(&bytes[8..][..len as usize])),
        }
    }

    /// The slot and record of `key`, or the empty slot where it belongs.
    #[inline]
    pub(super) fn find(
        &self,
        tag: u32,
        key: Key,
        id: IdRef,
        keyer: &Keyer,
    ) -> (usize, Option<(u32, IdRef<'_>)>) {
        let mut at = self.home(tag);
        loop {
            let (found, slot) = self.probe(tag, at);
            let record = (slot != 0).then(|| self.record(slot as u32));
            if record.is_none_or(|(_, known)| known == id || known.key(keyer) == key) {
                return (found, record);
            }
            at = found + 1;
        }
    }

    /// The index of `id`, whose key is `key`. A key that came without its name gets it here.
    #[inline]
    pub(super) fn intern(
        &mut self,
        tag: u32,
        key: Key,
        id: IdRef,
        keyer: &Keyer,
    ) -> Result<u32, Error> {
        if 4 * self.len() >= 3 * self.slots.len() {
            self.grow();
        }
        let (at, known) = self.find(tag, key, id, keyer);
        let index = match (known, id) {
            (None, _) => self.len() as u32,
            (Some((index, known)), _) if known == id => return Ok(index),
            (Some((index, _)), IdRef::Key(_)) => return Ok(index),
            (Some((index, IdRef::Key(_))), _) => index,
            (Some((_, known)), _) => {
                return Err(Error::NameCollision(known.min(id).to_id(), known.max(id).to_id()));
            }
        };
        let address = self.append(index, id).ok_or(Error::TooManyIds)?;
        self.slots[at] = u64::from(tag) << 32 | u64::from(address);
        match self.addresses.get_mut(index as usize) {
            Some(earlier) => *earlier = address,
            None => self.addresses.push(address),
        }
        Ok(index)
    }

    #[inline]
    fn append(&mut self, index: u32, id: IdRef) -> Option<u32> {
        let (len, bytes) = match id {
            IdRef::Integer(size, is_negative) => {
                (INTEGER + u32::from(is_negative), &size.to_le_bytes()[..])
            }
            IdRef::Key(key) => (KEY, &key.to_bits().to_le_bytes()[..]),
            IdRef::Name(name) => (u32::try_from(name.len()).ok().filter(|&len| len < KEY)?, name),
        };
        if self.arena.last().is_none_or(|last| last.len() + 8 + bytes.len() > SEGMENT) {
            self.arena.push(Vec::with_capacity(if self.arena.is_empty() { 0 } else { SEGMENT }));
        }
        let first = (self.arena.len() - 1) * PER_SEGMENT;
        let segment = self.arena.last_mut()?;
        let address = u32::try_from(first + segment.len() / ALIGNMENT).ok()?;
        segment.extend((u64::from(len) << 32 | u64::from(index)).to_le_bytes());
        segment.extend_from_slice(bytes);
        let end = segment.len().next_multiple_of(ALIGNMENT);
        segment.resize(end, 0);
        Some(address)
    }

    /// Slots are nearly in the order of their tags, so this reads and writes in order.
    #[cold]
    fn grow(&mut self) {
        let mut slots = Vec::new();
        // Zeroed by writing: an untouched page that is read first would fault twice.
        slots.resize((2 * self.slots.len()).max(8), std::hint::black_box(0));
        for slot in std::mem::replace(&mut self.slots, slots).into_iter().filter(|&slot| slot != 0)
        {
            let (at, _) = self.probe(0, self.home((slot >> 32) as u32));
            self.slots[at] = slot;
        }
    }
}

#[test]
fn two_names_with_one_key_are_an_error_and_two_with_one_tag_are_not() {
    let (keyer, mut shard) = (Keyer::new(Default::default()), Shard::default());
    let [ana, bo] = [b"ana", b"bob"].map(|name| IdRef::Name(name));
    let mut intern = |key: IdRef, id| shard.intern(1, key.key(&keyer), id, &keyer);
    let nameless = IdRef::Key(ana.key(&keyer));
    let indices = [(ana, nameless), (bo, bo), (ana, ana), (ana, nameless)];
    assert_eq!(indices.map(|(key, id)| intern(key, id).unwrap()), [0, 1, 0, 0]);
    assert!(intern(ana, bo).unwrap_err().to_string().contains(r#""ana" and "bob""#));
}
