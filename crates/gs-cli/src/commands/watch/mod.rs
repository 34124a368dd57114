mod checkpoint;
mod graph;
mod guard;
mod lines;
mod plot;
mod reading;
mod resume;
mod session;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::Args;
use gs_io::Observer;
use gs_sketch::{
    Error, IncidenceSketch, Interner, Latest, Request, SketchSet, Stream, StreamError, Summary,
};
use parking_lot::Mutex;

use self::checkpoint::Saved;
use self::reading::{Read, Reading};
use self::session::{Session, Settings};
use crate::exit::usage;
use crate::flags::{Common, hide};
use crate::job::{Job, Reads};
use crate::output::{self, Output};
use crate::stored;

/// Answer questions while the updates come in
///
/// The line `? u v` asks whether two vertices are connected, and `?` how many components there are.
/// Each answer is one line, written before more input is waited for. -o writes vertex,component at the end.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  tail -n +1 -f links.txt | gsketch watch --every 1000 --checkpoint links.gsk\n  \
    gsketch watch switching.txt --events --json\n  \
    gsketch watch calls.csv --window 7d --every 500 --plot calls.svg"
)]
#[command(mut_args(hide(&["sample_edges"])))]
pub(crate) struct Watch {
    /// Report the number of components after every N updates
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i64).range(1..))]
    every: Option<i64>,
    /// Report each merge and split of components, with the link that made it and both sizes
    #[arg(long)]
    events: bool,
    /// List up to N vertices of an event's smaller side
    #[arg(long, value_name = "N", default_value_t = 100, requires = "events")]
    event_vertices: usize,
    /// Expire an insert T after its time: a number, or seconds as in 90s, 15m, 12h, 7d or 2w
    #[arg(long, value_name = "T", value_parser = duration)]
    window: Option<Span>,
    /// Draw the reports of --every as an SVG chart
    #[arg(long, value_name = "FILE", requires = "every")]
    plot: Option<PathBuf>,
    /// Save the sketch to FILE at intervals, on SIGINT, SIGTERM and SIGHUP, and at the end; go on
    /// from it if it is there
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The time between checkpoints
    #[arg(long, value_name = "T", value_parser = duration, default_value = "60s", requires = "checkpoint")]
    checkpoint_every: Span,
    #[command(flatten)]
    common: Common,
}

/// Seconds since 1970 stay below this until the year 5138, and milliseconds passed it in 1973.
const NO_SECONDS: f64 = 1e11;

#[derive(Clone, Copy)]
struct Span {
    length: f64,
    /// Whether a unit says that it is in seconds.
    has_unit: bool,
}

