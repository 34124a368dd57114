//! The sketches among a job's inputs: their sum, or the last rows that they were made from.

use std::io::Read;

use anyhow::{Result, anyhow, bail};
use gs_algos::{Options, Report};
use gs_io::{Observer, Source};
use gs_sketch::{Error, Latest, Linear, SketchSet, Stream};

use crate::job::{Job, shown};

/// Says which sketches an error is about.
fn blame(error: Error, name: &str, other: &str) -> anyhow::Error {
    match error {
        Error::DifferentSeed(..) | Error::DifferentShape { .. } => {
            anyhow!("{other} and {name}: {error}")
        }
        error => anyhow!("{name}: {error}"),
    }
}

impl Job<'_> {
    fn open(&self, source: Source) -> Result<impl Read + use<>> {
        let file = std::fs::metadata(source.name()).ok().filter(|file| file.is_file());
        Ok(self.progress.loading(
            &shown(&source),
            file.map(|file| file.len()),
            source.into_reader()?,
        ))
    }

    fn load(&self, source: Source) -> Result<SketchSet> {
        let name = shown(&source);
        let adjust = |stored| self.flags.sketching.apply(stored, self.flags.reading.vertices);
        SketchSet::read_with(self.open(source)?, adjust)
            .map_err(|error| blame(error, &name, "the flags"))
    }

    /// The sum of the sketches among the inputs, each times its factor; `None` if there are none.
    /// While those that are added have their last rows, each one's replace those before.
    pub(crate) fn sum_sketches(
        &mut self,
        factors: impl IntoIterator<Item = i64>,
    ) -> Result<Option<SketchSet>> {
        let terms: Vec<_> = std::mem::take(&mut self.sketches).into_iter().zip(factors).collect();
        let goes_on = !self.flags.reading.counted && terms.iter().all(|term| term.1 == 1);
        let mut terms = terms.into_iter().map(|(source, factor)| (shown(&source), source, factor));
        let Some((first, source, _)) = terms.next() else { return Ok(None) };
        let mut sum = self.load(source)?;
        if goes_on
            && terms.len() > 0
            && let Some(mut rows) = sum.take_latest()
        {
            let mut counted = None;
            while counted.is_none()
                && let Some((name, source, _)) = terms.next()
            {
                let mut next = self.load(source)?;
                match next.take_latest() {
                    Some(later) => {
                        for warning in gs_io::unlike_logs(&rows, &later) {
                            self.progress.warn(&format!("{first} and {name}: {warning}"));
                        }
                        rows.append(&later).map_err(|error| blame(error, &name, &first))?
                    }
                    None => counted = Some((name, next)),
                }
            }
            sum = sum.remade(rows, self.options.threads())?;
            if let Some((name, next)) = counted {
                sum.add(&next).map_err(|error| blame(error, &name, &first))?;
            }
        }
        for (name, source, factor) in terms {
            sum.add_stored(self.open(source)?, factor)
                .map_err(|error| blame(error, &name, &first))?;
        }
        if self.flags.reading.latest && goes_on && sum.latest().is_none() && !sum.is_empty() {
            return Err(Error::NoLatest.into());
        } else if goes_on && sum.has_lost_latest() {
            self.progress.warn(
                "only some of the sketches have the last row of each pair, so all are added as counts, \
                 and no row replaces another's; make each with --latest, or give --counted",
            );
        }
        Ok(Some(sum))
    }

    /// The last rows of `set`, if it has them and the flags let the input go on from them.
    pub(crate) fn rows_of<'s>(&self, set: &'s SketchSet) -> Option<&'s Latest> {
        let rows = set.latest().filter(|_| !self.flags.reading.counted)?;
        if self.has_late_sketch {
            self.progress.warn(
                "a sketch's rows come before those of every other input, wherever it is named; to put an \
                 older log first, make a sketch of that with --latest, and merge the two",
            );
        } else if !self.flags.reading.latest && self.first_stream.is_some() {
            self.progress.note("the sketch was made by the last row of each pair, and goes on so");
        }
        Some(rows)
    }

    /// Puts the last rows of `set` before the input, or else gives it back.
    fn go_on_from(&mut self, set: SketchSet) -> Result<Option<SketchSet>> {
        let Some(rows) = self.rows_of(&set) else { return Ok(Some(set)) };
        if self.flags.reading.drops_weights() && rows.has_weights() {
            self.progress.warn(
                "--weight none is for new rows, and those of the sketch keep their weights; to drop \
                 them, convert the sketch to a table first",
            );
        }
        self.input.go_on_from(rows.clone())?;
        self.options = self.options.with_config(*set.incidence().config());
        Ok(None)
    }

    /// For a command that needs the stream, which the last rows can stand for.
    pub(crate) fn take_rows_of_sketches(&mut self) -> Result<()> {
        let name = self.sketches.first().map(shown).unwrap_or_default();
        match self
            .sum_sketches(std::iter::repeat(1))?
            .map(|set| self.go_on_from(set))
            .transpose()?
        {
            Some(Some(_)) => bail!(
                "{name}: this is a sketch, and this command needs the stream itself, or a sketch \
                 made with --latest"
            ),
            _ => Ok(()),
        }
    }

    /// Adds the sources that are not sketches to `set`, and returns the passes that took.
    pub(crate) fn ingest(&self, set: &mut SketchSet) -> Result<u32> {
        let reading = &self.flags.reading;
        let adds_nothing = self.first_stream.is_none()
            && reading.vertex_file.is_empty()
            && reading.vertices.is_none();
        if self.rows_of(set).is_none() || !adds_nothing {
            self.input.add_to(set, self.options.threads())?;
        }
        self.input.check_ids(set.incidence().interner());
        Ok(u32::from(self.first_stream.is_some()) + self.input.extra_passes())
    }

    /// Answers from the stream; or, if some inputs are sketches of counts, from the sum of all.
    pub(crate) fn answer<T>(
        &mut self,
        from_stream: impl FnOnce(&dyn Stream, &Options) -> Result<(T, Report), gs_algos::Error>,
        from_sketches: impl FnOnce(SketchSet, &Options) -> Result<T, gs_algos::Error>,
    ) -> Result<(T, Report)> {
        self.answer_with_report(from_stream, |set, options| {
            let report = Report::of_sketch(set.incidence(), 0);
            Ok((from_sketches(set, options)?, report))
        })
    }

    /// Likewise, where the answer from sketches has a report of its own.
    pub(crate) fn answer_with_report<T>(
        &mut self,
        from_stream: impl FnOnce(&dyn Stream, &Options) -> Result<(T, Report), gs_algos::Error>,
        from_sketches: impl FnOnce(SketchSet, &Options) -> Result<(T, Report), gs_algos::Error>,
    ) -> Result<(T, Report)> {
        let sum = self.sum_sketches(std::iter::repeat(1))?;
        let Some(mut set) = sum.map(|set| self.go_on_from(set)).transpose()?.flatten() else {
            return Ok(from_stream(&*self.input, &self.options)?);
        };
        let passes = self.ingest(&mut set)?;
        let (answer, report) = from_sketches(set, &self.options)?;
        Ok((answer, report.with_passes(passes)))
    }
}
