//! Parquet. Put a few small files, as `gsketch convert` writes them, in the corpus first.

#![no_main]

use gs_io::{Format, ReadOptions};

libfuzzer_sys::fuzz_target!(
    // The reader turns the decoder's panics into errors, where libFuzzer's hook would abort. A
    // panic that the reader lets through is still a crash.
    init: std::panic::set_hook(Box::new(|_| {})),
    |data: &[u8]| {
        let options = ReadOptions::default().with_format(Some(Format::Parquet));
        drop(gs_fuzz::read(data, options, gs_fuzz::plain()));
    }
);
