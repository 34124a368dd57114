//! The flags that commands share.

use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use clap::builder::{PossibleValue, RangedU64ValueParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, ValueEnum};
use gs_algos::Options;
use gs_io::{Column, Condition, Format, ReadOptions, Separator, Uuids};
use gs_sketch::{Config, Kernel, Seed, all_cores};

use crate::exit::{say, usage};

const READING: &str = "Reading (all detected by default)";

#[derive(Args)]
pub(crate) struct Common {
    /// The files of the stream, read in order; `-` or none is standard input
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Write the bulk result to FILE: Parquet if it ends in .parquet, compressed CSV if in .gz, .zst
    /// or .bz2, and else CSV. `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    pub(crate) json: bool,
    /// Print no progress and no notes on the input, but still warnings that bear on the answer
    #[arg(short, long)]
    pub(crate) quiet: bool,
    /// Copies of an edge are parallel edges, which add up
    #[arg(long, hide = true)]
    pub(crate) multigraph: bool,
    #[command(flatten)]
    pub(crate) reading: Reading,
    #[command(flatten)]
    pub(crate) sketching: Sketching,
}

#[derive(Args)]
#[command(next_help_heading = READING)]
pub(crate) struct Reading {
    /// The format of the input
    #[arg(long, value_parser = formats(|_| true))]
    format: Option<Format>,
    /// The column of one end: a name, or a number from 1. Repeat it for an id of several columns
    #[arg(long, value_name = "COLUMN")]
    source: Vec<Column>,
    /// The column of the other end
    #[arg(long, value_name = "COLUMN")]
    target: Vec<Column>,
    /// The column of the weights, or `none`
    #[arg(long, value_name = "COLUMN")]
    weight: Option<Column>,
    /// The column that says insert or delete, or `none`
    #[arg(long, value_name = "COLUMN")]
    op: Option<Column>,
    /// The column of the times, or `none`
    #[arg(long, value_name = "COLUMN")]
    time: Option<Column>,
    /// The strftime pattern of the times, such as '%m/%d/%Y %H:%M'
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
    /// Only rows that match are links, as in 'score >= 0.9'. Repeated, all must match
    #[arg(long = "where", value_name = "CONDITION")]
    filter: Vec<Condition>,
    /// Rows that match are deletes, as in 'type = unfollow' or 'deleted_at !='. Repeated, any may match
    #[arg(long, value_name = "CONDITION")]
    delete_where: Vec<Condition>,
    /// A pair's last row decides whether it is linked: by time if there is any, and then by position.
    /// The line `- v` removes a vertex. Memory then follows the pairs
    #[arg(long)]
    pub(crate) latest: bool,
    /// Count every row, even in a change feed whose updates lack their old rows
    #[arg(long, conflicts_with = "latest")]
    pub(crate) counted: bool,
    /// Targets are other things than sources, and are named right:ID
    #[arg(long, conflicts_with = "one_sided")]
    two_sided: bool,
    /// Equal ids are one vertex, whichever end they stand at
    #[arg(long)]
    one_sided: bool,
    /// Words that are no id, separated by commas; '' is the empty cell. Such a row adds only its other end
    #[arg(long, value_name = "WORDS", value_delimiter = ',', allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Declare the ids in the first column of FILE, whether or not they have edges
    #[arg(long, value_name = "FILE")]
    pub(crate) vertex_file: Vec<PathBuf>,
    /// The words for the two operations, such as `1,0`
    #[arg(long, value_name = "INSERT,DELETE", value_parser = op_words, allow_hyphen_values = true)]
    ops: Option<[String; 2]>,
    /// The separator of delimited text: a character, a few such as `::`, `tab` or `space`
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<Separator>,
    /// The sheet of a workbook: a name, or a number from 1
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// The first row is a header
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is an edge
    #[arg(long)]
    no_header: bool,
    /// Lines that start with # or % are rows
    #[arg(long)]
    no_comments: bool,
    /// Whether ids such as 7.0 and 1e+05 are numbers
    #[arg(long, value_name = "KIND", default_value = "auto")]
    ids: Ids,
    /// Spell every UUID one way; `hex` is how sketches made from Parquet by version 0.1.0 have them
    #[arg(long, value_name = "SPELLING", value_parser = Listed(str::parse::<Uuids>, vec!["dashed", "hex"]))]
    uuids: Option<Uuids>,
    /// Count malformed rows and go on
    #[arg(long)]
    skip_bad_lines: bool,
    /// Declare the vertices 0 to N-1, whether or not they have edges
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<u64>::new().range(..1 << 60))]
    pub(crate) vertices: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Ids {
    /// They are the whole numbers that they spell
    Auto,
    /// They are names
    Text,
}

