//! What each row of one table does to the graph.

use gs_sketch::{Key, Op, Update};

use super::cell::{Cell, Row, Tokens};
use super::conventions::{Change, UPSERTS};
use super::doubts::MOVED_ENDS;
use super::evidence::Roles;
use super::filter::Test;
use super::ids::End;
use super::operation::Operation;
use super::saved::WideSingles;
use super::suspects::Suspect;
use super::time::Times;
use super::values;
use crate::error::{Fault, argument, shown};
use crate::pass::sink::Sink;

const NO_OLD_ROW: &str = "cannot be counted; have the feed send old rows whole, as REPLICA IDENTITY FULL does in PostgreSQL";

/// What a row is.
#[derive(Clone, Debug)]
pub(super) enum Kind {
    Edge,
    /// An edge as it is, beside the same as it was. This has the old column for each new one.
    Envelope(Vec<usize>),
    /// An edge that is known to fail `--where`.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    Failing,
    Vertex,
    /// A vertex, and the weights of its edges to these.
    Weights(Vec<String>),
}

/// What is done with the weight's column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Weight {
    Unused,
    /// Not used, but a name there shows that the row is not what it seems.
    Checked(usize),
    /// With whether an insert must have one.
    Read(usize, bool),
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) roles: Roles,
    /// Which column is which, for a note.
    pub(crate) description: String,
    pub(super) kind: Kind,
    pub(super) ends: [End; 2],
    pub(crate) weight: Weight,
    pub(super) time: Option<(usize, Times)>,
    pub(super) filter: Vec<Test>,
    pub(super) deletes: Vec<Test>,
    pub(super) suspects: Vec<Suspect>,
    /// The column of the operations, as a condition takes it.
    pub(super) op_name: String,
    /// Likewise that of the weights.
    pub(super) weight_name: String,
    /// Whether the operations are words, as those of a database's feed are.
    pub(super) is_feed: bool,
    /// Whether a column such as `id` tells rows apart, so that an update may change their ends.
    pub(super) has_key: bool,
    /// Whether its times are those of commits, in which deletes come before inserts.
    pub(super) has_commits: bool,
    pub(super) width: usize,
    pub(super) decimal_comma: bool,
    pub(super) wide_singles: WideSingles,
}

/// The row of an envelope as it was.
struct Before<'a>(&'a dyn Row, &'a [usize]);

impl Row for Before<'_> {
    fn cell(&self, column: usize) -> Cell<'_> {
        self.0.cell(self.1.get(column).copied().unwrap_or(column))
    }
}

