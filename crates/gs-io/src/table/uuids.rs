//! One UUID has several spellings, and an id is its text.

use gs_sketch::{IdRef, Interner, VertexId};

use crate::options::Uuids;

const DASHES: [usize; 4] = [8, 13, 18, 23];
/// Each with whether it is in capitals.
const SPELLINGS: [(Uuids, bool); 4] =
    [(Uuids::Hex, false), (Uuids::Hex, true), (Uuids::Dashed, false), (Uuids::Dashed, true)];

pub(crate) fn is_uuid(text: &[u8]) -> bool {
    let has_dashes = text.len() == 36;
    let fits = |(at, byte): (usize, &u8)| match has_dashes && DASHES.contains(&at) {
        true => *byte == b'-',
        false => byte.is_ascii_hexdigit(),
    };
    (has_dashes || text.len() == 32) && text.iter().enumerate().all(fits)
}

/// `text` spelled this way, if it is a UUID.
pub(crate) fn respelled(text: &str, uuids: Uuids) -> Option<String> {
    let mut spelled = is_uuid(text.as_bytes()).then(|| String::with_capacity(36))?;
    for digit in text.chars().filter(|&c| c != '-') {
        spelled.extend((uuids == Uuids::Dashed && DASHES.contains(&spelled.len())).then_some('-'));
        spelled.push(digit.to_ascii_lowercase());
    }
    Some(spelled)
}

/// Which of [`SPELLINGS`] `name` has, should it be a UUID. It is asked of every name, and so does not
/// look at the digits one by one.
#[inline]
fn spelling(name: &[u8]) -> Option<usize> {
    let has_dashes = name.len() == 36;
    let head: &[u8; 32] = name.first_chunk().filter(|_| has_dashes || name.len() == 32)?;
    let tail: &[u8; 4] = name.last_chunk()?;
    let has_capitals =
        |bytes: &[u8]| bytes.iter().fold(false, |any, byte| any | byte.is_ascii_uppercase());
    Some(2 * usize::from(has_dashes) + usize::from(has_capitals(head) | has_capitals(tail)))
}

fn for_each_name(interner: &Interner, mut visit: impl FnMut(&[u8])) {
    interner.any(|id| {
        if let IdRef::Name(name) = id {
            visit(name);
        }
        false
    });
}

/// A warning if `interner` has one UUID in two spellings, which are two vertices. An [`Input`](crate::Input)
/// gives it after each question, and this is for sketches that are added up without one.
pub fn mixed_uuids(interner: &Interner) -> Option<String> {
    let mut counts = [0usize; SPELLINGS.len()];
    for_each_name(interner, |name| _ = spelling(name).map(|at| counts[at] += 1));
    let mut used: Vec<_> = (0..counts.len()).filter(|&at| counts[at] > 0).collect();
    used.sort_by_key(|&at| counts[at]);
    // Of two twins, one is not in the commonest spelling.
    let rarer = used.split_last().map(|split| split.1).filter(|rarer| !rarer.is_empty())?;
    let twin_of = |name: &str, own: usize| {
        used.iter().filter(|&&at| at != own).find_map(|&at| {
            let (uuids, has_capitals) = SPELLINGS[at];
            let mut other = respelled(name, uuids)?;
            has_capitals.then(|| other.make_ascii_uppercase());
            (other != name && interner.key(&VertexId::from(&*other)).is_some()).then_some(other)
        })
    };
    // The least are shown, as the order of the names depends on the threads.
    let mut twins: Option<(String, String)> = None;
    for_each_name(interner, |name| {
        if let Some(own) = spelling(name).filter(|own| rarer.contains(own))
            && twins.as_ref().is_none_or(|least| name < least.0.as_bytes())
            && let Ok(name) = str::from_utf8(name)
            && let Some(other) = twin_of(name, own)
        {
            twins = Some((name.into(), other));
        }
    });
    twins.map(|(one, other)| {
        format!(
            "{one} and {other} are two vertices, though they spell one UUID; --uuids hex reads rows \
             without dashes, as sketches made from Parquet by version 0.1.0 have them, and \
             --uuids dashed reads them with; a sketch that has capitals must be made again with one of those"
        )
    })
}
