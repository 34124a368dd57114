//! What every question does around its algorithm: make and count the passes, and retry after a stall.

use std::sync::Arc;

use gs_sketch::{
    IncidenceSketch, Interner, Reader, Request, Seed, Stream, StreamError, Summary, Vertices, pass,
};

use super::arrivals::Arrivals;
use super::census::WeightRange;
use super::copies::Copies;
use super::relay::Relay;
use super::report::Report;
use super::summary::{EdgeSummary, Folding, Numbers, PerThread, Tally};
use crate::error::Error;
use crate::options::Options;

/// How many seeds are tried on a stream that can be read again.
const ATTEMPTS: u32 = 3;

struct NoStream;

impl Stream for NoStream {
    fn open(&self, _: &Request, _: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Err(StreamError::new("a saved sketch cannot be read as a stream", 0))
    }
}

/// One question's access to its stream. [The module](super) has an example.
pub struct Run<'a> {
    stream: &'a dyn Stream,
    pub(crate) options: Options,
    pub(super) report: Report,
    pub(crate) arrivals: Arc<Arrivals>,
    vertices: Vertices,
    /// The most edges that a pass returns.
    pub(crate) size: usize,
    /// What the first pass found of the weights.
    pub(crate) weights: WeightRange,
    /// The counts of the edges that passes have returned, if the question asks for those.
    pub(crate) copies: Option<Copies>,
    /// Whether the first sample must serve alone. It is then at least half full, in O(S log(m/S)) space.
    pub(crate) is_only_pass: bool,
    /// Whether the answer is the same whatever the first sample is, and needs no range of weights. If the
    /// graph is vastly larger than the sample midway, that pass then takes a thinner one, in a third of the time.
    pub(crate) skims: bool,
    /// About how many live edges there are, once the first pass is made.
    pub(super) edges: Option<f64>,
    /// How many samples have been drawn after the first, and how many of the last were empty.
    pub(super) draws: u64,
    pub(super) fruitless: u32,
}

impl<'a> Run<'a> {
    /// Runs `question`, and again with the next seed if it [stalls](Error::Stalled) and the stream
    /// can be read again. It is also run again if the stream asks for that. Edges have their weights if the options say [so](Options::with_weights),
    /// and else 1.
    ///
    /// # Errors
    /// Those of `question`.
    pub fn answer<T>(
        stream: &'a dyn Stream,
        options: &Options,
        question: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<(T, Report), Error> {
        let earlier_passes = stream.extra_passes();
        let (mut report, mut has_restarted) = (Report::new(options.config.seed()), false);
        loop {
            let mut run = Self::new(stream, options.with_seed(report.seed), report);
            match question(&mut run) {
                Err(Error::Stalled) if stream.is_replayable() && report.stalls + 1 < ATTEMPTS => {
                    let seed = Seed::new(report.seed.value().wrapping_add(1));
                    report = Report {
                        passes: run.report.passes,
                        stalls: report.stalls + 1,
                        ..Report::new(seed)
                    };
                }
                Err(Error::Sketch(error)) if error.asks_restart() && !has_restarted => {
                    (has_restarted, report.passes) = (true, run.report.passes);
                }
                result => {
                    let answer = result?;
                    run.report.passes += stream.extra_passes() - earlier_passes;
                    stream.check_ids(&run.arrivals.interner);
                    return Ok((answer, run.report));
                }
            }
        }
    }

    /// For a question that reads what was saved beside `sketch`, and makes no pass.
    pub(crate) fn of_sketch(sketch: &IncidenceSketch, options: &Options) -> Self {
        let options = options.with_seed(sketch.config().seed());
        Self::new(
            &NoStream,
            options,
            Report { sketched_vertices: 0, ..Report::of_sketch(sketch, 0) },
        )
    }

    pub(crate) fn report(&self) -> Report {
        self.report
    }

    fn new(stream: &'a dyn Stream, options: Options, report: Report) -> Self {
        Self {
            stream,
            options: Options { config: options.config.with_threads(options.threads), ..options },
            report,
            arrivals: Arc::new(Arrivals::new(
                stream.interner(report.seed).unwrap_or_else(|| Interner::new(report.seed)),
                options.insert_only,
            )),
            vertices: Vertices::new(Vec::new(), Interner::new(report.seed)),
            size: 0,
            weights: WeightRange::default(),
            copies: None,
            is_only_pass: false,
            skims: false,
            edges: None,
            draws: 0,
            fruitless: 0,
        }
    }

    /// The vertices, whose numbers an [`Edge`](crate::edge::Edge) has. There are none before the first pass.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }

    /// Shows every update but self-loops to a copy of `empty`, in a pass after the first, and adds up the
    /// copies. Their number follows the threads, so `empty` must be zero.
    ///
    /// # Errors
    /// If the stream fails, or has a vertex that [`vertices`](Self::vertices) lacks.
    pub fn fold<T: Tally>(&mut self, empty: T) -> Result<T, Error> {
        Ok(self.summarise(|| Ok(PerThread::new(&empty)))?.sum)
    }

    /// For a summary that numbers the ids itself. All passes of a run share one table of them.
    pub(crate) fn interner(&self) -> Interner {
        self.arrivals.interner.clone()
    }

    pub(crate) fn is_replayable(&self) -> bool {
        self.stream.is_replayable()
    }

    pub(crate) fn may_have_weights(&self) -> bool {
        self.stream.may_have_weights()
    }

    pub(crate) fn request(&self) -> Request {
        let Options { config, insert_only, weights, .. } = self.options;
        Request::new(config.seed()).with_insert_only(insert_only).with_weights(weights)
    }

    /// One pass. Each shard of the stream is folded into an `empty` summary, and `add` adds them.
    pub(crate) fn pass<S: Summary>(
        &mut self,
        empty: impl Fn() -> Result<S, Error>,
        add: impl Fn(&mut S, S) -> Result<(), Error>,
    ) -> Result<S, Error> {
        let stream = self.stream;
        let (first, others) = stream.shards().split_first().unwrap_or((&stream, &[]));
        let mut sum = empty()?;
        self.pass_over(*first, &mut sum)?;
        for &shard in others {
            let mut part = empty()?;
            self.report.updates += pass(shard, &mut part, self.options.threads)? as i64;
            add(&mut sum, part)?;
        }
        Ok(sum)
    }

    /// One pass into a summary that depends on the order of the updates, and so cannot be added.
    pub(super) fn pass_in_order(&mut self, summary: &mut impl Summary) -> Result<(), Error> {
        self.pass_over(self.stream, summary)
    }

    fn pass_over(&mut self, stream: &dyn Stream, summary: &mut impl Summary) -> Result<(), Error> {
        if self.relay().is_some() {
            return Err(Error::NotRelayed);
        }
        self.report.updates = pass(stream, summary, self.options.threads)? as i64;
        self.report.passes += 1;
        Ok(())
    }

    /// A pass after the first, whose edges are between the numbers of [`vertices`](Self::vertices).
    pub(crate) fn summarise<S: EdgeSummary>(
        &mut self,
        empty: impl Fn() -> Result<S, Error>,
    ) -> Result<S, Error> {
        let vertices = self.vertices.clone();
        self.summarise_by(Numbers::Known(&vertices), empty)
    }

    pub(super) fn summarise_by<S: EdgeSummary>(
        &mut self,
        numbers: Numbers,
        empty: impl Fn() -> Result<S, Error>,
    ) -> Result<S, Error> {
        let request = self.request();
        let folding = || Ok(Folding { request, numbers, summary: empty()? });
        let Some(relay) = self.relay() else {
            return Ok(self
                .pass(folding, |ours, theirs| ours.summary.add(theirs.summary))?
                .summary);
        };
        let (summary, updates) = relay.pass(&empty, |shard| {
            let mut folding = folding()?;
            let updates = pass(shard, &mut folding, self.options.threads)?;
            Ok((folding.summary, updates))
        })?;
        (self.report.updates, self.report.passes) = (updates as i64, self.report.passes + 1);
        Ok(summary)
    }

    fn relay(&self) -> Option<&'a Relay> {
        self.stream.as_any()?.downcast_ref()
    }

