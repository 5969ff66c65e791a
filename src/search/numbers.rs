//! Whole numbers as short text that needs no escaping in JSON.
//!
//! They are written in base 45, lowest digit first. A digit from the upper half of the alphabet
//! says that another follows.

use super::corpus::RecordNumber;

pub(super) const RADIX: u32 = 45;
const ALPHABET: &[u8; 90] =
    b"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[]^_`abcdefghijklmnopqrstuvwxyz{|}";

#[inline]
pub(super) fn push(text: &mut Vec<u8>, mut number: u32) {
    while number >= RADIX {
        text.push(ALPHABET[(RADIX + number % RADIX) as usize]);
        number /= RADIX;
    }
    text.push(ALPHABET[number as usize]);
}

/// Gives the numbers that were pushed onto `text`.
pub(super) fn read(text: &[u8]) -> impl Iterator<Item = u32> {
    let mut digits = text.iter().map(|&byte| digit_of(byte));
    std::iter::from_fn(move || {
        let mut number = 0;
        let mut scale = 1;
        loop {
            let digit = digits.next()?;
            number += digit % RADIX * scale;
            if digit < RADIX {
                return Some(number);
            }
            scale *= RADIX;
        }
    })
}

/// Gives a character's place in the alphabet, which passes over the backslash.
fn digit_of(byte: u8) -> u32 {
    u32::from(byte - b'#' - u8::from(byte > b'\\'))
}

/// Gives encoded numbers as they go into JSON.
pub(super) fn as_text(encoded: &[u8]) -> &str {
    str::from_utf8(encoded).unwrap_or_default()
}

/// Records in ascending order: each as the step from the one before, then what is said about it.
#[derive(Clone, Debug, Default)]
pub(super) struct Postings {
    pub text: Vec<u8>,
    last: RecordNumber,
}

impl Postings {
    #[inline]
    pub(super) fn push(&mut self, record: RecordNumber, about: &[u32]) {
        push(&mut self.text, record - self.last);
        for &number in about {
            push(&mut self.text, number);
        }
        self.last = record;
    }

    /// Appends a list of later records.
    pub(super) fn append(&mut self, later: &Self) {
        let Some(first) = read(&later.text).next() else { return };
        let width = later.text.iter().take_while(|&&byte| digit_of(byte) >= RADIX).count() + 1;
        push(&mut self.text, first - self.last);
        self.text.extend_from_slice(&later.text[width..]);
        self.last = later.last;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_lists_join_into_the_list_of_all_their_records() {
        let mut earlier = Postings::default();
        earlier.push(3, &[44]);
        let mut later = Postings::default();
        later.push(2025, &[45]);
        later.push(2026, &[1_000_000]);

        earlier.append(&later);
        assert_eq!(read(&earlier.text).collect::<Vec<_>>(), [3, 44, 2022, 45, 1, 1_000_000]);
    }
}
