//! The way up: a share joins what it can, and sends the groups on as the next round's vertices.

use foldhash::HashMap;
use gs_sketch::{Error, IncidenceSketch, Outcome, VertexId};
use petgraph::unionfind::UnionFind;

use crate::body::{Answers, Body, DAMAGED, Finding, Links, Members, Outbox, Tickets};
use crate::handle::{Handle, Hashes, Named};
use crate::plan::Plan;

const NONE: u32 = u32::MAX;
/// The most edges that are taken from the sketch of one component.
const MOST_LEAVING: usize = 16;

/// A share at one step.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) step: u32,
    pub(crate) share: u32,
}

/// Handles, and which of them are known here to be connected.
#[derive(Default)]
pub(crate) struct Graph {
    nodes: HashMap<Handle, u32>,
    handles: Vec<Handle>,
    /// Whether each is a whole component.
    is_alone: Vec<bool>,
    trees: UnionFind<u32>,
}

impl Graph {
    #[inline]
    pub(crate) fn node(&mut self, handle: Handle) -> u32 {
        *self.nodes.entry(handle).or_insert_with(|| {
            self.handles.push(handle);
            self.is_alone.push(false);
            self.trees.new_set()
        })
    }

    /// The node of a vertex that has no links anywhere.
    fn alone(&mut self, handle: Handle) -> u32 {
        let node = self.node(handle);
        self.is_alone[node as usize] = true;
        node
    }

    /// Joins `handle` to the node `first`, or makes it that if there is none yet.
    #[inline]
    pub(crate) fn join(&mut self, first: &mut u32, handle: Handle) {
        let node = self.node(handle);
        if *first == NONE { *first = node } else { _ = self.trees.union(*first, node) }
    }

    /// The ticket of each node, and the head of each ticket, which is its node of least `rank`. Tickets go
    /// by the handles, so they do not depend on the order of the messages.
    fn tickets(&mut self, rank: impl Fn(Handle) -> Handle) -> (Vec<u32>, Vec<u32>) {
        let mut tickets = std::mem::take(&mut self.trees).into_labeling();
        let (mut least, rank) =
            (vec![NONE; tickets.len()], |node: u32| rank(self.handles[node as usize]));
        for (&root, node) in tickets.iter().zip(0..) {
            let least = &mut least[root as usize];
            if *least == NONE || rank(node) < rank(*least) {
                *least = node;
            }
        }
        let heads = least.iter().filter(|&&node| node != NONE);
        let mut heads: Vec<_> = heads.map(|&node| (self.handles[node as usize], node)).collect();
        heads.sort_unstable();
        for (&(_, node), ticket) in heads.iter().zip(0..) {
            least[tickets[node as usize] as usize] = ticket;
        }
        tickets.iter_mut().for_each(|root| *root = least[*root as usize]);
        (tickets, heads.into_iter().map(|head| head.1).collect())
    }
}

/// Step 2, where there is no sketch.
pub(crate) fn of_members(task: Task, inbox: &[Members], out: &mut Outbox) -> Result<(), Error> {
    let (hashes, layers) = (Hashes::new(task.plan), task.plan.layers());
    let (mut named, mut graph, mut nodes) = (Named::default(), Graph::default(), Vec::new());
    for (id, groups) in inbox.iter().flat_map(|it| it.ids.iter().zip(it.groups.chunks(layers))) {
        let vertex = named.number(&hashes, id)? as usize;
        nodes.resize(named.ids.len() * layers, NONE);
        let linked = nodes[vertex * layers..].iter_mut().zip(groups).filter(|it| *it.1 != 0);
        linked.for_each(|(node, &group)| graph.join(node, group));
    }
    for (at, node) in nodes.iter_mut().enumerate().filter(|it| *it.1 == NONE) {
        *node = graph.alone(hashes.in_layer(named.handles[at / layers], at % layers));
    }
    let least = |at: usize| named.ids[at / layers];
    let tickets = contract(task, graph, &nodes, least, |_| Ok(Vec::new()), out)?;
    keep_vertices(task, &named.ids, tickets, out);
    Ok(())
}

pub(crate) fn keep_vertices(task: Task, ids: &[&str], tickets: Vec<u32>, out: &mut Outbox) {
    let kept = Tickets { ids: ids.iter().copied().collect(), tickets };
    out.send(task.share, task.plan.mirror(task.step), &Body::Vertices(kept));
}

