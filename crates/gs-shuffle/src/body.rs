//! What shares send one another, and its bytes.

use gs_hash::{ByteHasher, Seed};
use gs_sketch::{Error, Key};
use serde::{Deserialize, Serialize};

/// It tells a body from a `.gsk` file.
const TAG: u8 = 2;

/// Bytes for one share at one step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// The share.
    pub to: u32,
    /// The step, or [`RESULT`](crate::RESULT).
    pub due: u32,
    /// What it says.
    pub bytes: Vec<u8>,
}

/// What the caller must know before it trusts the result.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// An edge with these ends, count and weight is deleted more often than it is inserted.
    Negative([String; 2], i64, f64),
    /// A delete of this pair has no weight, and comes before any copy that it could take one from.
    Weightless([String; 2]),
    /// An edge of the sketch has this count. It is negative, or else it leaves its component.
    Sketched([Key; 2], i64),
    /// The sketch of a component is not zero.
    Open,
    /// More was left after the last round than one share takes.
    Crowded,
    /// The name of a [wanted](crate::Plan::wanted) vertex.
    Name(Key, String),
    /// Some id is no 64-bit integer.
    Text,
}

/// What one task makes.
#[derive(Debug, Default)]
pub struct Outbox {
    /// For later steps.
    pub messages: Vec<Message>,
    /// For the caller.
    pub findings: Vec<Finding>,
}

impl Outbox {
    pub(crate) fn send(&mut self, to: u32, due: u32, body: &Body) {
        self.messages.push(Message { to, due, bytes: body.encode() });
    }
}

/// Ids as their text.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ids {
    text: String,
    lengths: Vec<u32>,
}

impl Ids {
    /// Returns the place of `id`.
    pub(crate) fn push(&mut self, id: &str) -> u32 {
        self.text.push_str(id);
        self.lengths.push(id.len() as u32);
        self.lengths.len() as u32 - 1
    }

    pub(crate) fn len(&self) -> usize {
        self.lengths.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.lengths.iter().scan(&*self.text, |rest, &length| {
            let id;
            (id, *rest) = rest.split_at_checked(length as usize)?;
            Some(id)
        })
    }
}

impl<'a> FromIterator<&'a str> for Ids {
    fn from_iter<T: IntoIterator<Item = &'a str>>(all: T) -> Self {
        let mut ids = Self::default();
        all.into_iter().for_each(|id| _ = ids.push(id));
        ids
    }
}

/// Rows of some pairs, in order. It is stored, so docs/file-format.md has its bytes.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Pairs {
    /// Those of a greater place come later.
    pub(crate) place: [u64; 3],
    /// Each is a vertex, whether it has a row or not.
    pub(crate) ids: Ids,
    /// The places of the ends, and the count.
    pub(crate) edges: Vec<(u32, u32, i64)>,
    /// Each is empty, or has a value for every edge.
    pub(crate) weights: Vec<f64>,
    pub(crate) times: Vec<f64>,
}

/// Vertices, each with the name of its group in each layer, or 0 if it has no link there.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Members {
    pub(crate) ids: Ids,
    pub(crate) groups: Vec<u128>,
}

/// What one share says in a round of the vertices that another has.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Links {
    pub(crate) from: u32,
    /// A vertex, and the name of a group that it is in.
    pub(crate) links: Vec<(u128, u128)>,
    /// A vertex whose label is wanted, and the ticket of the group that wants it.
    pub(crate) asks: Vec<(u128, u32)>,
    /// For each of those groups, the least id that it stands for, and if there is a sketch, the sum of
    /// the rows of all those ids.
    pub(crate) least: Ids,
    pub(crate) cells: Vec<Vec<u64>>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Answers {
    pub(crate) labels: Ids,
    /// A ticket, and the place of its label.
    pub(crate) tickets: Vec<(u32, u32)>,
    /// The place of a label, and an edge that leaves its component: two keys and the value at the first.
    pub(crate) leaving: Vec<(u32, (u64, u64, i64))>,
}

/// Vertices, each with a ticket for each layer.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tickets {
    pub(crate) ids: Ids,
    pub(crate) tickets: Vec<u32>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Body {
    Pairs(Pairs),
    /// Some rows went into a sketch, so all must.
    Sketched,
    Members(Members),
    Links(Links),
    /// What a share keeps of a round: who asked, with what ticket, and our ticket for that.
    Asked(Vec<(u32, u32, u32)>),
    /// What it keeps of its vertices.
    Vertices(Tickets),
    Answers(Answers),
    /// The same, with the labels that the tickets are places of.
    Labels(Tickets, Ids),
}

fn checksum(bytes: &[u8]) -> [u8; 8] {
    ByteHasher::new(Seed::new(TAG.into())).hash(bytes).to_le_bytes()
}

impl Body {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![TAG];
        bincode::serde::encode_into_std_write(self, &mut bytes, bincode::config::standard())
            .expect("a vector takes any body");
        bytes.extend(checksum(&bytes));
        bytes
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self, Error> {
        let body = || {
            let (bytes, _) =
                bytes.split_last_chunk().filter(|(all, sum)| checksum(all) == **sum)?;
            let config = bincode::config::standard().with_limit::<{ u32::MAX as usize }>();
            bincode::serde::decode_from_slice(bytes.strip_prefix(&[TAG])?, config).ok()
        };
        match body().ok_or(DAMAGED)?.0 {
            Self::Pairs(pairs) if !pairs.is_whole() => Err(DAMAGED),
            body => Ok(body),
        }
    }
}

pub(crate) const DAMAGED: Error = Error::Damaged("a part of the sketch is damaged");

impl Pairs {
    pub(crate) fn decode(bytes: &[u8]) -> Result<Self, Error> {
        if let Body::Pairs(pairs) = Body::decode(bytes)? { Ok(pairs) } else { Err(DAMAGED) }
    }

    fn is_whole(&self) -> bool {
        let ids = self.ids.iter().count();
        [&self.weights, &self.times].iter().all(|all| [0, self.edges.len()].contains(&all.len()))
            && self.edges.iter().all(|edge| (edge.0.max(edge.1) as usize) < ids)
    }
}
