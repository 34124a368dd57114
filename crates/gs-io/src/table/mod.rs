//! What rows mean: ends, ids, operations, filters and missing values.
//!
//! Every table goes through here, whatever holds it. Its format gives the first rows as
//! [`Evidence`](evidence::Evidence), gets a [`Layout`](layout::Layout), and then shows that each row.
//! Nothing that could change the answer is passed over in silence: what is plain is read so, and
//! what has two meanings earns a warning that names the flag to settle it.

mod assign;
pub(crate) mod cell;
pub(crate) mod conventions;
mod doubts;
pub(crate) mod evidence;
mod filter;
mod guess;
pub(crate) mod header;
pub(crate) mod ids;
mod labels;
pub(crate) mod layout;
pub(crate) mod memory;
pub(crate) mod names;
mod no_link;
pub(crate) mod operation;
mod order;
mod pairs;
pub(crate) mod plan;
pub(crate) mod records;
pub(crate) mod sample;
pub(crate) mod saved;
mod shape;
mod suspects;
pub(crate) mod time;
pub(crate) mod uuids;
pub(crate) mod values;
