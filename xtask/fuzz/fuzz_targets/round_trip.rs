//! Any names, split at NUL bytes, read back unchanged from the CSV that gs-io writes.

#![no_main]

use gs_io::{CsvWriter, ReadOptions};
use gs_sketch::{Op, VertexId};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let names = text.split('\0').filter(|name| (1..=4096).contains(&name.len()));
    let ids: Vec<_> = names.map(VertexId::from).collect();
    let edges: Vec<_> =
        ids.windows(2).map(|ends| (Op::Insert, ends[0].clone(), ends[1].clone())).collect();
    let mut csv = CsvWriter::new(Vec::new(), &["source", "target"]).unwrap();
    for (_, source, target) in &edges {
        csv.id(source).unwrap().id(target).unwrap().end_row().unwrap();
    }
    assert_eq!(
        gs_fuzz::read(&csv.into_inner(), ReadOptions::default(), gs_fuzz::plain()),
        Ok(edges)
    );
});
