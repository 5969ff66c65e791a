//! A built page's bytes, read and written back in the encoding that it has.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::diagnostic::Diagnostic;
use crate::formats::detect_encoding;
use crate::markup::Node;

/// A page in which markup is ASCII, so that it can be scanned and changed byte by byte.
pub(super) struct Html {
    /// As in the file, but in UTF-8 where that is UTF-16.
    pub bytes: Vec<u8>,
    encoding: &'static Encoding,
    /// No byte-order mark and no declaration says so.
    is_guess: bool,
}

impl Html {
    pub(super) fn of(mut bytes: Vec<u8>) -> Self {
        let (encoding, is_guess) = detect_encoding(&bytes);
        if is_utf_16(encoding) {
            bytes = encoding.decode_without_bom_handling(&bytes).0.into_owned().into_bytes();
        }
        Self { bytes, encoding, is_guess }
    }

    /// Takes the encoding that the page declares, unless its bytes prove another.
    ///
    /// Text that is valid UTF-8 beyond ASCII is all but never anything else.
    pub(super) fn heed_declaration(&mut self, root: Node<'_>) {
        let is_open = self.is_guess || (self.encoding == UTF_8 && self.bytes.is_ascii());
        if is_open
            && let Some(declared) = root.descendants().find_map(declared_by)
            && declared.is_ascii_compatible()
            && declared != UTF_8
        {
            self.encoding = declared;
            self.is_guess = false;
        }
    }

    /// Warns that the encoding is only a guess, if it is.
    pub(super) fn warning(&self) -> Option<Diagnostic> {
        if !self.is_guess {
            return None;
        }
        let name = self.encoding.name();
        let message =
            format!("this page is not UTF-8 and names no other encoding; it was read as {name}");
        Some(
            Diagnostic::warning(message).with_hint("give it a <meta charset>, or save it as UTF-8"),
        )
    }

    fn is_legacy(&self) -> bool {
        self.encoding != UTF_8 && !is_utf_16(self.encoding)
    }

    /// Gives the text of some of its bytes.
    pub(super) fn decode(&self, bytes: &[u8]) -> String {
        let encoding = if self.is_legacy() { self.encoding } else { UTF_8 };
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    }

    /// Makes HTML in UTF-8 fit to be put among its bytes.
    pub(super) fn adapt(&self, html: Vec<u8>) -> Vec<u8> {
        if !self.is_legacy() {
            return html;
        }
        // Character references read the same in every encoding.
        let mut ascii = Vec::with_capacity(html.len());
        for character in String::from_utf8_lossy(&html).chars() {
            if character.is_ascii() {
                ascii.push(character as u8);
            } else {
                ascii.extend(format!("&#{};", u32::from(character)).bytes());
            }
        }
        ascii
    }

    /// Gives the file for a changed copy of its bytes.
    pub(super) fn file_of(&self, bytes: Vec<u8>) -> Vec<u8> {
        if !is_utf_16(self.encoding) {
            return bytes;
        }
        let spell = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        String::from_utf8_lossy(&bytes).encode_utf16().flat_map(spell).collect()
    }
}

fn is_utf_16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// Reads `<meta charset="…">`, or the older `<meta http-equiv content="text/html; charset=…">`.
fn declared_by(element: Node<'_>) -> Option<&'static Encoding> {
    if element.name() != "meta" {
        return None;
    }
    if let Some(label) = element.attribute("charset") {
        return Encoding::for_label(label.as_bytes());
    }
    element.attribute("http-equiv")?;
    let content = element.attribute("content")?.to_ascii_lowercase();
    let label = content.split_once("charset")?.1.trim_matches(['=', ' ', '"', '\'', ';']);
    Encoding::for_label(label.as_bytes())
}
