//! Sorting ids as labels are chosen, twelve bytes at a time, without comparing them in the arena.

use super::key::{is_plain_number, plain_number};
use super::table::IdTable;
use crate::{IdRef, in_parallel, sort_in_parallel};

const PREFIX: usize = 12;
/// The top byte of a first prefix. Negative numbers have 0.
const NATURAL: u128 = 1 << 88;
const NAME: u128 = 2 << 88;
/// Ids that agree in so many prefixes are compared whole.
const DEEPEST: usize = 32;
/// Fewer ids than this are not worth a thread.
const PER_THREAD: usize = 1 << 14;

/// Sorts numbers by their ids, and returns how many of those are negative.
pub(super) fn sort(numbers: &mut [u32], ids: &IdTable, threads: usize) -> usize {
    // A prefix above the number.
    let mut items = vec![0; numbers.len()];
    sort_from(0, numbers, &mut items, ids, threads);
    numbers.partition_point(|&number| ids.with_id(number, |id| prefix(id, 0) < NATURAL))
}

/// Sorts `numbers`, whose ids agree in their first `depth` prefixes.
fn sort_from(depth: usize, numbers: &mut [u32], items: &mut [u128], ids: &IdTable, threads: usize) {
    let threads = threads.min(items.len() / PER_THREAD).max(1);
    let share = items.len().div_ceil(threads).max(1);
    in_parallel(numbers.chunks(share).zip(items.chunks_mut(share)), |(numbers, items)| {
        let mut items = items.iter_mut().zip(numbers);
        ids.view().for_each(numbers, |id| {
            items
                .next()
                .into_iter()
                .for_each(|(item, &number)| *item = prefix(id, depth) << 32 | u128::from(number));
        });
    });
    sort_in_parallel(items, threads);
    break_ties(depth, numbers, items, ids, threads);
}

/// Writes the numbers of sorted `items`, and sorts those of one prefix further.
fn break_ties(
    depth: usize,
    mut numbers: &mut [u32],
    items: &mut [u128],
    ids: &IdTable,
    threads: usize,
) {
    if threads > 1 && items.len() > PER_THREAD {
        let middle = items[items.len() / 2] >> 32;
        let cuts =
            [middle, middle + 1].map(|bound| items.partition_point(|item| item >> 32 < bound));
        if let Some(cut) = cuts
            .into_iter()
            .filter(|cut| cut % items.len() > 0)
            .min_by_key(|cut| cut.abs_diff(items.len() / 2))
        {
            let share = (threads * cut + items.len() / 2) / items.len();
            let (numbers, items) = (numbers.split_at_mut(cut), items.split_at_mut(cut));
            let halves = [(numbers.0, items.0, share), (numbers.1, items.1, threads - share)];
            in_parallel(halves, |(numbers, items, threads)| {
                break_ties(depth, numbers, items, ids, threads)
            });
            return;
        }
    }
    for tied in items.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
        let theirs = numbers.split_off_mut(..tied.len()).unwrap_or_default();
        theirs.iter_mut().zip(&*tied).for_each(|(number, &item)| *number = item as u32);
        let goes_on = (depth > 0 || tied[0] >> 32 >= NAME) && (tied[0] >> 32) as u8 != 0;
        if tied.len() > 1 && goes_on && depth < DEEPEST {
            sort_from(depth + 1, theirs, tied, ids, threads);
        } else if tied.len() > 1 {
            theirs.sort_by_cached_key(|&number| ids.with_id(number, |id| id.to_id()));
        }
    }
}

/// 96 bits that order ids which agree in the prefixes before, or else tie.
#[inline]
fn prefix(id: IdRef, depth: usize) -> u128 {
    let signed =
        |size: u128, is_negative| if is_negative { NATURAL - size } else { NATURAL + size };
    let name = match id {
        IdRef::Integer(size, is_negative) => return signed(size.into(), is_negative),
        IdRef::Key(_) => return id.with_text(|text| prefix(IdRef::Name(text), depth)),
        IdRef::Name(name) => name,
    };
    let digits = name.strip_prefix(b"-").unwrap_or(name);
    if digits.len() > 19 && is_plain_number(digits) {
        let size =
            (digits.len() as u128) << 64 | u128::from(plain_number(&digits[..19]).unwrap_or(0));
        return signed(size.min(NATURAL - 1), digits.len() < name.len());
    }
    let rest = name.get((depth * PREFIX).saturating_sub(1)..).unwrap_or_default();
    let padded = || std::array::from_fn(|at| *rest.get(at).unwrap_or(&0));
    let bytes = u128::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
    if depth == 0 { NAME | bytes >> 40 } else { bytes >> 32 }
}
