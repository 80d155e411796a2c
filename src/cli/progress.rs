//! A progress bar on standard error.

use crate::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// A watcher that draws a bar once the work has lasted a moment, if standard error is a terminal, and clears it when
/// dropped.
pub fn bar() -> impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static {
    let (began, bar) = (Instant::now(), OnceLock::new());
    move |progress| {
        if began.elapsed() > PATIENCE {
            let bar = bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}, {elapsed} so far")
                    .unwrap_or_else(|_| ProgressStyle::default_bar());
                ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style)
            });
            bar.set_message(progress.counting);
            bar.set_length(progress.total as u64);
            bar.set_position(progress.done as u64);
        }
        ControlFlow::Continue(())
    }
}
