//! The state of a running `watch`.

use std::io::{self, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use gs_algos::{LiveComponents, Window};
use gs_io::Observer;
use gs_sketch::{Batch, Question, SketchSet};

use super::checkpoint::Saved;
use super::graph::Graph;
use super::lines::{Counts, Lines};
use super::plot::Timeline;
use super::reading::UNKNOWN;
use super::resume::{Resume, Step};
use crate::exit::is_closed_pipe;
use crate::progress::Progress;
use crate::{output, tables};

#[derive(Clone)]
pub(super) struct Settings {
    pub(super) json: bool,
    pub(super) every: Option<i64>,
    /// How many vertices an event lists, if events are reported.
    pub(super) events: Option<usize>,
    pub(super) window: Option<f64>,
    pub(super) plot: Option<PathBuf>,
    pub(super) checkpoint: Option<PathBuf>,
    pub(super) labels: Option<PathBuf>,
    pub(super) threads: usize,
    /// Whether no one is waiting for answers before they send more.
    pub(super) from_files: bool,
    /// Whether the checkpoint is among the inputs, so that the others are new.
    pub(super) goes_on: bool,
}

pub(super) struct Session {
    /// Whether the input has its ids as strings, as the labels then do.
    pub(super) has_text_ids: bool,
    graph: Graph,
    updates: i64,
    saved_updates: Option<i64>,
    resume: Resume,
    /// Batches that only name vertices, while it is not known whether the checkpoint has had them.
    held: Vec<Batch>,
    /// Whether an update's event is unknown. A checkpoint with that update would lose it for good.
    has_lost_event: bool,
    timeline: Timeline,
    /// Answers that go out together at the end of a batch.
    lines: Lines,
    answered: bool,
    settings: Settings,
    progress: Arc<Progress>,
}

impl Session {
    pub(super) fn new(
        set: SketchSet,
        saved: Option<Saved>,
        settings: Settings,
        progress: Arc<Progress>,
    ) -> Self {
        let (history, window) = saved.map(Saved::into_parts).unwrap_or_default();
        let window = settings.window.map(|span| window.unwrap_or_else(|| Window::new(span)));
        let (updates, seed) = (set.incidence().updates(), set.incidence().config().seed());
        let (is_on, is_version_1) = (settings.checkpoint.is_some(), set.format_version() == 1);
        let mut live = LiveComponents::of_set(set).with_threads(settings.threads);
        settings.events.inspect(|&listed| live.record_events(listed));
        Self {
            updates,
            saved_updates: None,
            resume: Resume::new(history, is_on, settings.goes_on, is_version_1),
            has_text_ids: false,
            graph: Graph::new(live, window),
            held: Vec::new(),
            has_lost_event: false,
            timeline: Timeline::default(),
            lines: Lines { text: String::new(), is_json: settings.json, seed },
            answered: false,
            settings,
            progress,
        }
    }

    /// Whether it has answered nothing and saved nothing, so that it could start again unseen.
    pub(super) fn is_unseen(&self) -> bool {
        !self.answered && self.saved_updates.is_none()
    }

    pub(super) fn reports_events(&self) -> bool {
        self.settings.events.is_some()
    }

    /// Applies a batch, whose questions have the ends `asked`, and writes the answers that are due.
    pub(super) fn take(&mut self, batch: &Batch, asked: &[(u32, u32)]) -> Result<()> {
        // Where last rows decide, naming a vertex again would undo its removal.
        if self.resume.may_start_over() && self.graph.live().is_latest() {
            match (0..batch.updates().len()).find(|&position| !batch.is_mention(position)) {
                Some(first) => {
                    self.resume.decide((batch, first), self.updates, &*self.progress);
                }
                None if asked.is_empty() || self.settings.from_files => {
                    self.held.push(batch.clone());
                    return Ok(());
                }
                None => {}
            }
            self.release()?;
        }
        self.graph.start_batch(asked);
        let applied = self.apply(batch);
        applied.and(self.flush())
    }

    fn release(&mut self) -> Result<()> {
        for batch in std::mem::take(&mut self.held) {
            self.graph.start_batch(&vec![UNKNOWN; batch.questions().len()]);
            self.apply(&batch)?;
        }
        Ok(())
    }

    /// Whether the input names vertices at a part that the checkpoint has, and may have removed since.
    fn repeats_names(&mut self) -> bool {
        self.resume.is_skipping() && self.graph.live().is_latest()
    }

    fn flush(&mut self) -> Result<()> {
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(self.lines.text.as_bytes()).and_then(|()| stdout.flush());
        self.lines.text.clear();
        // The files are still due when no one reads the answers any more.
        let Settings { plot, checkpoint, labels, .. } = &self.settings;
        match written.map_err(|error| gs_io::Error::io("standard output", &error)) {
            Err(error) if !is_closed_pipe(&error) || [plot, checkpoint, labels] == [&None; 3] => {
                Err(error.into())
            }
            _ => Ok(()),
        }
    }

    fn apply(&mut self, batch: &Batch) -> Result<()> {
        let (mut start, len) = (0, batch.updates().len());
        if len == 0 && !self.repeats_names() {
            self.graph.number(batch)?;
        }
        let mut questions = batch.questions().iter().enumerate().peekable();
        loop {
            while let Some((number, (_, question))) = questions.next_if(|(_, it)| it.0 == start) {
                if !self.resume.has_answered(self.settings.from_files) {
                    self.graph.number(batch)?;
                    self.answer(number, question)?;
                }
            }
            if start == len {
                return Ok(());
            }
            let (before, every) = (self.updates, self.settings.every);
            let report = every.map(|every| (every - before.rem_euclid(every)) as usize);
            let report = report.map(|left| start.saturating_add(left)).filter(|&end| end <= len);
            let asked = questions.peek().map(|(_, it)| it.0).into_iter().chain(report).min();
            let run = start..asked.unwrap_or(len);
            start = run.end;
            match self.graph.is_worth_loading(run.len(), asked.is_some()) {
                true => self.load(batch, run)?,
                false => self.follow(batch, run)?,
            }
            if self.updates != before && every.is_some_and(|every| self.updates % every == 0) {
                self.count()?;
            }
        }
    }

    /// Counts the update at `position`, unless the checkpoint has it.
    #[inline]
    fn step(&mut self, batch: &Batch, position: usize) -> Result<Step> {
        let step = self.resume.step((batch, position), self.updates, &*self.progress)?;
        self.updates += i64::from(step == Step::Apply);
        Ok(step)
    }

    fn load(&mut self, batch: &Batch, mut run: Range<usize>) -> Result<()> {
        if self.settings.checkpoint.is_none() && run.len() == batch.updates().len() {
            self.updates += batch.count() as i64;
            return self.graph.load(batch, run);
        }
        for position in run.clone().filter(|&position| !batch.is_mention(position)) {
            if self.step(batch, position)? == Step::Skip {
                run.start = position + 1;
            }
        }
        self.graph.load(batch, run)
    }

    fn follow(&mut self, batch: &Batch, run: Range<usize>) -> Result<()> {
        self.graph.number(batch)?;
        for position in run {
            let is_new = match batch.is_mention(position) {
                true => !self.repeats_names(),
                false => self.step(batch, position)? == Step::Apply,
            };
            if is_new {
                self.graph.apply(batch, position);
            }
            if self.reports_events() {
                self.report_events(batch.time(position))?;
            }
        }
        Ok(())
    }

    fn when(&self) -> String {
        format!("after {} updates", self.updates)
    }

    fn counts(&mut self) -> Counts {
        Counts { vertices: self.graph.live().vertices(), updates: self.updates }
    }

    fn report_events(&mut self, time: Option<f64>) -> Result<()> {
        let events = self.graph.live().take_events();
        self.has_lost_event = events.is_err();
        for event in events.with_context(|| self.when())? {
            let counts = Counts { vertices: event.vertices(), updates: self.updates };
            self.lines.event(&event, time, counts);
            self.answered = true;
        }
        Ok(())
    }

    /// The question has this `number` in its batch.
    fn answer(&mut self, number: usize, question: &Question) -> Result<()> {
        let Question::Connected(u, v) = question else { return self.count() };
        let connected = self.graph.connected(number, u, v).with_context(|| self.when())?;
        let counts = self.counts();
        self.lines.connected(u, v, connected, counts);
        self.answered = true;
        Ok(())
    }

    fn count(&mut self) -> Result<()> {
        let components = self.graph.live().components().with_context(|| self.when())?;
        self.timeline.push(self.updates, components);
        let counts = self.counts();
        self.lines.components(components, counts);
        self.answered = true;
        Ok(())
    }

    /// A stream that asked nothing gets its final count, so that there is always an answer.
    pub(super) fn end_of_input(&mut self) -> Result<()> {
        self.release()?;
        self.resume.check_caught_up()?;
        if !self.answered {
            self.count()?;
        }
        self.flush()
    }

    /// Saves the checkpoint, unless it is up to date.
    pub(super) fn save(&mut self) -> Result<()> {
        let is_due = self.saved_updates != Some(self.updates) && !self.has_lost_event;
        let Some(path) = self.settings.checkpoint.as_ref().filter(|_| is_due) else {
            return Ok(());
        };
        let (live, window) = self.graph.live_and_window();
        live.set_updates(self.updates);
        let attachment =
            Saved::new(self.resume.history(), self.settings.window.zip(window)).encode()?;
        let with_rows = live.latest_set(window)?;
        output::write_bytes(path, |file| match with_rows {
            Some(set) => set.write_with(file, &attachment),
            None => live.sketch().write(file, &attachment),
        })?;
        self.saved_updates = Some(self.updates);
        Ok(())
    }

    /// Writes the checkpoint and the chart, and the labels if the run went well.
    pub(super) fn finish(&mut self, went_well: bool) -> Result<()> {
        self.saved_updates = None;
        self.save()?;
        if let Some(path) = self.settings.checkpoint.as_ref().filter(|_| !self.has_lost_event) {
            self.progress.note(&format!("saved {} updates to {path:?}", self.updates));
        }
        if let Some(path) = self.settings.plot.as_ref().filter(|_| went_well) {
            self.timeline.draw(path)?;
        }
        if let Some(path) = self.settings.labels.as_ref().filter(|_| went_well) {
            let forest = self.graph.live().forest()?;
            let (table, rows) = tables::labels(&forest);
            let table =
                table.with_threads(self.settings.threads).with_ids_as_text(self.has_text_ids);
            output::write(Some(path), (table, rows), &self.progress)?;
        }
        Ok(())
    }
}
