//! Watching a long computation, and stopping it.

use crate::error::{Error, ErrorKind, Result};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The least time between two reports: often enough for a progress bar, and seldom enough to cost nothing.
const INTERVAL: Duration = Duration::from_millis(20);

/// How far one stage of a computation has come. A solve may go through a stage several times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being counted, in the plural, such as `runs`, `models` or `terms`.
    pub counting: &'static str,
    /// How many are done.
    pub done: usize,
    /// How many there are in this stage.
    pub total: usize,
}

pub(crate) type Watcher = Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

/// What the threads of one computation share.
struct Shared {
    watcher: Watcher,
    last_report: Mutex<Option<Instant>>,
    is_cancelled: AtomicBool,
}

/// A count of whole tasks, which is reported in place of the stages within each.
struct Tasks {
    counting: &'static str,
    done: AtomicUsize,
    total: usize,
}

/// The handle through which long loops report. By default no one is watching, and a report does nothing.
#[derive(Clone, Default)]
pub(crate) struct Watch {
    shared: Option<Arc<Shared>>,
    tasks: Option<Arc<Tasks>>,
}

impl Watch {
    pub fn new(watcher: Option<Watcher>) -> Self {
        let share = |watcher| Shared { watcher, last_report: Mutex::new(None), is_cancelled: AtomicBool::new(false) };
        Self { shared: watcher.map(share).map(Arc::new), tasks: None }
    }

    /// A watch that reports how many of `total` tasks are [finished](Self::finish_task), whatever each is doing.
    pub fn over_tasks(&self, counting: &'static str, total: usize) -> Self {
        Self {
            shared: self.shared.clone(),
            tasks: Some(Arc::new(Tasks { counting, done: AtomicUsize::new(0), total })),
        }
    }

    pub fn finish_task(&self) -> Result<()> {
        let Some(tasks) = &self.tasks else { return Ok(()) };
        let done = tasks.done.fetch_add(1, Ordering::Relaxed) + 1;
        self.report(tasks.counting, done, tasks.total)
    }

    /// Tells the watcher, unless it was told a moment ago. It is an error once the watcher has asked to stop.
    pub fn report(&self, counting: &'static str, done: usize, total: usize) -> Result<()> {
        let Some(shared) = &self.shared else { return Ok(()) };
        // While one thread is reporting, the others go on.
        if let Ok(mut last_report) = shared.last_report.try_lock()
            && last_report.is_none_or(|last| last.elapsed() >= INTERVAL)
            && !shared.is_cancelled.load(Ordering::Relaxed)
        {
            let progress = match &self.tasks {
                Some(tasks) => {
                    Progress { counting: tasks.counting, done: tasks.done.load(Ordering::Relaxed), total: tasks.total }
                }
                None => Progress { counting, done, total },
            };
            if (shared.watcher)(progress).is_break() {
                shared.is_cancelled.store(true, Ordering::Relaxed);
            }
            *last_report = Some(Instant::now());
        }
        if shared.is_cancelled.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "the computation was cancelled"));
        }
        Ok(())
    }
}