#[derive(Args)]
#[command(next_help_heading = "Sketching")]
pub(crate) struct Sketching {
    /// A number, or `random` to draw one [default: 2012, so that shards merge]
    #[arg(long, value_name = "N", value_parser = seed)]
    pub(crate) seed: Option<Seed>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    pub(crate) threads: Option<usize>,
    /// Keep a vertex's exact list until it has D neighbours; 0 sketches every vertex
    /// [default: where a sketch is smaller]
    #[arg(long, value_name = "D")]
    pub(crate) exact_below: Option<usize>,
    /// Size the sketch from the proof, to fail with at most this probability
    #[arg(long, value_name = "P", value_parser = fraction, conflicts_with = "columns")]
    pub(crate) failure_probability: Option<f64>,
    /// The columns of each vertex's sketch [default: 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub(crate) columns: Option<u16>,
    /// The most edges that a pass of a sampling algorithm holds [default: 2 n log n, at least 262144]
    #[arg(long, value_name = "S", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub(crate) sample_edges: Option<usize>,
    /// Stop with a message rather than grow past SIZE, such as 512M or 4G
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
    /// Use the simpler algorithm where there is one; a delete is an error
    #[arg(long)]
    pub(crate) insert_only: bool,
    /// The instructions to use; the answers are the same [default: the fastest here]
    #[arg(long, value_name = "NAME", value_parser = Listed(kernel, Kernel::available().map(Kernel::name).collect()))]
    kernel: Option<Kernel>,
}

impl Common {
    pub(crate) fn refuse_output(&self) -> anyhow::Result<()> {
        if self.output.is_some() { usage("this command has no bulk result for -o") } else { Ok(()) }
    }
}

impl Reading {
    pub(crate) fn skips_bad_lines(&self) -> bool {
        self.skip_bad_lines
    }

    pub(crate) fn drops_weights(&self) -> bool {
        self.weight == Some(Column::None)
    }

    pub(crate) fn options(&self) -> ReadOptions {
        ReadOptions::default()
            .with_format(self.format)
            .with_source_parts(self.source.clone())
            .with_target_parts(self.target.clone())
            .with_weight(self.weight.clone())
            .with_op(self.op.clone())
            .with_time(self.time.clone())
            .with_op_words(self.ops.clone())
            .with_separator(self.delimiter)
            .with_time_format(self.time_format.clone())
            .with_where(self.filter.clone())
            .with_delete_where(self.delete_where.clone())
            .with_two_sided((self.two_sided || self.one_sided).then_some(self.two_sided))
            .with_latest((self.latest || self.counted).then_some(self.latest))
            .with_missing(self.missing.clone())
            .with_sheet(self.sheet.clone())
            .with_uuids(self.uuids)
            .with_header((self.header || self.no_header).then_some(self.header))
            .with_no_comments(self.no_comments)
            .with_ids_as_text(self.ids == Ids::Text)
            .with_skip_bad_lines(self.skip_bad_lines)
            .with_vertices(self.vertices.unwrap_or(0))
    }
}

impl Sketching {
    /// For a stream of at most so many `vertices`.
    pub(crate) fn options(&self, vertices: Option<u64>) -> anyhow::Result<Options> {
        let options = Options::from(self.apply(Config::default(), vertices)?)
            .with_threads(self.threads.unwrap_or_else(all_cores))
            .with_insert_only(self.insert_only)
            .with_sample_edges(self.sample_edges)
            .with_expected_vertices(vertices);
        let with_probability = |probability| options.with_failure_probability(probability);
        Ok(self.failure_probability.map_or(Ok(options), with_probability)?)
    }

