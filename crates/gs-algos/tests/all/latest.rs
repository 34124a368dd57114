//! Logs whose last rows decide, against a map that is updated a row at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use gs_algos::{LiveComponents, Options, Window, components, mst, sparsify};
use gs_sketch::*;

use crate::support::{Graph, Random, count_components, for_random_graphs};

#[derive(Clone, Copy)]
enum Row {
    /// With the weight of a link, and a time.
    Pair(usize, usize, Option<f64>, Option<f64>),
    Remove(usize),
}

/// Rows in batches of three, which readers take in turn. Ids are those of the graph.
struct Log<'a>(&'a Graph, &'a [Row]);

struct Share<'a>(&'a Log<'a>, std::iter::StepBy<Range<usize>>);

impl Stream for Log<'_> {
    fn open(&self, _: &Request, readers: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok((0..readers)
            .map(|it| Box::new(Share(self, (3 * it..self.1.len()).step_by(3 * readers))) as _)
            .collect())
    }

    fn places_batches(&self) -> bool {
        true
    }
}

impl Reader for Share<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let Some(first) = self.1.next() else { return Ok(false) };
        batch.set_place(first as u64);
        self.0.1[first..].iter().take(3).for_each(|&row| push(self.0.0, row, batch));
        Ok(true)
    }
}

fn push(graph: &Graph, row: Row, batch: &mut Batch) {
    let mut key = |vertex| batch.key_of(&graph.id(vertex));
    match row {
        Row::Remove(vertex) => {
            let key = key(vertex);
            batch.remove_vertex(key);
        }
        Row::Pair(u, v, weight, time) => {
            let update = Update::new(weight.map_or(Op::Delete, |_| Op::Insert), key(u), key(v));
            batch.push_weighted(update, weight.unwrap_or(9.0));
            time.into_iter().for_each(|time| batch.stamp(time));
        }
    }
}

/// Half of the logs have times, out of order and with ties.
fn rows(graph: &Graph) -> Vec<Row> {
    let (mut random, is_timed) = (Random::new(graph.seed), graph.seed >> 8 & 1 == 1);
    let row = |_| match (random.below(graph.n), random.below(graph.n), random.below(12)) {
        (u, _, 0) => Row::Remove(u),
        (u, v, kind) => {
            let time = is_timed.then(|| random.below(30) as f64 - 5.0);
            Row::Pair(u, v, (kind % 2 == 1).then_some(kind as f64), time)
        }
    };
    (0..8 * graph.n).map(row).collect()
}

/// The vertices and links that `rows` leave, with the weight and time of each link.
#[derive(Default)]
struct Model {
    vertices: BTreeSet<usize>,
    links: BTreeMap<(usize, usize), (f64, f64)>,
}

impl Model {
    fn of(rows: &[Row]) -> Self {
        let (mut rows, mut model, mut clock) =
            (Vec::from_iter(rows.iter().map(|&row| (0, row))), Self::default(), i64::MIN);
        for (when, row) in &mut rows {
            *when = if let Row::Pair(.., Some(time)) = row { *time as i64 } else { clock };
            clock = clock.max(*when);
        }
        rows.sort_by_key(|row| row.0);
        for (_, row) in rows {
            match row {
                Row::Remove(vertex) => {
                    model.vertices.remove(&vertex);
                    model.links.retain(|pair, _| pair.0 != vertex && pair.1 != vertex);
                }
                Row::Pair(u, v, weight, time) => {
                    model.vertices.extend([u, v]);
                    model.links.remove(&(u.min(v), u.max(v)));
                    let link = |weight| ((u.min(v), u.max(v)), (weight, time.unwrap_or(0.0)));
                    model.links.extend(weight.filter(|_| u != v).map(link));
                }
            }
        }
        model
    }

    fn components(&self, n: usize) -> u64 {
        (count_components(n, self.links.keys().copied()) + self.vertices.len() - n) as u64
    }

    /// A sparsifier of so small a graph is the graph.
    #[track_caller]
    fn assert_is(&self, graph: &Graph, stream: &dyn Stream, options: Options) {
        let (whole, _) = sparsify(stream, 0.01, &options.with_weights(true)).unwrap();
        let links = self.links.iter().map(|(pair, link)| (pair.0, pair.1, link.0));
        assert_eq!(graph.of(&whole), Vec::from_iter(links));
        let (forest, _) = components(stream, &options).unwrap();
        assert!(forest.labels().map(|row| graph.vertex(&row.0)).eq(self.vertices.iter().copied()));
        assert_eq!(forest.components(), self.components(graph.n));
    }
}

fn folded(mut latest: Latest, graph: &Graph, rows: &[Row], threads: usize) -> Latest {
    assert_eq!(pass(&Log(graph, rows), &mut latest, threads).unwrap(), rows.len() as u64);
    latest
}

fn saved(set: &SketchSet) -> Vec<u8> {
    let mut bytes = Vec::new();
    set.write(&mut bytes).unwrap();
    bytes
}

