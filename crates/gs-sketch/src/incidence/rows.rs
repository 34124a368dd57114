//! The vectors of all vertices, in blocks.

use std::sync::Arc;

use gs_l0::prefetch;

use super::vector::{Context, Rules, Vector};
use crate::Slots;
use crate::exact::netting::Netting;
use crate::ingest::router::block_of;
use crate::vertex::table::IdTable;

pub(crate) const BLOCK_BITS: u32 = 9;
pub(crate) const BLOCKS: usize = 1 << BLOCK_BITS;

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    slots: Slots,
    pub(crate) vectors: Vec<Vector>,
}

impl Block {
    /// The slot of `owner`, which is added if it is new.
    #[inline]
    pub(crate) fn slot(&mut self, owner: u32) -> usize {
        self.slots.get(owner >> BLOCK_BITS).unwrap_or_else(|| {
            self.vectors.push(Vector { owner, ..Vector::default() });
            self.slots.push(owner >> BLOCK_BITS)
        }) as usize
    }

    #[inline]
    pub(crate) fn vector(&mut self, owner: u32) -> &mut Vector {
        let slot = self.slot(owner);
        &mut self.vectors[slot]
    }
}

/// An edge is in the vectors of both its ends, so that each can be read, updated or added alone.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    pub(crate) rules: Rules,
    pub(crate) ids: Arc<IdTable>,
    /// Allocated as they are needed, because a sketch of weights has thousands of small graphs.
    pub(crate) blocks: Vec<Option<Box<Block>>>,
    netting: Netting,
}

impl Rows {
    pub(crate) fn new(rules: Rules, ids: Arc<IdTable>) -> Self {
        Self { rules, ids, blocks: Vec::new(), netting: Netting::default() }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Vector> {
        self.blocks.iter().flatten().flat_map(|block| &block.vectors)
    }

    #[inline(always)]
    fn block(&self, owner: u32) -> Option<&Block> {
        self.blocks.get(block_of::<BLOCKS>(owner))?.as_deref()
    }

    #[inline]
    pub(crate) fn get(&self, owner: u32) -> Option<&Vector> {
        let block = self.block(owner)?;
        Some(&block.vectors[block.slots.get(owner >> BLOCK_BITS)? as usize])
    }

    /// Asks for the memory that these owners and neighbours lead to, one link of all chains at a time.
    #[inline]
    pub(crate) fn prefetch(&self, half_edges: impl Iterator<Item = (u32, u32)> + Clone) {
        for (owner, _) in half_edges.clone() {
            self.block(owner).inspect(|block| block.slots.prefetch(owner >> BLOCK_BITS));
        }
        for vector in half_edges.clone().filter_map(|(owner, _)| self.get(owner)) {
            prefetch(vector);
            prefetch(std::ptr::from_ref(vector).wrapping_add(1).wrapping_byte_sub(1));
        }
        half_edges.for_each(|(owner, neighbour)| {
            _ = self.get(owner).inspect(|vector| vector.prefetch(neighbour))
        });
    }

    #[inline(always)]
    fn vector(&mut self, owner: u32) -> (&mut Vector, Context<'_>) {
        self.blocks.resize_with(BLOCKS, || None);
        let vector = self.blocks[block_of::<BLOCKS>(owner)].get_or_insert_default().vector(owner);
        (vector, Context { rules: &self.rules, ids: self.ids.view(), netting: &mut self.netting })
    }

    #[inline]
    pub(crate) fn add_edge(&mut self, u: u32, v: u32, count: i64) {
        for (owner, neighbour) in [(u, v), (v, u)] {
            let (vector, mut context) = self.vector(owner);
            vector.add(&mut context, neighbour, if u == v { 0 } else { count });
        }
    }

    /// Adds `factor` times a vector, in which `number` turns numbers into ours.
    pub(crate) fn add_vector(
        &mut self,
        mut other: Vector,
        number: impl Fn(u32) -> u32,
        factor: i64,
    ) {
        if other.listed().any(|(neighbour, _)| number(neighbour) != neighbour) {
            let bits = other.more.as_mut().map(|more| std::mem::take(&mut more.bits));
            other.plain.extend(crate::bitmap::ones(&bits.unwrap_or_default()));
            other.plain.iter_mut().for_each(|neighbour| *neighbour = number(*neighbour));
            let counted = other.more.iter_mut().flat_map(|more| &mut more.counted);
            counted.for_each(|entry| entry.0 = number(entry.0));
        }
        other.owner = number(other.owner);
        let (vector, mut context) = self.vector(other.owner);
        vector.add_scaled(&mut context, other, factor);
    }

    /// Adds the lists of a vector, and leaves the sum in the form that it has.
    pub(crate) fn append(&mut self, other: &Vector) {
        let (vector, _) = self.vector(other.owner);
        other.listed().for_each(|entry| match entry.1 {
            1 => vector.plain.push(entry.0),
            _ => vector.more().counted.push(entry),
        });
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        let blocks = self
            .blocks
            .iter()
            .flatten()
            .map(|block| size_of::<Block>() + block.slots.size_in_bytes());
        size_of_val(&self.blocks[..])
            + blocks.chain(self.iter().map(Vector::size_in_bytes)).sum::<usize>()
    }
}
