//! From the shared flags to an input and options.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use gs_algos::{Options, Report};
use gs_io::{Destination, Input, Observer, Source};
use gs_sketch::{MAGIC, Stream};

use crate::exit::{say, usage};
use crate::flags::Common;
use crate::output::{self, Output};
use crate::progress::Progress;

/// What a command makes of its input.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reads {
    /// One pass, for which sketches can stand in.
    Sketches,
    /// The same, and it must not wait on a pipe to see whether that is a sketch.
    Live,
    /// The stream itself, once, or sketches that have the last rows of one.
    Once,
    /// One pass whose sizes follow the number of vertices, for which sketches can stand in.
    SketchesOrOnce,
    /// The stream perhaps again, for which a pipe is copied to a temporary file.
    Repeatedly,
    /// Sketches if there are any, and else the stream, perhaps again.
    SketchesOrRepeatedly,
}

impl Reads {
    pub(crate) fn repeatedly_unless(one_pass: bool) -> Self {
        if one_pass { Self::Once } else { Self::Repeatedly }
    }
}

pub(crate) struct Job<'a> {
    pub(crate) flags: &'a Common,
    /// The sources that are not sketches.
    pub(crate) input: Arc<Input>,
    /// The name of the first of those.
    pub(crate) first_stream: Option<String>,
    pub(crate) sketches: Vec<Source>,
    /// Whether one of those is named after a stream.
    pub(crate) has_late_sketch: bool,
    pub(crate) options: Options,
    pub(crate) progress: Arc<Progress>,
}

impl<'a> Job<'a> {
    pub(crate) fn start(flags: &'a Common, reads: Reads) -> Result<Self> {
        Self::start_with(flags, reads, &[Output::table(&flags.output)])
    }

    /// For a command that writes other `outputs` than one table.
    pub(crate) fn start_with(
        flags: &'a Common,
        reads: Reads,
        outputs: &[Option<Output>],
    ) -> Result<Self> {
        // `watch` has its own use for the signals.
        #[cfg(unix)]
        if reads != Reads::Live {
            crate::interrupt::clean_up_first();
        }
        check_stdin(flags, &[])?;
        let is_typed = flags.files.is_empty() && io::stdin().is_terminal();
        if is_typed && !flags.quiet {
            say("no file is named, so this reads what you type, such as `+ a b`, until Ctrl-D");
        }
        let files = if flags.files.is_empty() { &["-".into()] } else { &flags.files[..] };
        let (edges, vertices) = (sources(files)?, sources(&flags.reading.vertex_file)?);
        let inputs: Vec<_> = edges.iter().chain(&vertices).map(|source| &source.0).collect();
        output::check(outputs, &inputs, flags.json)?;
        let (mut sketches, mut streams, mut has_late_sketch) = (Vec::new(), Vec::new(), false);
        for (mut source, is_file) in edges {
            let may_be_sketch = match reads {
                Reads::Sketches | Reads::SketchesOrOnce | Reads::SketchesOrRepeatedly => true,
                Reads::Live | Reads::Once | Reads::Repeatedly => is_file,
            };
            // By its name too, so that a damaged sketch is not taken for text.
            let is_sketch = may_be_sketch
                && (source.name().ends_with(".gsk") || source.starts_with(&MAGIC[..4])?);
            has_late_sketch |= is_sketch && !streams.is_empty();
            if is_sketch { sketches.push(source) } else { streams.push(source) }
        }
        if flags.sketching.insert_only && !sketches.is_empty() {
            return usage("--insert-only reads a stream, not a sketch");
        }
        let first_stream = streams.first().map(shown);
        let progress = Arc::new(Progress::new(flags.quiet, reads != Reads::Live && !is_typed));
        let reading = flags
            .reading
            .options()
            .with_spool(matches!(reads, Reads::Repeatedly | Reads::SketchesOrRepeatedly));
        let input = Input::new(
            vertices.into_iter().map(|source| source.0.of_vertices()).chain(streams),
            reading,
        )
        .with_observer(progress.clone());
        let sketching = &flags.sketching;
        let sizes_need_vertices = sketching.failure_probability.is_some()
            || matches!(reads, Reads::Once | Reads::SketchesOrOnce);
        let vertices = flags
            .reading
            .vertices
            .max(sizes_need_vertices.then(|| input.declared_vertices()).flatten());
        let options = sketching.options(vertices)?.with_multigraph(flags.multigraph);
        let mut job = Self {
            flags,
            input: input.into(),
            first_stream,
            sketches,
            has_late_sketch,
            options,
            progress,
        };
        if matches!(reads, Reads::Once | Reads::Repeatedly) {
            job.take_rows_of_sketches()?;
        }
        Ok(job)
    }

    /// Warns of the flags for reading that have had no effect.
    pub(crate) fn warn_of_unused_flags(&self) {
        if self.flags.multigraph && self.input.is_latest() {
            self.progress.warn("--multigraph does nothing where the last row of each pair decides");
        }
        for flag in self.input.unused_flags() {
            if flag == "--where" && self.first_stream.is_none() {
                self.progress.warn(
                    "--where does nothing for a sketch, all of whose links count; `components --thresholds` \
                     and `path --threshold` choose among them by weight",
                );
            } else if !self.flags.quiet {
                self.progress.warn(&format!("{flag} does nothing for this command and input"));
            }
        }
    }

    /// Warns if `flag` has compared weights that are all 1.
    pub(crate) fn check_weights(&self, flag: &str) {
        if (self.first_stream.is_some() || self.input.is_latest()) && !self.input.may_have_weights()
        {
            self.progress.warn(&format!("{flag} finds no weights but 1; name their column with --weight, and for a sketch when it is made"));
        }
    }

    /// Warns if some of the `edges` in an answer have several copies, which may be parallel lines.
    pub(crate) fn check_copies(&self, report: &Report, edges: &str) {
        if let count @ 1.. = report.parallel_edges() {
            self.progress.warn(&format!(
                "{count} of the {edges} {} several copies, which count as one edge; give --multigraph \
                 if they are parallel lines",
                if count == 1 { "has" } else { "have" }
            ));
        }
    }
}

/// Fails if standard input is wanted for two of the stream, the lists of vertices and `others`.
pub(crate) fn check_stdin(flags: &Common, others: &[PathBuf]) -> Result<()> {
    let is_stdin =
        |path: &PathBuf| path == Path::new("-") || Destination::descriptor(path) == Some(0);
    let stream = flags.files.is_empty() || flags.files.iter().any(is_stdin);
    let others = others.iter().chain(&flags.reading.vertex_file).filter(|path| is_stdin(path));
    match usize::from(stream) + others.count() {
        ..2 => Ok(()),
        _ => usage("only one input can be standard input, which the stream is if no file is named"),
    }
}

pub(crate) fn shown(source: &Source) -> String {
    source.name().escape_debug().to_string()
}

/// Each source, and whether it is a regular file, as the parts of a folder are.
pub(crate) fn sources(paths: &[PathBuf]) -> Result<Vec<(Source, bool)>> {
    let mut sources = Vec::new();
    for path in paths {
        let expanded =
            if path == Path::new("-") { vec![Source::stdin()] } else { Source::expand(path)? };
        sources
            .extend(expanded.into_iter().map(|source| (source, path.is_file() || path.is_dir())));
    }
    Ok(sources)
}
