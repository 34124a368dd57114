//! The questions, with their answers as dictionaries for the Python side to give types to.

use gs_algos::{Bipartition, Counting, Options, Report, Subgraph};
use gs_sketch::VertexId;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{Result, invalid};
use crate::ids;
use crate::reading::log;
use crate::settings::Settings;
use crate::sketch::Sketch;
use crate::source::Source;
use crate::table::{Rows, Style, Table};

/// One part of an answer, before it has become a Python object.
pub(crate) enum Part {
    Flag(bool),
    Count(usize),
    Number(f64),
    Ids(Vec<VertexId>),
    Pairs(Vec<(VertexId, VertexId)>),
    Rows(Rows),
}

impl Part {
    fn edges(graph: Subgraph) -> Self {
        Self::Rows(Rows::Edges(graph))
    }

    fn into_python(self, py: Python<'_>, style: Style) -> PyResult<Bound<'_, PyAny>> {
        use pyo3::IntoPyObjectExt;
        match self {
            Self::Flag(flag) => flag.into_bound_py_any(py),
            Self::Count(count) => count.into_bound_py_any(py),
            Self::Number(number) => number.into_bound_py_any(py),
            Self::Ids(ids) => ids::to_array(py, &ids),
            Self::Pairs(pairs) => ids::to_arrays(py, pairs.into_iter())?.into_bound_py_any(py),
            Self::Rows(rows) => Table { rows, style }.into_bound_py_any(py),
        }
    }
}

type Answer = (Vec<(&'static str, Part)>, Report);

fn edges((graph, report): (Subgraph, Report)) -> Answer {
    (vec![("edges", Part::edges(graph))], report)
}

fn cut((cut, report): (gs_algos::MinCut, Report)) -> Answer {
    let parts = vec![
        ("value", Part::Number(cut.value())),
        ("exact", Part::Flag(cut.is_exact())),
        ("sides", Part::Rows(Rows::Sides(cut.sides().clone()))),
    ];
    (parts, report)
}

/// `size` is the question's whole number, such as k, and `epsilon` its fraction.
pub(crate) fn answer(
    question: &str,
    stream: &dyn gs_sketch::Stream,
    size: u32,
    epsilon: f64,
    options: &Options,
) -> Result<Answer> {
    use Part::{Count, Flag, Number};
    let connectivity = |value, certificate: &Subgraph, witness: Option<(&'static str, Part)>| {
        let known = [("connectivity", Count(value)), ("edges", Part::edges(certificate.clone()))];
        known.into_iter().chain(witness).collect::<Vec<_>>()
    };
    let matched = |(matching, report): (gs_algos::Matching, Report)| {
        (
            vec![
                ("edges", Part::edges(matching.subgraph().clone())),
                ("upper_bound", Number(matching.upper_bound())),
            ],
            report,
        )
    };
    let counted = |(count, report): (gs_algos::Count, Report)| {
        let parts = vec![
            ("estimate", Number(count.estimate())),
            ("low", Number(count.interval().0)),
            ("high", Number(count.interval().1)),
            ("transitivity", Number(count.transitivity())),
            ("exact", Flag(count.is_exact())),
        ];
        (parts, report)
    };
    let k = || {
        u16::try_from(size)
            .ok()
            .filter(|&k| k > 0)
            .ok_or_else(|| invalid("k must be from 1 to 65535"))
    };
    Ok(match question {
        "bipartite" => match gs_algos::bipartite(stream, options)? {
            (Bipartition::Sides(sides), report) => {
                (vec![("sides", Part::Rows(Rows::Sides(sides)))], report)
            }
            (Bipartition::OddCycle(cycle), report) => {
                (vec![("odd_cycle", Part::Ids(cycle))], report)
            }
        },
        "edge_connectivity" => {
            let (answer, report) = gs_algos::edge_connectivity(stream, k()?, options)?;
            let cut = answer.cut().map(|cut| ("cut", Part::Pairs(cut)));
            (connectivity(answer.connectivity(), answer.certificate(), cut), report)
        }
        "vertex_connectivity" => {
            let (answer, report) = gs_algos::vertex_connectivity(stream, k()?, options)?;
            let separator = answer.separator().map(|set| ("separator", Part::Ids(set)));
            (connectivity(answer.connectivity(), answer.certificate(), separator), report)
        }
        "bridges" => edges(gs_algos::bridges(stream, options)?),
        "min_cut" => cut(gs_algos::min_cut(stream, options)?),
        "approximate_min_cut" => cut(gs_algos::approximate_min_cut(stream, epsilon, options)?),
        "mst" => edges(gs_algos::mst(stream, options)?),
        "mst_in_one_pass" => edges(gs_algos::mst_in_one_pass(stream, epsilon, options)?),
        "maximum_mst" => edges(gs_algos::mst(stream, &options.with_maximum(true))?),
        "maximum_mst_in_one_pass" => {
            edges(gs_algos::mst_in_one_pass(stream, epsilon, &options.with_maximum(true))?)
        }
        "sparsify" => edges(gs_algos::sparsify(stream, epsilon, options)?),
        "sparsify_in_one_pass" => edges(gs_algos::sparsify_in_one_pass(stream, epsilon, options)?),
        "spectral_sparsify" => edges(gs_algos::spectral_sparsify(stream, epsilon, options)?),
        "spanner" => edges(
            gs_algos::spanner(stream, size, options)
                .map(|(spanner, report)| (spanner.subgraph().clone(), report))?,
        ),
        "triangles_by_edges" => counted(gs_algos::triangles(stream, Counting::Edges, options)?),
        "triangles_by_triples" => counted(gs_algos::triangles(stream, Counting::Triples, options)?),
        "triangles_by_moments" => counted(gs_algos::triangles(stream, Counting::Moments, options)?),
        "triangles_in_one_pass" => counted(gs_algos::triangles_in_one_pass(stream, options)?),
        "four_cliques" => counted(gs_algos::triangles(stream, Counting::FourCliques, options)?),
        "four_cliques_in_one_pass" => counted(gs_algos::four_cliques_in_one_pass(stream, options)?),
        "clustering" => {
            let (found, report) = gs_algos::clustering(stream, options)?;
            let mut answer = counted((found.count(), report));
            answer.0.extend([
                ("mean", Number(found.mean())),
                ("rows", Part::Rows(Rows::Clustering(found))),
            ]);
            answer
        }
        "densest" => {
            let (found, report) = gs_algos::densest(stream, epsilon, options)?;
            let size = found.member_refs().len();
            let parts = vec![
                ("density", Number(found.density())),
                ("size", Count(size)),
                ("counted", Flag(found.is_counted())),
                ("epsilon", Number(found.epsilon())),
                ("rows", Part::Rows(Rows::Members(found))),
            ];
            (parts, report)
        }
        "maximal_matching" => matched(gs_algos::maximal_matching(stream, options)?),
        "matching" => {
            matched(gs_algos::matching(stream, epsilon, (size > 0).then_some(size), options)?)
        }
        _ => return Err(invalid(format!("there is no question {question:?}"))),
    })
}

#[pyfunction]
pub(crate) fn ask<'py>(
    py: Python<'py>,
    question: &str,
    source: &Source,
    settings: Settings,
    size: u32,
    epsilon: f64,
    weighted: bool,
) -> Result<Bound<'py, PyDict>> {
    let options = source.fit(settings.options()?).with_weights(weighted);
    let (found, is_latest) = source.read(py, |stream| {
        Ok((answer(question, stream, size, epsilon, &options)?, stream.is_latest()))
    })?;
    if is_latest && settings.multigraph == Some(true) {
        log(py, "warning", "multigraph does nothing where the last row of each pair decides")?;
    }
    to_python(py, found, source.has_text_ids(), &options)
}

#[pyfunction]
pub(crate) fn ask_sketch<'py>(
    py: Python<'py>,
    question: &str,
    sketch: &Sketch,
    settings: Settings,
    epsilon: f64,
    weighted: bool,
) -> Result<Bound<'py, PyDict>> {
    let options = settings.options()?.with_weights(weighted);
    let found = py.detach(|| {
        let set = || sketch.set().map(std::borrow::Cow::into_owned);
        match question {
            "sparsify" | "sparsify_in_one_pass" => {
                Ok(edges(gs_algos::sparsify_of_sketch(set()?, epsilon, &options)?))
            }
            "approximate_min_cut" => {
                Ok(cut(gs_algos::approximate_min_cut_of_sketch(set()?, epsilon, &options)?))
            }
            _ => Err(invalid(format!("a sketch cannot answer {question:?}"))),
        }
    })?;
    to_python(py, found, false, &options)
}

