//! Where bytes come from: files, and pipes that can be read once.

use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::bytes::folder::{self, Partition};
#[cfg(feature = "arrow")]
use crate::bytes::frame::Frame;
use crate::bytes::slice::{Bytes, Slice};
use crate::bytes::tape::Tape;
use crate::error::Error;

/// A file or pipe. It is opened when it is first read.
pub struct Source {
    name: String,
    state: State,
    /// What the names of its folders say of every row.
    pub(crate) partition: Partition,
    /// Whether it lists vertices, and not edges.
    pub(crate) lists_vertices: bool,
}

enum State {
    /// With what the file looked like when it was first opened.
    Path(PathBuf, Option<Stamp>),
    Pipe(Bytes),
    Spooled(Arc<File>),
    #[cfg(feature = "arrow")]
    Frame(Arc<dyn Frame>),
    /// A pipe that has been opened.
    Spent(Tape),
}

pub(crate) type Stamp = (u64, Option<SystemTime>);

/// A source, open for one pass.
pub(crate) enum Raw {
    File(Slice),
    Pipe(Bytes),
    #[cfg(feature = "arrow")]
    Frame(Arc<dyn Frame>),
}

impl Source {
    fn new(name: String, state: State) -> Self {
        Self { name, state, partition: Partition::new(), lists_vertices: false }
    }

    /// The file, named pipe or device at `path`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self::new(path.display().to_string(), State::Path(path.into(), None))
    }

    /// Like [`path`](Self::path), but a folder stands for its parts, as Spark and its like write
    /// them. A folder in it that is named `key=value` gives its rows that column.
    ///
    /// # Errors
    /// If a folder cannot be listed, has anything but the parts of one table, or is a Delta, Iceberg
    /// or Hudi table, whose parts include deleted rows.
    pub fn expand(path: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Ok(vec![Self::path(path)]);
        }
        let parts = folder::parts(path)?.into_iter();
        Ok(parts.map(|(path, partition)| Self { partition, ..Self::path(path) }).collect())
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self::reader("standard input", io::stdin())
    }

    /// Anything that can be read once; `name` is for messages, and its extension is a hint.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self::new(name.into(), State::Pipe(Box::new(reader)))
    }

    /// A table in memory.
    #[cfg(feature = "arrow")]
    pub fn frame(name: impl Into<String>, frame: Arc<dyn Frame>) -> Self {
        Self::new(name.into(), State::Frame(frame))
    }

    /// The same table as a list of vertices: the ids in its first column are declared.
    #[must_use]
    pub fn of_vertices(self) -> Self {
        Self { lists_vertices: true, ..self }
    }

    /// The path of a source that has one.
    pub fn as_path(&self) -> Option<&Path> {
        if let State::Path(path, _) = &self.state { Some(path) } else { None }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the contents start with `prefix`. A pipe is read only as far as it matches, and
    /// loses nothing.
    ///
    /// # Errors
    /// If the source cannot be read.
    pub fn starts_with(&mut self, prefix: &[u8]) -> Result<bool, Error> {
        let raw = self.open_raw().map_err(|error| Error::io(&self.name, &error))?;
        let is_pipe = matches!(raw, Raw::Pipe(_));
        let (mut bytes, mut head) = (raw.into_bytes(), Vec::new());
        while head.len() < prefix.len() && prefix.starts_with(&head) {
            let read = bytes.by_ref().take(1).read_to_end(&mut head);
            if read.map_err(|error| Error::io(&self.name, &error))? == 0 {
                break;
            }
        }
        let matches = head == prefix;
        if is_pipe {
            self.state = State::Pipe(Box::new(Cursor::new(head).chain(bytes)));
        }
        Ok(matches)
    }

    /// The contents, as they are stored.
    ///
    /// # Errors
    /// If the source cannot be opened.
    pub fn into_reader(mut self) -> Result<Box<dyn Read + Send>, Error> {
        self.open_raw().map(Raw::into_bytes).map_err(|error| Error::io(&self.name, &error))
    }

    /// The size, if it is a file.
    pub(crate) fn size(&self) -> Option<u64> {
        let metadata = match &self.state {
            State::Path(path, _) => fs::metadata(path),
            State::Spooled(file) => file.metadata(),
            _ => return None,
        };
        metadata.ok().filter(fs::Metadata::is_file).map(|metadata| metadata.len())
    }

    pub(crate) fn is_shard(&self) -> bool {
        #[cfg(feature = "arrow")]
        if let State::Frame(frame) = &self.state {
            return frame.head().is_some();
        }
        false
    }

    pub(crate) fn is_replayable(&self) -> bool {
        #[cfg(feature = "arrow")]
        if let State::Frame(frame) = &self.state {
            return frame.is_replayable();
        }
        self.size().is_some()
    }

    /// Whether the file is no longer what it was when it was first opened.
    pub(crate) fn has_changed(&self) -> bool {
        matches!(&self.state, State::Path(path, Some(first)) if fs::metadata(path).ok().map(stamp) != Some(*first))
    }

    pub(crate) fn open(&mut self, spool: bool) -> Result<Raw, Error> {
        self.try_open(spool).map_err(|error| Error::io(&self.name, &error))
    }

    /// Whether it can be read from the start once more, for all that may have been read of it.
    pub(crate) fn can_restart(&self) -> bool {
        match &self.state {
            State::Spent(tape) => tape.hold(),
            #[cfg(feature = "arrow")]
            State::Frame(frame) => frame.is_replayable(),
            _ => true,
        }
    }

    fn try_open(&mut self, spool: bool) -> io::Result<Raw> {
        let raw = self.open_raw()?;
        let Raw::Pipe(pipe) = raw else { return Ok(raw) };
        let tape = Tape::new(pipe);
        self.state = State::Spent(tape.clone());
        if !spool {
            return Ok(Raw::Pipe(Box::new(tape)));
        }
        let slice = Slice::spool(tape)?;
        self.state = State::Spooled(slice.file.clone());
        Ok(Raw::File(slice))
    }

    /// A pipe is taken out of the source.
    fn open_raw(&mut self) -> io::Result<Raw> {
        Ok(Raw::Pipe(match &mut self.state {
            State::Spooled(file) => return Slice::whole(file.clone()).map(Raw::File),
            State::Path(path, first) => {
                let file = File::open(path)?;
                let metadata = file.metadata()?;
                if metadata.is_file() {
                    first.get_or_insert(stamp(metadata));
                    return Slice::whole(file.into()).map(Raw::File);
                }
                Box::new(file)
            }
            #[cfg(feature = "arrow")]
            State::Frame(frame) => return Ok(Raw::Frame(frame.clone())),
            State::Pipe(pipe) => std::mem::replace(pipe, Box::new(io::empty())),
            State::Spent(tape) => tape.play().ok_or_else(|| {
                io::Error::other("a pipe cannot be read again; save it to a file")
            })?,
        }))
    }
}

pub(crate) fn stamp(metadata: fs::Metadata) -> Stamp {
    (metadata.len(), metadata.modified().ok())
}

impl Raw {
    pub(crate) fn into_bytes(self) -> Bytes {
        match self {
            Self::File(slice) => Box::new(slice),
            Self::Pipe(pipe) => pipe,
            #[cfg(feature = "arrow")]
            Self::Frame(_) => Box::new(io::empty()),
        }
    }
}
