//! One UUID has several spellings, and an id is its text.

use gs_sketch::{Interner, VertexId};

use crate::options::Uuids;

const DASHES: [usize; 4] = [8, 13, 18, 23];
/// The names that are looked at before all of them are.
const GLANCE: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spelling {
    has_dashes: bool,
    has_capitals: bool,
}

/// How `text` spells a UUID, if it does.
pub(crate) fn spelling(text: &[u8]) -> Option<Spelling> {
    let has_dashes = text.len() == 36;
    let fits = |(at, byte): (usize, &u8)| match has_dashes && DASHES.contains(&at) {
        true => *byte == b'-',
        false => byte.is_ascii_hexdigit(),
    };
    ((has_dashes || text.len() == 32) && text.iter().enumerate().all(fits))
        .then(|| Spelling { has_dashes, has_capitals: text.iter().any(u8::is_ascii_uppercase) })
}

/// `text` spelled this way, if it is a UUID.
pub(crate) fn respelled(text: &str, uuids: Uuids) -> Option<String> {
    spelling(text.as_bytes())?;
    let mut spelled = String::with_capacity(36);
    for digit in text.chars().filter(|&c| c != '-') {
        spelled.extend((uuids == Uuids::Dashed && DASHES.contains(&spelled.len())).then_some('-'));
        spelled.push(digit.to_ascii_lowercase());
    }
    Some(spelled)
}

/// A warning if `interner` has one UUID in two spellings, which are two vertices. That comes of
/// adding rows to a sketch that version 0.1.0 made from Parquet, which has them without dashes.
///
/// It looks at all the names only if a few hundred show two spellings, so it is quick.
pub fn mixed_uuids(interner: &Interner) -> Option<String> {
    let mut seen = Vec::new();
    interner.sample_names(GLANCE, |name| {
        seen.extend(spelling(name).filter(|spelling| !seen.contains(spelling)));
    });
    let mut twins = None;
    interner.sample_names(if seen.len() > 1 { usize::MAX } else { return None }, |name| {
        let Some(name) = str::from_utf8(name).ok().filter(|_| twins.is_none()) else { return };
        let others = [Uuids::Dashed, Uuids::Hex].map(|uuids| respelled(name, uuids));
        let is_known =
            |other: &String| other != name && interner.key(&VertexId::from(&**other)).is_some();
        twins = others.into_iter().flatten().find(is_known).map(|other| (name.to_owned(), other));
    });
    twins.map(|(one, other)| {
        format!(
            "{one} and {other} are two vertices, though they spell one UUID; --uuids hex reads rows \
             without dashes, as sketches made from Parquet by version 0.1.0 have them, and \
             --uuids dashed reads them with; a sketch that has capitals must be made again with one of those"
        )
    })
}
