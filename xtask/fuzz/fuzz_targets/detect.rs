//! Any bytes, with compression, encoding and format detected. The first byte chooses the options.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [flags, bytes @ ..] = data {
        gs_fuzz::read_with_flags(bytes, gs_io::ReadOptions::default(), *flags);
    }
});
