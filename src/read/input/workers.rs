//! Threads that read ahead: runs of small files, and pieces of a large one.
//!
//! A worker reads into memory, and what it found and said is passed on in the order of the input. It may decline a job,
//! at any error for one. The calling thread then reads the same bytes itself, so the result is that of one thread.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::pieces::Piece;
use super::reading::{Entry, Findings, Reading};
use crate::format::Format;
use crate::model::{Diagnostic, Log, Result};
use crate::read::relay::{Batch, STACK_BYTES, Sender, Spares};
use crate::read::xml::NameCache;
use crate::read::{Document, ReadOptions};
use crate::vocab::Vocabulary;

/// More readers than this only wait for the one thread that stores or writes.
const MOST_THREADS: usize = 4;
/// Bytes of input that make a job worth handing over.
pub(super) const JOB_BYTES: usize = 256 << 10;
/// A larger file is read as a stream.
pub(super) const FILE_BYTES: usize = 2 << 20;
/// Times its size that a job may grow to in memory, as short prefixes become long IRIs.
const GROWTH: usize = 8;

/// One step of a run of files.
pub(super) enum Task {
    Read(Entry, Vec<u8>),
    PassOver(String),
}

pub(super) enum Job {
    Files(Vec<Task>),
    Piece(Piece),
}

/// What a worker made of a job.
pub(super) struct Done {
    pub batches: Vec<Batch>,
    /// Each diagnostic, after its topic.
    pub said: Vec<(String, Diagnostic)>,
    pub files: u64,
    pub findings: Findings,
    pub formats: Vec<Format>,
}

type Order = (Arc<Job>, SyncSender<Done>);

pub(super) struct Workers<'a> {
    /// Starts a thread, and says whether it could.
    spawn: Box<dyn Fn() -> bool + 'a>,
    threads: usize,
    most: usize,
    orders: mpsc::Sender<Order>,
    running: VecDeque<(Arc<Job>, Receiver<Done>)>,
    /// The run of files that is being gathered, and its size.
    gathered: Vec<Task>,
    bytes: usize,
}

impl<'a> Workers<'a> {
    /// No thread starts before there is a job for it.
    pub(super) fn new(
        scope: &'a thread::Scope<'a, '_>,
        options: &'a ReadOptions,
        vocabulary: &'a Vocabulary,
        spares: Spares,
    ) -> Self {
        let (orders, queue) = mpsc::channel::<Order>();
        let queue = Arc::new(Mutex::new(queue));
        let spawn = move || {
            let (queue, spares) = (queue.clone(), spares.clone());
            let work = move || {
                let names = NameCache::default();
                let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv();
                while let Ok((job, reply)) = next() {
                    if let Some(done) = job.run(options, vocabulary, &names, &spares) {
                        reply.send(done).ok();
                    }
                }
            };
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).is_ok()
        };
        let (running, gathered) = Default::default();
        Self { spawn: Box::new(spawn), threads: 0, most: MOST_THREADS, orders, running, gathered, bytes: 0 }
    }

    pub(super) fn start(&mut self, job: Job) {
        if self.threads == 0 {
            self.most = self.most.min(thread::available_parallelism().map_or(1, usize::from));
        }
        if self.threads < self.most.min(self.running.len() + 1) {
            self.threads += usize::from((self.spawn)());
        }
        let (job, (reply, answer)) = (Arc::new(job), mpsc::sync_channel(1));
        if self.threads > 0 {
            self.orders.send((job.clone(), reply)).ok();
        }
        self.running.push_back((job, answer));
    }

    /// Whether enough is under way to keep every thread busy.
    pub(super) fn is_full(&self) -> bool {
        self.running.len() > 2 * self.threads
    }

    /// Waits for the oldest job. It has no result if it was declined.
    pub(super) fn finish(&mut self) -> Option<(Arc<Job>, Option<Done>)> {
        self.running.pop_front().map(|(job, answer)| (job, answer.recv().ok()))
    }

    fn gather(&mut self, task: Task) {
        self.bytes += task.size();
        self.gathered.push(task);
        if self.bytes >= JOB_BYTES {
            let tasks = self.take_gathered();
            self.start(Job::Files(tasks));
        }
    }

    fn take_gathered(&mut self) -> Vec<Task> {
        self.bytes = 0;
        std::mem::take(&mut self.gathered)
    }
}

