//! Summaries as other people's code uses them: as bytes, with operators, and through the traits.

use std::fmt::Debug;

use gs_hash::{ByteHasher, HashFamily, Mixer};
use gs_l0::*;

const SEED: Seed = Seed::new(5);

/// Returns a hash of the bytes.
fn travels<S: Stored + Linear<Error = Error> + Clone, T: PartialEq + Debug>(
    empty: S,
    update: impl Fn(&mut S, u64, i64),
    read: impl Fn(&S) -> T,
) -> u64 {
    let [mut here, mut there, mut whole] = [(); 3].map(|()| empty.clone());
    (0..40).for_each(|index| update(&mut here, index, 3));
    (1..40).for_each(|index| update(&mut there, index, -3));
    update(&mut whole, 0, 3);
    let bytes = there.to_bytes();
    here.add(&S::from_bytes(&bytes, SEED).unwrap()).unwrap();
    here.add(&S::from_bytes(&empty.to_bytes(), SEED).unwrap()).unwrap();
    assert!(read(&here) == read(&whole) && read(&here) != read(&empty));

    let refusal = S::from_bytes(&bytes, Seed::new(6)).err();
    assert_eq!(refusal, Some(Error::DifferentSeed(Seed::new(6), SEED)));
    assert!(OneSparseFamily::new(SEED).cell_from_bytes(&bytes).is_err());
    for at in 0..bytes.len().min(90) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x41;
        assert!(
            S::from_bytes(&damaged, SEED).is_err() && S::from_bytes(&bytes[..at], SEED).is_err()
        );
        // With a good checksum it may be another summary, but must not panic.
        let (body, sum) = damaged.split_last_chunk_mut().unwrap();
        *sum = ByteHasher::new(Seed::new(0)).hash(body).to_le_bytes();
        assert!(S::from_bytes(&damaged, SEED).is_err() || at == 5 || at >= 16);
    }
    ByteHasher::new(SEED).hash(&bytes)
}

/// The hashes freeze the format.
#[test]
fn every_summary_is_sent_and_added() -> Result<(), Error> {
    let wide = |table: &mut SparseRecovery<[u64; 2]>, index, delta| table.update([index, 9], delta);
    let hashes = [
        travels(OneSparse::new(SEED), OneSparse::<u64>::update, OneSparse::recover),
        travels(SparseRecovery::new(SEED, 4, 0.01)?, wide, SparseRecovery::recover),
        travels(L0Sampler::new(SEED, 0.1, 0.1)?, L0Sampler::update, L0Sampler::sample),
        travels(L1Sampler::new(SEED, 0.5, 0.1)?, L1Sampler::update, L1Sampler::sample),
        travels(L0Estimator::new(SEED, 0.3, 0.1)?, L0Estimator::update, L0Estimator::estimate),
        travels(F2Estimator::new(SEED, 0.5, 0.005)?, F2Estimator::update, F2Estimator::estimate),
    ];
    assert_eq!(
        hashes.map(|hash| hash as u32),
        [2966091599, 203578466, 2881275373, 2834281322, 1201709143, 2528057710]
    );
    Ok(())
}

#[test]
fn cells_and_columns_go_only_to_their_family() {
    let family = OneSparseFamily::new(SEED);
    let bytes = family.to_bytes(family.cell(9, 4));
    assert_eq!(family.cell_from_bytes(&bytes), Ok(family.cell(9, 4)));
    assert!(OneSparseFamily::new(Seed::new(6)).cell_from_bytes(&bytes).is_err());

    let (family, mut columns) = (ColumnFamily::<u64>::new(SEED, 4), Columns::default());
    family.update_all(&mut columns, &[7], |_, index| (index, 2));
    let bytes = family.to_bytes(&columns);
    let sent = family.columns_from_bytes(&bytes).unwrap();
    assert_eq!(family.read(&sent, 3, |_| true), Outcome::Found(vec![Entry::new(7, 2)]));
    let fewer = ColumnFamily::<u64>::new(SEED, 2).columns_from_bytes(&bytes);
    assert_eq!(fewer.err(), Some(Error::DifferentShape));
}

#[test]
fn a_sampler_that_mostly_fails_does_not_conform() {
    #[derive(Clone)]
    struct Lone(OneSparse);

    impl Linear for Lone {
        type Error = Error;

        fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
            self.0.add_scaled(&other.0, factor)
        }
    }

    impl Sampler for Lone {
        fn update(&mut self, index: u64, delta: i64) {
            self.0.update(index, delta);
        }

        fn sample(&self) -> Outcome<Entry> {
            self.0.recover()
        }
    }

    let verdict = check_sampler(|seed| Lone(OneSparse::new(seed)));
    assert_eq!(verdict, Err("of 2 entries it fails for 60 of 60 seeds".into()));
}

#[test]
fn a_sampler_that_is_not_linear_does_not_conform() {
    #[derive(Clone)]
    struct Bent(L0Sampler, fn(i64) -> i64);

    impl Linear for Bent {
        type Error = Error;

        fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
            self.0.add_scaled(&other.0, self.1(factor))
        }
    }

    impl Sampler for Bent {
        fn update(&mut self, index: u64, delta: i64) {
            self.0.update(index, delta);
        }

        fn sample(&self) -> Outcome<Entry> {
            self.0.sample()
        }
    }

    for bend in [|factor: i64| -factor.abs(), i64::signum, i64::abs] {
        let verdict = check_sampler(|seed| Bent(L0Sampler::new(seed, 0.1, 0.1).unwrap(), bend));
        assert!(verdict.unwrap_err().contains("it gives Found"));
    }
}

#[test]
fn a_sampler_is_read_only_with_its_hash_family() {
    #[derive(Clone, Debug)]
    struct Mixed(Mixer);

    impl HashFamily for Mixed {
        fn select(seed: Seed, _: usize) -> Self {
            Self(Mixer::new(seed))
        }

        fn hash(&self, key: u64) -> u64 {
            self.0.mix(key)
        }
    }

    let bytes = L0Sampler::<Mixed>::with_family(SEED, 0.1, 0.1).unwrap().to_bytes();
    assert!(L0Sampler::<Mixed>::from_bytes(&bytes, SEED).is_ok());
    let refusal = <L0Sampler>::from_bytes(&bytes, SEED).err();
    assert_eq!(refusal, Some(Error::Unreadable("they are of another hash family")));
}

#[test]
fn summaries_extend_and_have_operators() -> Result<(), Error> {
    let of = |seed, indices: std::ops::Range<u64>| {
        let mut table = SparseRecovery::new(seed, 4, 1e-6)?;
        table.extend(indices.map(|index| (index, 2)));
        Ok::<_, Error>(table)
    };
    let sum = (of(SEED, 0..50)? + &of(SEED, 50..99)?)?;
    assert_eq!((sum - of(SEED, 0..100)?)?.recover(), Outcome::Found(vec![Entry::new(99, -2)]));
    assert!((of(SEED, 0..1)? + of(Seed::new(6), 0..1)?).is_err());
    let (one, two) = (of(SEED, 0..1)?, of(SEED, 0..2)?);
    assert_eq!((&(&one + &one)? - &two)?.recover(), (one - of(SEED, 1..2)?)?.recover());
    Ok(())
}
