//! What every question does around its algorithm: count the passes, and retry after a stall.

use gs_sketch::{Config, IncidenceSketch, Request, Seed, Stream, Summary, Vertices, pass};

use crate::{Error, Options};

/// How many seeds are tried on a stream that can be read again.
const ATTEMPTS: u32 = 3;

/// What an answer took.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    vertices: u64,
    updates: i64,
    passes: u32,
    stalls: u32,
    sketched_vertices: usize,
    seed: Seed,
}

impl Report {
    /// The report for an answer from `sketch`, which took `passes` passes to build.
    pub fn of_sketch(sketch: &IncidenceSketch, passes: u32) -> Self {
        Self {
            vertices: sketch.vertex_count(),
            updates: sketch.updates(),
            passes,
            stalls: 0,
            sketched_vertices: sketch.sketched_vertices(),
            seed: sketch.config().seed(),
        }
    }

    /// The number of vertices, declared ones included.
    pub fn vertices(&self) -> u64 {
        self.vertices
    }

    /// The number of updates in the stream.
    pub fn updates(&self) -> i64 {
        self.updates
    }

    /// How often the stream was read, failed attempts included.
    pub fn passes(&self) -> u32 {
        self.passes
    }

    /// How many seeds stalled before the one that answered.
    pub fn stalls(&self) -> u32 {
        self.stalls
    }

    /// How many vertices outgrew their exact lists.
    pub fn sketched_vertices(&self) -> usize {
        self.sketched_vertices
    }

    /// The seed that answered.
    pub fn seed(&self) -> Seed {
        self.seed
    }
}

/// One question's access to its stream.
pub(crate) struct Run<'a> {
    stream: &'a dyn Stream,
    pub(crate) options: Options,
    report: Report,
}

impl Run<'_> {
    /// Runs `algorithm`, again with the next seed if it stalls and the stream can be read again.
    pub(crate) fn answer<T>(
        stream: &dyn Stream,
        options: &Options,
        algorithm: impl Fn(&mut Run) -> Result<T, Error>,
    ) -> Result<(T, Report), Error> {
        let seed = options.config.seed();
        let report =
            Report { vertices: 0, updates: 0, passes: 0, stalls: 0, sketched_vertices: 0, seed };
        let mut run = Run { stream, options: *options, report };
        let earlier_passes = stream.extra_passes();
        loop {
            match algorithm(&mut run) {
                Err(Error::Stalled)
                    if stream.is_replayable() && run.report.stalls + 1 < ATTEMPTS =>
                {
                    run.report.stalls += 1;
                    run.report.seed = Seed::new(run.report.seed.value().wrapping_add(1));
                    run.options.config = run.options.config.with_seed(run.report.seed);
                }
                result => {
                    run.report.passes += stream.extra_passes() - earlier_passes;
                    return Ok((result?, run.report));
                }
            }
        }
    }

    pub(crate) fn request(&self) -> Request {
        Request::new(self.options.config.seed()).with_insert_only(self.options.insert_only)
    }

    pub(crate) fn pass(&mut self, summary: &mut impl Summary) -> Result<(), Error> {
        self.report.updates = pass(self.stream, summary, self.options.threads)? as i64;
        self.report.passes += 1;
        Ok(())
    }

    /// One pass into an incidence sketch.
    pub(crate) fn sketch(&mut self, config: Config) -> Result<IncidenceSketch, Error> {
        let mut sketch = IncidenceSketch::new(&config.with_threads(self.options.threads));
        self.pass(&mut sketch)?;
        self.report.sketched_vertices = sketch.sketched_vertices();
        self.report.vertices = sketch.vertex_count();
        Ok(sketch)
    }

    pub(crate) fn passes(&self) -> u32 {
        self.report.passes
    }

    pub(crate) fn saw(&mut self, vertices: &Vertices) {
        self.report.vertices = vertices.total();
    }
}
