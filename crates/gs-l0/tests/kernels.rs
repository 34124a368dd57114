//! Every kernel against a slow reference that shares no code with the library's columns.

use gs_hash::{Fingerprint, Mixer, MultiplyShift};
use gs_l0::{ColumnFamily, Columns, Index, Kernel, Outcome, Seed};

/// The words of the cells, row by row, as docs/guarantees.md describes them.
fn reference(seed: Seed, columns: usize, updates: &[(Vec<u64>, i64)]) -> Vec<u64> {
    let mixer = Mixer::new(seed.derive("mixer"));
    let fingerprint = Fingerprint::new(seed.derive("fingerprint"));
    let mut words = Vec::new();
    for (limbs, delta) in updates {
        let mut mixed = 0;
        for limb in limbs {
            mixed = mixer.mix(mixed ^ limb);
        }
        let (mut term, hash) = match limbs[..] {
            [_] => (vec![mixed], fingerprint.hash(mixed)),
            [low, high] => {
                let index = u128::from(high) << 64 | u128::from(low);
                let pieces = (0..3).map(|piece| ((index >> (43 * piece)) % (1 << 43)) as u64);
                (pieces.collect(), fingerprint.hash(mixed ^ high))
            }
            [low, middle, high] => {
                let index = u128::from(middle) << 64 | u128::from(low);
                let pieces = (0..3).map(|piece| ((index >> (43 * piece)) % (1 << 43)) as u64);
                let hash = fingerprint.hash(mixed ^ middle ^ high.rotate_left(32));
                (pieces.chain([high % (1 << 32), high >> 32]).collect(), hash)
            }
            _ => unreachable!(),
        };
        term.push(hash / (1 << 21) * (1 << 21) + 1);
        for column in 0..columns {
            let hash =
                MultiplyShift::new(seed.derive("columns").nth(column as u64)).hash(mixed) as usize;
            let halvings = (0..=30).take_while(|halvings| hash < 1 << (30 - halvings)).count();
            let row = if halvings == 0 { hash % 16 } else { 14 + 2 * halvings + hash % 2 };
            words.resize(words.len().max((row + 1) * columns * term.len()), 0u64);
            for (at, word) in term.iter().enumerate() {
                let sum = &mut words[(row * columns + column) * term.len() + at];
                *sum = sum.wrapping_add(word.wrapping_mul(*delta as u64));
            }
        }
    }
    words
}

fn assert_kernels_agree<I: Index>(
    columns: u16,
    updates: &[(I, i64)],
    limbs: impl Fn(I) -> Vec<u64>,
) {
    let seed = Seed::new(11);
    let plain: Vec<_> = updates.iter().map(|&(index, delta)| (limbs(index), delta)).collect();
    let expected = reference(seed, columns.into(), &plain);
    for kernel in Kernel::available() {
        let family = ColumnFamily::new(seed, columns).with_kernel(kernel);
        let mut cells = Columns::default();
        family.update_all(&mut cells, updates, |_, update| update);
        let actual: Vec<u64> = cells.words().flatten().copied().collect();
        assert!(
            actual == expected,
            "{}: {columns} columns, {} updates",
            kernel.name(),
            updates.len()
        );
    }
}

#[test]
fn kernels_agree_at_every_lane_and_chunk_boundary() {
    let shapes = [1, 2, 7, 8, 9, 16, 21, 212, 213, 425, 426].map(|it| [(it, 2), (it, 5)]);
    for (columns, deltas) in shapes.into_iter().flatten() {
        for count in [0, 1, 2, 3, 7, 8, 9, 15, 16, 17, 63, 64, 65, 127, 129, 1000] {
            let words = || Seed::new(count as u64).stream().take(count);
            let delta = |word: u64| [1, -1, 0, 65_536, i64::MIN + 3][word as usize % deltas];
            let narrow: Vec<_> = words().map(|word| (word, delta(word))).collect();
            assert_kernels_agree(columns, &narrow, |index| vec![index]);
            let wide: Vec<_> =
                words().map(|word| ([word, word.rotate_left(9)], delta(word))).collect();
            assert_kernels_agree(columns, &wide, |index| index.to_vec());
            let widest: Vec<_> = words().map(|word| ([!word, 5, word], delta(word))).collect();
            assert_kernels_agree(columns, &widest, |index| index.to_vec());
        }
    }
}

#[test]
fn kernels_agree_on_the_deepest_rows() {
    // Chance would take billions of entries to get there. With the high half of a word fixed, its
    // hash is `factor * low + offset`, so sorting the multiples of `factor` finds any wanted hash.
    let seed = Seed::new(11);
    let placer = MultiplyShift::new(seed.derive("columns").nth(0));
    let mixer = Mixer::new(seed.derive("mixer"));
    let [factor, b, c] = placer.coefficients();
    let offset = factor.wrapping_mul(b).wrapping_add(c);
    let mut small: Vec<(u64, u64)> =
        (0..1 << 16).map(|low| (factor.wrapping_mul(low), low)).collect();
    small.sort_unstable();
    let near_zero = (0..1u64 << 16).filter_map(|high| {
        let wanted = factor.wrapping_mul(high << 16).wrapping_add(offset).wrapping_neg();
        small.get(small.partition_point(|entry| entry.0 < wanted)).map(|entry| high << 16 | entry.1)
    });
    let deep: Vec<_> = near_zero.map(|word| (mixer.unmix(word), 1)).collect();
    assert!(deep.iter().any(|&(index, _)| placer.hash(mixer.mix(index)) < 2));
    assert_kernels_agree(8, &deep, |index| vec![index]);
    let deepest = deep.iter().copied().min_by_key(|entry| placer.hash(mixer.mix(entry.0)));
    assert_kernels_agree(425, deepest.as_slice(), |index| vec![index]);
}

#[test]
fn a_column_misses_about_one_time_in_twenty_and_returns_only_true_entries() {
    for size in [2u64, 3, 40, 100, 3000] {
        let (mut misses, mut reads) = (0, 0);
        for seed in 0..400 {
            let family = ColumnFamily::new(Seed::new(seed), 8);
            let mut cells = Columns::default();
            let indices: Vec<u64> = (0..size).map(|i| i << 32 | (i + 1)).collect();
            family.update_all(&mut cells, &indices, |at, index| (index, 1 - at as i64 % 2 * 2));
            for column in 0..8 {
                reads += 1;
                match family.read(&cells, column, |_| true) {
                    Outcome::Found(all) => assert!(
                        all.iter().all(|e| indices[(e.index() >> 32) as usize] == e.index())
                    ),
                    Outcome::Empty => panic!("the vector is not zero"),
                    Outcome::Failed => misses += 1,
                }
            }
        }
        assert!(misses * 100 < reads * 6, "{size} entries: {misses} of {reads}");
    }
}
