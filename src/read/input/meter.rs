//! Counts bytes as they are read: those on disk for the progress bar, and those unpacked for the limit on expansion.

use std::cell::Cell;
use std::io::{self, Read};
use std::sync::atomic::Ordering::Relaxed;

use crate::model::{Error, limits};
use crate::read::Progress;

/// The count for one file on disk, with all the archives nested in it.
pub(super) struct Meter<'a> {
    progress: Option<&'a Progress>,
    packed: Cell<u64>,
    /// The file's size, where it is read out of order.
    size: Cell<u64>,
    unpacked: Cell<u64>,
}

impl<'a> Meter<'a> {
    pub(super) fn new(progress: Option<&'a Progress>) -> Self {
        Self { progress, packed: Cell::new(0), size: Cell::new(0), unpacked: Cell::new(0) }
    }

    pub(super) fn set_size(&self, size: u64) {
        self.size.set(size);
    }

    /// Moves the progress bar on to this many bytes into the file.
    pub(super) fn reach(&self, position: u64) {
        let step = position.saturating_sub(self.packed.get());
        self.packed.set(self.packed.get() + step);
        if let Some(progress) = self.progress {
            progress.done.fetch_add(step, Relaxed);
        }
    }

    /// Counts the bytes of the file itself.
    pub(super) fn packed(&self, mut bytes: impl Read) -> impl Read {
        ReadWith(move |into: &mut [u8]| {
            let count = bytes.read(into).map_err(|cause| match cause.kind() {
                io::ErrorKind::Interrupted => cause,
                _ => Error::io("cannot read it", cause).into(),
            })?;
            self.reach(self.packed.get() + count as u64);
            Ok(count)
        })
    }

    /// Counts the bytes that come out of a `kind` of archive, and words its faults.
    pub(super) fn unpacked(&self, kind: &'static str, mut bytes: impl Read) -> impl Read {
        ReadWith(move |into: &mut [u8]| {
            let count = bytes.read(into).map_err(|cause| damaged(kind, cause))?;
            self.unpacked.set(self.unpacked.get() + count as u64);
            let allowed = self.packed.get().max(self.size.get()).saturating_mul(limits::ARCHIVE_RATIO);
            if self.unpacked.get() > allowed.max(limits::ARCHIVE_GRACE_BYTES) {
                let most = format_args!("{} times its size", limits::ARCHIVE_RATIO);
                let error = Error::limit("the expansion of the archive", most);
                return Err(error.with_help("if you trust it, unpack it first, or save a workbook as CSV").into());
            }
            Ok(count)
        })
    }
}

/// An error from a layer below passes as it is; any other is the archive's fault.
pub(super) fn damaged(kind: &str, cause: io::Error) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| {
        Error::syntax(format!("the {kind} data is damaged or cut short: {cause}")).with_help("get the file again")
    })
}

pub(super) struct ReadWith<F>(pub F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadWith<F> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0(into)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expansion_is_bounded_by_the_grace_or_the_ratio_whichever_is_more() {
        let zeros = vec![0; 1 << 20];
        let mebibytes_from = |packed: u64| {
            let (meter, mut buffer) = (Meter::new(None), zeros.clone());
            meter.reach(packed);
            (0..1000).take_while(|_| meter.unpacked("zip", zeros.as_slice()).read(&mut buffer).is_ok()).count()
        };
        assert_eq!((mebibytes_from(1000), mebibytes_from(1 << 20)), (64, 200));
    }
}
