//! Sorts more rows than memory holds: sorted runs go to an unnamed file, and are merged on the way out.

mod run;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use run::{ROW_BYTES, decode, encode, in_order};

use super::id::Id;
use crate::model::{Error, Result};

const RUN_ROWS: usize = if cfg!(test) { 1 << 10 } else { 1 << 18 };
/// The merge holds this much of each run.
const CHUNK_BYTES: usize = if cfg!(test) { 1 << 8 } else { 1 << 15 };

pub(crate) struct Sorter<const N: usize> {
    folder: PathBuf,
    rows: Vec<[Id; N]>,
    /// A thread that sorts and writes the previous run, while the next one fills.
    spilling: Option<JoinHandle<io::Result<Spill<N>>>>,
}

struct Spill<const N: usize> {
    file: File,
    /// The offset and length of each chunk of each run.
    runs: Vec<Vec<(u64, usize)>>,
    spare: Vec<[Id; N]>,
}

impl<const N: usize> Sorter<N> {
    pub(crate) fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), rows: Vec::new(), spilling: None }
    }

    #[inline]
    pub(crate) fn push(&mut self, row: [Id; N]) -> Result<()> {
        if self.rows.len() == RUN_ROWS {
            self.spill().map_err(|error| self.failure(error))?;
        }
        self.rows.push(row);
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let mut spill = match self.wait()? {
            Some(spill) => spill,
            None => Spill { file: tempfile::tempfile_in(&self.folder)?, runs: Vec::new(), spare: Vec::new() },
        };
        std::mem::swap(&mut self.rows, &mut spill.spare);
        self.spilling = Some(thread::Builder::new().spawn(move || spill.write_run().map(|()| spill))?);
        Ok(())
    }

    fn wait(&mut self) -> io::Result<Option<Spill<N>>> {
        let join = |thread: JoinHandle<_>| thread.join().unwrap_or_else(|_| Err(io::Error::other("sorting failed")));
        self.spilling.take().map(join).transpose()
    }

    fn failure(&self, error: io::Error) -> Error {
        Error::io(format_args!("cannot write a temporary file in {}", self.folder.display()), error)
    }

    /// Gives the rows in order, and leaves the sorter empty.
    pub(crate) fn sorted(&mut self) -> Result<Sorted<N>> {
        let rows: Vec<_> = in_order(&std::mem::take(&mut self.rows)).copied().collect();
        let (file, runs) = match self.wait().map_err(|error| self.failure(error))? {
            Some(spill) => (Some(spill.file), spill.runs),
            None => (None, Vec::new()),
        };
        let run = |chunks: Vec<_>| Run { chunks: chunks.into_iter(), bytes: Vec::new(), read: 0 };
        let runs = runs.into_iter().map(run).collect();
        let mut sorted = Sorted { runs: Runs { file, runs, rows: rows.into_iter() }, heads: BinaryHeap::new() };
        for run in 0..=sorted.runs.runs.len() {
            let mut row = [0; N];
            if sorted.runs.advance(run, &mut row)? {
                sorted.heads.push(Reverse((row, run)));
            }
        }
        Ok(sorted)
    }
}

impl<const N: usize> Spill<N> {
    fn write_run(&mut self) -> io::Result<()> {
        let mut offset = self.file.stream_position()?;
        let (mut bytes, mut chunks, mut length, mut previous) =
            (vec![0; CHUNK_BYTES + ROW_BYTES], Vec::new(), 0, [0; N]);
        for (position, row) in in_order(&self.spare).enumerate() {
            length += bytes[length..].first_chunk_mut().map_or(0, |room| encode(&previous, row, room));
            previous = *row;
            if length >= CHUNK_BYTES || position + 1 == self.spare.len() {
                self.file.write_all(&bytes[..length])?;
                chunks.push((offset, length));
                (offset, length) = (offset + length as u64, 0);
            }
        }
        self.spare.clear();
        self.runs.push(chunks);
        Ok(())
    }
}

pub(crate) struct Sorted<const N: usize> {
    runs: Runs<N>,
    heads: BinaryHeap<Reverse<([Id; N], usize)>>,
}

struct Runs<const N: usize> {
    file: Option<File>,
    runs: Vec<Run>,
    /// The last run, which never left memory.
    rows: std::vec::IntoIter<[Id; N]>,
}

struct Run {
    chunks: std::vec::IntoIter<(u64, usize)>,
    bytes: Vec<u8>,
    read: usize,
}

impl<const N: usize> Sorted<N> {
    pub(crate) fn peek(&self) -> Option<&[Id; N]> {
        self.heads.peek().map(|Reverse((row, _))| row)
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<[Id; N]>> {
        let Some(mut head) = self.heads.peek_mut() else { return Ok(None) };
        let Reverse((row, run)) = *head;
        if !self.runs.advance(run, &mut head.0.0)? {
            PeekMut::pop(head);
        }
        Ok(Some(row))
    }

    /// The next row, if it starts with `prefix`.
    #[inline]
    pub(crate) fn next_with<const P: usize>(&mut self, prefix: [Id; P]) -> Result<Option<[Id; N]>> {
        if self.peek().is_some_and(|row| row.iter().zip(prefix).all(|(own, wanted)| *own == wanted)) {
            self.next()
        } else {
            Ok(None)
        }
    }
}

impl<const N: usize> Runs<N> {
    /// Turns `row` into the next row of its run, if there is one.
    #[inline]
    fn advance(&mut self, run: usize, row: &mut [Id; N]) -> io::Result<bool> {
        let (Some(run), Some(file)) = (self.runs.get_mut(run), &mut self.file) else {
            return Ok(self.rows.next().map(|next| *row = next).is_some());
        };
        if run.read + ROW_BYTES > run.bytes.len() {
            let Some((offset, length)) = run.chunks.next() else { return Ok(false) };
            // The decoder looks past the last row.
            run.bytes.resize(length + ROW_BYTES - 1, 0);
            run.read = 0;
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(&mut run.bytes[..length])?;
        }
        run.read += decode(run.bytes[run.read..].first_chunk().ok_or(io::ErrorKind::UnexpectedEof)?, row);
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_spilled_in_many_runs_come_back_as_a_sort_in_memory_gives_them() {
        let mut random = fastrand::Rng::with_seed(1);
        // All bits, then few enough for one key, then the ties of a key that is too short.
        for mask in [u64::MAX, 0x0300_0005, 0x8000_0000_0180_0001] {
            let mut rows: Vec<_> =
                (0..RUN_ROWS * 7 + 3).map(|_| [random.u64(..5), random.u64(..) & mask, random.u64(..9)]).collect();
            let mut sorter = Sorter::new(&std::env::temp_dir());
            rows.iter().for_each(|row| sorter.push(*row).unwrap());
            let mut sorted = sorter.sorted().unwrap();
            rows.sort();
            assert_eq!(std::iter::from_fn(|| sorted.next().unwrap()).collect::<Vec<_>>(), rows);
        }
    }
}