/// A round, or the step after the last.
pub(crate) fn of_links(task: Task, inbox: &[Links], out: &mut Outbox) -> Result<(), Error> {
    let (mut graph, mut firsts) = (Graph::default(), HashMap::default());
    for &(vertex, group) in inbox.iter().flat_map(|it| &it.links) {
        graph.join(firsts.entry(vertex).or_insert(NONE), group);
    }
    let asks = || inbox.iter().flat_map(|it| it.asks.iter().map(|ask| (it.from, ask)));
    let node = |vertex| firsts.get(&vertex).copied().unwrap_or_else(|| graph.alone(vertex));
    let nodes: Vec<_> = asks().map(|(_, ask)| ask.0).map(node).collect();
    drop(firsts);
    let least: Vec<_> = inbox.iter().flat_map(|it| it.least.iter()).collect();
    let cells: Vec<_> = inbox.iter().flat_map(|it| &it.cells).collect();
    let empty = IncidenceSketch::new(&task.plan.config);
    let mut cut = (!cells.is_empty()).then(|| empty.cut(0));
    let sum = |claims: &[u32]| {
        let Some(cut) = &mut cut else { return Ok(Vec::new()) };
        cut.clear();
        let are_added = claims.iter().all(|&at| cut.add_words(cells[at as usize]));
        are_added.then(|| cut.to_words()).ok_or(DAMAGED)
    };
    let tickets = contract(task, graph, &nodes, |at| least[at], sum, out)?;
    let asked = asks().zip(tickets).map(|((from, ask), ours)| (from, ask.1, ours));
    if !nodes.is_empty() {
        out.send(task.share, task.plan.mirror(task.step), &Body::Asked(asked.collect()));
    }
    Ok(())
}

/// Sends the groups of `graph` on, and answers for those that are whole components. Each of `claims` is
/// a node whose label is wanted, for ids of which `least` gives one; `sum` adds up the rows of all the
/// ids of some claims. Returns the ticket of each claim.
pub(crate) fn contract<'a>(
    Task { plan, step, share }: Task,
    mut graph: Graph,
    claims: &[u32],
    least: impl Fn(usize) -> &'a str,
    mut sum: impl FnMut(&[u32]) -> Result<Vec<u64>, Error>,
    out: &mut Outbox,
) -> Result<Vec<u32>, Error> {
    graph.nodes = HashMap::default();
    let hashes = Hashes::new(plan);
    let (tickets, heads) = graph.tickets(|handle| hashes.rank(handle, step));
    let is_last = step == plan.gathering();
    let share_of = |handle| if step + 1 == plan.gathering() { 0 } else { hashes.share(handle) };
    let mut all: Vec<_> =
        (0..plan.shares).map(|_| Links { from: share, ..Links::default() }).collect();

    let mut has_links = vec![false; heads.len()];
    for (&handle, &ticket) in graph.handles.iter().zip(&tickets).filter(|_| !is_last) {
        let head = graph.handles[heads[ticket as usize] as usize];
        if handle != head {
            all[share_of(handle) as usize].links.push((handle, head));
            if !std::mem::replace(&mut has_links[ticket as usize], true) {
                all[share_of(head) as usize].links.push((head, head));
            }
        }
    }

    let tickets: Vec<_> = claims.iter().map(|&node| tickets[node as usize]).collect();
    let (mut order, mut answers) = (Vec::from_iter(0..claims.len() as u32), Answers::default());
    order.sort_unstable_by_key(|&at| tickets[at as usize]);
    let empty = IncidenceSketch::new(&plan.config);
    for claims in order.chunk_by(|&a, &b| tickets[a as usize] == tickets[b as usize]) {
        let ids = claims.iter().map(|&at| least(at as usize));
        let id = ids.min_by(|a, b| VertexId::cmp_texts(a, b)).unwrap_or_default();
        let (ticket, cells) = (tickets[claims[0] as usize], sum(claims)?);
        let head = heads[ticket as usize] as usize;
        if is_last || graph.is_alone[head] {
            let place = answers.labels.push(id);
            answers.tickets.push((ticket, place));
            answers.leaving.extend(leaving(&empty, &cells, out)?.into_iter().map(|it| (place, it)));
        } else {
            let links = &mut all[share_of(graph.handles[head]) as usize];
            links.asks.push((graph.handles[head], ticket));
            links.least.push(id);
            links.cells.extend((!cells.is_empty()).then_some(cells));
        }
    }

    if !answers.tickets.is_empty() {
        out.send(share, plan.mirror(step), &Body::Answers(answers));
    }
    let used = all.into_iter().zip(0..).filter(|(it, _)| it.links.len() + it.asks.len() > 0);
    used.for_each(|(links, to)| out.send(to, step + 1, &Body::Links(links)));
    Ok(tickets)
}

/// Some edges that leave a component whose rows have this sum. Unless that is zero, it is open.
fn leaving(
    empty: &IncidenceSketch,
    cells: &[u64],
    out: &mut Outbox,
) -> Result<Vec<(u64, u64, i64)>, Error> {
    if cells.iter().all(|&word| word == 0) {
        return Ok(Vec::new());
    }
    let mut cut = empty.cut(0);
    if !cut.add_words(cells) {
        return Err(DAMAGED);
    }
    if out.findings.last() != Some(&Finding::Open) {
        out.findings.push(Finding::Open);
    }
    let outcomes = (0..empty.config().columns().into()).map(|column| cut.read_unsided(column));
    let mut edges: Vec<_> = outcomes.filter_map(Outcome::found).flatten().collect();
    edges.sort_unstable();
    edges.dedup();
    let edges = edges.iter().take(MOST_LEAVING);
    Ok(edges.map(|it| (it.ends().0.to_bits(), it.ends().1.to_bits(), it.count())).collect())
}
