//! Doubts about which ids are one vertex.

use super::{CONVINCING, Doubts, missing_advice};
use crate::table::assign::DATASETS;
use crate::table::ids::RIGHT;
use crate::table::names::{ID_WORDS, neo4j, position, usual_ends, words};
use crate::table::pairs::{Opposites, pairs};
use crate::table::saved::Saved;
use crate::table::shape::Shape;

/// Ids that databases give where there is none.
const PLACEHOLDERS: [&str; 3] = ["0", "-1", "00000000-0000-0000-0000-000000000000"];
/// Words that follow a name which stands for a table, as in `D1` and `D2`.
const TABLES: [&str; 6] = ["d", "db", "table", "dataset", "source", "t"];

impl Doubts<'_> {
    /// The rows go to a sketch whose ids are told apart in another way than theirs.
    pub(super) fn saved_sides(
        &self,
        [source, target]: [usize; 2],
        saved: &Saved,
    ) -> Option<String> {
        let table = self.table;
        let space = |column| neo4j(table.name(column)).map(|(_, space)| space);
        if self.options.two_sided.is_some() || table.values(target).next().is_none() {
            None
        } else if saved.has(RIGHT) && !table.values(target).any(|id| id.starts_with(RIGHT)) {
            Some(format!(
                "the sketch has ids that start with {RIGHT} and these rows have none; give --two-sided if \
                 it was made so, or else --one-sided"
            ))
        } else {
            let spaces = [space(source)?, space(target)?];
            let is_known = spaces.iter().any(|space| saved.has(&format!("{space}:")));
            (saved.spaces.is_some() && spaces[0] != spaces[1] && !is_known).then(|| {
                "these ids get their id space, and those of the sketch lack it, as in version 0.1.0; give \
                 --one-sided whenever you add to it, or make it again"
                    .into()
            })
        }
    }

    /// Splink says which table each record is of, and flags have left that out.
    pub(super) fn datasets(&self) -> Option<String> {
        let [left, right] = DATASETS
            .map(|name| position(self.table.header?, name).filter(|at| self.free.contains(at)));
        let (left, right) = left.zip(right).filter(|_| self.options.two_sided.is_none())?;
        let [source, target] = self.roles.ends.each_ref().map(|end| self.table.argument(end[0]));
        let [left, right] = [left, right].map(|column| self.table.argument(column));
        Some(format!(
            "records of different tables may have one id; to keep them apart give --source {left} \
             --source {source} --target {right} --target {target}, or else give --one-sided"
        ))
    }

    /// The ends are named for different things, and both are numbers from one range.
    pub(super) fn two_tables(&self, ends: [usize; 2]) -> Option<String> {
        let (table, names) = (self.table, self.table.header?);
        let is_whole_id = self.roles.ends.iter().all(|end| end.len() == 1);
        let own = ends.map(|column| table.name(column).to_owned());
        let is_typed = own.iter().any(|name| name.contains('(') || name.is_empty());
        if self.options.two_sided.is_some()
            || !is_whole_id
            || is_typed
            || !usual_ends(&own).is_empty()
        {
            return None;
        }
        let pair = pairs(names, &ends).pop();
        let are_different = match &pair {
            Some(pair) if pair.rank() == 0 => false,
            Some(pair) if pair.opposites == Opposites::Marks => {
                let is_once =
                    |&column: &usize| table.distinct(column, usize::MAX).len() == table.rows.len();
                pair.stem.iter().any(|word| TABLES.contains(&&**word))
                    || (table.rows.len() >= 4 * CONVINCING
                        && ends.iter().all(is_once)
                        && !pair.stem.is_empty())
            }
            Some(pair) => pair.opposites == Opposites::Sides,
            None => {
                let is_thing = |name: &String| {
                    name.len() > 2 || words(name).iter().any(|it| ID_WORDS.contains(&&**it))
                };
                own.iter().all(is_thing)
            }
        };
        let span = |column| {
            let numbers =
                self.numbers(column).filter(|_| table.shape(column) == Some(Shape::Integer))?;
            Some(numbers.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| {
                [low.min(it), high.max(it)]
            }))
        };
        let ([low, high], [other_low, other_high]) = (span(ends[0])?, span(ends[1])?);
        let may_meet = low.max(other_low) <= high.min(other_high) || !table.is_whole;
        // Long random ids do not meet by chance.
        (are_different && may_meet && high.min(other_high) < 1e12 && low.min(other_low) >= 0.0).then(|| {
            format!(
                "a number in column {} and the same in {} are read as one vertex; give --two-sided if \
                 they count different things, or else --one-sided",
                table.shown(ends[0]),
                table.shown(ends[1])
            )
        })
    }

    /// An id that stands for none, and so would join all that have it.
    pub(super) fn placeholder(&self, [source, target]: [usize; 2]) -> Option<String> {
        let table = self.table;
        let is_parent =
            words(table.name(target)).iter().any(|word| ["parent", "manager"].contains(&&**word));
        let is_suspect = |word: &&str| {
            let count = |column| table.values(column).filter(|value| value == word).count();
            match word.len() {
                ..=2 => is_parent && count(target) > 0 && count(source) == 0,
                _ => count(source) + count(target) > 1,
            }
        };
        let word = PLACEHOLDERS
            .into_iter()
            .find(is_suspect)
            .filter(|_| self.options.missing.is_empty())?;
        Some(missing_advice(word))
    }
}
