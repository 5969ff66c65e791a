//! An export file as a stream of UTF-8, whether it is gzipped and whatever its encoding.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::diagnostic::{Diagnostic, Result};
use crate::formats::{decode, detect_encoding};
use crate::progress::Progress;

const HEAD_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    path: &'a Path,
    progress: &'a dyn Progress,
}

struct Watched<'a>(File, &'a dyn Progress);

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer).inspect(|&bytes| self.1.advance(bytes as u64))
    }
}

impl<'a> Input<'a> {
    pub(super) fn new(path: &'a Path) -> Self {
        Self { path, progress: &() }
    }

    pub(super) fn watched(self, task: &str, progress: &'a dyn Progress) -> Self {
        progress.begin(task, self.path.metadata().map_or(0, |file| file.len()));
        Self { progress, ..self }
    }

    pub(super) fn name(self) -> String {
        self.path.display().to_string()
    }

    fn unpacked(self) -> Result<Box<dyn Read + 'a>> {
        let cannot_read = |error| Diagnostic::io("read", self.path, error);
        let mut file = BufReader::with_capacity(
            1 << 16,
            Watched(File::open(self.path).map_err(cannot_read)?, self.progress),
        );
        let is_gzipped = file.fill_buf().map_err(cannot_read)?.starts_with(&[0x1f, 0x8b]);
        Ok(if is_gzipped {
            Box::new(flate2::read::MultiGzDecoder::new(file))
        } else {
            Box::new(file)
        })
    }

    /// What there is of a cut-off archive is enough to tell its format.
    fn head_bytes(self) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        let _ = Self::new(self.path).unpacked()?.take(HEAD_BYTES).read_to_end(&mut head);
        Ok(head)
    }

    pub(super) fn head(self) -> Result<String> {
        Ok(decode(self.head_bytes()?).0)
    }

    pub(super) fn text(self, warnings: &mut Vec<Diagnostic>) -> Result<String> {
        let mut bytes = Vec::new();
        self.unpacked()?
            .read_to_end(&mut bytes)
            .map_err(|error| Diagnostic::io("read", self.path, error))?;
        let (text, warning) = decode(bytes);
        warnings.extend(warning.map(|warning| warning.in_file(self.name())));
        Ok(text)
    }

    /// For XML, whose declaration counts unless the bytes are plainly Unicode.
    pub(super) fn stream(self, warnings: &mut Vec<Diagnostic>) -> Result<impl Read + use<'a>> {
        let head = self.head_bytes()?;
        let (detected, is_guess) = detect_encoding(&head);
        let declaration =
            String::from_utf8_lossy(head.split(|&byte| byte == b'>').next().unwrap_or_default())
                .into_owned();
        let label =
            declaration.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        let declared = label
            .and_then(|label| Encoding::for_label(label.as_bytes()))
            .filter(|known| *known != UTF_8 && known.is_ascii_compatible());
        let encoding = declared
            .filter(|_| is_guess || head.is_ascii() && detected == UTF_8)
            .unwrap_or(detected);
        if is_guess && declared.is_none() {
            warnings.push(
                Diagnostic::warning(format!(
                    "this file is not UTF-8; it was read as {}",
                    encoding.name()
                ))
                .in_file(self.name()),
            );
        }
        Ok(DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .bom_override(true)
            .strip_bom(true)
            .build(self.unpacked()?))
    }
}