    /// Numbers the vertices before the first pass if other processes make that, and returns whether they do.
    pub(super) fn number_relayed(&mut self) -> Result<bool, Error> {
        let Some(relay) = self.relay() else { return Ok(false) };
        let numbers = Numbers::Arriving(&self.arrivals);
        pass(&*relay.vertices, &mut Folding { request: self.request(), numbers, summary: () }, 1)?;
        self.number_vertices();
        Ok(true)
    }

    /// Orders the vertices that have arrived, and sizes the sample for them.
    pub(super) fn number_vertices(&mut self) {
        self.adopt(self.arrivals.vertices(self.options.threads));
    }

    /// Likewise for those of a summary that numbers the ids itself.
    pub(crate) fn adopt(&mut self, vertices: Vertices) {
        self.vertices = vertices;
        self.report.vertices = self.vertices.total();
        self.size = self.options.sample_size(self.vertices.numbered());
    }

    /// The updates of the last pass.
    pub(crate) fn updates(&self) -> u64 {
        self.report.updates.unsigned_abs()
    }

    pub(crate) fn passes(&self) -> u32 {
        self.report.passes
    }

    /// Records that the answer is read from `classes`, which have these vertices.
    pub(crate) fn saw_classes<'c>(
        &mut self,
        classes: impl Iterator<Item = &'c IncidenceSketch>,
        vertices: &Vertices,
    ) {
        self.report = Report { vertices: vertices.total(), ..self.report.with_sketches(classes) };
    }

    /// Records that so many edges of the cut in the answer have several copies, and count once.
    pub(crate) fn saw_parallel(&mut self, edges: usize) {
        self.report = self.report.with_parallel(edges);
    }

    /// Records that edges were not all held exactly.
    pub(crate) fn saw_sketched(&mut self) {
        self.report.sketched_vertices = self.vertices.numbered();
    }

    /// Records that edges were kept at random.
    pub(crate) fn saw_sampled(&mut self) {
        self.report.is_sampled = true;
    }
}
