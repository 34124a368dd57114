//! The `gsketch` command, for the programs that are it: its binary, and the Python package's script.

// This has the Rust example of the project's README tested.
#![cfg_attr(doctest, doc = include_str!("../../../README.md"))]

mod answer;
mod commands;
mod exit;
mod flags;
#[cfg(unix)]
mod interrupt;
mod job;
mod memory;
mod output;
mod progress;
#[doc(hidden)]
pub mod results;
mod sketches;
mod stored;
mod tables;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process;

/// Runs the command with these `arguments`, of which the first is its name, and ends the process.
pub fn main(arguments: Vec<OsString>) -> ! {
    let code = exit::code(commands::run(arguments));
    let _ = io::stdout().flush();
    process::exit(code.into())
}
