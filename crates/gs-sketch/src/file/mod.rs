//! The `.gsk` file. docs/file-format.md gives it byte by byte.

mod cells;
mod edges;
pub(crate) mod frames;
mod latest;
mod rows;
mod samples;

use std::io::{self, Read, Write};

use bincode::serde::{decode_from_slice, encode_to_vec};
use serde::{Deserialize, Serialize};

use self::frames::{Decoder, Encoder, Put};
use crate::{Config, Error, IncidenceSketch, Key, SampleShape, SketchSet};

/// With more columns than this in all its families, a header is taken to be damaged.
const MAX_COLUMNS: usize = 1 << 20;

#[derive(Serialize, Deserialize)]
struct Header {
    seed: u64,
    branch: u64,
    columns: u16,
    forests: u16,
    double_cover: bool,
    exact_below: Option<u64>,
    updates: i64,
    weight_epsilon: Option<f64>,
    /// It follows the others only if there is one, as [`Shape`].
    #[serde(skip)]
    samples: Option<SampleShape>,
}

/// The ε of the nested samples, and the rows and width of their tables.
type Shape = (f64, u8, u32);

const HEADER_ENCODING: bincode::config::Configuration<
    bincode::config::LittleEndian,
    bincode::config::Fixint,
> = bincode::config::legacy();

impl Header {
    fn read(input: &mut Decoder<impl Read>) -> Result<Self, Error> {
        let bytes = input.string()?;
        let decode = || {
            let (mut header, mut len): (Self, _) =
                decode_from_slice(&bytes, HEADER_ENCODING).ok()?;
            if len < bytes.len() && input.version > 1 {
                let ((epsilon, rows, width), more): (Shape, _) =
                    decode_from_slice(&bytes[len..], HEADER_ENCODING).ok()?;
                header.samples = Some(SampleShape::of_cells(epsilon, (rows.into(), width))?);
                len += more;
            }
            (len == bytes.len() && header.is_possible()).then_some(header)
        };
        decode().ok_or(Error::Damaged("the sketch's header is malformed"))
    }

    fn encode(&self) -> Result<Vec<u8>, bincode::error::EncodeError> {
        let mut bytes = encode_to_vec(self, HEADER_ENCODING)?;
        if let Some(samples) = self.samples {
            let shape: Shape = (samples.epsilon(), samples.cells.0 as u8, samples.cells.1);
            bytes.extend(encode_to_vec(shape, HEADER_ENCODING)?);
        }
        Ok(bytes)
    }

    fn is_possible(&self) -> bool {
        (1..=MAX_COLUMNS).contains(&(usize::from(self.columns) * usize::from(self.forests)))
            && self.weight_epsilon.is_none_or(crate::weight_classes::is_epsilon)
    }

    fn config(&self) -> Config {
        let config = Config::default()
            .with_seed(self.seed)
            .with_branch(self.branch)
            .with_columns(self.columns);
        let config = config.with_forests(self.forests).with_double_cover(self.double_cover);
        self.exact_below.map_or(config, |neighbours| {
            config.with_exact_below(neighbours.try_into().unwrap_or(usize::MAX))
        })
    }
}

/// `set` is the one that `sketch` is of, if any.
fn write(
    sketch: &IncidenceSketch,
    set: Option<&SketchSet>,
    attachment: &[u8],
    out: impl Write,
) -> io::Result<u64> {
    let (config, weights) = (sketch.config(), set.and_then(SketchSet::weights));
    let header = Header {
        seed: config.seed().value(),
        branch: config.branch(),
        columns: config.columns(),
        forests: config.forests(),
        double_cover: config.double_cover(),
        exact_below: config.given_exact_below().map(|neighbours| neighbours as u64),
        updates: sketch.updates(),
        weight_epsilon: weights.map(|classes| classes.epsilon()),
        samples: set.and_then(SketchSet::sample_shape),
    };
    if !header.is_possible() {
        return Err(io::Error::other("the sketch has too many columns to be saved"));
    }
    let mut out = Encoder::new(out)?;
    out.string(&header.encode().map_err(io::Error::other)?)?;

    let declared = sketch.interner().declared();
    out.number(declared.len())?;
    let bounds = declared.iter().flat_map(|keys| [keys.start, keys.end]);
    out.put(|out| bounds.for_each(|key| out.number(key.to_bits())))?;
    let vertices = sketch.vertices();
    edges::write(sketch, &vertices, &mut out)?;
    rows::write(sketch.own_rows(), &mut out)?;
    if let Some(classes) = weights {
        out.number(classes.sketches().len())?;
        for (weight, class) in classes.sketches() {
            out.put(|out| out.words(&[weight.to_bits()]))?;
            rows::write(class.own_rows(), &mut out)?;
        }
    }
    for term in set.and_then(|set| set.samples.as_ref()).into_iter().flat_map(|terms| &terms.0) {
        samples::write(term, &vertices, &mut out)?;
    }
    let rows = set
        .and_then(SketchSet::latest)
        .map(|rows| latest::encode(rows, &vertices, config.threads()));
    let mut all = rows.unwrap_or_default();
    all.extend(attachment);
    out.string(&all)?;
    out.finish()
}

