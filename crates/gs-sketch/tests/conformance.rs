//! The checks for a contributor's stream or summary pass ours, and catch the usual slips.

use gs_sketch::*;

/// A path of names, which is read with one slip.
struct Slipping(&'static str, std::sync::atomic::AtomicBool);

struct Share(&'static str, Vec<u32>);

impl Stream for Slipping {
    fn open(&self, _: &Request, readers: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let was_read = self.1.swap(true, std::sync::atomic::Ordering::Relaxed);
        let readers = readers as u32 + u32::from(self.0 == "readers");
        let is_own = |reader, at: &u32| match self.0 {
            "shares" => true,
            "once" if was_read => false,
            _ => at % readers == reader,
        };
        let share = |reader| Share(self.0, (0..20).rev().filter(|at| is_own(reader, at)).collect());
        Ok((0..readers).map(|reader| Box::new(share(reader)) as _).collect())
    }

    fn places_batches(&self) -> bool {
        self.0 == "places"
    }

    fn may_have_weights(&self) -> bool {
        self.0 != "claim"
    }
}

impl Reader for Share {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let Some(at) = self.1.pop() else { return Ok(false) };
        let at = if self.0 == "order" { 19 - at } else { at };
        // The keys of another batch come without their names.
        let mut other = batch.clone();
        let keeper = if self.0 == "names" { &mut other } else { &mut *batch };
        let [u, v] = [at, at + 1].map(|end| keeper.key(&format!("v{end}")));
        batch.push_weighted(
            Update::new(Op::Insert, u, v),
            if self.0 == "weights" { 1.0 } else { 0.5 },
        );
        if self.0 != "lone" {
            let lone = batch.key("lone");
            batch.mention(lone);
        }
        Ok(true)
    }
}

#[test]
fn each_slip_of_a_stream_is_caught() {
    let mut path: MemoryStream =
        (0..20).map(|at| (format!("v{at}"), format!("v{}", at + 1), 0.5)).collect();
    path.insert("lone", "lone");
    let check = |slip| check_stream(|| Slipping(slip, false.into()), &path);
    assert_eq!(check("none"), Ok(()));
    for (slip, fault) in [
        ("readers", "it opens 2"),
        ("shares", "by at most 2, it gives"),
        ("once", "read again"),
        ("order", "in order"),
        ("names", "#"),
        ("weights", "1.0) in the place of"),
        ("lone", "lone"),
        ("places", "no place"),
        ("claim", "no weights"),
    ] {
        assert!(check(slip).unwrap_err().contains(fault), "{slip}: {:?}", check(slip));
    }
}

/// A sum over the edges, which is made with one slip.
struct Sum(&'static str, u64);

impl Summary for Sum {
    type Shared = ();
    type Local = u64;

    fn request(&self) -> Request {
        Request::new(Seed::default())
    }

    fn begin(&mut self) {
        self.1 *= u64::from(self.0 != "begin");
    }

    fn fold(&self, (): &(), sum: &mut u64, batch: &Batch) -> Result<(), Error> {
        for update in batch.updates().iter().filter(|_| self.0 != "blind") {
            let (u, v) = (update.ends().0.to_bits(), update.ends().1.to_bits());
            let edge = if self.0 == "directed" { u.wrapping_mul(v >> 1) } else { u.min(v) };
            let delta = if self.0 == "deletes" { 1 } else { update.op().delta() };
            *sum = sum.wrapping_add(edge.wrapping_mul(delta as u64));
        }
        Ok(())
    }

    fn end(&mut self, (): (), sums: Vec<u64>) {
        let threads = if self.0 == "threads" { 1 } else { sums.len() };
        self.1 = sums.into_iter().take(threads).fold(self.1, u64::wrapping_add);
    }
}

#[test]
fn each_slip_of_a_summary_is_caught() {
    let check = |slip| check_summary(|| Sum(slip, 0), |sum| sum.1);
    assert_eq!(check("none"), Ok(()));
    for (slip, fault) in [
        ("blind", "a tenth"),
        ("threads", "five threads"),
        ("directed", "backwards"),
        ("begin", "two passes"),
        ("deletes", "after deletes"),
    ] {
        assert!(check(slip).unwrap_err().contains(fault), "{slip}: {:?}", check(slip));
    }
}

#[test]
fn sketches_are_linear_in_each_form() {
    for config in [Config::default().with_exact_below(0), Config::default().with_exact_below(15)] {
        assert_eq!(
            check_summary(|| IncidenceSketch::new(&config), IncidenceSketch::digest),
            Ok(())
        );
        let digests =
            |all: &WeightClasses| Vec::from_iter(all.iter().map(|it| (it.0, it.1.digest())));
        assert_eq!(check_summary(|| WeightClasses::new(&config, 0.0).unwrap(), digests), Ok(()));
    }
}
