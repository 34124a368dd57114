//! What a stream fails with.

use std::{error, fmt};

/// Whatever error a stream's source has.
#[derive(Debug)]
pub struct StreamError {
    cause: Box<dyn error::Error + Send + Sync>,
    position: u64,
    asks_restart: bool,
}

impl StreamError {
    /// Wraps `cause`. When several threads fail, the error of the least `position` is reported.
    pub fn new(cause: impl Into<Box<dyn error::Error + Send + Sync>>, position: u64) -> Self {
        Self { cause: cause.into(), position, asks_restart: false }
    }

    /// Says that the stream found out midway how it must be read, and will be read so from now on.
    #[must_use]
    pub fn with_restart(self, asks_restart: bool) -> Self {
        Self { asks_restart, ..self }
    }

    /// Whether a new pass, into an empty summary, will get past this error.
    pub fn asks_restart(&self) -> bool {
        self.asks_restart
    }

    /// The source's own error, which can be downcast.
    pub fn cause(&self) -> &(dyn error::Error + Send + Sync + 'static) {
        &*self.cause
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }
}

impl fmt::Display for StreamError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}

impl error::Error for StreamError {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        self.cause.source()
    }
}
