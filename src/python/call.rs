//! Runs a long call on other threads, while the caller's waits without the GIL, shows progress and looks for Ctrl-C.

use crate::{Error, ErrorKind, Options, Progress, Result};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

/// How often the caller's thread looks for a signal.
const POLL: Duration = Duration::from_millis(40);
/// How long it stays awake first. Waking a thread takes a tenth as long as a small solve, which is over by then.
const AWAKE: Duration = Duration::from_millis(1);
/// How long an interrupted call is waited for. One that cannot be cancelled then ends by itself, unheard.
const GRACE: Duration = Duration::from_millis(500);
/// As much as a main thread usually has, since decision diagrams are built by recursion.
const STACK_BYTES: usize = 8 << 20;

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let class = match error.kind() {
            ErrorKind::Limit => "LimitError",
            ErrorKind::Unsupported => "UnsupportedError",
            _ => "LaguerreError",
        };
        Python::attach(|py| {
            let raised =
                py.import("laguerre._errors").and_then(|module| module.call_method1(class, (error.to_string(),)));
            raised.map_or_else(|other| other, Self::from_value)
        })
    }
}

/// The first exception that Python code raised while Rust was calling it.
#[derive(Clone, Default)]
pub(super) struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    /// Keeps an exception, and returns the error that ends the computation in its place.
    pub fn keep(&self, exception: PyErr) -> Error {
        locked(&self.0).get_or_insert(exception);
        Error::new(ErrorKind::Cancelled, "Python raised an exception")
    }

    pub fn is_set(&self) -> bool {
        locked(&self.0).is_some()
    }

    /// Raises it, if there is one.
    pub fn check(&self) -> PyResult<()> {
        locked(&self.0).take().map_or(Ok(()), Err)
    }
}

/// A pool of so many threads, or else the one that calls share. Rayon's own would not survive a fork.
pub(super) fn pool(threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    static SHARED: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let build = || {
        let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).stack_size(STACK_BYTES);
        builder.build().map(Arc::new).map_err(|error| PyRuntimeError::new_err(error.to_string()))
    };
    if threads.is_some() {
        return build();
    }
    let mut shared = locked(&SHARED);
    if let Some((_, pool)) = shared.as_ref().filter(|shared| shared.0 == std::process::id()) {
        return Ok(pool.clone());
    }
    let pool = build()?;
    // The threads of a parent's pool are not in this process, so it must not be told to stop.
    std::mem::forget(shared.replace((std::process::id(), pool.clone())));
    Ok(pool)
}

/// What comes within [`AWAKE`]. Any other thread may have the core meanwhile.
fn receive_awake<T>(receiver: &mpsc::Receiver<T>) -> Option<T> {
    let began = Instant::now();
    while began.elapsed() < AWAKE {
        if let Ok(result) = receiver.try_recv() {
            return Some(result);
        }
        std::thread::yield_now();
    }
    None
}

/// How to compute, as `laguerre._call.Call` has it.
#[derive(FromPyObject)]
pub(super) struct Call {
    method: Option<String>,
    tol: f64,
    precision: Option<f64>,
    runs: usize,
    seed: u64,
    explain: bool,
    threads: Option<usize>,
    /// Told what is counted, how many are done, and how many there are.
    progress: Option<Py<PyAny>>,
}

impl Call {
    /// Does some work with these options. It ends early at Ctrl-C, or once any of `raised` has an exception.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        raised: &[Raised],
        work: impl FnOnce(Options) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (is_stopped, latest) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(None::<Progress>)));
        let watcher = {
            let (is_stopped, latest, raised) = (is_stopped.clone(), latest.clone(), raised.to_vec());
            move |progress| {
                *locked(&latest) = Some(progress);
                let is_over = is_stopped.load(Ordering::Relaxed) || raised.iter().any(Raised::is_set);
                if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            }
        };
        let mut options = Options::default().tolerance(self.tol).runs(self.runs).seed(self.seed).explain(self.explain);
        options = self.precision.into_iter().fold(options, Options::precision);
        if let Some(name) = &self.method {
            options = options.method(name.parse()?);
        }
        let (pool, (sender, receiver)) = (pool(self.threads)?, mpsc::channel());
        pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(options.watch(watcher))))));
        let receiver = Mutex::new(receiver);
        let wait = |longest: Duration| py.detach(|| locked(&receiver).recv_timeout(longest).ok());
        let mut at_once = py.detach(|| receive_awake(&locked(&receiver)));
        loop {
            if let Some(result) = at_once.take().or_else(|| wait(POLL)) {
                raised.iter().try_for_each(Raised::check)?;
                return Ok(result.unwrap_or_else(|panic| resume_unwind(panic))?);
            }
            let progress = locked(&latest).take();
            if let Err(exception) = py.check_signals().and_then(|()| self.tell(py, progress)) {
                is_stopped.store(true, Ordering::Relaxed);
                wait(GRACE);
                return Err(exception);
            }
        }
    }

    fn tell(&self, py: Python, progress: Option<Progress>) -> PyResult<()> {
        match self.progress.as_ref().zip(progress) {
            Some((callback, now)) => callback.call1(py, (now.counting, now.done, now.total)).map(drop),
            None => Ok(()),
        }
    }
}
