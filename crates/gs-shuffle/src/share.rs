//! One share at one step.

use gs_sketch::{Error, MAGIC, SketchSet};

use crate::body::{
    Answers, Body, DAMAGED, Finding, Links, Members, Message, Outbox, Pairs, Tickets,
};
use crate::groups::{self, Task};
use crate::labels::Known;
use crate::plan::{Goal, Plan, RESULT};
use crate::{netting, rows};

/// The messages of one share at one step.
pub struct Share {
    plan: Plan,
    step: u32,
    number: u32,
    received: Received,
    /// The records of its links.
    load: usize,
}

#[derive(Default)]
struct Received {
    pairs: Vec<Pairs>,
    has_sketch: bool,
    sketch: Option<SketchSet>,
    members: Vec<Members>,
    links: Vec<Links>,
    asked: Option<Vec<(u32, u32, u32)>>,
    vertices: Option<Tickets>,
    answers: Vec<Answers>,
}

impl Share {
    /// The share of this `number` at a `step`, counted from 1.
    pub fn new(plan: Plan, step: u32, number: u32) -> Self {
        Self { plan, step, number, received: Received::default(), load: 0 }
    }

    fn is_crowded(&self) -> bool {
        self.step == self.plan.gathering() && self.load > self.plan.capacity
    }

    /// Takes in a message. An empty one says nothing.
    ///
    /// # Errors
    /// If it is damaged, or two names collide.
    pub fn take(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if bytes.is_empty() || self.is_crowded() {
            return Ok(());
        }
        let received = &mut self.received;
        if bytes.starts_with(&MAGIC) {
            let empty =
                || gs_sketch::IncidenceSketch::new(&self.plan.config.with_threads(1)).into();
            return received.sketch.get_or_insert_with(empty).add_stored(bytes, 1);
        }
        match Body::decode(bytes)? {
            Body::Pairs(pairs) => received.pairs.push(pairs),
            Body::Sketched => received.has_sketch = true,
            Body::Members(members) => received.members.push(members),
            Body::Links(links) => {
                let words: usize = links.cells.iter().map(Vec::len).sum();
                self.load += links.links.len() + links.asks.len() + words / 4;
                received.links.push(links);
            }
            Body::Asked(asked) => received.asked = Some(asked),
            Body::Vertices(vertices) => received.vertices = Some(vertices),
            Body::Answers(answers) => received.answers.push(answers),
            Body::Labels(..) => return Err(DAMAGED),
        }
        Ok(())
    }

    /// Makes the step.
    ///
    /// # Errors
    /// If two names collide.
    pub fn finish(mut self) -> Result<Outbox, Error> {
        let (mut out, received) = (Outbox::default(), std::mem::take(&mut self.received));
        let (plan, step, share) = (&self.plan, self.step, self.number);
        let task = Task { plan, step, share };
        match (step, received.sketch) {
            (1, _) => netting::net(plan, share, received.pairs, received.has_sketch, &mut out)?,
            (_, sketch) if plan.goal == Goal::Parts => {
                let pairs = received.pairs.into_iter().next().map(|it| Body::Pairs(it).encode());
                let parts = [pairs, sketch.map(|set| rows::to_bytes(set.incidence()))];
                out.messages.extend(parts.into_iter().zip(2 * share..).map(|(bytes, to)| {
                    Message { to, due: RESULT, bytes: bytes.unwrap_or_default() }
                }));
            }
            (_, Some(set)) => rows::read(task, set.incidence(), &mut out)?,
            (2, None) => groups::of_members(task, &received.members, &mut out)?,
            _ if self.is_crowded() => out.findings.push(Finding::Crowded),
            _ if step < plan.gathering() => groups::of_links(task, &received.links, &mut out)?,
            _ if step == plan.gathering() => {
                // This step is its own mirror, so what it keeps is due at once.
                let (mut kept, mut mirror) =
                    (Outbox::default(), Self::new(plan.clone(), step, share));
                groups::of_links(task, &received.links, &mut kept)?;
                drop(received.links);
                kept.messages.into_iter().try_for_each(|it| mirror.take(&it.bytes))?;
                out.findings = kept.findings;
                let Received { answers, asked, .. } = mirror.received;
                Known::new(&answers).pass_on(task, asked.unwrap_or_default(), &mut out);
            }
            _ => {
                let known = Known::new(&received.answers);
                known.pass_on(task, received.asked.unwrap_or_default(), &mut out);
                received.vertices.into_iter().for_each(|all| known.label(task, all, &mut out));
            }
        }
        Ok(out)
    }
}