    /// `base` with these flags applied, for a graph of `vertices` vertices if that is known.
    pub(crate) fn apply(
        &self,
        base: Config,
        vertices: Option<u64>,
    ) -> Result<Config, gs_sketch::Error> {
        let mut config = base.with_seed(self.seed.unwrap_or(base.seed()));
        config = config.with_columns(self.columns.unwrap_or(base.columns()));
        config = config.with_kernel(self.kernel.unwrap_or(base.kernel()));
        config = self.exact_below.map_or(config, |neighbours| config.with_exact_below(neighbours));
        config = self.threads.map_or(config, |threads| config.with_threads(threads));
        let proven =
            |probability| config.with_failure_probability(probability, vertices.unwrap_or(1 << 32));
        self.failure_probability.map_or(Ok(config), proven)
    }
}

/// Leaves the flags with these ids out of a command's help, because they do nothing there. They
/// are still accepted, so that a script can pass one set of flags to every command, and earn a warning.
/// Only those that could pass for having had an effect are refused too: `sketch --insert-only` and `info -o`.
pub(crate) fn hide(ids: &'static [&str]) -> impl Fn(Arg) -> Arg {
    |arg| if ids.contains(&arg.get_id().as_str()) { arg.hide(true) } else { arg }
}

/// Shows `--multigraph` in the help of a command to which copies matter.
pub(crate) fn show_multigraph(arg: Arg) -> Arg {
    if arg.get_id() == "multigraph" { arg.hide(false) } else { arg }
}

/// Like [`hide`], for a command that reads only sketches, which have their own seed and shape.
pub(crate) fn hide_for_sketches(arg: Arg) -> Arg {
    if arg.get_help_heading() == Some(READING)
        && !["vertices", "vertex_file"].contains(&arg.get_id().as_str())
    {
        return arg.hide(true);
    }
    hide(&["seed", "failure_probability", "columns", "sample_edges", "insert_only"])(arg)
}

/// Warns of each flag that was given to `command` and is [hidden](hide) there. [`Reading`] answers for its own.
pub(crate) fn warn_of_idle(command: &Command, given: &ArgMatches) {
    let is_given =
        |arg: &&Arg| given.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine);
    let is_quiet = matches!(given.try_get_one("quiet"), Ok(Some(&true)));
    let hidden = command
        .get_arguments()
        .filter(|arg| arg.is_hide_set() && arg.get_help_heading() != Some(READING));
    for flag in hidden.filter(is_given).filter_map(Arg::get_long).filter(|_| !is_quiet) {
        say(format_args!("warning: --{flag} does nothing in `{}`", command.get_name()));
    }
}

/// A parser, and the values that help and completions offer for it. It may accept others.
#[derive(Clone)]
struct Listed<T>(fn(&str) -> Result<T, String>, Vec<&'static str>);

impl<T: Clone + Send + Sync + 'static> TypedValueParser for Listed<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
    ) -> Result<T, clap::Error> {
        self.0.parse_ref(command, arg, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.1.iter().map(PossibleValue::new)))
    }
}

pub(crate) fn formats(is_offered: fn(&Format) -> bool) -> impl TypedValueParser<Value = Format> {
    Listed(str::parse, Format::all().filter(is_offered).map(Format::name).collect())
}

fn seed(text: &str) -> Result<Seed, &'static str> {
    // A drawn seed stays below 2^53, so that every JSON reader gets it exactly.
    let drawn = (text == "random").then(|| RandomState::new().hash_one(()) >> 12);
    drawn.or(text.parse().ok()).map(Seed::new).ok_or("expected a whole number or `random`")
}

pub(crate) fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value| value > 0.0 && value < 1.0)
        .ok_or("expected a number above 0 and below 1")
}

fn size(text: &str) -> Result<u64, &'static str> {
    parse_size::Config::new()
        .with_binary()
        .parse_size(text)
        .map_err(|_| "expected a size such as 512M or 4G")
}

fn op_words(text: &str) -> Result<[String; 2], &'static str> {
    let words =
        text.split_once(',').filter(|(insert, delete)| !insert.eq_ignore_ascii_case(delete));
    words
        .map(|(insert, delete)| [insert.into(), delete.into()])
        .ok_or("expected two different words and a comma")
}

fn kernel(name: &str) -> Result<Kernel, String> {
    Kernel::available().find(|kernel| kernel.name() == name).ok_or_else(|| {
        format!(
            "this processor runs {}",
            Kernel::available().map(Kernel::name).collect::<Vec<_>>().join(", ")
        )
    })
}
