//! The threads that ask for a checkpoint.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::Result;
use parking_lot::Mutex;

use super::session::Session;
use crate::exit;

/// Saves at each `interval`, and finishes the session on SIGINT, SIGTERM or SIGHUP. Both wait for the lock,
/// so they come between two batches, even while the main thread waits for input.
pub(super) fn start(session: &Arc<Mutex<Session>>, interval: Option<Duration>) -> Result<()> {
    if let Some(interval) = interval {
        let session = session.clone();
        thread::spawn(move || {
            loop {
                thread::sleep(interval);
                if let Err(error) = session.lock().save() {
                    exit::say(format_args!(
                        "warning: the checkpoint was not saved, and will be tried again: {error:#}"
                    ));
                }
            }
        });
    }
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        let mut signals = signal_hook::iterator::Signals::new(
            [crate::interrupt::heeded(&[SIGHUP]), vec![SIGINT, SIGTERM]].concat(),
        )?;
        let session = session.clone();
        thread::spawn(move || {
            let mut signals = signals.forever();
            signals.next();
            thread::spawn(move || {
                let mut session = session.lock();
                std::process::exit(exit::code(session.finish(true)).into())
            });
            // If the lock never comes, as when no one reads the answers, a second signal ends it.
            signals.next();
            crate::output::abandon_all();
            std::process::exit(1);
        });
    }
    Ok(())
}