#[pyfunction]
#[pyo3(signature = (source, settings, ends, weighted, threshold))]
pub(crate) fn path<'py>(
    py: Python<'py>,
    source: &Source,
    settings: Settings,
    ends: [Bound<'py, PyAny>; 2],
    weighted: bool,
    threshold: Option<f64>,
) -> Result<Bound<'py, PyDict>> {
    let options = source.fit(settings.options()?).with_weights(weighted);
    let (from, to) = (source.vertex(&ends[0])?, source.vertex(&ends[1])?);
    let (path, report) = source.read(py, |stream| {
        Ok(match threshold {
            Some(threshold) => {
                gs_algos::path_at_threshold(stream, &from, &to, threshold, &options)?
            }
            None => gs_algos::path(stream, &from, &to, &options)?,
        })
    })?;
    for id in [&from, &to].into_iter().filter(|id| !path.vertices().contains(id)) {
        log(py, "warning", &format!("the graph has no vertex {id:?}"))?;
    }
    let parts = vec![
        ("path", Part::Ids(path.stops().to_vec())),
        ("shortest", Part::Flag(path.is_shortest())),
        ("weighted", Part::Flag(path.weakest().is_some())),
        ("edges", Part::Rows(Rows::Path(path))),
    ];
    to_python(py, (parts, report), source.has_text_ids(), &options)
}

