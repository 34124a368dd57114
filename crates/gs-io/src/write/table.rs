//! A result as a table, whose rows all threads look up and encode.

use std::io::{self, Write};

use gs_sketch::{VertexRef, Vertices, all_cores, pipeline};

use super::compress::{Compression, Compressor};
use crate::{AtomicFile, CsvWriter, Error};

/// The rows that a thread formats at a time.
const CSV_ROWS: usize = 1 << 13;

/// Some cells of one column.
pub(super) enum Cells {
    Vertices(Vec<VertexRef>),
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    Words(Vec<&'static str>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Vertices(cells) => cells.len(),
            Self::Integers(cells) => cells.len(),
            Self::Floats(cells) => cells.len(),
            Self::Words(cells) => cells.len(),
        }
    }
}

/// Ids as text, end to end, and where each ends after a first zero.
pub(super) fn texts(vertices: &Vertices, cells: &[VertexRef]) -> (Vec<u8>, Vec<usize>) {
    let (mut text, mut ends) =
        (Vec::with_capacity(40 * cells.len()), Vec::with_capacity(cells.len() + 1));
    ends.push(0);
    vertices.for_each_id(cells, |id| {
        id.with_text(|id| text.extend_from_slice(id));
        ends.push(text.len());
    });
    (text, ends)
}

/// Columns of one length, which are read once, as they are written.
///
/// ```
/// use gs_io::{AtomicFile, Table};
///
/// let mut sketch = gs_sketch::IncidenceSketch::new(&Default::default());
/// sketch.insert("bo", "ana")?;
/// let (vertices, folder) = (sketch.vertices(), tempfile::tempdir()?);
/// let table = Table::new(&vertices).with_vertices("vertex", vertices.refs()).with_integers("rank", 1..=2);
/// table.write(AtomicFile::create(folder.path().join("ranks.csv"))?, |_rows| {})?;
/// assert_eq!(std::fs::read(folder.path().join("ranks.csv"))?, b"vertex,rank\nana,1\nbo,2\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Table<'a> {
    pub(super) vertices: Vertices,
    pub(super) names: Vec<String>,
    /// Each takes so many of its next cells.
    columns: Vec<Box<dyn FnMut(usize) -> Cells + 'a>>,
    pub(super) ids_as_text: bool,
    pub(super) threads: usize,
}

impl<'a> Table<'a> {
    /// A table without columns, about these vertices.
    pub fn new(vertices: &Vertices) -> Self {
        Self {
            vertices: vertices.clone(),
            names: Vec::new(),
            columns: Vec::new(),
            ids_as_text: false,
            threads: all_cores(),
        }
    }

