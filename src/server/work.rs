//! Runs work on the store within the limits: so much at once, for so long, and only while its client is there.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinHandle;
use tokio::time::timeout;

use super::failure::Failure;
use super::{Limits, Site};
use crate::model::{Error, ErrorKind, Log, Result};
use crate::reason::{Reasoner, ViewOptions};
use crate::sparql::{Budget, QueryOptions};
use crate::store::Reader;
use crate::view::reasoner_for;

/// How long after its time limit work may take to notice, before its client is answered without it.
const OVERRUN: Duration = Duration::from_secs(1);

pub(super) struct Workers {
    readers: Arc<Semaphore>,
    /// Writers take turns anyway. With a slot of their own, those that wait for a long load keep no reader out.
    writer: Arc<Semaphore>,
    running: Mutex<Vec<Weak<AtomicBool>>>,
}

/// One piece of work, which holds its slot for as long as it lives.
pub(super) struct Job {
    pub site: Arc<Site>,
    pub log: Log,
    pub deadline: Instant,
    cancel: Arc<AtomicBool>,
    _slot: OwnedSemaphorePermit,
}

/// Cancels a job when it is dropped, as it is when the client leaves.
pub(super) struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl Workers {
    pub(super) fn new(limits: &Limits) -> Self {
        let [readers, writer] = [limits.queries, 1].map(|slots| Arc::new(Semaphore::new(slots)));
        Self { readers, writer, running: Mutex::default() }
    }

    /// Cancels all work, and takes no more.
    pub(super) fn stop(&self) {
        self.readers.close();
        self.writer.close();
        self.running().iter().filter_map(Weak::upgrade).for_each(|cancel| cancel.store(true, Relaxed));
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.readers.is_closed()
    }

    fn running(&self) -> MutexGuard<'_, Vec<Weak<AtomicBool>>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Site {
    /// Runs work that reads the store.
    pub(super) async fn read<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (running, _guard) = self.start_reading(work).await?;
        self.in_time(running).await?.unwrap_or_else(|_| Err(self.crashed()))
    }

    /// Runs work that changes the store. Its outcome is always waited for, since it may have been committed.
    pub(super) async fn write<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (running, _guard) = self.start(&self.workers.writer, work).await?;
        running.await.unwrap_or_else(|_| Err(self.crashed()))
    }

    pub(super) async fn start_reading<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
    ) -> Result<(JoinHandle<Result<T, Failure>>, CancelOnDrop), Failure> {
        self.start(&self.workers.readers, work).await
    }

    async fn start<T: Send + 'static>(
        self: &Arc<Self>,
        slots: &Arc<Semaphore>,
        work: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
    ) -> Result<(JoinHandle<Result<T, Failure>>, CancelOnDrop), Failure> {
        let time = self.settings.limits.time;
        let slot = timeout(time, slots.clone().acquire_owned()).await;
        let slot = slot.map_err(|_| Failure::unavailable("the server is too busy to take the request"))?;
        let slot = slot.map_err(|_| Failure::unavailable("the server is stopping"))?;
        let cancel = Arc::new(AtomicBool::new(false));
        let mut running = self.workers.running();
        running.retain(|cancel| cancel.strong_count() > 0);
        running.push(Arc::downgrade(&cancel));
        let guard = CancelOnDrop(cancel.clone());
        let job = Job { site: self.clone(), log: Log::new(), deadline: Instant::now() + time, cancel, _slot: slot };
        Ok((tokio::task::spawn_blocking(move || work(&job).inspect_err(|failure| job.site.note(failure))), guard))
    }

    /// Waits for work that has just started, but not for work that overruns its time.
    pub(super) async fn in_time<T>(&self, outcome: impl Future<Output = T>) -> Result<T, Failure> {
        timeout(self.settings.limits.time + OVERRUN, outcome).await.map_err(|_| self.out_of_time().into())
    }

    pub(super) fn out_of_time(&self) -> Error {
        let message = format!("the request exceeds the time limit of {:?}", self.settings.limits.time);
        Error::new(ErrorKind::Cancelled, message)
    }

    pub(super) fn crashed(&self) -> Failure {
        let failure = Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "the work on a request ended unexpectedly");
        self.note(&failure);
        failure
    }

    /// Tells the operator of a failure that is the server's own.
    pub(super) fn note(&self, failure: &Failure) {
        if failure.status == StatusCode::INTERNAL_SERVER_ERROR {
            (self.settings.on_fault)(&failure.message);
        }
    }
}

impl Job {
    /// Fails once nobody waits for the work.
    pub(super) fn check_wanted(&self) -> Result<()> {
        if self.cancel.load(Relaxed) {
            Err(Error::new(ErrorKind::Cancelled, "the request was cancelled"))
        } else {
            Ok(())
        }
    }

    /// Fails once nobody waits for the work, or its time is up.
    pub(super) fn check(&self) -> Result<()> {
        if Instant::now() > self.deadline { Err(self.site.out_of_time()) } else { self.check_wanted() }
    }

    /// Runs `work` on the current snapshot.
    pub(super) fn read<T>(&self, work: impl FnOnce(&Reader<'_>) -> Result<T>) -> Result<T> {
        self.site.store.embedded("serve")?.database.read(work)
    }

    pub(super) fn reasoner(&self, reader: &Reader<'_>) -> Result<Reasoner> {
        reasoner_for(reader, &self.site.store.vocabulary(&self.log)?, &ViewOptions::default())
    }

    /// `options` with the limits of this job.
    pub(super) fn limited(&self, options: QueryOptions) -> QueryOptions {
        let Limits { time, query_bytes, .. } = self.site.settings.limits;
        let budget = Budget { time: Some(time), bytes: Some(query_bytes), cancel: Some(self.cancel.clone()) };
        QueryOptions { budget, ..options }
    }
}
