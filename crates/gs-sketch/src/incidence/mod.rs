//! The paper's node-incidence sketch.

pub(crate) mod cells;
pub(crate) mod cut;
pub(crate) mod folding;
mod linear;
mod reading;
pub(crate) mod row;
pub(crate) mod rows;
pub(crate) mod sketch;
mod staging;
pub(crate) mod vector;
