//! How a file is packed, by its first bytes, and the decoders of the packings that hold one stream.

use std::io::{self, BufRead, Read};

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::meter::ReadWith;
use crate::model::{Error, limits};
use crate::read::document::mebibytes;

/// Bytes that [`Packing::of`] needs.
pub(super) const HEAD_BYTES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    Compressed(Compression),
    Zip,
    Tar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Packing {
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        Some(Self::Compressed(match head {
            [0x1F, 0x8B, ..] => Compression::Gzip,
            // A block, or the end of an empty stream.
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, ..] => Compression::Bzip2,
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Compression::Xz,
            // pzstd starts with a skippable frame.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Compression::Zstd,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return Some(Self::Zip),
            _ => {
                let is_tar = matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) && head.contains(&0);
                return is_tar.then_some(Self::Tar);
            }
        }))
    }
}

/// A file's name without the extension of its compression, so that the one before it can hint at the format.
pub(super) fn plain_name(name: &str) -> &str {
    let is_compressed =
        |found: &str| ["gz", "bz2", "xz", "zst", "zstd"].iter().any(|own| own.eq_ignore_ascii_case(found));
    name.rsplit_once('.').filter(|(_, extension)| is_compressed(extension)).map_or(name, |(stem, _)| stem)
}

impl Compression {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        }
    }

    /// Each goes on through streams that were joined end to end, as parallel compressors write them.
    pub(super) fn decoder<'a>(self, bytes: impl BufRead + 'a) -> Box<dyn Read + 'a> {
        match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(bytes)),
            Self::Bzip2 => Box::new(MultiBzDecoder::new(bytes)),
            Self::Xz => {
                // The decoder's own tables count too.
                let mut xz = XzReader::new_mem_limit(bytes, true, (limits::WINDOW_BYTES >> 10) as u32 + 1024);
                Box::new(ReadWith(move |into: &mut [u8]| {
                    xz.read(into).map_err(|cause| match cause.kind() {
                        io::ErrorKind::OutOfMemory => window_error(),
                        _ => cause,
                    })
                }))
            }
            Self::Zstd => {
                let mut frame = FrameDecoder::new();
                frame.set_max_window_size(limits::WINDOW_BYTES as u64);
                Box::new(Zstd { bytes, frame, is_in_frame: false })
            }
        }
    }
}

fn window_error() -> io::Error {
    Error::limit("the window of the compression", mebibytes(limits::WINDOW_BYTES)).with_help("unpack it first").into()
}

/// `ruzstd`'s own reader stops after one frame, and verifies no checksum.
struct Zstd<R> {
    bytes: R,
    frame: FrameDecoder,
    is_in_frame: bool,
}

impl<R: BufRead> Zstd<R> {
    fn start_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.bytes) {
            Ok(()) => self.is_in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                if io::copy(&mut self.bytes.by_ref().take(length.into()), &mut io::sink())? < length.into() {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            }
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => return Err(window_error()),
            Err(cause) => return Err(io::Error::other(cause)),
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_in_frame {
                if self.bytes.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.start_frame()?;
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(into);
            } else if !self.frame.is_finished() {
                let strategy = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.bytes, strategy).map_err(io::Error::other)?;
            } else if self
                .frame
                .get_checksum_from_data()
                .is_some_and(|sum| Some(sum) != self.frame.get_calculated_checksum())
            {
                return Err(io::Error::other("the checksum is wrong"));
            } else {
                self.is_in_frame = false;
            }
        }
    }
}
