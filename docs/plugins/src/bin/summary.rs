//! A new summary, under gs-sketch's parallel pass: how many different edges are live.

use gs_hash::Mixer;
use gs_l0::{L0Estimator, Linear, Seed};
use gs_sketch::{Batch, Error, MemoryStream, Request, Summary, check_summary, pass};

struct LiveEdges(Seed, L0Estimator);

impl Summary for LiveEdges {
    /// What each thread starts from.
    type Shared = L0Estimator;
    type Local = Option<L0Estimator>;

    fn request(&self) -> Request {
        Request::new(self.0)
    }

    fn begin(&mut self) -> L0Estimator {
        empty(self.0)
    }

    fn fold(&self, empty: &L0Estimator, own: &mut Self::Local, batch: &Batch) -> Result<(), Error> {
        let (own, mixer) = (own.get_or_insert_with(|| empty.clone()), Mixer::new(self.0));
        for update in batch.updates() {
            let (u, v) = (update.ends().0.to_bits(), update.ends().1.to_bits());
            if u != v {
                own.update(mixer.mix(u.min(v)) ^ u.max(v), update.op().delta());
            }
        }
        Ok(())
    }

    fn end(&mut self, _: L0Estimator, threads: Vec<Self::Local>) {
        threads.iter().flatten().for_each(|own| self.1.add(own).expect("they have one seed"));
    }
}

fn empty(seed: Seed) -> L0Estimator {
    L0Estimator::new(seed, 0.05, 0.01).expect("fractions")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let no_edges = || LiveEdges(Seed::default(), empty(Seed::default()));
    check_summary(no_edges, |live| live.1.estimate())?;
    let mut stream: MemoryStream = (0..9000).map(|v| (format!("v{v}"), "hub")).collect();
    (0..4000).for_each(|v| _ = stream.delete("hub", format!("v{v}")));
    let mut live = no_edges();
    pass(&stream, &mut live, 2)?;
    let count = live.1.estimate().found().expect("there are edges");
    assert!(count.low() <= 5000.0 && 5000.0 <= count.high());
    Ok(())
}
