//! From the first rows of a table to its layout.

use std::sync::atomic::Ordering::Relaxed;

use super::conventions::{HIDE_UPDATES, IMAGES, MESSAGES, TRUE_IS_GONE};
use super::doubts::Doubts;
use super::evidence::{Evidence, Reason, Roles};
use super::filter::Test;
use super::ids::{End, RIGHT};
use super::labels;
use super::layout::{Kind, Layout, Weight};
use super::names::{is_index, neo4j, u_and_v, usual_ends};
use super::operation::Operation;
use super::order;
use super::shape::Shape;
use super::suspects::Suspect;
use crate::condition::{Column, Condition};
use crate::error::{ErrorKind, Fault};
use crate::format::Format;
use crate::pass::context::Context;

/// The most columns that are watched for marks of deletes.
const MOST_SUSPECTS: usize = 64;

/// The names in the object at `path` that are no objects themselves.
fn members(names: &[String], path: &str) -> Vec<String> {
    let members = names.iter().filter_map(|name| name.strip_prefix(path));
    members.filter(|name| !name.contains('.')).map(String::from).collect()
}

/// Whether two of an object's `members` are named as ends, so that it wraps no others.
fn are_ends(members: &[String]) -> bool {
    !usual_ends(members).is_empty() || u_and_v(members).is_some()
}

/// What stands before `op`, `before` and `after`, if the names are those of Debezium's envelope.
pub(super) fn envelope(names: &[String]) -> Option<&str> {
    let mut wrappers = names.iter().filter_map(|name| name.strip_suffix("op")).take(MOST_SUSPECTS);
    wrappers.find(|&wrapper| {
        let is_image = |name: &String| {
            name.strip_prefix(wrapper)
                .is_some_and(|name| IMAGES.iter().any(|image| name.starts_with(image)))
        };
        (wrapper.is_empty() || wrapper.ends_with('.')) && names.iter().any(is_image)
    })
}

/// The one object that holds the ends, with its dot, if they stand in none but that.
fn wrapper(names: &[String]) -> Option<&str> {
    let mut wrappers: Vec<_> =
        names.iter().filter_map(|name| Some(&name[..=name.rfind('.')?])).collect();
    wrappers.dedup();
    wrappers.truncate(MOST_SUSPECTS);
    wrappers.retain(|wrapper| {
        let inner: Vec<_> =
            names.iter().filter_map(|name| name.strip_prefix(wrapper)).map(String::from).collect();
        !usual_ends(&inner).is_empty()
    });
    (wrappers.len() == 1 && usual_ends(names).is_empty() && !are_ends(&members(names, "")))
        .then(|| wrappers[0])
}

/// The layout of a table, whose doubts go to the context's observer.
pub(crate) fn layout(table: &Evidence, context: &Context) -> Result<Layout, Fault> {
    let options = context.options();
    let is_open = options.columns().all(|column| *column == Column::None);
    if let Some((wanted, is_needed)) = &options.labels {
        return Ok(match labels::columns(table, wanted, *is_needed)? {
            (vertex, Some(label)) => simple(table, [vertex, vec![label]], Kind::Edge, context),
            (vertex, None) => simple(table, [vertex, Vec::new()], Kind::Vertex, context),
        });
    } else if context.lists_vertices {
        let column = usize::from(
            table.width > 1
                && table.header.is_some()
                && table.name(0).is_empty()
                && table.shape(0) == Some(Shape::Integer),
        );
        return Ok(simple(table, [vec![column], Vec::new()], Kind::Vertex, context));
    } else if let Some([_, names @ ..]) = table.header
        && (options.format == Some(Format::AdjacencyMatrix)
            || (is_open && table.is_adjacency_matrix()))
    {
        context.ignore_flags(&["--two-sided", "--missing"]);
        return Ok(simple(table, [vec![0], vec![0]], Kind::Weights(names.into()), context));
    }
    let names = table.header.unwrap_or_default();
    // A flag may name a column of the row with or without what wraps it.
    let is_flagged = |name: &String| {
        options
            .columns()
            .chain(options.tested_columns())
            .any(|it| *it == Column::Name(name.clone()))
    };
    // Beside ends of its own, only Debezium's letters make an object an envelope.
    let wraps = |wrapper: &&str| {
        let op = names.iter().position(|name| name.strip_prefix(wrapper) == Some("op"));
        !are_ends(&members(names, wrapper))
            || op.is_some_and(|op| table.holds_only(op, &["c", "r", "u", "d"]))
    };
    let Some(wrapper) = envelope(names).filter(wraps) else {
        let Some(wrapper) = wrapper(names).filter(|_| table.is_nested) else {
            return of_edges(table, context);
        };
        let inner = |name: &String| {
            let inner = name
                .strip_prefix(wrapper)
                .filter(|inner| !is_flagged(name) && !names.iter().any(|outer| outer == inner));
            inner.unwrap_or(name).to_owned()
        };
        return of_edges(
            &Evidence { header: Some(&names.iter().map(inner).collect::<Vec<_>>()), ..*table },
            context,
        );
    };
    let [before, after] = IMAGES.map(|image| format!("{wrapper}{image}"));
    let old = |(at, name): (usize, &String)| {
        let old = name.strip_prefix(&after).map(|rest| format!("{before}{rest}"));
        old.map_or(at, |old| names.iter().position(|name| *name == old).unwrap_or(names.len()))
    };
    let op = names.iter().position(|name| name.strip_prefix(wrapper) == Some("op"));
    let inner = |(at, name): (usize, &String)| match name.strip_prefix(&after) {
        _ if is_flagged(name) => name.clone(),
        Some(inner) if inner != "op" => inner.into(),
        _ if Some(at) == op => "op".into(),
        _ => name.clone(),
    };
    let unwrapped: Vec<String> = names.iter().enumerate().map(inner).collect();
    let wrapping: Vec<_> =
        (0..names.len()).filter(|&at| !names[at].starts_with(&after) && Some(at) != op).collect();
    let mut layout =
        of_edges(&Evidence { header: Some(&unwrapped), wrapping: &wrapping, ..*table }, context)?;
    layout.roles.op.iter_mut().for_each(|op| op.words.push(MESSAGES));
    layout.description += ", in Debezium's envelope";
    Ok(Layout { kind: Kind::Envelope(names.iter().enumerate().map(old).collect()), ..layout })
}

