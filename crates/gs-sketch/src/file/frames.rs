//! The envelope of a `.gsk` file: a magic number, a version, and a chain of checksummed frames.
//!
//! A frame is checked before any of it is used, so damage is found before it can be misread.

use std::io::{self, Read, Write};

use gs_hash::{ByteHasher, Seed};

use crate::Error;

/// The first bytes of every `.gsk` file. A transfer in text mode would change them.
pub const MAGIC: [u8; 8] = *b"\x89GSK\r\n\x1a\n";
/// The version of the `.gsk` format that is written. Every earlier one is read too.
pub const FORMAT_VERSION: u32 = 2;

const MAX_FRAME: usize = 1 << 20;

fn cut_off() -> Error {
    Error::Damaged("the sketch is cut off")
}

/// The interner's number for the vertex that has this `place` in the file.
#[inline]
pub(super) fn number_at(numbers: &[u32], place: u64) -> Result<u32, Error> {
    let number = usize::try_from(place).ok().and_then(|place| numbers.get(place));
    number.copied().ok_or(Error::Damaged("the sketch refers to a vertex that it lacks"))
}

/// Each checksum is seeded with the one before, so frames cannot be dropped or reordered.
fn checksum(previous: u64, payload: &[u8]) -> u64 {
    ByteHasher::new(Seed::new(previous)).hash(payload)
}

/// The fields that a file is made of.
pub(crate) trait Put {
    /// Seven bits a byte, the lowest first (LEB128).
    fn number(&mut self, number: u64);

    fn signed(&mut self, number: i64) {
        self.number((number << 1 ^ number >> 63) as u64);
    }

    fn words(&mut self, words: &[u64]);
}

impl Put for Vec<u8> {
    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.push(number as u8);
    }

    fn words(&mut self, words: &[u64]) {
        words.iter().for_each(|word| self.extend(word.to_le_bytes()));
    }
}

pub(crate) struct Encoder<W> {
    out: W,
    payload: Vec<u8>,
    checksum: u64,
    written: u64,
}

impl<W: Write> Encoder<W> {
    pub(crate) fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&MAGIC)?;
        out.write_all(&FORMAT_VERSION.to_le_bytes())?;
        Ok(Self { out, payload: Vec::new(), checksum: FORMAT_VERSION.into(), written: 12 })
    }

    /// Writes what `put` appends.
    pub(crate) fn put(&mut self, put: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        put(&mut self.payload);
        while self.payload.len() >= MAX_FRAME {
            self.frame(MAX_FRAME)?;
        }
        Ok(())
    }

    pub(crate) fn number(&mut self, number: usize) -> io::Result<()> {
        self.put(|out| out.number(number as u64))
    }

    pub(crate) fn string(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.number(bytes.len())?;
        bytes.chunks(MAX_FRAME).try_for_each(|part| self.put(|out| out.extend_from_slice(part)))
    }

    fn frame(&mut self, len: usize) -> io::Result<()> {
        self.checksum = checksum(self.checksum, &self.payload[..len]);
        self.out.write_all(&(len as u32).to_le_bytes())?;
        self.out.write_all(&self.payload[..len])?;
        self.out.write_all(&self.checksum.to_le_bytes())?;
        self.payload.drain(..len);
        self.written += 12 + len as u64;
        Ok(())
    }

    /// Ends the file with an empty frame, and returns its size.
    pub(crate) fn finish(mut self) -> io::Result<u64> {
        if !self.payload.is_empty() {
            self.frame(self.payload.len())?;
        }
        self.frame(0)?;
        self.out.flush().map(|()| self.written)
    }
}

pub(crate) struct Decoder<R> {
    input: R,
    payload: Vec<u8>,
    used: usize,
    checksum: u64,
    pub(crate) version: u32,
}

impl From<Vec<u8>> for Decoder<io::Empty> {
    /// Reads the fields of a string.
    fn from(payload: Vec<u8>) -> Self {
        Self { input: io::empty(), payload, used: 0, checksum: 0, version: FORMAT_VERSION }
    }
}

impl Decoder<io::Empty> {
    /// What has not been read.
    pub(crate) fn into_rest(self) -> Vec<u8> {
        self.payload[self.used..].to_vec()
    }
}

fn read_array<const N: usize>(input: &mut impl Read) -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    match input.read_exact(&mut bytes) {
        Ok(()) => Ok(bytes),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(cut_off()),
        Err(error) => Err(Error::Read(error)),
    }
}

