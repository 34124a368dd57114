//! An input read by the last row of each pair, and added to what was saved of earlier ones.

use std::sync::atomic::Ordering::Relaxed;

use gs_sketch::{Error, Latest, Reader, Request, SketchSet, Stream, StreamError, Summary, pass};

use crate::error::{Fault, Place};
use crate::feed::{self, Sources};
use crate::input::Input;
use crate::pass::weights::Weights;
use crate::table::saved::{Saved, unlike_logs};

/// The rows of an input, with what is done with their weights and whether a delete is an error.
struct Rows<'a>(&'a Sources, Weights, bool);

impl Stream for Rows<'_> {
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok(feed::readers(self.0, (request.with_insert_only(self.2), self.1.clone(), None), readers))
    }

    fn places_batches(&self) -> bool {
        true
    }
}

impl Input {
    /// Puts the rows of an `earlier` log before the sources, and after any that are there already.
    /// Last rows decide from now on. It must come before the first pass.
    ///
    /// # Errors
    /// If two names have one key, or there are too many ids.
    pub fn go_on_from(&self, earlier: Latest) -> Result<(), Error> {
        let (reading, mut log) = (&self.sources.reading, self.log.lock());
        reading.is_latest.store(true, Relaxed);
        let goes_on = std::mem::replace(&mut log.goes_on, true);
        let rows = match &mut log.rows {
            Some(rows) if goes_on => {
                unlike_logs(rows, &earlier)
                    .iter()
                    .for_each(|warning| reading.observer.warn(warning));
                rows.append(&earlier)?;
                rows
            }
            rows => rows.insert(earlier),
        };
        reading.memory.lock().saved = Saved::of_rows(rows);
        Ok(())
    }

    /// Says that the caller will add the input to `set`, so that its rows are read, and doubted, in
    /// the light of what that has. [`add_to`](Self::add_to) says so itself.
    pub fn go_on_beside(&self, set: &SketchSet) {
        self.sources.reading.memory.lock().saved = Saved::of_set(set);
    }

    /// Adds the input to `set`, on `threads` threads. Where last rows decide, or `set` was made so,
    /// they replace the set's rows, and are [kept with it](SketchSet::latest) for the next time.
    ///
    /// # Errors
    /// As [`pass`] does, and with [`Error::NoLatest`] if the set cannot take such rows.
    pub fn add_to(&self, set: &mut SketchSet, threads: usize) -> Result<(), Error> {
        let may_go_on = self.sources.reading.options.latest != Some(false);
        if let Some(earlier) = may_go_on.then(|| set.take_latest()).flatten() {
            self.go_on_from(earlier)?;
        } else {
            let was_empty = set.is_empty();
            if !was_empty {
                self.go_on_beside(set);
            }
            if !self.is_latest() {
                match pass(self, set, threads) {
                    Err(error) if error.asks_restart() => {}
                    result => return result.map(drop),
                }
            }
            if !was_empty {
                return Err(Error::NoLatest);
            }
            let empty = || Latest::with_interner(set.incidence().interner().clone());
            self.log.lock().rows.get_or_insert_with(empty);
        }
        *set = set.emptied();
        let rows = self.last_rows(set.request().with_in_order(false), true, threads)?;
        *set = set.remade(rows, threads)?;
        Ok(())
    }

    /// The last rows, for a pass that makes this `request`. The sources are read if they have not
    /// been. If it `keeps_weights`, those that the rows have are read, though none may be needed now.
    pub(crate) fn last_rows(
        &self,
        request: Request,
        keeps_weights: bool,
        threads: usize,
    ) -> Result<Latest, StreamError> {
        let mut log = self.log.lock();
        let weights = match (request.weights(), keeps_weights || log.goes_on) {
            (true, _) => Weights::Stated,
            (false, true) => Weights::AsWritten,
            (false, false) => Weights::Ignored,
        };
        let (has_weights, was_read) = (!matches!(weights, Weights::Ignored), log.has_weights);
        let log_goes_on = log.goes_on;
        let rows = log.rows.get_or_insert_with(|| Latest::new(request.seed()));
        if was_read.is_some_and(|had_weights| had_weights || !has_weights) {
            return Ok(rows.clone());
        } else if was_read.is_some() {
            *rows = Latest::with_interner(rows.interner().clone());
        }
        let lacked_weights = log_goes_on && !rows.has_weights() && rows.links().next().is_some();
        let read = pass(&Rows(&self.sources, weights, request.insert_only()), rows, threads);
        read.map_err(|error| match error {
            Error::Stream(error) => error,
            Error::MixedTimes => {
                let fault = Fault::invalid(format!("{error}; --time none goes by their order"));
                let all = self.sources.all.lock();
                StreamError::new(fault.at(all.last().map_or("", |it| it.name()), Place::Whole), 0)
            }
            error => StreamError::new(error, 0),
        })?;
        if lacked_weights && rows.has_weights() {
            self.sources.reading.warn("earlier weights", || {
                "these rows have weights, and the saved links all weigh 1; if those should have \
                 theirs, save them again with --weight"
                    .into()
            });
        }
        let rows = rows.clone();
        log.has_weights = Some(has_weights);
        Ok(rows)
    }
}
