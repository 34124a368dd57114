//! Connected components on machines that can only shuffle, of which none holds all the vertices.
//!
//! An [`Intake`] turns some rows into [`Message`]s, each for one *share* at one *step*. At every step,
//! a [`Share`] takes its messages and makes those of later steps. Both are pure functions, and a share
//! may take its messages in any order, so a task can be run again.
//!
//! | Step | A share has | It |
//! |---|---|---|
//! | 1 | Some pairs | Nets them, and sends each end to the share of that vertex, with the group that it is in here |
//! | 2 | Some vertices | Keeps their names, and joins the groups of each |
//! | Each round | Some of the last step's vertices | Joins the groups of each, which are the next vertices |
//! | The next | All that is left, in share 0 | Finishes every component |
//! | As many again | What it kept | Passes labels back to those that asked |
//!
//! A group is named for its vertex of least hash, so groups that have that vertex in common are one
//! vertex of the next round. A path loses a third of its vertices in each, and a share hears of a vertex
//! once from each other share, however many links that has.

mod body;
mod edges;
mod groups;
mod handle;
mod intake;
mod labels;
mod netted;
mod netting;
mod plan;
mod rows;
mod share;

pub use body::{Finding, Message, Outbox};
pub use intake::Intake;
pub use labels::label_columns;
pub use netted::{Messages, Netted, VertexList};
pub use plan::{Goal, Plan, RESULT};
pub use rows::{are_all_rows, sum_of_rows};
pub use share::Share;
