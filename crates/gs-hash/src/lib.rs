//! Seeds and seeded hash families. Every output is the same on every platform and in every
//! release, because stored sketches depend on it.
//!
//! ```
//! use gs_hash::{Mixer, MultiplyShift, Polynomial, Seed};
//!
//! let seed = Seed::new(7);
//! let mixer = Mixer::new(seed.derive("mixer"));
//! assert_eq!(mixer.unmix(mixer.mix(42)), 42);
//!
//! let pairwise = MultiplyShift::new(seed.derive("columns").nth(0));
//! assert_ne!(pairwise.hash(mixer.mix(1)), pairwise.hash(mixer.mix(2)));
//!
//! let five_wise = Polynomial::new(seed.derive("sampler"), 5);
//! assert_eq!(five_wise.hash(42), Polynomial::new(seed.derive("sampler"), 5).hash(42));
//! ```
//!
//! | Type | What it guarantees |
//! |---|---|
//! | [`Polynomial`] | k-wise independence, for any k |
//! | [`MultiplyShift`] | pairwise independence, with one multiplication |
//! | [`Mixer`] | a bijection that breaks up the structure of real ids |
//! | [`Fingerprint`] | nothing proven: a nonlinear hash, treated as random |
//! | [`ByteHasher`] | nothing proven: seeded XXH3 |
//!
//! A family of your own implements [`HashFamily`], and [`check_family`] tests it.

#![cfg_attr(doctest, doc = include_str!("../README.md"))]

mod bytes;
mod family;
mod mixer;
mod multiply_shift;
mod polynomial;
mod seed;

pub use bytes::ByteHasher;
pub use family::{HashFamily, check_family};
pub use mixer::{Fingerprint, Mixer, odd_inverse};
pub use multiply_shift::MultiplyShift;
pub use polynomial::Polynomial;
pub use seed::Seed;
