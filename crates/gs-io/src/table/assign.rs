//! Giving each role its column: flags decide first, then names, then the values.

use super::cell::Cell;
use super::conventions::{BOOKKEEPING, Change, IN_PLACE, Trust};
use super::evidence::{Evidence, Reason, Roles};
use super::guess::OP_WORDS;
use super::names::{
    TIME_NAMES, WEIGHT_NAMES, listed, plainest_ends, position, u_and_v, usual_ends,
};
use super::operation::{Operation, convention};
use super::pairs::{Pair, pairs};
use super::shape::Shape;
use crate::condition::Column;
use crate::error::{Fault, shown};
use crate::options::ReadOptions;

/// Splink's columns for the tables that the two records of a link come from.
pub(super) const DATASETS: [&str; 2] = ["source_dataset_l", "source_dataset_r"];

/// What is known so far of one role's column.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Open,
    Absent,
    At(usize),
}

impl Choice {
    fn column(self) -> Option<usize> {
        if let Self::At(column) = self { Some(column) } else { None }
    }

    /// Takes `column`, unless the choice has been made.
    fn offer(&mut self, column: Option<usize>) {
        if let (Self::Open, Some(column)) = (*self, column) {
            *self = Self::At(column);
        }
    }
}

struct Choices {
    /// Empty while they are open.
    ends: [Vec<usize>; 2],
    reason: Reason,
    weight: Choice,
    op: Choice,
    operation: Option<Operation>,
    time: Choice,
    /// The columns that are spoken for, though they have none of these roles.
    others: Vec<usize>,
}

impl Choices {
    fn ends(&self) -> Option<[usize; 2]> {
        Some([*self.ends[0].last()?, *self.ends[1].last()?])
    }

    fn offer_ends(&mut self, [mut source, mut target]: [usize; 2], reason: Reason) {
        if self.ends().is_none() {
            if self.ends[0] == [target] || self.ends[1] == [source] {
                (source, target) = (target, source);
            }
            for (end, column) in self.ends.iter_mut().zip([source, target]) {
                end.extend(end.is_empty().then_some(column));
            }
            self.reason = reason;
        }
    }

    fn offer_operation(&mut self, operation: Option<Operation>) {
        if self.op == Choice::Open {
            self.op.offer(operation.as_ref().map(|operation| operation.column));
            self.operation = operation;
        }
    }

    /// Those of the first `width` columns that have no role.
    fn free(&self, width: usize) -> Vec<usize> {
        let roles = [self.weight, self.op, self.time].map(Choice::column);
        let mut is_free = vec![true; width];
        for &taken in self.ends.iter().flatten().chain(roles.iter().flatten()).chain(&self.others) {
            is_free.get_mut(taken).into_iter().for_each(|is_free| *is_free = false);
        }
        (0..width).filter(|&column| is_free[column]).collect()
    }
}