fn ends(table: &Evidence, columns: &[Vec<usize>; 2], context: &Context) -> [End; 2] {
    let last =
        columns.each_ref().map(|parts| parts.last().or(columns[0].last()).copied().unwrap_or(0));
    let mut prefixes = match last
        .map(|column| neo4j(table.name(column)).filter(|it| it.0.ends_with("id")))
    {
        _ if context.options().two_sided == Some(false) => Default::default(),
        [Some((_, one)), Some((_, other))] => context.reading.memory.lock().prefixes([one, other]),
        _ => Default::default(),
    };
    if context.options().is_two_sided() {
        prefixes[1].insert_str(0, RIGHT);
    }
    [0, 1].map(|side| {
        let prefix = std::mem::take(&mut prefixes[side]);
        End::new(
            &columns[side],
            table.shown(last[side]),
            prefix,
            table.decimal_comma,
            context.options(),
        )
    })
}

/// A layout with nothing but ids.
fn simple(table: &Evidence, columns: [Vec<usize>; 2], kind: Kind, context: &Context) -> Layout {
    Layout {
        description: match kind {
            Kind::Weights(_) => "an adjacency matrix".into(),
            Kind::Edge => {
                let [vertices, labels] =
                    columns.each_ref().map(|end| table.shown(end[end.len() - 1]));
                format!("vertices in column {vertices}, labels in {labels}")
            }
            _ => format!("vertices in column {}", table.shown(columns[0][0])),
        },
        kind,
        ends: ends(table, &columns, context),
        roles: Roles {
            ends: columns,
            reason: Reason::Position,
            weight: None,
            op: None,
            time: None,
        },
        weight: Weight::Unused,
        time: None,
        filter: Vec::new(),
        deletes: Vec::new(),
        suspects: Vec::new(),
        op_name: String::new(),
        weight_name: String::new(),
        is_feed: false,
        has_key: false,
        has_commits: false,
        width: table.width,
        decimal_comma: table.decimal_comma,
        wide_singles: context.reading.saved().wide_singles,
    }
}

/// The roles, in the light of the earlier tables of the input.
fn roles(table: &Evidence, context: &Context) -> Result<Roles, Fault> {
    let mut memory = context.reading.memory.lock();
    let alike = || memory.before(context.number).filter(|earlier| earlier.width == table.width);
    let same = alike().find(|earlier| earlier.header.as_deref() == table.header);
    let earlier = table.earlier.or(same.map(|earlier| &earlier.roles));
    let roles = Evidence { earlier, ..*table }.roles(context.options())?;
    let differs =
        |other: &Roles| other.ends != roles.ends || (other.op.is_some() && roles.op.is_none());
    let headed = alike().find(|earlier| earlier.header.is_some() && differs(&earlier.roles));
    if headed.is_some()
        && table.header.is_none()
        && roles.reason == Reason::Position
        && !table.signed
    {
        context.warn("no header", || {
            "there is no header, so the columns are not read as those of the file before; if they are \
             the same, give their numbers with --source, --target and --op"
                .into()
        });
    }
    if !table.rows.is_empty() && table.earlier.is_none() {
        memory.keep(context.number, table.header, table.width, &roles);
    }
    Ok(roles)
}