impl Task {
    fn size(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Read(entry, bytes) => 2 * entry.origin.name.len() + bytes.len(),
                Self::PassOver(name) => name.len(),
            }
    }
}

impl Job {
    fn run(&self, options: &ReadOptions, vocabulary: &Vocabulary, names: &NameCache, spares: &Spares) -> Option<Done> {
        let size = match self {
            Self::Files(tasks) => tasks.iter().map(Task::size).sum(),
            Self::Piece(piece) => piece.size(),
        };
        let (log, mut sink) = (Log::recording(), Sender::holding(size * GROWTH, spares.clone()));
        let mut reading = Reading::new(options, vocabulary, &log, names, &mut sink);
        match self {
            Self::Files(tasks) => reading.run(tasks).ok()?,
            Self::Piece(piece) => piece.read(&mut reading)?,
        }
        let (files, findings, formats) = (reading.files, reading.findings, std::mem::take(&mut reading.formats));
        drop(reading);
        Some(Done { batches: sink.into_held()?, said: log.take_recorded(), files, findings, formats })
    }
}

impl Reading<'_> {
    /// Puts a task in line, behind those that wait.
    pub(super) fn defer(&mut self, task: Task) -> Result<()> {
        let Some(workers) = &mut self.workers else { return self.run(&[task]) };
        workers.gather(task);
        if workers.is_full() { self.with_workers(Self::pass_on).map(drop) } else { Ok(()) }
    }

    /// Finishes all that was deferred. It comes before anything else is said to the sink or the log.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        if self.workers.as_ref().is_none_or(|workers| workers.running.is_empty() && workers.gathered.is_empty()) {
            return Ok(());
        }
        self.with_workers(|reading, workers| {
            while reading.pass_on(workers)? {}
            reading.run(&workers.take_gathered()).map(|()| true)
        })
        .map(drop)
    }

    /// What is read meanwhile is read at once. After an error there are no workers, and nothing deferred.
    fn with_workers(&mut self, work: impl FnOnce(&mut Self, &mut Workers<'_>) -> Result<bool>) -> Result<bool> {
        let Some(mut workers) = self.workers.take() else { return Ok(false) };
        let outcome = work(self, &mut workers)?;
        self.workers = Some(workers);
        Ok(outcome)
    }

    /// Passes on the oldest run of files, and says whether there was one.
    fn pass_on(&mut self, workers: &mut Workers<'_>) -> Result<bool> {
        let Some((job, done)) = workers.finish() else { return Ok(false) };
        match (done, &*job) {
            (Some(done), _) => self.adopt(done)?,
            (None, Job::Files(tasks)) => self.run(tasks)?,
            (None, Job::Piece(_)) => {}
        }
        Ok(true)
    }

    pub(super) fn adopt(&mut self, done: Done) -> Result<()> {
        for (topic, diagnostic) in done.said {
            self.log.report(diagnostic.code, &topic, || diagnostic);
        }
        self.files += done.files;
        self.findings.has_foreign_input |= done.findings.has_foreign_input;
        done.formats.into_iter().for_each(|format| self.note_format(format));
        self.tell_sink(|sink| sink.as_relay().map_or(Ok(()), |relay| relay.adopt(done.batches)))
    }

    fn run(&mut self, tasks: &[Task]) -> Result<()> {
        tasks.iter().try_for_each(|task| match task {
            Task::Read(entry, bytes) => {
                let outcome = self.recognise(entry, Document::new(bytes.as_slice()));
                self.settle(&entry.origin.name, outcome)
            }
            Task::PassOver(name) => self.pass_over(name),
        })
    }
}
