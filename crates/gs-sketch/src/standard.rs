//! The traits of the standard library and of serde, for sketches and what they are made with.

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Config, IncidenceSketch, MemoryStream, SketchSet, VertexId};

/// Takes the items that a [`MemoryStream`] does, and leaves out any weights.
///
/// # Panics
/// If two names have one key. [`ingest`](IncidenceSketch::ingest) returns that as an error.
impl<A> Extend<A> for IncidenceSketch
where
    MemoryStream: Extend<A>,
{
    fn extend<T: IntoIterator<Item = A>>(&mut self, items: T) {
        let mut items = items.into_iter().peekable();
        while items.peek().is_some() {
            let some: MemoryStream = items.by_ref().take(1 << 16).collect();
            self.ingest(&some, 1).unwrap_or_else(|error| panic!("{error}"));
        }
    }
}

/// The sketch of the default configuration, extended.
impl<A> FromIterator<A> for IncidenceSketch
where
    MemoryStream: Extend<A>,
{
    fn from_iter<T: IntoIterator<Item = A>>(items: T) -> Self {
        let mut sketch = Self::new(&Config::default());
        sketch.extend(items);
        sketch
    }
}

gs_l0::operators!([] IncidenceSketch);
gs_l0::operators!([] SketchSet);

/// In a format for people, such as JSON, a whole number that fits 64 bits is one. All else is a string.
impl Serialize for VertexId {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let number = self.as_integer().filter(|_| out.is_human_readable());
        match number.map(|number| (u64::try_from(number), i64::try_from(number))) {
            Some((Ok(number), _)) => out.serialize_u64(number),
            Some((_, Ok(number))) => out.serialize_i64(number),
            _ => out.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for VertexId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            input.deserialize_any(Id)
        } else {
            input.deserialize_str(Id)
        }
    }
}

struct Id;

impl Visitor<'_> for Id {
    type Value = VertexId;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a whole number or a string")
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<VertexId, E> {
        Ok(number.into())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<VertexId, E> {
        Ok(number.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<VertexId, E> {
        Ok(text.into())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Config")]
struct Fields {
    seed: u64,
    columns: u16,
    forests: u16,
    double_cover: bool,
    branch: u64,
    exact_below: Option<usize>,
}

impl From<&Config> for Fields {
    fn from(config: &Config) -> Self {
        Self {
            seed: config.seed().value(),
            columns: config.columns(),
            forests: config.forests(),
            double_cover: config.double_cover(),
            branch: config.branch(),
            exact_below: config.given_exact_below(),
        }
    }
}

impl Default for Fields {
    fn default() -> Self {
        (&Config::default()).into()
    }
}

/// Without the kernel and the threads, which are the machine's.
impl Serialize for Config {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Fields::from(self).serialize(out)
    }
}

/// A field that is left out has its default, and an unknown one is an error.
impl<'de> Deserialize<'de> for Config {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Fields { seed, columns, forests, double_cover, branch, exact_below } =
            Fields::deserialize(input)?;
        let config = Self::default().with_seed(seed).with_columns(columns).with_forests(forests);
        let config = config.with_double_cover(double_cover).with_branch(branch);
        Ok(exact_below.map_or(config, |neighbours| config.with_exact_below(neighbours)))
    }
}
