//! Components as clusters that people act on: at thresholds, with labels that last, and described.

mod labels;
mod page;
pub(crate) mod summary;
mod thresholds;

use gs_sketch::{
    IncidenceSketch, SketchSet, Stream, ThresholdClasses, VertexId, VertexRef, Vertices,
};

use self::labels::KeptLabels;
use self::summary::{Links, Size};
use self::thresholds::Joins;
pub use self::thresholds::Threshold;
use super::components::forest::Forest;
use super::components::spanning_forest;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;

/// The components of a graph, or those at each of some thresholds.
///
/// It has a column of labels for each threshold, or one if there is none. Whatever takes no column is
/// about the first.
#[derive(Clone, Debug)]
pub struct Clusters {
    forest: Forest,
    levels: Joins,
    links: Links,
    /// For each column.
    kept: Vec<Option<KeptLabels>>,
    threads: usize,
}

/// The clusters of the live graph. A link counts at a threshold if its weight is at least that. With no
/// `thresholds` every link counts, and weights are not read.
///
/// A delete must have a weight between the same thresholds as its insert.
///
/// - **Passes:** one.
/// - **Space:** that of [`components`](crate::components), for the links between each two thresholds.
/// - **Source:** the weight classes of section 3.4 of the paper, joined from the heaviest.
///
/// ```
/// use gs_sketch::{MemoryStream, Op};
///
/// let mut pairs = MemoryStream::default();
/// pairs.push(Op::Insert, "a", "b", 0.99).push(Op::Insert, "b", "c", 0.6);
/// let (mut found, _) = gs_algos::clusters(&pairs, &[0.9, 0.5], &Default::default())?;
/// assert!(found.thresholds().iter().map(|at| at.components()).eq([2, 1]));
///
/// let yesterday: MemoryStream = [("a", "x"), ("b", "x"), ("c", "x")].into_iter().collect();
/// found.keep_labels(0, &yesterday)?;
/// assert_eq!((found.label("b"), found.label("c")), (Some("x".into()), Some("c".into())));
/// assert_eq!((found.merged(), found.split()), (Some(0), Some(1)));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) and [`ThresholdClasses::new`] do.
pub fn clusters(
    stream: &dyn Stream,
    thresholds: &[f64],
    options: &Options,
) -> Result<(Clusters, Report), Error> {
    let (threads, insert_only) = (options.threads, options.insert_only);
    Run::answer(stream, &options.with_weights(!thresholds.is_empty()), |run| {
        if thresholds.is_empty() {
            return Clusters::of_one(run.sketch(1, false)?, !insert_only, threads);
        }
        let (classes, vertices) = run.threshold_classes(thresholds)?;
        let heaviest_first = classes.iter().map(|(least, class)| (*least, class));
        let levels = Joins::new(heaviest_first, thresholds, &vertices, threads)?;
        let counted = classes.into_iter().filter(|class| class.0 >= thresholds[0]);
        Ok(Clusters::of_levels(
            levels,
            vertices,
            Links(counted.map(|class| class.1).collect()),
            threads,
        ))
    })
}

/// Like [`clusters`], for a set of sketches. With `thresholds` it must have a class for each weight.
///
/// # Errors
/// As [`spanning_forest`] does, and if the set lacks those classes.
pub fn clusters_of_sketch(
    set: SketchSet,
    thresholds: &[f64],
    threads: usize,
) -> Result<Clusters, Error> {
    if thresholds.is_empty() {
        return Clusters::of_one(set.into_incidence(), true, threads);
    }
    ThresholdClasses::check(thresholds)?;
    let classes = set.weights().filter(|classes| classes.epsilon() == 0.0);
    let classes = classes.ok_or_else(|| Error::NotSketched("mst:0".into()))?.sketches();
    let vertices = set.incidence().vertices_on(threads);
    let levels = Joins::new(classes.rev(), thresholds, &vertices, threads)?;
    Ok(Clusters::of_levels(levels, vertices, Links::default(), threads))
}

impl From<Forest> for Clusters {
    /// The components of a forest, of whose other links nothing is known.
    fn from(forest: Forest) -> Self {
        let (levels, links) = Default::default();
        Self { forest, levels, links, kept: vec![None], threads: gs_sketch::all_cores() }
    }
}

impl Clusters {
    fn of_one(sketch: IncidenceSketch, has_all_links: bool, threads: usize) -> Result<Self, Error> {
        let forest = spanning_forest(&sketch, threads)?;
        Ok(Self {
            links: Links(Vec::from_iter(has_all_links.then_some(sketch))),
            threads,
            ..forest.into()
        })
    }

    fn of_levels(levels: Joins, vertices: Vertices, links: Links, threads: usize) -> Self {
        let (forest, kept) = (levels.first_forest(vertices), vec![None; levels.thresholds.len()]);
        Self { forest, levels, links, kept, threads }
    }

    /// The components, with a spanning forest. Its labels are always the least vertices.
    pub fn forest(&self) -> &Forest {
        &self.forest
    }

    /// What was found at each threshold, in the order given.
    pub fn thresholds(&self) -> &[Threshold] {
        &self.levels.thresholds
    }

    /// The name of each column of labels: `component`, or for thresholds `component_0.9` and so on.
    pub fn columns(&self) -> Vec<String> {
        match self.thresholds() {
            [] => vec!["component".into()],
            all => all.iter().map(|at| format!("component_{}", at.threshold())).collect(),
        }
    }