#[pyfunction]
pub(crate) fn distances<'py>(
    py: Python<'py>,
    source: &Source,
    settings: Settings,
    pairs: &Source,
    stretch: u32,
) -> Result<Bound<'py, PyDict>> {
    let options = source.fit(settings.options()?);
    let ask = |pairs: &gs_io::Input| {
        Python::attach(|py| {
            source.read(py, |stream| Ok(gs_algos::distances(stream, pairs, stretch, &options)?))
        })
    };
    let (found, report) = pairs.read_pairs(py, ask)?;
    if let Some(id) = found.strangers().first() {
        log(py, "warning", &format!("the graph has no vertex {id:?}"))?;
    }
    to_python(
        py,
        (vec![("rows", Part::Rows(Rows::Distances(found)))], report),
        source.has_text_ids(),
        &options,
    )
}

pub(crate) fn to_python<'py>(
    py: Python<'py>,
    (parts, report): Answer,
    ids_as_text: bool,
    options: &Options,
) -> Result<Bound<'py, PyDict>> {
    if let count @ 1.. = report.parallel_edges() {
        let warning = format!(
            "edges of the answer that have several copies, which count as one edge: {count}; pass \
             multigraph=True if they are parallel lines"
        );
        log(py, "warning", &warning)?;
    }
    let answer = PyDict::new(py);
    answer.set_item(
        "report",
        (
            report.vertices(),
            report.updates(),
            report.passes(),
            report.seed().value(),
            report.used_chance(),
        ),
    )?;
    let style = Style { threads: options.threads(), ids_as_text };
    for (key, part) in parts {
        answer.set_item(key, part.into_python(py, style)?)?;
    }
    Ok(answer)
}
