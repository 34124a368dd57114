//! From the libraries' errors to Python's exceptions.

use std::io;

use pyo3::create_exception;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// What messages call a table that is no file.
pub(crate) const FRAME: &str = "the table in memory";

create_exception!(
    gsketch,
    StalledError,
    PyRuntimeError,
    "The sketch could not certify an answer; another seed should."
);
create_exception!(
    gsketch,
    NegativeEdgeError,
    PyValueError,
    "An edge is deleted more often than it is inserted."
);

/// Any error of this crate, on its way to Python.
pub(crate) enum Error {
    Raised(PyErr),
    /// A question of Spark's waits for its next pass.
    Paused,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) fn invalid(message: impl ToString) -> Error {
    Error::Raised(PyValueError::new_err(message.to_string()))
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Raised(error) => error,
            Error::Paused => PyRuntimeError::new_err(gs_algos::Error::Paused.to_string()),
        }
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Raised(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Raised(error.into())
    }
}

impl From<&gs_io::Error> for Error {
    fn from(error: &gs_io::Error) -> Self {
        match error.kind() {
            gs_io::ErrorKind::Io(kind) => io::Error::new(kind, error.to_string()).into(),
            _ => Self::Raised(
                Python::attach(|py| {
                    let options = py.import("gsketch._options")?;
                    let message = options.call_method1("in_keywords", (error.to_string(),))?;
                    Ok(match error.file() {
                        FRAME => PyErr::from_value(options.call_method1("FrameError", (message,))?),
                        _ => PyValueError::new_err(message.unbind()),
                    })
                })
                .unwrap_or_else(|failure: PyErr| failure),
            ),
        }
    }
}

impl From<gs_io::Error> for Error {
    fn from(error: gs_io::Error) -> Self {
        (&error).into()
    }
}

impl From<gs_sketch::Error> for Error {
    fn from(error: gs_sketch::Error) -> Self {
        match error {
            gs_sketch::Error::Stream(error) => error
                .cause()
                .downcast_ref::<gs_io::Error>()
                .map_or_else(|| invalid(&error), Self::from),
            gs_sketch::Error::Read(error) => error.into(),
            gs_sketch::Error::NoLatest => invalid(format!(
                "{error}; make it again from the whole log with latest=True, after which it takes each \
                 new log. If every new row is one insert or delete, pass latest=False instead"
            )),
            error => invalid(error),
        }
    }
}

impl From<gs_algos::Error> for Error {
    fn from(error: gs_algos::Error) -> Self {
        match error {
            gs_algos::Error::Sketch(error) => error.into(),
            gs_algos::Error::Paused => Self::Paused,
            gs_algos::Error::Stalled => Self::Raised(StalledError::new_err(error.to_string())),
            gs_algos::Error::TooManySteps { .. } | gs_algos::Error::HasCopies => {
                invalid(format!("{error}; pass method=\"edges\""))
            }
            gs_algos::Error::NotSketched(ref purpose) if purpose.starts_with("sparsify") => {
                invalid(format!("{error}; make it with {}", purpose.replace(':', "=")))
            }
            gs_algos::Error::NotSketched(_) => {
                invalid(format!("{error}; make it with latest=True, and update it with weight="))
            }
            gs_algos::Error::NegativeEdge { .. } => {
                let advice = "if the last row of each pair should decide, pass latest=True";
                Self::Raised(NegativeEdgeError::new_err(format!("{error}; {advice}")))
            }
            error => invalid(error),
        }
    }
}