impl Layout {
    /// The columns that rows are asked for, in order.
    #[cfg(feature = "arrow")]
    pub(crate) fn columns(&self) -> Vec<usize> {
        let tested = self.filter.iter().chain(&self.deletes).map(|test| test.column);
        let weight = if let Weight::Read(column, _) = self.weight { Some(column) } else { None };
        let others = [
            weight,
            self.roles.op.as_ref().map(|op| op.column),
            self.time.as_ref().map(|time| time.0),
        ];
        let mut columns: Vec<_> = self.roles.ends.iter().flatten().copied().chain(tested).collect();
        columns
            .extend(others.into_iter().flatten().chain(self.suspects.iter().map(|it| it.column)));
        match &self.kind {
            Kind::Envelope(old) => {
                columns.extend(columns.clone().into_iter().filter_map(|new| old.get(new)))
            }
            Kind::Weights(_) => columns.extend(0..self.width),
            Kind::Edge | Kind::Failing | Kind::Vertex => {}
        }
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Warns of Kafka's tombstone in a feed that has no other mark of a delete.
    pub(crate) fn check_tombstone(&self, sink: &mut Sink) {
        if self.roles.op.is_none() && self.deletes.is_empty() {
            sink.warn("blank delete", || {
                format!("a row that is null may be a delete, which {NO_OLD_ROW}")
            });
        }
    }

    /// The fewest cells that a row of text can have.
    pub(crate) fn min_width(&self) -> usize {
        let ends = self.roles.ends.iter().flatten().copied();
        let op = self.roles.op.as_ref().filter(|op| op.spells_inserts).map(|op| op.column);
        let last = matches!(self.kind, Kind::Weights(_)).then(|| self.width - 1);
        ends.chain(op).chain(last).max().map_or(0, |last| last + 1)
    }

    /// The columns of the ends, if a row of whole numbers is just its edge and its operation.
    pub(crate) fn plain_ends(&self) -> Option<[usize; 2]> {
        let is_plain = matches!(self.kind, Kind::Edge)
            && self.filter.is_empty()
            && self.deletes.is_empty()
            && self.time.is_none();
        self.ends[0]
            .plain_column()
            .zip(self.ends[1].plain_column())
            .filter(|_| is_plain)
            .map(Into::into)
    }

    /// Whether a number in a column that is not used could mark a delete.
    pub(crate) fn watches_numbers(&self) -> bool {
        self.suspects.iter().any(Suspect::watches_numbers)
    }

    /// Whether any column is watched for marks of deletes.
    #[cfg(feature = "arrow")]
    pub(crate) fn has_suspects(&self) -> bool {
        !self.suspects.is_empty()
    }

    /// Gives `sink` what a row does. `sign` is the operation that stood in front of it, or else an
    /// insert.
    #[inline(always)]
    pub(crate) fn apply(&self, row: &impl Row, sign: Op, sink: &mut Sink) -> Result<(), Fault> {
        let change = match &self.roles.op {
            Some(op) => op.change(row.cell(op.column)),
            None => Some(if sign == Op::Delete { Change::Delete } else { Change::Insert }),
        };
        match &self.kind {
            Kind::Edge => self.edge(row, change, sink),
            _ => self.apply_other(row, change, sink),
        }
    }

    #[inline(always)]
    fn edge(&self, row: &impl Row, change: Option<Change>, sink: &mut Sink) -> Result<(), Fault> {
        if change == Some(Change::Nothing) {
            return self.take_no_link(row, sink);
        } else if !self.filter.is_empty() && !self.passes(row, change, sink)? {
            return self.take_failing(row, change, sink);
        }
        let spells_inserts = |op: &Operation| op.spells_inserts && row.cell(op.column).is_empty();
        let op = match change {
            Some(Change::Delete) => Op::Delete,
            Some(Change::Insert)
                if self.deletes.is_empty()
                    && !self.roles.op.as_ref().is_some_and(spells_inserts) =>
            {
                Op::Insert
            }
            _ => self.other_op(row, change, sink)?,
        };
        if !self.suspects.is_empty() && op == Op::Insert {
            self.suspects.iter().for_each(|suspect| suspect.watch(row.cell(suspect.column), sink));
        }
        let update = match (self.ends[0].key(row, sink)?, self.ends[1].key(row, sink)?) {
            (Some(u), Some(v)) if u != v || op == Op::Insert => Update::new(op, u, v),
            (Some(u), Some(v)) => {
                self.check_old_row(u == Key::from(0), sink);
                Update::new(op, u, v)
            }
            (u, v) => {
                self.check_old_row(op == Op::Delete, sink);
                u.or(v).into_iter().for_each(|key| sink.batch.mention(key));
                return Ok(());
            }
        };
        if self.weight == Weight::Unused && self.time.is_none() {
            return sink.edge(update, None, None);
        }
        let (weight, time) = (self.weight(row, op, sink)?, self.time(row, op, sink)?);
        sink.edge(update, weight, time)
    }

    /// Takes in the line `+ v` or `- v`, whose one cell is an id.
    pub(crate) fn vertex(&self, id: &str, sign: Op, sink: &mut Sink) -> Result<(), Fault> {
        match (End::alone(sink.context.options()).key(&Tokens(&[id]), sink)?, sign) {
            (Some(key), Op::Insert) => sink.batch.push(Update::new(sign, key, key)),
            (Some(key), Op::Delete) => sink.remove_vertex(key)?,
            (None, _) => {}
        }
        Ok(())
    }

    /// Warns of a delete that may have only its key. Debezium fills the other columns with zeros.
    #[cold]
    pub(super) fn check_old_row(&self, is_blank: bool, sink: &mut Sink) {
        if is_blank && self.is_feed {
            sink.warn("blank delete", || {
                format!("a delete has no ends, or zeros for them, so it {NO_OLD_ROW}")
            });
        }
    }

    pub(super) fn is_deleted(&self, row: &dyn Row, sink: &mut Sink) -> Result<bool, Fault> {
        self.deletes
            .iter()
            .try_fold(false, |any, test| Ok(any || test.holds(row.cell(test.column), sink)?))
    }

    /// The operation of a row that is no plain insert or delete.
    #[inline(never)]
    pub(super) fn other_op(
        &self,
        row: &dyn Row,
        change: Option<Change>,
        sink: &mut Sink,
    ) -> Result<Op, Fault> {
        if self.is_deleted(row, sink)? {
            return Ok(Op::Delete);
        }
        let Some(op) = &self.roles.op else { return Ok(Op::Insert) };
        let (cell, name) = (row.cell(op.column), &self.op_name);
        let without = || match UPSERTS.iter().any(|word| word.eq_ignore_ascii_case(&cell.text())) {
            true => String::new(),
            false => format!(
                ", or if updates never change the ends, give --where {}",
                argument(&format!("{name} != {}", cell.text()))
            ),
        };
        let (topic, fault) = match change {
            Some(Change::Before) => {
                sink.unpaired -= 1;
                return Ok(Op::Delete);
            }
            Some(Change::After) => {
                sink.unpaired += 1;
                return Ok(Op::Insert);
            }
            Some(Change::Insert) if cell.is_empty() && op.spells_inserts => {
                sink.warn("no operation", || {
                    format!(
                        "rows with nothing in column {name} are read as inserts; --where {} leaves them out",
                        argument(&format!("{name} !="))
                    )
                });
                return Ok(Op::Insert);
            }
            Some(Change::Insert | Change::Delete | Change::Nothing) => return Ok(Op::Insert),
            Some(Change::Update) if sink.context.need_latest()? => {
                if self.has_key {
                    sink.warn("update", || MOVED_ENDS.into());
                }
                return Ok(Op::Insert);
            }
            Some(Change::Update) => (
                "update",
                Fault::row(format!(
                    "an update without its old row cannot be counted, as the link that it replaces is not \
                 known; give --latest, or have the feed send old rows too{}",
                    without()
                )),
            ),
            Some(Change::Truncate) => (
                "truncate",
                Fault::row(
                    "the table was truncated, which names no links to delete; read only the rows after this one",
                ),
            ),
            None if op.is_vouched => ("no operation", op.fault(cell)),
            None => {
                Suspect::late(name).watch(cell, sink);
                return Ok(Op::Insert);
            }
        };
        if op.is_strict {
            return Err(fault);
        }
        sink.warn(topic, || {
            format!(
                "rows with {} in column {name} are read as inserts: {fault}",
                shown(&cell.text())
            )
        });
        Ok(Op::Insert)
    }

    #[inline]
    fn weight(&self, row: &impl Row, op: Op, sink: &mut Sink) -> Result<Option<f64>, Fault> {
        match self.weight {
            Weight::Unused => Ok(None),
            Weight::Checked(column) => match row.cell(column) {
                Cell::Token(text)
                    if !text.is_empty() && !values::could_stand_for_a_weight(text) =>
                {
                    let fault = Fault::row(format!(
                        "{} stands where a weight would; if the column holds no weights, give --weight none",
                        shown(text)
                    ));
                    if column >= self.width {
                        return Err(fault);
                    }
                    sink.warn("no weight", || fault.to_string());
                    Ok(None)
                }
                _ => Ok(None),
            },
            Weight::Read(column, is_needed) => match row.cell(column) {
                cell if cell.is_empty() && is_needed && op == Op::Insert => {
                    Err(Fault::row(format!("the weight is missing; {}", self.without_weightless())))
                }
                cell if cell.is_empty()
                    && op == Op::Insert
                    && self.width > column
                    && sink.context.request.latest() =>
                {
                    sink.warn("no weight", || {
                        format!(
                            "a link that has no weight is kept with 1; {}",
                            self.without_weightless()
                        )
                    });
                    Ok(None)
                }
                cell if cell.is_empty() || (op == Op::Delete && cell.is_null()) => Ok(None),
                cell => self.number(cell).map(Some),
            },
        }
    }

    #[cold]
    fn without_weightless(&self) -> String {
        format!(
            "with --where {} such rows are no links",
            argument(&format!("{} !=", self.weight_name))
        )
    }

    #[inline]
    fn number(&self, cell: Cell) -> Result<f64, Fault> {
        match cell {
            Cell::Unreadable(why) => Err(Fault::row(why)),
            Cell::Token(text) | Cell::Text(text) => values::weight(text, self.decimal_comma),
            Cell::Single(weight) if self.wide_singles.contains(&weight.to_bits()) => {
                Ok(weight.into())
            }
            _ => cell.number(false).map_or_else(|| values::weight(&cell.text(), false), Ok),
        }
    }

    pub(super) fn time(&self, row: &impl Row, op: Op, sink: &Sink) -> Result<Option<f64>, Fault> {
        let Some((column, times)) = &self.time else { return Ok(None) };
        let placed =
            |time: f64| if self.has_commits && op == Op::Delete { time.next_down() } else { time };
        match row.cell(*column) {
            Cell::Time(seconds) => Ok(Some(placed(seconds))),
            Cell::Unreadable(why) => Err(Fault::row(why)),
            cell if cell.is_empty() && sink.context.request.latest() => Err(Fault::row(
                "the row has no time, so whether it is its pair's last is not known; \
                 --time none goes by the order of the rows",
            )),
            cell if cell.is_empty() => Ok(None),
            cell => times.read(&cell.text()).map(|time| Some(placed(time))),
        }
    }

    #[inline(never)]
    fn apply_other(
        &self,
        row: &dyn Row,
        change: Option<Change>,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        let same = Before(row, &[]);
        match &self.kind {
            Kind::Edge | Kind::Vertex => self.mention_ends(&same, sink).map(drop),
            Kind::Failing => self.take_failing(&same, change, sink),
            Kind::Weights(names) => self.weights(&same, names, sink),
            Kind::Envelope(columns) => {
                let old = Before(row, columns);
                let has_old = self.ends.iter().any(|end| !end.is_empty(&old));
                let images = match change {
                    Some(Change::Nothing) => [None, None],
                    Some(Change::Update) if has_old => {
                        [Some((&old, Change::Delete)), Some((&same, Change::Insert))]
                    }
                    Some(Change::Delete) if has_old => [Some((&old, Change::Delete)), None],
                    Some(Change::Delete) => {
                        return Err(Fault::row(format!(
                            "a delete without the ends of its old row {NO_OLD_ROW}"
                        )));
                    }
                    _ => return self.edge(&same, change, sink),
                };
                images
                    .into_iter()
                    .flatten()
                    .try_for_each(|(image, change)| self.edge(image, Some(change), sink))
            }
        }
    }

    /// A row of an adjacency matrix, in which zero or nothing is no edge.
    fn weights(&self, row: &impl Row, names: &[String], sink: &mut Sink) -> Result<(), Fault> {
        let Some(u) = self.ends[0].key(row, sink)? else { return Ok(()) };
        sink.batch.mention(u);
        for (name, column) in
            names.iter().zip(1..).filter(|&(_, column)| !row.cell(column).is_null())
        {
            let weight = self.number(row.cell(column))?;
            if weight != 0.0
                && let Some(v) = self.ends[1].key(&Tokens(&[name]), sink)?
            {
                let weight = (!sink.context.options().drops_weights()).then_some(weight);
                sink.edge(Update::new(Op::Insert, u, v), weight, None)?;
            }
        }
        Ok(())
    }
}
