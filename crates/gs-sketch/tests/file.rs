//! The `.gsk` file: what is written reads back, and nothing else does.

use gs_hash::ByteHasher;
use gs_sketch::{Config, Error, Linear, MemoryStream, Op, SampleShape, Seed, SketchSet, pass};

/// `golden_stream` twice over, with six vertices sketched. It must never be written again.
const VERSION_1: &[u8] = include_bytes!("data/version-1.gsk");
/// `golden_samples`. It must never be written again either.
const SAMPLES: &[u8] = include_bytes!("data/version-2-samples.gsk");

/// Every part of the format: both widths, lists, counts, a bitmap, cells, ranges and classes.
fn golden_stream() -> MemoryStream {
    let mut stream = MemoryStream::default();
    stream.declare(0..4).declare(1000..1003);
    stream
        .insert("ana", "bo")
        .insert("bo", 2)
        .insert(u64::MAX, -1)
        .insert("right:4", 1)
        .delete(7, 8);
    for _ in 0..5 {
        stream.push(Op::Insert, 1, 2, -2.7);
    }
    for neighbour in 1..80 {
        stream.insert(0, neighbour);
    }
    stream
}

fn sketched(config: Config, epsilon: Option<f64>, stream: &MemoryStream) -> SketchSet {
    let mut set = SketchSet::new(&config, epsilon).unwrap();
    pass(stream, &mut set, 2).unwrap();
    set
}

fn golden_config() -> Config {
    Config::default().with_seed(7).with_columns(2).with_forests(2).with_double_cover(true)
}

fn bytes(set: &SketchSet) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(set.write(&mut bytes).unwrap(), bytes.len() as u64);
    bytes
}

/// Asserts that every cell of every family of `difference` is zero.
fn assert_nothing_left(difference: &SketchSet) {
    let classes =
        difference.weights().into_iter().flat_map(|classes| classes.iter().map(|class| class.1));
    for sketch in classes.chain([difference.incidence()]) {
        for (row, forest) in sketch
            .rows()
            .flat_map(|row| (0..sketch.config().forests()).map(move |forest| (row, forest)))
        {
            let mut cut = sketch.cut(forest);
            cut.add_vertices([row.key()]);
            assert_eq!(cut.read(0, |_| None), gs_sketch::Outcome::Empty);
        }
        let within = sketch.edges_within_sides(|key| Some(key.to_bits() % 3 == 0));
        assert!(within.is_none_or(|outcome| outcome == gs_sketch::Outcome::Empty));
    }
}

#[test]
fn version_1_opens_whole() {
    let mut stored = SketchSet::read(VERSION_1).unwrap();
    let sketch = stored.incidence();
    assert_eq!(
        (sketch.digest(), sketch.updates(), sketch.sketched_vertices()),
        (0x6abf_d8ef_3008_67d0, 178, 6)
    );
    let weights: Vec<_> = stored.weights().unwrap().iter().map(|class| class.0).collect();
    assert_eq!(weights, [-2.0, 1.0]);

    let today = sketched(golden_config(), Some(0.5), &golden_stream());
    assert!(sketch.vertices().iter().eq(today.incidence().vertices().iter()));
    stored.add_scaled(&today, -2).unwrap();
    assert_nothing_left(&stored);
}

/// The sum of `golden_stream` in the exact store, and of three edges in each kind of table.
fn golden_samples() -> SketchSet {
    let shape = Some(SampleShape::new(0.5, 4).unwrap());
    let mut few = MemoryStream::default();
    few.insert(1, 2).insert("ana", 3).push(Op::Insert, "bo", 9, 2.5);
    let configs = [golden_config(), golden_config().with_exact_below(0)];
    let mut sets = configs.map(|config| SketchSet::with_samples(&config, None, shape).unwrap());
    pass(&golden_stream(), &mut sets[0], 1).unwrap();
    pass(&few, &mut sets[1], 1).unwrap();
    let [mut sum, other] = sets;
    sum.add(&other).unwrap();
    sum
}

