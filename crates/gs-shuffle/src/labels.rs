//! The way down: labels go back to the shares that asked for them.

use std::collections::BTreeSet;

use foldhash::HashMap;
use gs_sketch::{Batch, Error, Key, Request};

use crate::body::{Answers, Body, DAMAGED, Finding, Ids, Outbox, Tickets};
use crate::groups::Task;
use crate::plan::RESULT;

const NONE: u32 = u32::MAX;

/// The answers that one share has had.
#[derive(Default)]
pub(crate) struct Known<'a> {
    labels: Vec<&'a str>,
    /// The place of the label of each ticket.
    places: Vec<u32>,
    leaving: HashMap<u32, BTreeSet<(u64, u64, i64)>>,
}

impl<'a> Known<'a> {
    pub(crate) fn new(inbox: &'a [Answers]) -> Self {
        let (mut known, mut numbers) = (Self::default(), HashMap::default());
        for answers in inbox {
            let number = |label| {
                *numbers.entry(label).or_insert_with(|| {
                    known.labels.push(label);
                    known.labels.len() as u32 - 1
                })
            };
            let numbers: Vec<_> = answers.labels.iter().map(number).collect();
            for &(ticket, place) in &answers.tickets {
                known.places.resize(known.places.len().max(ticket as usize + 1), NONE);
                known.places[ticket as usize] = numbers[place as usize];
            }
            for &(place, edge) in &answers.leaving {
                known.leaving.entry(numbers[place as usize]).or_default().insert(edge);
            }
        }
        known
    }

    /// A ticket lacks a label only if the share that finishes the components was crowded.
    fn place(&self, ticket: u32) -> Option<u32> {
        self.places.get(ticket as usize).copied().filter(|&place| place != NONE)
    }

    /// Answers those who `asked`.
    pub(crate) fn pass_on(&self, task: Task, mut asked: Vec<(u32, u32, u32)>, out: &mut Outbox) {
        let mut theirs = vec![(NONE, 0); self.labels.len()];
        asked.sort_unstable();
        for asks in asked.chunk_by(|a, b| a.0 == b.0) {
            let (to, mut answers) = (asks[0].0, Answers::default());
            for (ticket, place) in asks.iter().filter_map(|ask| Some((ask.1, self.place(ask.2)?))) {
                let known = &mut theirs[place as usize];
                if known.0 != to {
                    *known = (to, answers.labels.push(self.labels[place as usize]));
                    let leaving = self.leaving.get(&place).into_iter().flatten();
                    answers.leaving.extend(leaving.map(|&edge| (known.1, edge)));
                }
                answers.tickets.push((ticket, known.1));
            }
            out.send(to, task.step + 1, &Body::Answers(answers));
        }
    }

    /// The last step.
    pub(crate) fn label(&self, task: Task, Tickets { ids, tickets }: Tickets, out: &mut Outbox) {
        if tickets.is_empty() {
            return;
        }
        let places: Option<Vec<_>> = tickets.iter().map(|&ticket| self.place(ticket)).collect();
        let Some(tickets) = places else { return out.findings.push(Finding::Crowded) };
        // Only the end that is inside a component can tell whether an edge's count is positive.
        let mut batch = Batch::new(&Request::new(task.plan.config.seed()));
        for (id, edges) in
            ids.iter().zip(&tickets).filter_map(|it| Some((it.0, self.leaving.get(it.1)?)))
        {
            let own = batch.clear().key(id).to_bits();
            out.findings.extend(edges.iter().filter(|it| own == it.0 || own == it.1).map(|it| {
                Finding::Sketched(
                    [it.0, it.1].map(Key::from_bits),
                    if own == it.0 { it.2 } else { -it.2 },
                )
            }));
        }
        let is_integer = |id: &str| {
            id.parse::<i64>().is_ok() && gs_sketch::VertexId::from(id).as_name().is_none()
        };
        out.findings.extend((!ids.iter().all(is_integer)).then_some(Finding::Text));
        let labels: Ids = self.labels.iter().copied().collect();
        out.send(task.share, RESULT, &Body::Labels(Tickets { ids, tickets }, labels));
    }
}

/// What `make` makes of each column of a result of [labels](crate::Goal::Labels): the vertices, and then
/// their labels in each layer.
///
/// # Errors
/// If `bytes` are no such result.
pub fn label_columns<T>(bytes: &[u8], mut make: impl FnMut(&[&str]) -> T) -> Result<Vec<T>, Error> {
    let Body::Labels(Tickets { ids, tickets }, labels) = Body::decode(bytes)? else {
        return Err(DAMAGED);
    };
    let (labels, layers) = (Vec::from_iter(labels.iter()), tickets.len() / ids.len().max(1));
    let mut columns = vec![make(&Vec::from_iter(ids.iter()))];
    for layer in 0..layers {
        let places = tickets.iter().skip(layer).step_by(layers);
        columns.push(make(&Vec::from_iter(places.map(|&place| labels[place as usize]))));
    }
    Ok(columns)
}
