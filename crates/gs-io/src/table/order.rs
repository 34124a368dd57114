//! Which of two rows is the later, where a pair's last row decides.

use std::sync::atomic::Ordering::Relaxed;

use super::conventions::{COMMIT_TIMES, COMMITS};
use super::evidence::{Evidence, Roles};
use super::saved::is_coarser;
use crate::pass::context::Context;

/// The column that is read as times, and whether they are those of commits.
pub(super) fn column(
    table: &Evidence,
    roles: &Roles,
    free: &[usize],
    context: &Context,
) -> Option<(usize, bool)> {
    if context.request.times() || !context.request.latest() {
        return roles.time.filter(|_| context.reads_times()).map(|column| (column, false));
    }
    let before = context.reading.memory.lock().time_before(context.number, None);
    let latest = |column| sample(table, column, context)?.into_iter().reduce(f64::max);
    let behind = |latest: Option<f64>| {
        let both = before.zip(latest);
        both.filter(|&(before, latest)| is_coarser(latest, before))
    };
    let named = |names| free.iter().copied().find(|&column| table.is_named(column, names));
    let column = match named(&COMMITS) {
        _ if context.options().time.is_some() => roles.time.filter(|_| context.reads_times()),
        // The numbers of commits cannot be compared with the times of a snapshot.
        Some(commits) => {
            named(&COMMIT_TIMES).filter(|_| behind(latest(commits)).is_some()).or(Some(commits))
        }
        None => own_column(table, roles, free, context),
    }?;
    let latest = latest(column);
    if let Some((before, latest)) = behind(latest) {
        context.warn("unit of time", || {
            format!(
                "column {} has times such as {latest}, and earlier rows such as {before}, so these rows \
                 replace none of those; write all times in one unit, or give --time none to go by the \
                 order of the rows",
                table.shown(column)
            )
        });
    }
    latest.inspect(|&time| context.reading.memory.lock().keep_time(context.number, None, time));
    Some((column, table.is_named(column, &COMMITS) || table.is_named(column, &COMMIT_TIMES)))
}

/// The times of the first rows, if all can be read.
fn sample(table: &Evidence, column: usize, context: &Context) -> Option<Vec<f64>> {
    let times = table.times(column, context.options());
    table.values(column).map(|value| times.read(value).ok()).collect()
}

/// That of a table without commits, of which no flag speaks.
fn own_column(table: &Evidence, roles: &Roles, free: &[usize], context: &Context) -> Option<usize> {
    // A database writes its changes in order, and a time in them is only a cell of its table.
    let has_own_name = roles.op.as_ref().is_some_and(|op| table.name(op.column).starts_with('_'));
    if has_own_name || !table.wrapping.is_empty() {
        return None;
    }
    let goes_back = |&column: &usize| {
        let (Some(times), name) = (sample(table, column, context), Some(table.name(column))) else {
            return false;
        };
        let mut memory = context.reading.memory.lock();
        times.last().inspect(|&&time| memory.keep_time(context.number, name, time));
        !memory.time_before(context.number, name).iter().chain(&times).is_sorted()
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
                if roles.time.is_some() { "that column" } else { "position" },
                table.argument(column)
            )
        })
    });
    roles.time
}