    /// Gives the clusters of a `column` the labels that they had before. Each update of `previous` goes
    /// from a vertex to its old label. Returns how many of the graph's vertices had one.
    ///
    /// An old label goes to the cluster that has most of its vertices: on a tie, to the one with the
    /// vertex of that id, or else with the least vertex. A cluster that gets several keeps the one of
    /// which it has most vertices, or else the least. A cluster that gets none is named for its least
    /// vertex that is no old label. If it has no such vertex, or if all old labels are numbers and its
    /// vertices are names, it gets a new number, or a name such as `ana#2`.
    ///
    /// # Errors
    /// If `previous` fails, or gives a vertex two labels.
    ///
    /// # Panics
    /// If there is no such column.
    pub fn keep_labels(&mut self, column: usize, previous: &dyn Stream) -> Result<u64, Error> {
        if self.forest.vertices().unmentioned() > 0 {
            self.forest = self.levels.number_declared(&self.forest)?;
        }
        let vertices = self.forest.vertices();
        let kept = self.kept[column].insert(match column {
            0 => KeptLabels::new(vertices, self.forest.least(), previous, self.threads)?,
            _ => KeptLabels::new(
                vertices,
                &self.levels.least(column, vertices),
                previous,
                self.threads,
            )?,
        });
        if column == 0 {
            previous.check_ids(vertices.interner());
        }
        Ok(kept.known)
    }

    /// The ids that the labels of a `column` are among. It panics if there is no such column.
    pub fn names(&self, column: usize) -> &Vertices {
        self.kept[column].as_ref().map_or(self.forest.vertices(), |kept| &kept.names)
    }

    /// For each column, the label of every vertex in their order, among its [`names`](Self::names).
    pub fn label_refs(&self) -> Vec<impl Iterator<Item = VertexRef>> {
        let vertices = self.forest.vertices();
        let mut all = self.levels.all_least(vertices).into_iter().skip(1);
        let column = |(column, kept): (usize, &'_ Option<KeptLabels>)| {
            let least = if column == 0 { None } else { all.next() };
            (column, least.filter(|_| kept.is_none()))
        };
        let columns: Vec<_> = self.kept.iter().enumerate().map(column).collect();
        let labels = |(column, least): (usize, Option<Vec<u32>>)| {
            let known = self.kept[column].as_ref().map_or(self.forest.least(), |kept| &kept.labels);
            let label =
                move |number: u32| least.as_deref().unwrap_or(known)[number as usize].into();
            vertices.refs().map(move |vertex| vertex.number().map_or(vertex, &label))
        };
        columns.into_iter().map(labels).collect()
    }

    /// Each vertex in their order, with its label in each column.
    pub fn labels(&self) -> impl Iterator<Item = (VertexId, Vec<VertexId>)> {
        let mut columns = self.label_refs();
        self.forest.vertices().iter().map(move |(id, _)| {
            let labels = columns.iter_mut().flat_map(Iterator::next).enumerate();
            (id, labels.map(|(column, label)| self.names(column).id_of(label)).collect())
        })
    }

    fn label_ref(&self, vertex: u32) -> VertexRef {
        self.kept[0].as_ref().map_or(self.forest.least(), |kept| &kept.labels)[vertex as usize]
            .into()
    }

    /// The label of `vertex`, or `None` if the graph has no such vertex.
    pub fn label(&self, vertex: impl Into<VertexId>) -> Option<VertexId> {
        let vertex = vertex.into();
        match self.forest.vertices().number_of(&vertex) {
            Some(number) => Some(self.names(0).id_of(self.label_ref(number))),
            None => self.forest.label(vertex),
        }
    }

    /// How many clusters have vertices of several old ones, once [labels are kept](Self::keep_labels).
    pub fn merged(&self) -> Option<u64> {
        self.kept[0].as_ref().map(|kept| kept.merged)
    }

    /// How many old clusters are now in several, once labels are kept.
    pub fn split(&self) -> Option<u64> {
        self.kept[0].as_ref().map(|kept| kept.split)
    }

    /// For those merges and splits: an old label, a new one, and how many vertices went from the one to
    /// the other. The labels are among the [`names`](Self::names), and in their order.
    pub fn change_refs(&self) -> impl ExactSizeIterator<Item = (VertexRef, VertexRef, u64)> {
        let changes = self.kept[0].as_ref().map_or(&[][..], |kept| &kept.changes);
        changes.iter().map(|&[old, new, vertices]| (old.into(), new.into(), vertices.into()))
    }

    /// The size of each cluster, the largest first.
    ///
    /// # Errors
    /// If there are more than 2^32.
    pub fn summary(&self) -> Result<Vec<Size>, Error> {
        let vertices = self.forest.vertices();
        if vertices.total() > u32::MAX.into() {
            return Err(gs_sketch::Error::TooManyIds.into());
        }
        let degrees = self.links.degrees(vertices, self.threads)?;
        let sizes = summary::sizes(self.forest.least(), &degrees).into_iter();
        let declared = vertices.refs().filter(|vertex| vertex.number().is_none());
        let lone = declared.take(vertices.unmentioned() as usize).map(Size::lone);
        Ok(sizes.map(|size| size.labelled(|least| self.label_ref(least))).chain(lone).collect())
    }

    /// One page of HTML, without scripts or other files: the sizes of the clusters, their number at each
    /// threshold, the biggest changes, and the largest drawn with their bridges and hubs.
    ///
    /// # Errors
    /// If an edge with a negative count is met.
    pub fn page(&self) -> Result<String, Error> {
        page::write(&page::Facts {
            forest: &self.forest,
            thresholds: self.thresholds(),
            links: &self.links,
            kept: self.kept[0].as_ref(),
            threads: self.threads,
        })
    }
}
