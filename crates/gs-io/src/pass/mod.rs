//! What every format is given during a pass: the source's context, and where its updates go.

pub(crate) mod context;
pub(crate) mod job;
pub(crate) mod left_out;
pub(crate) mod pairs;
pub(crate) mod sink;
pub(crate) mod weights;