#[test]
fn stored_samples_open_whole() {
    let levels =
        |set: &SketchSet, weights| set.clone().into_samples(weights).unwrap().into_levels();
    let mut stored = SketchSet::read(SAMPLES).unwrap();
    assert!(levels(&stored, true).has_negative_weight() && levels(&stored, false).is_sketched());
    stored.add_scaled(&golden_samples(), -1).unwrap();
    for left in [levels(&stored, true), levels(&stored, false)] {
        assert!(left.next_inverse_rate().is_none() && !left.has_negative_weight());
    }
}

#[test]
fn what_is_written_reads_back_across_frames() {
    let random = Seed::new(1).stream().take(3000);
    let stream: MemoryStream =
        random.map(|word| (word % 900, format!("n{}", word >> 55))).collect();
    for config in [
        Config::default(),
        Config::default().with_exact_below(0),
        golden_config().with_exact_below(5),
    ] {
        let set = sketched(config, Some(0.0), &stream);
        let file = bytes(&set);
        assert_eq!(file.len() > 1 << 20, config.exact_below() == 0);
        let mut read = SketchSet::read(&file[..]).unwrap();
        let (ours, theirs) = (read.incidence(), set.incidence());
        assert_eq!(
            (ours.config(), ours.digest(), ours.updates()),
            (&config, theirs.digest(), 3000)
        );
        assert!(ours.vertices().iter().eq(theirs.vertices().iter()));
        read.add_stored(&file[..], 2).unwrap();
        read.add_scaled(&set, -3).unwrap();
        assert_nothing_left(&read);
    }
}

#[test]
fn every_truncation_and_flipped_byte_is_refused() {
    for len in 0..VERSION_1.len() {
        assert!(
            matches!(SketchSet::read(&VERSION_1[..len]), Err(Error::Damaged(_))),
            "{len} bytes"
        );
        for flip in [1, 0x80, 0xff] {
            let mut damaged = VERSION_1.to_vec();
            damaged[len] ^= flip;
            assert!(
                matches!(
                    SketchSet::read(&damaged[..]),
                    Err(Error::Damaged(_) | Error::LaterVersion(..))
                ),
                "byte {len}"
            );
        }
    }
    assert!(SketchSet::read(&[VERSION_1, b"x"].concat()[..]).is_err());
}

#[test]
fn a_damaged_body_with_good_checksums_never_panics() {
    damage(VERSION_1, 4000);
    damage(SAMPLES, 800);
}

fn damage(whole: &[u8], trials: usize) {
    let body = &whole[16..whole.len() - 20];
    let (mut refused, mut accepted) = (0, 0);
    for trial in 0..trials as u64 {
        let [at, value, wide] = Seed::new(trial).words();
        let (mut body, at) = (body.to_vec(), at as usize % body.len());
        let replacement = if wide % 4 == 0 { vec![0xff; 9] } else { vec![value as u8] };
        body.splice(at..=at, replacement);
        let first = ByteHasher::new(Seed::new(whole[8].into())).hash(&body);
        let last = ByteHasher::new(Seed::new(first)).hash(&[]);
        let file = [
            &whole[..12],
            &(body.len() as u32).to_le_bytes(),
            &body,
            &first.to_le_bytes(),
            &[0; 4],
            &last.to_le_bytes(),
        ];
        match SketchSet::read(&file.concat()[..]) {
            Ok(set) => {
                accepted += usize::from(
                    SketchSet::read(&bytes(&set)[..]).unwrap().incidence().digest()
                        == set.incidence().digest(),
                )
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > trials / 8 && refused + accepted == trials, "{refused} and {accepted}");
}

#[test]
fn weights_round_up_by_less_than_epsilon() {
    let set = SketchSet::new(&Config::default(), Some(0.1)).unwrap();
    let classes = set.weights().unwrap();
    let random = Seed::new(3).stream().map(f64::from_bits).filter(|weight| weight.is_finite());
    for weight in random.take(5000).chain([0.0, 1.0, -1.0, 1.99999, f64::MAX, f64::MIN, 5e-324]) {
        let rounded = classes.round(weight);
        assert!(
            rounded >= weight && rounded - weight <= 0.1000001 * weight.abs(),
            "{weight} to {rounded}"
        );
    }
    assert!(SketchSet::new(&Config::default(), Some(1e-9)).is_err());
}