impl Evidence<'_> {
    pub(super) fn roles(&self, options: &ReadOptions) -> Result<Roles, Fault> {
        let mut choices = self.choose_by_flags(options)?;
        self.choose_by_name(&mut choices, options)?;
        self.check_unique(&choices, options)?;
        self.choose_by_values(&mut choices, options)?;
        if let Some(ends) =
            choices.ends().filter(|_| options.op.is_none() && self.earlier.is_none())
        {
            let is_in_place = |op: &mut Operation| {
                self.name(op.column).eq_ignore_ascii_case(IN_PLACE)
                    && !self.deletes_an_earlier_row(op, ends)
            };
            choices.operation = choices
                .operation
                .take_if(is_in_place)
                .map(Operation::in_place)
                .or(choices.operation);
        }
        let Choices { ends, reason, weight, operation, time, .. } = choices;
        if ends.iter().any(Vec::is_empty) {
            return Err(Fault::invalid("an edge needs two columns, and fewer are left"));
        } else if ends[0] == ends[1] {
            return Err(Fault::invalid("--source and --target name the same column"));
        }
        Ok(Roles { ends, reason, weight: weight.column(), op: operation, time: time.column() })
    }

    /// The place of a column that `flag` asks for.
    pub(super) fn find(&self, flag: &str, column: &Column) -> Result<usize, Fault> {
        let problem = match (column, self.header) {
            (Column::Number(number), _) if (1..=self.width).contains(number) => {
                return Ok(number - 1);
            }
            (Column::Number(number), _) => format!("column {number}, and there are {}", self.width),
            (Column::Name(name), Some(names)) => match position(names, name) {
                Some(column) => return Ok(column),
                None => {
                    format!("the column {}, and the columns are {}", shown(name), listed(names))
                }
            },
            (Column::Name(name), None) => {
                format!("the column {}, and no header has that name", shown(name))
            }
            (Column::None, _) => "no column, and an edge needs two".into(),
        };
        Err(Fault::invalid(format!("{flag} asks for {problem}")))
    }

    fn choose_by_flags(&self, options: &ReadOptions) -> Result<Choices, Fault> {
        let choice = |flag, column: &Option<Column>| match column {
            None => Ok(Choice::Open),
            Some(Column::None) => Ok(Choice::Absent),
            Some(column) => self.find(flag, column).map(Choice::At),
        };
        let parts = |flag, columns: &[Column]| -> Result<Vec<_>, Fault> {
            columns.iter().map(|column| self.find(flag, column)).collect()
        };
        let mut op = choice("--op", &options.op)?;
        if op == Choice::Open && !options.deletes.is_empty() {
            op = Choice::Absent;
        }
        let deciding = options.deletes.iter().map(|it| self.find("--delete-where", &it.column));
        Ok(Choices {
            ends: [parts("--source", &options.source)?, parts("--target", &options.target)?],
            reason: Reason::Flags,
            weight: choice("--weight", &options.weight)?,
            op,
            operation: op.column().map(|column| self.given_operation(column, options)),
            time: choice("--time", &options.time)?,
            others: deciding
                .chain(self.wrapping.iter().copied().map(Ok))
                .collect::<Result<_, _>>()?,
        })
    }

    fn choose_by_name(&self, choices: &mut Choices, options: &ReadOptions) -> Result<(), Fault> {
        let names = self.header.unwrap_or_default();
        if let Some(earlier) =
            self.earlier.filter(|_| self.header.is_some() && choices.ends().is_none())
        {
            (choices.ends, choices.reason) = (earlier.ends.clone(), earlier.reason);
        }
        // A flag means in every part of a table what it means in the first.
        choices.offer_operation(
            self.earlier
                .and_then(|earlier| earlier.op.clone())
                .filter(|op| op.is_flag && self.header.is_some()),
        );
        let mut unwrapped = names.to_vec();
        self.wrapping.iter().for_each(|&column| unwrapped[column].clear());
        match usual_ends(&unwrapped)[..] {
            _ if choices.ends().is_some() => {}
            [] => {}
            [ends] => choices.offer_ends(ends.into(), Reason::Names),
            _ => match plainest_ends(names)[..] {
                [ends] if self.is_frame => choices.offer_ends(ends, Reason::Names),
                _ => {
                    return Err(
                        self.choose_ends("several pairs of columns could be the ends of the edges")
                    );
                }
            },
        }
        let needs_all = self.is_frame && names.len() == 2;
        let free = choices.free(names.len());
        let named = |usual: &[&str]| {
            usual
                .iter()
                .filter_map(|name| position(names, name))
                .find(|at| free.contains(at) && !needs_all)
        };
        choices.weight.offer(named(&WEIGHT_NAMES));
        choices.time.offer(named(&TIME_NAMES));
        let mut conventional: Vec<_> =
            free.iter().filter_map(|&at| Some((convention(&names[at])?, at))).collect();
        conventional.sort_by_key(|&((rank, _), at)| (rank, at));
        let mut operations = conventional.into_iter().filter_map(|((_, convention), at)| {
            let values = self.distinct(at, OP_WORDS);
            match &options.op_words {
                Some(_) => Some(self.given_operation(at, options)).filter(|given| {
                    given.explains(&values)
                        || matches!(convention.trust, Trust::Certain | Trust::Usual)
                }),
                // Prices and genes go up and down too.
                None if self.holds_only(at, &["up", "down"])
                    && convention.trust == Trust::Likely =>
                {
                    None
                }
                None => Operation::of(convention, at, &values),
            }
        });
        // A feed that only inserts may carry a log with operations of its own.
        let only_inserts = |op: &Operation| {
            self.values(op.column).all(|it| op.change(Cell::Token(it)) == Some(Change::Insert))
        };
        choices.offer_operation(operations.next().map(|first| {
            let is_own = |op: &Operation| {
                !self.has_own_operations(first.column)
                    && only_inserts(&first)
                    && self.has_own_operations(op.column)
            };
            operations.find(is_own).unwrap_or(first)
        }));
        if self.header.is_some() && choices.ends().is_none() {
            self.choose_pair(choices)?;
        }
        Ok(())
    }

    /// The ends by the pattern of their names.
    fn choose_pair(&self, choices: &mut Choices) -> Result<(), Fault> {
        let names = self.header.unwrap_or_default();
        let mut columns = choices.free(names.len());
        columns.extend(choices.ends.iter().flatten());
        // `--delete-where` may ask of an end.
        for &column in choices.others.iter().filter(|column| !self.wrapping.contains(column)) {
            columns.extend((!columns.contains(&column)).then_some(column));
        }
        let mut pairs = pairs(names, &columns);
        pairs
            .retain(|pair| choices.ends.iter().flatten().all(|given| pair.columns.contains(given)));
        pairs.truncate(OP_WORDS);
        pairs.retain(|pair| {
            pair.columns
                .iter()
                .all(|&at| !matches!(self.shape(at), Some(Shape::Date | Shape::Fraction)))
        });
        if self.is_nested && u_and_v(names).is_some() {
            pairs.retain(|pair| pair.columns.iter().all(|&column| !self.is_member(column)));
        }
        let best = pairs.iter().map(Pair::rank).min();
        // `node0`, `node1` and `node2` make two pairs, and so are no sign of either.
        match pairs.iter().filter(|pair| Some(pair.rank()) == best).collect::<Vec<_>>()[..] {
            [pair]
                if pair.rank() < 4
                    || columns.len() <= 3
                    || self.overlap(pair.columns[0], pair.columns[1]) > 0.0 =>
            {
                choices.offer_ends(pair.columns, Reason::Names);
                let datasets = DATASETS.map(|name| position(names, name));
                if let [Some(left), Some(right)] = datasets {
                    choices.ends = [vec![left, pair.columns[0]], vec![right, pair.columns[1]]];
                }
            }
            [_, _, ..] if columns.len() > 3 => {
                return Err(
                    self.choose_ends("several pairs of columns could be the ends of the edges")
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Fails if an end, the weight or the operation was chosen by a name that an unused column has
    /// too.
    fn check_unique(&self, choices: &Choices, options: &ReadOptions) -> Result<(), Fault> {
        let names = self.header.unwrap_or_default();
        let free = choices.free(names.len());
        let roles = [
            ("--source", choices.ends[0].last().copied(), options.source.last()),
            ("--target", choices.ends[1].last().copied(), options.target.last()),
            ("--weight", choices.weight.column(), options.weight.as_ref()),
            ("--op", choices.op.column(), options.op.as_ref()),
        ];
        for (flag, at, given) in roles {
            let Some(at) = at.filter(|_| !matches!(given, Some(Column::Number(_)))) else {
                continue;
            };
            if let Some(twin) = free.iter().find(|&&other| names[other] == names[at]) {
                return Err(Fault::ambiguous(format!(
                    "two columns are called {}; give {flag} {} or {flag} {}",
                    shown(&names[at]),
                    at + 1,
                    twin + 1
                )));
            }
        }
        Ok(())
    }

    fn choose_by_values(&self, choices: &mut Choices, options: &ReadOptions) -> Result<(), Fault> {
        let mut free = choices.free(self.width);
        free.retain(|&column| !self.is_arrow(column));
        let inherited = self.earlier.and_then(|earlier| earlier.op.clone()).filter(|op| {
            free.contains(&op.column)
                && (self.header.is_some() || op.explains(&self.distinct(op.column, OP_WORDS)))
        });
        choices.offer_operation(inherited);
        if choices.op == Choice::Open && !self.signed {
            choices.offer_operation(self.unnamed_op(&free, choices.ends(), options)?);
        }
        free.retain(|&column| choices.op != Choice::At(column) && !self.is_row_number(column));
        free.retain(|&column| {
            let name = self.name(column).to_ascii_lowercase();
            !BOOKKEEPING.iter().any(|start| name.starts_with(start))
        });
        let index = self.index.iter().filter_map(|name| position(self.header?, name));
        if let [source, target, ..] = index.filter(|at| free.contains(at)).collect::<Vec<_>>()[..] {
            choices.offer_ends([source, target], Reason::Values);
        }
        let is_member = |&column: &usize| {
            self.is_member(column)
                || self.index.iter().any(|name| name == self.name(column))
                || self.is_partition(column)
        };
        if free.iter().filter(|column| !is_member(column)).count() >= 2 {
            free.retain(|column| !is_member(column));
        }

        let open_ends = choices.ends.iter().filter(|end| end.is_empty()).count();
        if open_ends == 2
            && !self.signed
            && free.len() > 2
            && self.shape(free[0]) == Some(Shape::Date)
            && self.shape(free[1]) != Some(Shape::Date)
        {
            choices.time.offer(Some(free.remove(0)));
        }
        // The ends, and the columns that nothing explains.
        let columns = free.len() + 2 - open_ends;
        if open_ends > 0 {
            if let Err(fault) = self.check_guess(&free, columns) {
                let ends = self.only_ids(&free).filter(|_| open_ends == 2).ok_or(fault)?;
                choices.offer_ends(ends, Reason::Values);
                return Ok(());
            }
            choices.reason = Reason::Position;
        }
        let mut free = free.into_iter();
        choices
            .ends
            .iter_mut()
            .filter(|end| end.is_empty())
            .for_each(|end| end.extend(free.next()));
        if self.header.is_none() && (open_ends > 0 || columns <= 3) {
            // Where the first rows have two columns, a later one may still have a weight.
            let next = free.next().or((self.width == 2).then_some(2));
            choices.weight.offer(next.filter(|&column| !self.holds_only_text(column)));
        }
        Ok(())
    }
}