#[test]
fn the_last_row_decides_on_any_threads_with_any_storage_and_seed() {
    for_random_graphs(60, 20, |graph| {
        let (rows, config) = (rows(&graph), Config::default());
        let (model, mut first) = (Model::of(&rows), None);
        for (threads, config) in
            [(1, config), (3, config.with_exact_below(0)), (2, config.with_seed(5))]
        {
            let latest = folded(Latest::new(Seed::default()), &graph, &rows, threads);
            let options = Options::from(config).with_threads(threads);
            model.assert_is(&graph, &latest, options);
            let (forest, report) = mst(&latest, &options.with_insert_only(true)).unwrap();
            assert_eq!(report.updates(), rows.len() as i64);
            assert_eq!(
                forest.weight(),
                mst(&latest, &options.with_sample_edges(Some(2 * graph.n))).unwrap().0.weight()
            );
            let bytes = saved(&SketchSet::of_latest(&Config::default(), latest).unwrap());
            assert!(*first.get_or_insert(bytes.clone()) == bytes);
        }
    });
}

#[test]
fn a_log_can_be_saved_each_day_and_gone_on_from() {
    for_random_graphs(80, 20, |graph| {
        let (rows, config) =
            (rows(&graph), Config::default().with_exact_below(graph.seed as usize % 3 * 4));
        let empty = || Latest::new(config.seed());
        let reloaded = |latest| {
            SketchSet::read(&saved(&SketchSet::of_latest(&config, latest).unwrap())[..]).unwrap()
        };
        let (mut daily, mut joined) = (empty(), empty());
        for day in rows.chunks(rows.len().div_ceil(4)) {
            daily = reloaded(folded(daily, &graph, day, 2)).take_latest().unwrap();
            joined.append(reloaded(folded(empty(), &graph, day, 2)).latest().unwrap()).unwrap();
        }
        // A removal's time is not known from its own day alone.
        for latest in [daily, joined].into_iter().take(2 - (graph.seed >> 8 & 1) as usize) {
            assert_eq!(latest.updates(), rows.len() as i64);
            Model::of(&rows).assert_is(&graph, &latest, Options::default());
        }
    });
}

#[test]
fn live_components_follow_the_last_rows_through_windows_and_restarts() {
    for_random_graphs(80, 14, |graph| {
        let (rows, config) =
            (rows(&graph), Config::default().with_exact_below(graph.seed as usize % 3 * 3));
        let is_timed = graph.seed >> 8 & 1 == 1;
        let mut window = (is_timed && graph.seed >> 9 & 1 == 1).then(|| Window::new(12.0));
        let mut live = LiveComponents::of_set(
            SketchSet::of_latest(&config, Latest::new(config.seed())).unwrap(),
        );
        let (mut batch, mut ends) = (Batch::new(&Request::new(config.seed())), Vec::new());
        for (at, &row) in rows.iter().enumerate() {
            push(&graph, row, batch.clear());
            live.number(&batch, &mut Numbering::default(), &mut ends).unwrap();
            live.apply(&batch, 0, ends[0], window.as_mut());
            let mut model = Model::of(&rows[..=at]);
            model.links.retain(|_, link| {
                window.as_ref().is_none_or(|window| window.now() - link.1 < 12.0)
            });
            let counts = (model.components(graph.n), model.vertices.len() as u64);
            assert_eq!((live.components().unwrap(), live.vertices()), counts);
            if at % 29 == 28 {
                assert_eq!(live.forest().unwrap().vertices().total(), counts.1);
                let set = SketchSet::read(
                    &saved(&live.latest_set(window.as_ref()).unwrap().unwrap())[..],
                )
                .unwrap();
                model.assert_is(&graph, set.latest().unwrap(), Options::default());
                live = LiveComponents::of_set(set);
            }
        }
    });
}

#[test]
fn a_sum_of_counts_has_no_last_rows() {
    let (graph, config) = (Graph::new(3, Vec::new(), 0), Config::default());
    let latest = folded(Latest::new(config.seed()), &graph, &[Row::Pair(0, 1, Some(2.0), None)], 1);
    let bytes = saved(&SketchSet::of_latest(&config, latest.clone()).unwrap());
    let mut sum = SketchSet::new(&config, None).unwrap();
    sum.add_stored(&bytes[..], 1).unwrap();
    assert!(sum.has_lost_latest() && SketchSet::read(&saved(&sum)[..]).unwrap().latest().is_none());
    let mixed = [Row::Pair(0, 1, None, Some(1.0)), Row::Pair(1, 2, None, None)];
    assert!(matches!(pass(&Log(&graph, &mixed), &mut { latest }, 1), Err(Error::MixedTimes)));
}

#[test]
fn updates_by_keys_are_rows_where_last_rows_decide() {
    let (config, [u, v]) = (Config::default(), [1, 2].map(Key::from));
    for mut window in [None, Some(Window::new(9.0))] {
        let mut live = LiveComponents::of_set(
            SketchSet::of_latest(&config, Latest::new(config.seed())).unwrap(),
        );
        live.remove_vertex(1).unwrap();
        for (op, components) in [(Op::Insert, 1), (Op::Insert, 1), (Op::Delete, 2), (Op::Insert, 1)]
        {
            match &mut window {
                Some(window) => window.apply(&mut live, Update::new(op, u, v), 0.0),
                None => live.update_keys(u, v, op.delta() as i32),
            }
            assert_eq!(live.components().unwrap(), components);
        }
        let saved = live.latest_set(window.as_ref()).unwrap().unwrap();
        assert!(LiveComponents::of_set(saved).connected(1, 2).unwrap());
    }
}