    fn with<T: 'a>(
        mut self,
        name: &str,
        mut cells: impl Iterator<Item = T> + 'a,
        wrap: fn(Vec<T>) -> Cells,
    ) -> Self {
        self.names.push(name.into());
        self.columns.push(Box::new(move |rows| wrap(cells.by_ref().take(rows).collect())));
        self
    }

    /// Adds a column of ids. In Parquet they are 64-bit integers if all the vertices are, and else text.
    pub fn with_vertices(self, name: &str, cells: impl Iterator<Item = VertexRef> + 'a) -> Self {
        self.with(name, cells, Cells::Vertices)
    }

    /// Adds a column of integers.
    pub fn with_integers(self, name: &str, cells: impl Iterator<Item = i64> + 'a) -> Self {
        self.with(name, cells, Cells::Integers)
    }

    /// Adds a column of floats.
    pub fn with_floats(self, name: &str, cells: impl Iterator<Item = f64> + 'a) -> Self {
        self.with(name, cells, Cells::Floats)
    }

    /// Adds a column of words that need no quotes.
    #[doc(hidden)]
    pub fn with_words(self, name: &str, cells: impl Iterator<Item = &'static str> + 'a) -> Self {
        self.with(name, cells, Cells::Words)
    }

    /// Keeps ids as text even if all are integers, to match an input that has them so.
    pub fn with_ids_as_text(self, ids_as_text: bool) -> Self {
        Self { ids_as_text, ..self }
    }

    /// Sets the number of threads, by default one a core. The bytes do not depend on it.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// The next cells of each column.
    pub(super) fn next_rows(&mut self, rows: usize) -> Vec<Cells> {
        self.columns.iter_mut().map(|column| column(rows)).collect()
    }

    /// Has threads `encode` the table, so many `rows` at a time and with the number of each part,
    /// and gives `consume` the parts in order. `progress` hears how many rows each had.
    pub(super) fn encode<R: Send>(
        mut self,
        rows: usize,
        encode: impl Fn(usize, Vec<Cells>) -> io::Result<R> + Sync,
        mut consume: impl FnMut(R) -> io::Result<()>,
        mut progress: impl FnMut(u64),
    ) -> io::Result<()> {
        let mut threads = vec![(); self.threads];
        let parts = (0..).map_while(|number| {
            let part = self.next_rows(rows);
            let len = part.iter().map(Cells::len).max().filter(|&len| len > 0)?;
            let is_even = part.iter().all(|cells| cells.len() == len);
            Some(
                is_even
                    .then_some((number, len, part))
                    .ok_or_else(|| io::Error::other("the columns differ in length")),
            )
        });
        let work = |(): &mut (), (number, len, part)| Ok((len, encode(number, part)?));
        pipeline(parts, &mut threads, work, |(len, part)| {
            consume(part).map(|()| progress(len as u64))
        })
    }

    /// Writes the table and commits the file. A name that ends in `.parquet` is Parquet, one in
    /// `.gz`, `.zst` or `.bz2` is compressed CSV, and any other is CSV. `progress` hears of each so
    /// many rows.
    ///
    /// # Errors
    /// If writing fails, or the columns differ in length. Parquet needs the cargo feature `parquet`.
    pub fn write(self, mut file: AtomicFile, progress: impl FnMut(u64)) -> Result<(), Error> {
        let is_parquet = file
            .name()
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("parquet"));
        let written = match is_parquet {
            #[cfg(feature = "parquet")]
            true => self.write_parquet(&mut file, progress),
            #[cfg(not(feature = "parquet"))]
            true => Err(io::Error::other("Parquet needs the `parquet` feature of gs-io")),
            false => self.write_csv(&mut file, progress),
        };
        written.map_err(|error| file.error(&error))?;
        file.commit()
    }

    /// Each part is compressed alone, as a member that every reader of these formats goes on through.
    fn write_csv(self, file: &mut AtomicFile, progress: impl FnMut(u64)) -> io::Result<()> {
        let (vertices, names) = (self.vertices.clone(), self.names.clone());
        let header: Vec<&str> = names.iter().map(|name| &name[..]).collect();
        let (compression, for_terminal) = (Compression::of_name(file.name()), file.is_terminal());
        let compressed = |text: Vec<u8>| {
            let Some(compression) = compression else { return Ok(text) };
            let mut packed = Vec::new();
            let mut out = Compressor::new(Some(compression), &mut packed)?;
            out.write_all(&text).and_then(|()| out.finish()).map(|()| packed)
        };
        file.write_all(&compressed(CsvWriter::new(Vec::new(), &header)?.into_inner())?)?;
        let encode = |_, part: Vec<Cells>| {
            let ids = |cells: &Cells| {
                if let Cells::Vertices(cells) = cells {
                    texts(&vertices, cells)
                } else {
                    Default::default()
                }
            };
            let ids: Vec<_> = part.iter().map(ids).collect();
            let size = ids.iter().map(|(text, ends)| text.len() + ends.len()).sum();
            let mut csv = CsvWriter::below_header(Vec::with_capacity(size), &header)
                .for_terminal(for_terminal);
            for row in 0..part[0].len() {
                for (cells, (text, ends)) in part.iter().zip(&ids) {
                    match cells {
                        Cells::Vertices(_) => csv.id_text(&text[ends[row]..ends[row + 1]]),
                        Cells::Integers(cells) => csv.value(cells[row]),
                        Cells::Floats(cells) => csv.number(cells[row]),
                        Cells::Words(cells) => csv.value(cells[row]),
                    }?;
                }
                csv.end_row()?;
            }
            compressed(csv.into_inner())
        };
        self.encode(CSV_ROWS, encode, |part| file.write_all(&part), progress)
    }
}
