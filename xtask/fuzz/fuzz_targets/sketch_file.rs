//! The `.gsk` decoder. The input is a file's body, and is given valid checksums so that it gets
//! past them. Whatever is accepted must be usable, and must read back as the same sketch.
#![no_main]

use gs_hash::{ByteHasher, Seed};
use gs_sketch::{FORMAT_VERSION, MAGIC, SketchSet};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let first = ByteHasher::new(Seed::new(FORMAT_VERSION.into())).hash(body);
    let last = ByteHasher::new(Seed::new(first)).hash(&[]);
    let length = (body.len() as u32).to_le_bytes();
    let file = [
        &MAGIC[..],
        &FORMAT_VERSION.to_le_bytes(),
        &length,
        body,
        &first.to_le_bytes(),
        &[0; 4],
        &last.to_le_bytes(),
    ];
    let Ok(set) = SketchSet::read(&file.concat()[..]) else { return };

    let mut again = Vec::new();
    set.write(&mut again).unwrap();
    assert_eq!(SketchSet::read(&again[..]).unwrap().incidence().digest(), set.incidence().digest());
    if let Ok(forest) = gs_algos::spanning_forest(set.incidence(), 1) {
        assert!(forest.components() <= set.incidence().vertex_count());
    }
});
