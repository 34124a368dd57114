//! Formats with a row on each line: one thread cuts the text at record ends, and all parse the pieces.

pub(super) mod cut;
pub(super) mod fast;
pub(super) mod grammar;
pub(super) mod head;
pub(super) mod questions;