fn duration(text: &str) -> Result<Span, &'static str> {
    let units =
        [("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0), ("w", 604_800.0), ("", 1.0)];
    let span = units.iter().find_map(|(suffix, seconds)| {
        let length = text.strip_suffix(suffix)?.parse::<f64>().ok()? * seconds;
        Some(Span { length, has_unit: !suffix.is_empty() })
    });
    span.filter(|span| span.length.is_finite() && span.length > 0.0)
        .ok_or("expected a positive number, perhaps with s, m, h, d or w")
}

/// The set that goes by last rows, in the place of one that has had no update.
fn by_latest(empty: &SketchSet) -> Result<SketchSet> {
    let sketch = empty.incidence();
    ensure!(empty.is_empty(), Error::NoLatest);
    Ok(SketchSet::of_latest(sketch.config(), Latest::with_interner(sketch.interner().clone()))?)
}

/// Gives `session` the whole input.
fn read_all(
    job: &Job,
    session: &Mutex<Session>,
    request: Request,
    interner: &Interner,
    window: Option<Span>,
) -> Result<()> {
    let mut in_seconds = window.filter(|span| span.has_unit);
    // UUIDs are checked after the first rows, and then each time that those have doubled.
    let (mut read, mut due) = (0, 1);
    let (input, in_order) = (job.input.clone(), session.lock().reports_events());
    let reading = Reading { input, request, interner: interner.clone(), in_order };
    reading.for_each(job.options.threads(), |Read { batch, asked }| {
        let mut session = session.lock();
        session.has_text_ids = job.input.has_text_ids();
        if in_seconds.is_some()
            && let Some(time) = (0..batch.updates().len()).find_map(|at| batch.time(at))
            && let Some(Span { length, .. }) = in_seconds.take().filter(|_| time >= NO_SECONDS)
        {
            job.progress.warn(&format!(
                "--window is in seconds, and times such as {time} seem not to be; give it without a \
                 unit, as --window {} for milliseconds, and with a new checkpoint if you keep one",
                1000.0 * length
            ));
        }
        session.take(batch, asked)?;
        read += batch.count();
        if read >= due {
            job.input.check_ids(interner);
            due = 2 * read;
        }
        Ok(())
    })?;
    job.input.check_ids(interner);
    job.warn_of_unused_flags();
    session.lock().end_of_input()
}

impl Watch {
    /// The checkpoint if there is one, and else the sum of the sketches among the inputs.
    fn starting_point(&self, job: &mut Job) -> Result<(SketchSet, Option<Saved>)> {
        let checkpoint = self.checkpoint.as_ref().filter(|path| path.exists());
        if let Some(path) = checkpoint {
            // It has the other sketches in it already.
            job.sketches = vec![gs_io::Source::path(path)];
            job.progress.note(&format!("going on from the checkpoint {path:?}"));
        }
        let is_sum = job.sketches.len() > 1;
        let set = job.sum_sketches(std::iter::repeat(1))?;
        let mut set =
            set.unwrap_or_else(|| SketchSet::from(IncidenceSketch::new(job.options.config())));
        ensure!(
            !set.request().weights() || self.checkpoint.is_none(),
            "watch keeps no weights, so it cannot go on saving a sketch made --for {}",
            stored::purposes(&set)
        );
        let saved = Saved::decode(set.attachment())?;
        let (span, wanted) = (saved.as_ref().and_then(Saved::window_span), self.window);
        match (span, wanted.map(|span| span.length)) {
            (span, wanted) if span == wanted || set.incidence().updates() == 0 => {}
            (Some(span), None) if checkpoint.is_none() => job.progress.warn(&format!(
                "the sketch was saved with --window {span}, and without that its links never expire"
            )),
            (Some(span), _) => {
                bail!("the sketch was saved with --window {span}; go on with the same")
            }
            (None, _) if is_sum => {
                bail!("windows cannot be added up, so --window goes on from one checkpoint only")
            }
            (None, _) => bail!("the sketch was saved with no --window; go on with the same"),
        }
        if job.rows_of(&set).is_none() {
            set.take_latest();
        }
        Ok((
            if self.common.reading.latest && set.latest().is_none() {
                by_latest(&set)?
            } else {
                set
            },
            saved,
        ))
    }

    pub(crate) fn run(self) -> Result<()> {
        let flags = &self.common;
        let files = [&flags.output, &self.checkpoint];
        if files.into_iter().flatten().any(|path| output::is_stdout(path)) {
            return usage("watch writes its answers to standard output; name a file");
        }
        let outputs = [
            Output::sketch(&self.checkpoint),
            Output::table(&flags.output),
            Output::table(&self.plot),
        ];
        let mut job = Job::start_with(flags, Reads::Live, &outputs)?;
        let (set, saved) = self.starting_point(&mut job)?;
        job.input.go_on_beside(&set);
        let (interner, empty) =
            (set.incidence().interner().clone(), set.is_empty().then(|| set.clone()));
        let request = Request::new(interner.seed())
            .with_live(true)
            .with_times(self.window.is_some())
            .with_latest(set.latest().is_some())
            .with_weights(set.latest().is_some_and(Latest::has_weights))
            .with_insert_only(flags.sketching.insert_only);
        let settings = Settings {
            goes_on: self.checkpoint.as_ref().is_some_and(|path| flags.files.contains(path)),
            json: flags.json,
            every: self.every,
            events: self.events.then_some(self.event_vertices),
            window: self.window.map(|span| span.length),
            plot: self.plot,
            checkpoint: self.checkpoint,
            labels: flags.output.clone(),
            threads: job.options.threads(),
            from_files: job.input.is_replayable(),
        };
        let interval = settings
            .checkpoint
            .as_ref()
            .and(Duration::try_from_secs_f64(self.checkpoint_every.length).ok());
        let start = |set, saved| Session::new(set, saved, settings.clone(), job.progress.clone());
        let session = Arc::new(Mutex::new(start(set, saved)));
        guard::start(&session, interval)?;

        let mut read = read_all(&job, &session, request, &interner, self.window);
        let cause = read.as_ref().err().and_then(|error| error.downcast_ref::<StreamError>());
        if cause.is_some_and(StreamError::asks_restart) && session.lock().is_unseen() {
            read = empty.ok_or(Error::NoLatest.into()).and_then(|empty| {
                *session.lock() = start(by_latest(&empty)?, None);
                read_all(&job, &session, request.with_latest(true), &interner, self.window)
            });
        }
        // What came before an error is saved too.
        let mut session = session.lock();
        session.has_text_ids = job.input.has_text_ids();
        let finished = session.finish(read.is_ok());
        read.and(finished)
    }
}
