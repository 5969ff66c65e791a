//! An export as a stream of UTF-8, whether it is gzipped and whatever its encoding.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::diagnostic::{Diagnostic, Result};
use crate::formats::{decode, detect_encoding};
use crate::progress::Progress;

/// So much of a file's start tells its format and its encoding.
const HEAD_BYTES: u64 = 1 << 20;
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];

#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub path: &'a Path,
    /// As messages name it.
    pub name: &'a str,
    progress: &'a dyn Progress,
}

/// A file that reports how much of it has been read.
struct Watched<'a>(File, &'a dyn Progress);

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer).inspect(|&bytes| self.1.advance(bytes as u64))
    }
}

impl<'a> Input<'a> {
    pub(crate) fn new(path: &'a Path, name: &'a str) -> Self {
        Self { path, name, progress: &() }
    }

    /// Starts a task whose steps are the file's bytes.
    pub(super) fn watched(self, task: &str, progress: &'a dyn Progress) -> Self {
        progress.begin(task, self.path.metadata().map_or(0, |file| file.len()));
        Self { progress, ..self }
    }

    /// Its bytes, unpacked if it is gzipped.
    pub(super) fn bytes(self) -> Result<Box<dyn Read + 'a>> {
        let file = File::open(self.path).map_err(|error| self.cannot_read(&error))?;
        let mut file = BufReader::with_capacity(1 << 16, Watched(file, self.progress));
        if file.fill_buf().map_err(|error| self.cannot_read(&error))?.starts_with(&GZIP_MARK) {
            return Ok(Box::new(flate2::read::MultiGzDecoder::new(file)));
        }
        Ok(Box::new(file))
    }

    /// The start of its bytes. What there is of a cut-off archive is enough.
    pub(super) fn head(self) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        let _ = Self::new(self.path, self.name).bytes()?.take(HEAD_BYTES).read_to_end(&mut head);
        Ok(head)
    }

    pub(crate) fn text(self, warnings: &mut Vec<Diagnostic>) -> Result<String> {
        let mut bytes = Vec::new();
        self.bytes()?.read_to_end(&mut bytes).map_err(|error| self.cannot_read(&error))?;
        let (text, warning) = decode(bytes);
        warnings.extend(warning.map(|warning| warning.in_file(self.name)));
        Ok(text)
    }

    /// Its text as XML, whose declaration counts unless the bytes are plainly Unicode.
    pub(super) fn xml(self, warnings: &mut Vec<Diagnostic>) -> Result<impl Read + use<'a>> {
        let head = self.head()?;
        let (detected, is_guess) = detect_encoding(&head);
        let is_open = is_guess || (head.is_ascii() && detected == UTF_8);
        let encoding = match declared_encoding(&head) {
            Some(declared) if is_open => declared,
            _ if is_guess => {
                let message = format!("this file is not UTF-8; it was read as {}", detected.name());
                warnings.push(Diagnostic::warning(message).in_file(self.name));
                detected
            }
            _ => detected,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        Ok(decoder.encoding(Some(encoding)).bom_override(true).strip_bom(true).build(self.bytes()?))
    }

    pub(super) fn cannot_read(self, error: &dyn std::fmt::Display) -> Diagnostic {
        Diagnostic::new(format!("cannot read: {error}")).in_file(self.name)
    }
}

/// The legacy encoding that an XML declaration names.
fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = String::from_utf8_lossy(head.split(|&byte| byte == b'>').next()?);
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|known| *known != UTF_8 && known.is_ascii_compatible())
}
