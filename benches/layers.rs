//! Criterion benchmarks, one group for each layer. Each checks its own answer.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

use std::fmt::Write;
use std::hint::black_box;
use std::io::Cursor;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use gs_algos::{Options, components, spanning_forest};
use gs_hash::{Mixer, MultiplyShift, Polynomial, Seed};
use gs_io::{Input, ReadOptions, Source};
use gs_l0::{ColumnFamily, Columns, Kernel, L0Sampler, SparseRecovery};
use gs_sketch::{Batch, Config, IncidenceSketch, MemoryStream, Request, Stream};

const ITEMS: usize = 1 << 16;

fn words() -> Vec<u64> {
    Seed::new(1).stream().take(ITEMS).collect()
}

/// Random edges on 1,024 vertices, which connect them.
fn edges() -> impl Iterator<Item = (u64, u64)> {
    words().into_iter().map(|word| (word % 1024, word >> 54))
}

fn hashes(criterion: &mut Criterion) {
    let (words, seed) = (words(), Seed::new(2));
    let (mixer, pairwise, polynomial) =
        (Mixer::new(seed), MultiplyShift::new(seed), Polynomial::new(seed, 8));
    let assert_balanced = |odd: usize| assert!(odd.abs_diff(ITEMS / 2) < ITEMS / 50);
    let mut group = criterion.benchmark_group("gs-hash");
    group.throughput(Throughput::Elements(ITEMS as u64));
    group.bench_function("mix and multiply-shift", |bencher| {
        bencher.iter(|| {
            assert_balanced(
                black_box(&words)
                    .iter()
                    .filter(|&&word| pairwise.hash(mixer.mix(word)) % 2 == 1)
                    .count(),
            )
        });
    });
    group.bench_function("8-wise polynomial", |bencher| {
        bencher.iter(|| {
            assert_balanced(
                black_box(&words).iter().filter(|&&word| polynomial.hash(word) % 2 == 1).count(),
            )
        });
    });
}

fn summaries(criterion: &mut Criterion) {
    let words = words();
    let mut group = criterion.benchmark_group("gs-l0");
    group.throughput(Throughput::Elements(ITEMS as u64));
    for kernel in Kernel::available() {
        let family = ColumnFamily::new(Seed::new(2), 8).with_kernel(kernel);
        let checksum =
            words.iter().fold(0u64, |sum, &word| sum.wrapping_add(family.checksum_of(word)));
        group.bench_function(format!("8 columns, {}", kernel.name()), |bencher| {
            bencher.iter(|| {
                let mut columns = Columns::default();
                family.update_all(&mut columns, &words, |_, word| (word, 1));
                assert_eq!(family.checksum(&columns), checksum);
            });
        });
    }
    group.bench_function("sparse recovery", |bencher| {
        bencher.iter(|| {
            let mut table = SparseRecovery::new(Seed::new(2), ITEMS, 1e-3).unwrap();
            words.iter().for_each(|&word| table.update(word, 1));
            assert_eq!(table.into_entries().found().unwrap().len(), ITEMS);
        });
    });
    group.bench_function("l0 sampler", |bencher| {
        bencher.iter(|| {
            let mut sampler = L0Sampler::new(Seed::new(2), 0.1, 0.01).unwrap();
            words.iter().for_each(|&word| sampler.update(word, 1));
            assert!(words.contains(&sampler.sample().found().unwrap().index()));
        });
    });
}

fn sketches(criterion: &mut Criterion) {
    let stream: MemoryStream = edges().collect();
    for (name, exact_below) in [("exact", usize::MAX), ("sketched", 0)] {
        let config = Config::default().with_exact_below(exact_below);
        let ingested = || {
            let mut sketch = IncidenceSketch::new(&config);
            sketch.ingest(&stream, 1).unwrap();
            sketch
        };
        let mut group = criterion.benchmark_group("gs-sketch");
        group.throughput(Throughput::Elements(ITEMS as u64));
        group.bench_function(format!("ingest, {name}"), |bencher| {
            bencher.iter(|| assert_eq!(ingested().updates(), ITEMS as i64))
        });
        group.finish();
        let sketch = ingested();
        criterion.bench_function(&format!("gs-algos/spanning forest, {name}"), |bencher| {
            bencher.iter(|| assert_eq!(spanning_forest(&sketch, 1).unwrap().components(), 1));
        });
    }
}

fn exact(criterion: &mut Criterion) {
    let (stream, options): (MemoryStream, _) =
        (edges().collect(), Options::default().with_threads(1));
    let mut group = criterion.benchmark_group("gs-algos");
    group.throughput(Throughput::Elements(ITEMS as u64));
    group.bench_function("components of a stream", |bencher| {
        bencher.iter(|| assert_eq!(components(&stream, &options).unwrap().0.components(), 1));
    });
}

fn readers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("gs-io");
    group.throughput(Throughput::Elements(ITEMS as u64));
    for (name, prefix) in [("numbers", ""), ("names", "user-")] {
        let mut text = String::new();
        edges().for_each(|(u, v)| writeln!(text, "+ {prefix}{u} {prefix}{v}").unwrap());
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let input = Input::new(
                    [Source::reader("text", Cursor::new(text.clone()))],
                    ReadOptions::default(),
                );
                let request = Request::new(Seed::default());
                let (mut reader, mut batch, mut updates) =
                    (input.open(&request, 1).unwrap().remove(0), Batch::new(&request), 0);
                while reader.fill(batch.clear()).unwrap() {
                    updates += batch.updates().len();
                }
                assert_eq!(updates, ITEMS);
            });
        });
    }
}

criterion_group!(layers, hashes, summaries, sketches, exact, readers);
criterion_main!(layers);
