//! Each parser of our own. The first byte chooses the format, and the second the options.

#![no_main]

use gs_io::{Format, ReadOptions};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [format, flags, bytes @ ..] = data {
        let formats: Vec<_> = Format::all()
            .filter(|format| {
                ![Format::Parquet, Format::Arrow, Format::Spreadsheet].contains(format)
            })
            .collect();
        let format = formats[usize::from(*format) % formats.len()];
        gs_fuzz::read_with_flags(bytes, ReadOptions::default().with_format(Some(format)), *flags);
    }
});
