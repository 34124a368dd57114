//! From errors to messages and exit codes.

use std::io::{self, Write};
use std::{fmt, mem};

use parking_lot::Mutex;

/// Makes this the thread that ends the process, so that the message and the code agree. Any other
/// waits here for good.
pub(crate) fn claim() {
    static ENDING: Mutex<()> = Mutex::new(());
    mem::forget(ENDING.lock());
}

/// Flags that make no sense together, found after parsing.
#[derive(Debug)]
pub(crate) struct Usage(pub(crate) String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

pub(crate) fn usage<T>(message: impl Into<String>) -> anyhow::Result<T> {
    Err(Usage(message.into()).into())
}

/// Writes a line to standard error. If that is closed there is no one to tell.
pub(crate) fn say(message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "gsketch: {message}");
}

pub(crate) fn is_closed_pipe(error: &gs_io::Error) -> bool {
    error.kind() == gs_io::ErrorKind::Io(io::ErrorKind::BrokenPipe)
}

/// Reports `result`. The process must then end, with the code that this returns.
pub(crate) fn code(result: anyhow::Result<()>) -> u8 {
    claim();
    let Err(error) = result else { return 0 };
    // A reader such as `head` has all that it wants.
    if error.downcast_ref().is_some_and(is_closed_pipe) {
        return 0;
    }
    let cause = error.downcast_ref::<gs_algos::Error>();
    say(format_args!("error: {error:#}{}", remedy(&error)));
    match cause {
        Some(gs_algos::Error::Stalled) => 3,
        _ if error.is::<Usage>() => 2,
        _ => 1,
    }
}

/// The flags that get round an error of the library's.
fn remedy(error: &anyhow::Error) -> String {
    if let Some(gs_sketch::Error::NoLatest) = error.downcast_ref() {
        return "; make it again from the whole log with --latest, after which it takes each new log. \
                If every new row is one insert or delete, give --counted instead"
            .into();
    }
    match error.downcast_ref() {
        Some(gs_algos::Error::NotSketched(purpose)) => {
            let weights = if purpose.starts_with("mst") { " --weight COLUMN" } else { "" };
            format!(
                "; make it with `--for {purpose}`, or with `--latest{weights}` to keep every link"
            )
        }
        Some(gs_algos::Error::SampledCopies) => {
            "; give the stream itself, or leave out --multigraph".into()
        }
        Some(gs_algos::Error::IllConditioned) => "; leave out --spectral and --insert-only".into(),
        Some(gs_algos::Error::TooManySteps { .. } | gs_algos::Error::HasCopies) => {
            "; give --method edges".into()
        }
        Some(gs_algos::Error::NegativeEdge { .. }) => {
            "; if the last row of each pair should decide, give --latest".into()
        }
        _ => String::new(),
    }
}
