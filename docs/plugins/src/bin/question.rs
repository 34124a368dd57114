//! A new question, from the public engine alone: the k heaviest live edges, in two passes.

use gs_algos::engine::{Edge, Run};
use gs_algos::{Error, Options, Report};
use gs_sketch::{MemoryStream, Op, Stream, VertexId};

type Edges = Vec<(VertexId, VertexId, f64)>;

/// `k` is at least 1, and well below the size of the sample. Ties go to the lesser ends.
fn heaviest(stream: &dyn Stream, k: usize, options: Options) -> Result<(Edges, Report), Error> {
    Run::answer(stream, &options.with_weights(true), |run| {
        let order = |edge: &Edge| (-edge.weight(), edge.ends());
        let mut sample = run.first_pass()?;
        let mut best = Vec::new();
        loop {
            best.extend_from_slice(sample.edges());
            best.sort_by(|a, b| order(a).partial_cmp(&order(b)).expect("weights are finite"));
            best.dedup();
            best.truncate(k);
            if sample.is_complete() {
                break;
            }
            // Only an edge that beats the k-th so far still matters, and few do.
            let bar = best.get(k - 1).map(order);
            sample = run.sample(|edge| bar.is_none_or(|bar| order(&edge) < bar))?;
        }
        let id = |vertex| run.vertices().id(vertex);
        Ok(best.iter().map(|edge| (id(edge.ends().0), id(edge.ends().1), edge.weight())).collect())
    })
}

fn main() -> Result<(), Error> {
    let mut stream = MemoryStream::default();
    for (u, v) in (0..200).flat_map(|v| (0..v).map(move |u| (u, v))) {
        stream.push(Op::Insert, format!("v{u}"), format!("v{v}"), f64::from(u * v));
    }
    stream.push(Op::Delete, "v198", "v199", 198.0 * 199.0);

    let (edges, report) = heaviest(&stream, 2, Options::default().with_sample_edges(Some(1000)))?;
    println!("{edges:?} in {} passes", report.passes());
    assert_eq!(edges[0], ("v197".into(), "v199".into(), 197.0 * 199.0));
    assert_eq!((edges[1].2, report.passes()), (197.0 * 198.0, 2));
    Ok(())
}
