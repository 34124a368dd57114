//! The command, run as a user runs it.

mod components;
mod manual;
mod questions;
mod released;
mod sketches;
mod stopping;
mod support;
mod threads;
mod watch;