fn of_edges(table: &Evidence, context: &Context) -> Result<Layout, Fault> {
    let options = context.options();
    let roles = match roles(table, context) {
        // What the columns hold does not matter if there are no rows.
        Err(fault)
            if fault.kind == ErrorKind::Ambiguous && table.rows.is_empty() && table.is_whole =>
        {
            return Ok(simple(table, [vec![0], Vec::new()], Kind::Vertex, context));
        }
        roles => roles?,
    };
    let hides_updates = |op: &Operation| table.is_named(op.column, &HIDE_UPDATES);
    if roles.op.as_ref().is_some_and(hides_updates) {
        context.need_latest()?;
    }
    let tests = |flag, conditions: &[Condition]| -> Result<Vec<_>, Fault> {
        conditions.iter().map(|condition| Test::new(flag, condition, table, options)).collect()
    };
    let (filter, deletes) =
        (tests("--where", &options.filter)?, tests("--delete-where", &options.deletes)?);
    let taken: foldhash::HashSet<_> = roles.all().chain(table.wrapping.iter().copied()).collect();
    let free: Vec<_> = (0..table.width).filter(|column| !taken.contains(column)).collect();
    let earlier =
        context.reading.memory.lock().before(context.number).next().map(|it| it.roles.clone());
    let doubts = Doubts {
        table: &Evidence { earlier: earlier.as_ref(), ..*table },
        roles: &roles,
        options,
        free: &free,
    };
    doubts.all(context).for_each(|(topic, doubt)| context.warn(topic, || doubt));
    let order = order::column(table, &roles, &free, context);
    let has_key = free.iter().any(|&column| is_index(table.name(column)));
    // Without a header, any row may have one more field than the first ones.
    let may_weigh = roles.weight.is_some() || (table.header.is_none() && !options.drops_weights());
    *context.counts.may_have_weights.lock().get_or_insert_default() |= may_weigh;

    let watched = if options.op == Some(Column::None) { Vec::new() } else { free };
    let mut suspects = Suspect::all(table, watched, &filter);
    suspects.truncate(MOST_SUSPECTS);
    let is_positional = table.header.is_none() && options.weight.is_none();
    let weight = match roles.weight {
        Some(column) if context.keeps_weights() => {
            let is_kept = context.request.latest() && options.weight.is_some();
            Weight::Read(column, table.header.is_some() && (context.needs_weights() || is_kept))
        }
        Some(column) if is_positional => Weight::Checked(column),
        _ => Weight::Unused,
    };
    let time = order.map(|(column, _)| (column, table.times(column, options)));
    context.reading.has_times.fetch_or(time.is_some(), Relaxed);

    context.follow(&[
        "--source",
        "--target",
        "--op",
        "--where",
        "--delete-where",
        "--missing",
        "--two-sided",
    ]);
    let reads_times = time.is_some() || filter.iter().chain(&deletes).any(Test::reads_times);
    let followed = [
        ("--weight", context.keeps_weights()),
        ("--time", time.is_some()),
        ("--time-format", reads_times),
        ("--ops", roles.op.is_some()),
    ];
    followed.into_iter().filter(|flag| flag.1).for_each(|(flag, _)| context.follow(&[flag]));
    let shown_time = if context.request.latest() { order.map(|order| order.0) } else { roles.time };
    let described = Roles { time: shown_time, ..roles.clone() };
    Ok(Layout {
        description: describe(
            table,
            &described,
            !filter.is_empty() || !deletes.is_empty(),
            context,
        ),
        op_name: roles.op.as_ref().map(|op| table.word(op.column)).unwrap_or_default(),
        weight_name: roles.weight.map(|column| table.word(column)).unwrap_or_default(),
        is_feed: roles.op.as_ref().is_some_and(|op| {
            op.is_flag
                || table.values(op.column).any(|word| word.starts_with(char::is_alphabetic))
                || table.name(op.column).starts_with('_')
        }),
        has_key,
        has_commits: order.is_some_and(|order| order.1),
        weight,
        time,
        filter,
        deletes,
        suspects,
        roles: roles.clone(),
        ..simple(table, roles.ends, Kind::Edge, context)
    })
}

/// Says which column is which.
fn describe(table: &Evidence, roles: &Roles, has_tests: bool, context: &Context) -> String {
    let [source, target] = roles
        .ends
        .each_ref()
        .map(|parts| parts.iter().map(|&column| table.shown(column)).collect::<Vec<_>>().join(":"));
    let mut parts = vec![format!("ends in columns {source} and {target}")];
    let others = [
        ("operation", roles.op.as_ref().map(|op| op.column)),
        ("weight", roles.weight.filter(|&at| at < table.width)),
        ("time", roles.time),
    ];
    parts.extend(
        others.into_iter().filter_map(|(role, at)| Some(format!("{role} in {}", table.shown(at?)))),
    );
    if table.width > roles.all().count() + table.wrapping.len() && !has_tests {
        parts.push("other columns ignored".into());
    }
    if let Some(op) = &roles.op {
        parts
            .extend((table.is_named(op.column, &HIDE_UPDATES) && !context.request.latest()).then(
                || "and an update looks like an insert here, so it cannot be counted".into(),
            ));
        parts.extend(
            op.words.contains(&TRUE_IS_GONE).then(|| "and a flagged row is no link".into()),
        );
    }
    parts.join(", ")
}
