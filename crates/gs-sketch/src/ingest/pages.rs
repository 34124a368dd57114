//! Entries in small allocations of one size, and reading them back from memory.

use gs_l0::prefetch;

/// Pages are all of this many bytes, so the allocator reuses them without gaps.
pub(crate) const PAGE_BYTES: usize = 2048;

pub(crate) type Pages<E> = Vec<Vec<E>>;

pub(crate) const fn page_len<E>() -> usize {
    PAGE_BYTES / size_of::<E>()
}

/// Visits the positions in a page, and meanwhile asks for the `next` page a little at a time. All at
/// once, most of it would be refused.
#[inline(always)]
fn walk<E>(len: usize, next: *const E, mut visit: impl FnMut(usize)) {
    const STEP: usize = 16;
    for start in (0..len / STEP).map(|steps| steps * STEP) {
        for line in (0..STEP).step_by(64 / size_of::<E>()) {
            prefetch(next.wrapping_add(start + line));
        }
        for at in start..start + STEP {
            visit(at);
        }
    }
    for at in len / STEP * STEP..len {
        visit(at);
    }
}

fn start_of_next<E>(pages: &[impl AsRef<[E]>], number: usize) -> *const E {
    pages.get(number + 1).unwrap_or(&pages[number]).as_ref().as_ptr()
}

/// Visits the entries of pages that have left the cache.
#[inline(always)]
pub(crate) fn for_each_entry<E: Copy>(pages: &[impl AsRef<[E]>], mut visit: impl FnMut(E)) {
    for (number, page) in pages.iter().map(AsRef::as_ref).enumerate() {
        walk(
            page.len(),
            start_of_next(pages, number),
            #[inline(always)]
            |at| visit(page[at]),
        );
    }
}

/// Likewise, and drops the entries that `keep` refuses.
#[inline(always)]
pub(crate) fn retain_entries<E: Copy>(pages: &mut [Vec<E>], mut keep: impl FnMut(E) -> bool) {
    for number in 0..pages.len() {
        let next = start_of_next(pages, number);
        let (page, mut kept) = (&mut pages[number][..], 0);
        walk(
            page.len(),
            next,
            #[inline(always)]
            |at| {
                if keep(page[at]) {
                    page[kept] = page[at];
                    kept += 1;
                }
            },
        );
        pages[number].truncate(kept);
    }
}
