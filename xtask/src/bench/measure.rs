//! One run of one case.

use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, io};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use wait4::Wait4;

use super::small;
use super::streams::{STREAMS, TEXTS};
use super::suites::Case;
use crate::python;
use crate::shell::{json, root, shown, target};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Measured {
    pub(crate) stream: String,
    pub(crate) name: String,
    pub(crate) seconds: f64,
    pub(crate) peak_mib: f64,
    pub(crate) answer: Value,
}

impl Measured {
    /// The medians of time and of memory, over at least one run.
    pub(super) fn median(mut runs: Vec<Self>) -> Self {
        let middle = runs.len() / 2;
        runs.sort_by(|a, b| a.peak_mib.total_cmp(&b.peak_mib));
        let peak_mib = runs[middle].peak_mib;
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Self { peak_mib, ..runs.swap_remove(middle) }
    }

    pub(super) fn is_same_case(&self, other: &Self) -> bool {
        self.stream == other.stream && self.name == other.name
    }

    pub(super) fn line(&self, earlier: Option<&Self>) -> String {
        let change = earlier.map(|old| {
            let percent = |new: f64, old: f64| 100.0 * (new / old - 1.0);
            format!(
                " (time {:+.0}%, memory {:+.0}%)",
                percent(self.seconds, old.seconds),
                percent(self.peak_mib, old.peak_mib)
            )
        });
        let Self { stream, name, seconds, peak_mib, answer } = self;
        format!(
            "{stream:12} {name:44} {seconds:8.3} s {peak_mib:6.0} MiB{}  {answer}",
            change.unwrap_or_default()
        )
    }
}

/// The streams and programs.
pub(super) struct Workshop {
    folder: PathBuf,
    peer: Option<PathBuf>,
    is_small: bool,
}

impl Workshop {
    pub(super) fn new(folder: PathBuf, peer: Option<PathBuf>, is_small: bool) -> Result<Self> {
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("ask.txt"), "?\n")?;
        let peer = peer.map(fs::canonicalize).transpose()?;
        Ok(Self { folder: folder.canonicalize()?, peer, is_small })
    }

    fn built(&self, program: &str) -> Command {
        Command::new(target().join(if self.is_small { "debug" } else { "release" }).join(program))
    }

    pub(super) fn can_run(&self, case: &Case) -> bool {
        self.peer.is_some() || !case.command.starts_with("peer")
    }

    /// The stream's file with this extension, made if need be and read into the page cache.
    fn file(&self, stream: &str, extension: &str) -> Result<PathBuf> {
        let path = self.folder.join(format!("{stream}.{extension}"));
        let recipe = |known: &[(&str, &'static str)]| {
            let own = known.iter().find(|known| known.0 == stream)?;
            let small = small::RECIPES.iter().find(|known| self.is_small && known.0 == stream);
            Some(small.unwrap_or(own).1.split(' '))
        };
        let make = |command: &str| json(self.command(stream, command)?.arg(&path));
        match (extension, recipe(TEXTS)) {
            _ if path.exists() => {}
            ("gsk", _) => _ = make("gsketch sketch STREAM.csv --json --quiet -o")?,
            ("parquet", None) => _ = make("gsketch convert STREAM.bin --json --quiet -o")?,
            ("parquet", Some(_)) => _ = make("python links.py parquet STREAM.csv -o")?,
            (_, Some(recipe)) => {
                self.keep(stream, &json(self.built("gs-bench").args(recipe).arg(&path))?)?;
            }
            (_, None) => {
                let recipe = recipe(STREAMS).context("there is no such stream")?;
                json(self.built("gs-bench").arg("generate").args(recipe).arg(&path))?;
            }
        }
        io::copy(
            &mut io::BufReader::with_capacity(1 << 18, fs::File::open(&path)?),
            &mut io::sink(),
        )?;
        Ok(path)
    }

    fn kept_answer(&self, stream: &str) -> PathBuf {
        self.folder.join(format!("{stream}.answer"))
    }

    /// Adds the keys of `answer` to those that are kept beside the stream.
    fn keep(&self, stream: &str, answer: &Value) -> Result<()> {
        let kept = fs::read(self.kept_answer(stream));
        let mut kept = kept.map_or(Ok(Map::new()), |bytes| serde_json::from_slice(&bytes))?;
        kept.extend(answer.as_object().cloned().unwrap_or_default());
        Ok(fs::write(self.kept_answer(stream), serde_json::to_vec(&kept)?)?)
    }

    /// What the generator, the hash set or a peer answered.
    fn truth(&self, stream: &str) -> Result<Value> {
        let kept = self.kept_answer(stream);
        if !kept.exists() {
            self.keep(stream, &json(&mut self.command(stream, "gs-bench hash-set STREAM.bin")?)?)?;
        }
        Ok(serde_json::from_slice(&fs::read(kept)?)?)
    }

    fn command(&self, stream: &str, line: &str) -> Result<Command> {
        let mut words = line.split(' ');
        let mut command = match (words.next(), &self.peer) {
            (Some("peer"), Some(peer)) => Command::new(peer),
            (Some("python"), _) => {
                let mut python = python::tool("python");
                python.arg(root().join("benches").join(words.next().unwrap_or_default()));
                python
            }
            (program, _) => self.built(program.unwrap_or_default()),
        };
        for word in words {
            match word.split_once('.') {
                Some(("STREAM", extension)) => command.arg(self.file(stream, extension)?),
                Some((other, extension)) if TEXTS.iter().any(|known| known.0 == other) => {
                    command.arg(self.file(other, extension)?)
                }
                _ => command.arg(word),
            };
        }
        command.current_dir(&self.folder);
        Ok(command)
    }

    pub(super) fn measure(&self, case: &Case) -> Result<Measured> {
        let (mut seconds, mut peak, mut printed) = (0.0, 0, String::new());
        for line in case.command.split(" && ") {
            let mut command = self.command(case.stream, line)?;
            let start = Instant::now();
            let mut child = command.stdout(Stdio::piped()).spawn()?;
            child.stdout.take().context("no pipe")?.read_to_string(&mut printed)?;
            let ended = child.wait4()?;
            seconds += start.elapsed().as_secs_f64();
            peak = peak.max(ended.rusage.maxrss);
            ensure!(ended.status.success(), "{} failed", shown(&command));
        }
        let peer_count = printed
            .lines()
            .filter_map(|line| line.strip_prefix("Connected Components:"))
            .next_back();
        let answer: Value = match peer_count {
            Some(count) => json!({ "components": count.trim().parse::<u64>()? }),
            None if printed.starts_with(r#"{"connected""#) && case.command.contains("watch") => {
                json!({ "connected": printed.matches(r#""connected":true"#).count() })
            }
            None => serde_json::from_str(printed.lines().last().unwrap_or_default())?,
        };
        if case.command.contains("peers.py")
            || (case.name == "hash set" && !self.kept_answer(case.stream).exists())
        {
            self.keep(case.stream, &answer)?;
        }
        for &(key, expected) in case.expected {
            let expected = match expected {
                Some(text) if text.starts_with('@') => self.truth(case.stream)?[&text[1..]].take(),
                Some(text) => serde_json::from_str(text)?,
                None => self.truth(case.stream)?[key].take(),
            };
            let (found, command) = (&answer[key], &case.command);
            ensure!(*found == expected, "{command}: {key} is {found}, not {expected}");
        }
        let peak_mib = peak as f64 / f64::from(1 << 20);
        Ok(Measured {
            stream: case.stream.into(),
            name: case.name.clone(),
            seconds,
            peak_mib,
            answer,
        })
    }
}
