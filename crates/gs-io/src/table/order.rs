//! Which of two rows is the later, where a pair's last row decides.

use std::sync::atomic::Ordering::Relaxed;

use super::conventions::COMMITS;
use super::evidence::{Evidence, Roles};
use crate::pass::context::Context;

/// The column that is read as times, and whether it numbers commits.
pub(super) fn column(
    table: &Evidence,
    roles: &Roles,
    free: &[usize],
    context: &Context,
) -> Option<(usize, bool)> {
    let (options, own) = (context.options(), roles.time.map(|column| (column, false)));
    if context.request.times() || !context.request.latest() || options.time.is_some() {
        return own.filter(|_| context.reads_times());
    } else if let Some(&commits) = free.iter().find(|&&it| COMMITS.contains(&table.name(it))) {
        return Some((commits, true));
    }
    // A database writes its changes in order, and a time in them is only a cell of its table.
    let has_own_name = roles.op.as_ref().is_some_and(|op| table.name(op.column).starts_with('_'));
    if has_own_name || !table.wrapping.is_empty() {
        return None;
    }
    let goes_back = |&column: &usize| {
        let times = table.times(column, options);
        let all: Option<Vec<_>> =
            table.values(column).map(|value| times.read(value).ok()).collect();
        all.is_some_and(|all| !all.is_sorted())
    };
    let doubtful = match roles.time {
        Some(column) => {
            Some(column).filter(|it| context.reading.needs_latest.load(Relaxed) && goes_back(it))
        }
        None => free.iter().copied().filter(|&it| table.tells_when(it)).find(goes_back),
    };
    doubtful.inspect(|&column| {
        context.warn("order", || {
            format!(
                "the rows are not in the order of column {}, and a pair's last is taken by {}; give --time {} \
                 if the column says when a row was written, or else --time none",
                table.shown(column),
                if own.is_some() { "that column" } else { "position" },
                table.argument(column)
            )
        })
    });
    own
}
