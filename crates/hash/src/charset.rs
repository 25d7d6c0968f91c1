//! The values that a message's bytes may take.

use crate::Error;
use crate::error::invalid;

const NAMED: [(&str, &str); 7] = [
    ("printable", " -~"),
    ("alnum", "0-9A-Za-z"),
    ("alpha", "A-Za-z"),
    ("lower", "a-z"),
    ("upper", "A-Z"),
    ("digits", "0-9"),
    ("hex", "0-9a-f"),
];

/// The members, in order, of a set that is named or is given by characters and ranges.
pub(crate) fn parse(text: &str) -> Result<Vec<u8>, Error> {
    if text.is_empty() || !text.is_ascii() {
        return Err(invalid!("the character set {text:?} must be one or more ASCII characters"));
    }
    let mut rest = NAMED.iter().find(|named| named.0 == text).map_or(text, |n| n.1).as_bytes();
    let mut members = Vec::new();
    while let [first, others @ ..] = rest {
        rest = match others {
            [b'-', last, ..] if last < first => {
                let range = rest[..3].escape_ascii();
                return Err(invalid!("the range `{range}` of the character set runs backwards"));
            }
            [b'-', last, others @ ..] => {
                members.extend(*first..=*last);
                others
            }
            _ => {
                members.push(*first);
                others
            }
        };
    }
    members.sort_unstable();
    members.dedup();
    Ok(members)
}