impl<R: Read> Decoder<R> {
    pub(crate) fn new(mut input: R) -> Result<Self, Error> {
        if read_array(&mut input)? != MAGIC {
            return Err(Error::Damaged("this is not a sketch, or its first bytes are damaged"));
        }
        match u32::from_le_bytes(read_array(&mut input)?) {
            version @ 1..=FORMAT_VERSION => {
                Ok(Self { input, payload: Vec::new(), used: 0, checksum: version.into(), version })
            }
            0 => Err(Error::Damaged("the sketch's format version is damaged")),
            later => Err(Error::LaterVersion(later, FORMAT_VERSION)),
        }
    }

    #[cold]
    fn frame(&mut self) -> Result<(), Error> {
        let len = u32::from_le_bytes(read_array(&mut self.input)?);
        if len as usize > MAX_FRAME {
            return Err(Error::Damaged("the sketch is damaged: a frame is too long"));
        }
        self.payload.clear();
        self.used = 0;
        self.input.by_ref().take(len.into()).read_to_end(&mut self.payload).map_err(Error::Read)?;
        self.checksum = checksum(self.checksum, &self.payload);
        if u64::from_le_bytes(read_array(&mut self.input)?) != self.checksum {
            return Err(Error::Damaged("the sketch is damaged: a checksum does not match"));
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn is_used_up(&self) -> bool {
        self.used == self.payload.len()
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> Result<u8, Error> {
        if self.is_used_up() {
            self.frame()?;
        }
        let byte = self.payload.get(self.used).ok_or_else(cut_off)?;
        self.used += 1;
        Ok(*byte)
    }

    #[inline]
    pub(crate) fn word(&mut self) -> Result<u64, Error> {
        if let Some(bytes) = self.payload[self.used..].first_chunk() {
            self.used += 8;
            return Ok(u64::from_le_bytes(*bytes));
        }
        (0..64).step_by(8).try_fold(0, |word, shift| Ok(word | u64::from(self.byte()?) << shift))
    }

    #[inline]
    pub(crate) fn number(&mut self) -> Result<u64, Error> {
        self.number_up_to(u64::MAX)
    }

    #[inline]
    pub(crate) fn number_up_to(&mut self, limit: u64) -> Result<u64, Error> {
        let mut number = 0u128;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 && number <= limit.into() {
                return Ok(number as u64);
            } else if byte < 0x80 {
                break;
            }
        }
        Err(Error::Damaged("the sketch has a number out of range"))
    }

    pub(crate) fn signed(&mut self) -> Result<i64, Error> {
        self.number().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    pub(crate) fn string(&mut self) -> Result<Vec<u8>, Error> {
        let (len, mut bytes) = (self.number()?, Vec::new());
        self.append(len, &mut bytes).map(|()| bytes)
    }

    /// The strings up to an empty one.
    pub(crate) fn strings(&mut self) -> impl Iterator<Item = Result<Vec<u8>, Error>> {
        std::iter::from_fn(|| {
            Some(self.string()).filter(|it| !it.as_ref().is_ok_and(Vec::is_empty))
        })
    }

    /// Moves `len` bytes to `bytes`, which grows with them and not by the count.
    #[inline]
    pub(crate) fn append(&mut self, mut len: u64, bytes: &mut Vec<u8>) -> Result<(), Error> {
        while len > 0 {
            self.byte()?;
            let rest = &self.payload[self.used - 1..];
            let taken = len.min(rest.len() as u64);
            bytes.extend_from_slice(&rest[..taken as usize]);
            (self.used, len) = (self.used - 1 + taken as usize, len - taken);
        }
        Ok(())
    }

    /// A count, and so many words.
    pub(crate) fn bitmap(&mut self) -> Result<Vec<u64>, Error> {
        (0..self.number_up_to(1 << 26)?).map(|_| self.word()).collect()
    }

    /// Checks that the empty frame comes next, and then nothing.
    pub(crate) fn finish(mut self) -> Result<(), Error> {
        let all_used = self.is_used_up();
        self.frame()?;
        let more = self.input.take(1).read_to_end(&mut self.payload).map_err(Error::Read)?;
        if all_used && more == 0 && self.payload.is_empty() {
            Ok(())
        } else {
            Err(Error::Damaged("the sketch goes on past its end"))
        }
    }
}
