//! One-sparse cells and sparse recovery, against a map.

use std::collections::BTreeMap;

use gs_l0::{Error, Index, Linear, MAX_VALUE, OneSparse, Outcome, Seed, SparseRecovery};

fn lone<I: Index>(index: I, value: i64) -> Outcome<(I, i64)> {
    let mut cell = OneSparse::new(Seed::new(value as u64));
    cell.update(index, value);
    cell.recover().map(|entry| (entry.index(), entry.value()))
}

#[test]
fn even_and_large_values_decode_at_every_width() {
    for value in [1, 2, 256, 65_536, 1 << 19, 1_000_000, MAX_VALUE] {
        for value in [value, -value] {
            for word in [0, 1, 0xffff_fffe_ffff_ffff, u64::MAX] {
                assert_eq!(lone(word, value), Outcome::Found((word, value)));
                assert_eq!(lone([word, !word], value), Outcome::Found(([word, !word], value)));
            }
        }
    }
}

#[test]
fn values_past_the_limit_fail() {
    for value in
        [MAX_VALUE + 1, -MAX_VALUE - 1, 1 << 21, (1 << 21) + 1, (1 << 21) - 1, 1 << 40, i64::MIN]
    {
        assert_eq!(lone(7u64, value), Outcome::Failed, "{value}");
        assert_eq!(lone([7u64, 8], value), Outcome::Failed, "{value}");
    }
    assert_eq!(lone(7u64, 0), Outcome::Empty);
}

#[test]
fn several_entries_never_pass_as_one() {
    for trial in 0..20_000u64 {
        let scale = if trial % 500 == 0 { 65_536 } else { 1 };
        let mut cell = OneSparse::new(Seed::new(trial));
        for (index, value) in [(trial, 1), (trial + 2, 1), (trial + 1, -1)] {
            cell.update(index, value * scale);
        }
        assert_eq!(cell.recover(), Outcome::Failed);
    }
}

#[test]
fn a_full_table_fails_no_more_often_than_promised_and_is_never_wrong() {
    for (capacity, trials) in [(1, 500), (4, 3000), (30, 3000), (300, 600), (20_000, 10)] {
        let mut failures = 0;
        for trial in 0..trials {
            let mut table = SparseRecovery::new(Seed::new(trial), capacity, 0.01).unwrap();
            let truth: Vec<(u64, i64)> =
                (0..capacity as u64).map(|i| (i << 32, i as i64 % 7 * 2 - 5)).collect();
            table.update_all(&truth);
            match table.recover() {
                Outcome::Found(all) => {
                    assert!(all.iter().map(|e| (e.index(), e.value())).eq(truth))
                }
                Outcome::Empty => panic!("the vector is not zero"),
                Outcome::Failed => failures += 1,
            }
        }
        assert!(failures * 100 <= trials, "capacity {capacity}: {failures} of {trials}");
    }
}

#[test]
fn an_overfull_table_fails_until_it_is_drained() {
    let mut table = SparseRecovery::new(Seed::new(1), 20, 1e-6).unwrap();
    assert_eq!(table.recover(), Outcome::Empty);
    (0..5000).for_each(|i| table.update([i, i * i], 2));
    assert_eq!(table.recover(), Outcome::Failed);
    (20..5000).for_each(|i| table.update([i, i * i], -2));
    assert_eq!(table.recover().found().unwrap().len(), 20);
    (0..20).for_each(|i| table.update([i, i * i], -2));
    assert_eq!(table.recover(), Outcome::Empty);
}

#[test]
fn tables_add_and_subtract() {
    let blank = SparseRecovery::new(Seed::new(2), 64, 1e-6).unwrap();
    let (mut sum, mut truth) = (blank.clone(), BTreeMap::new());
    for shard in 0..10 {
        let factor = if shard % 2 == 0 { 1 } else { -1 };
        let mut part = blank.clone();
        for word in Seed::new(shard).stream().take(200) {
            part.update(word % 64, 1);
            *truth.entry(word % 64).or_insert(0) += factor;
        }
        sum.add_scaled(&part, factor).unwrap();
    }
    truth.retain(|_, value| *value != 0);
    assert!(sum.recover().found().unwrap().iter().map(|e| (e.index(), e.value())).eq(truth));

    let (mut a, mut b) = (OneSparse::new(Seed::new(1)), OneSparse::new(Seed::new(1)));
    a.update(4u64, 2);
    a.update(5, 3);
    b.update(4, 2);
    a.subtract(&b).unwrap();
    assert_eq!(a.recover().found().map(|e| (e.index(), e.value())), Some((5, 3)));
}

#[test]
fn unlike_tables_and_bad_parameters_are_refused() {
    let table =
        |seed, capacity| SparseRecovery::<u64>::new(Seed::new(seed), capacity, 0.01).unwrap();
    assert_eq!(
        table(1, 9).add(&table(2, 9)),
        Err(Error::DifferentSeed(Seed::new(1), Seed::new(2)))
    );
    assert_eq!(table(1, 9).add(&table(1, 90)), Err(Error::DifferentShape));
    for delta in [0.0, 1.0, -1.0, f64::NAN] {
        assert!(matches!(
            SparseRecovery::<u64>::new(Seed::new(1), 9, delta),
            Err(Error::NotAFraction { .. })
        ));
    }
    assert_eq!(
        SparseRecovery::<u64>::new(Seed::new(1), usize::MAX, 0.1).err(),
        Some(Error::TooLarge)
    );
    assert_eq!(gs_l0::L1Sampler::new(Seed::new(1), 1e-8, 0.1).err(), Some(Error::TooLarge));
}
