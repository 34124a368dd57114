//! The native part of the Python package. Its interface is private: `python/gsketch` wraps it.

mod clusters;
mod errors;
mod frame;
mod ids;
mod objects;
mod questions;
mod reading;
mod relay;
mod settings;
mod sketch;
mod source;
mod spark;
mod table;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::clusters::Clusters;
    #[pymodule_export]
    use crate::errors::{NegativeEdgeError, StalledError};
    #[pymodule_export]
    use crate::questions::{ask, ask_sketch, distances, path};
    #[pymodule_export]
    use crate::relay::{relay, vertex_list};
    #[pymodule_export]
    use crate::sketch::Sketch;
    #[pymodule_export]
    use crate::source::Source;
    #[pymodule_export]
    use crate::spark::{
        Intake, Share, are_all_rows, label_columns, label_names, steps, sum_of_rows,
    };
    #[pymodule_export]
    use crate::table::Table;

    #[pymodule_export]
    const RESULT: u32 = gs_shuffle::RESULT;

    /// Runs the command, and ends the process.
    #[pyo3::pyfunction]
    fn command(arguments: Vec<std::ffi::OsString>) {
        gs_cli::main(arguments)
    }

    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