impl IncidenceSketch {
    /// Writes the sketch as a `.gsk` file, with an `attachment` of the caller's own, and returns the
    /// size. [`SketchSet::read`] reads it; errors are those of [`SketchSet::write`].
    pub fn write(&self, out: impl Write, attachment: &[u8]) -> io::Result<u64> {
        write(self, None, attachment, out)
    }
}

impl SketchSet {
    /// Writes the set as a `.gsk` file, and returns its size in bytes.
    ///
    /// # Errors
    /// If `out` fails, or the sketch has more than 2^20 columns in all its forests.
    pub fn write(&self, out: impl Write) -> io::Result<u64> {
        self.write_with(out, &[])
    }

    /// Likewise, with an [`attachment`](Self::attachment) of the caller's own.
    pub fn write_with(&self, out: impl Write, attachment: &[u8]) -> io::Result<u64> {
        write(self.incidence(), Some(self), attachment, out)
    }

    /// Reads a `.gsk` file of this or any earlier format version.
    ///
    /// # Errors
    /// If `input` fails, or is not a whole and undamaged sketch.
    pub fn read(input: impl Read) -> Result<Self, Error> {
        Self::read_with(input, Ok)
    }

    /// Like [`read`](Self::read), into a sketch of the configuration that `adjust` makes of the
    /// stored one. Only `exact_below`, the kernel and the threads can differ.
    ///
    /// # Errors
    /// As `read` does, and if `adjust` fails or changes anything else.
    pub fn read_with(
        input: impl Read,
        adjust: impl FnOnce(Config) -> Result<Config, Error>,
    ) -> Result<Self, Error> {
        let mut input = Decoder::new(input)?;
        let header = Header::read(&mut input)?;
        let mut set =
            Self::with_samples(&adjust(header.config())?, header.weight_epsilon, header.samples)?;
        set.check_addable(&header.config(), header.weight_epsilon, header.samples)?;
        set.format_version = input.version;
        let is_as_stored = set.incidence.config().exact_below() == header.config().exact_below();
        let (mut attachment, numbers) = set.add_body(&header, input, 1, is_as_stored)?;
        if latest::starts(&attachment) {
            let (rows, rest) = latest::decode(attachment, &set.incidence, &numbers)?;
            (set.latest, attachment) = (Some(rows), rest);
        }
        set.attachment = attachment;
        Ok(set)
    }

    /// Adds `factor` times a stored sketch, without holding more of it than its ids, its attachment
    /// and a few megabytes.
    ///
    /// # Errors
    /// As [`read`](Self::read) does, after which this set holds a part of the other. If the two
    /// differ in seed or shape, it is unchanged.
    pub fn add_stored(&mut self, input: impl Read, factor: i64) -> Result<(), Error> {
        let mut input = Decoder::new(input)?;
        let header = Header::read(&mut input)?;
        self.check_addable(&header.config(), header.weight_epsilon, header.samples)?;
        self.lose_latest();
        self.attachment.clear();
        let (attachment, _) = self.add_body(&header, input, factor, false)?;
        self.has_lost_latest |= latest::starts(&attachment);
        Ok(())
    }

    /// Returns the attachment, and the interner's number for each place.
    fn add_body(
        &mut self,
        header: &Header,
        mut input: Decoder<impl Read>,
        factor: i64,
        keeps_forms: bool,
    ) -> Result<(Vec<u8>, Vec<u32>), Error> {
        let (sketch, classes) = (&mut self.incidence, &mut self.weights);
        for _ in 0..input.number()? {
            let [start, end] =
                [input.number_up_to(1 << 63)?, input.number_up_to(1 << 63)?].map(Key::from_bits);
            sketch.interner().declare(start..end);
        }
        let mut numbers = Vec::new();
        if input.version == 1 {
            for _ in 0..input.number()? {
                sketch.interner().intern(&edges::name(&input.string()?)?.into())?;
            }
        } else {
            numbers = edges::add(sketch, &mut input, factor)?;
        }
        rows::add(sketch, &mut input, factor, keeps_forms)?;
        sketch.set_updates(sketch.updates().wrapping_add(header.updates.wrapping_mul(factor)));
        if let Some(classes) = classes {
            for _ in 0..input.number()? {
                let weight =
                    Some(f64::from_bits(input.word()?)).filter(|weight| weight.is_finite());
                let weight =
                    weight.ok_or(Error::Damaged("the sketch has a weight that is not finite"))?;
                classes
                    .change(weight, |class| rows::add(class, &mut input, factor, keeps_forms))??;
            }
        }
        for term in self.samples.iter_mut().flat_map(|terms| &mut terms.0) {
            samples::add(term, &mut input, &numbers, factor)?;
        }
        let attachment = input.string()?;
        input.finish().map(|()| (attachment, numbers))
    }
}
