//! A new source of updates, under every question: a roll of members, each linked to the next in its group.

use gs_sketch::{Batch, Op, Reader, Request, Stream, StreamError, Update, check_stream};

struct Groups(Vec<Vec<String>>);

/// One thread's groups.
struct Share<'a>(&'a [Vec<String>]);

impl Stream for Groups {
    fn open(&self, _: &Request, readers: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let shares = self.0.chunks(self.0.len().div_ceil(readers).max(1));
        Ok(shares.map(|groups| Box::new(Share(groups)) as _).collect())
    }
}

impl Reader for Share<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let Some(group) = self.0.split_off_first() else { return Ok(false) };
        let members: Vec<_> = group.iter().map(|name| batch.key(name)).collect();
        // A member alone in a group is a vertex too.
        members.iter().take(1).for_each(|&first| batch.mention(first));
        members.windows(2).for_each(|pair| batch.push(Update::new(Op::Insert, pair[0], pair[1])));
        Ok(true)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let roll = ["ana bo cy", "cy di", "eve"];
    let groups = || Groups(roll.map(|group| group.split(' ').map(String::from).collect()).into());
    let links = [("ana", "bo"), ("bo", "cy"), ("cy", "di"), ("eve", "eve")];
    check_stream(groups, &links.into_iter().collect())?;
    let (found, report) = gs_algos::components(&groups(), &Default::default())?;
    assert_eq!((found.components(), found.largest(), report.updates()), (2, 4, 3));
    Ok(())
}
