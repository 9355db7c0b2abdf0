//! The stages of a run. Each stage logs its time. On a terminal, a long run also shows its current stage on a progress
//! line.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// The progress line appears only after the run has taken this long.
const DELAY: Duration = Duration::from_secs(1);
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

struct Work {
    /// Such as "reading the reports".
    name: String,
    started: Instant,
    done: AtomicUsize,
    /// 0 if the work is not counted.
    total: usize,
}

struct Display {
    /// The stages that have not ended. The newest is shown.
    running: Vec<Arc<Work>>,
    /// The progress line, while it is on the screen.
    line: Option<ProgressBar>,
}

static DISPLAY: Mutex<Display> = Mutex::new(Display { running: Vec::new(), line: None });

fn display() -> MutexGuard<'static, Display> {
    DISPLAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A stage lasts until it is dropped. The progress line may be drawn during a stage, so nothing that prompts the user
/// or prints directly may run within one.
#[must_use]
pub struct Stage(Arc<Work>);

impl Stage {
    pub fn start(name: impl Into<String>) -> Self {
        Self::counting(name, 0)
    }

    /// Starts a stage that works through `total` items, such as files. `advance` counts the finished items.
    pub fn counting(name: impl Into<String>, total: usize) -> Self {
        let work = Arc::new(Work { name: name.into(), started: Instant::now(), done: AtomicUsize::new(0), total });
        display().running.push(work.clone());
        Self(work)
    }

    pub fn advance(&self, count: usize) {
        self.0.done.fetch_add(count, Ordering::Relaxed);
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        let mut display = display();
        display.running.retain(|work| !Arc::ptr_eq(work, &self.0));
        if display.running.is_empty() {
            display.erase();
        }
        drop(display);
        tracing::debug!("{} took {} ms", self.0.name, self.0.started.elapsed().as_millis());
    }
}

/// Runs `work` as a stage.
pub fn timed<T>(name: impl Into<String>, work: impl FnOnce() -> T) -> T {
    let _stage = Stage::start(name);
    work()
}

/// Starts to draw the line, if standard error is a terminal that can erase it again.
pub fn show() {
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if !std::io::stderr().is_terminal() || is_dumb {
        return;
    }
    let started = Instant::now();
    // If no thread can be started, the run goes on without the progress line.
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(DELAY);
        loop {
            display().draw(started.elapsed());
            std::thread::sleep(REDRAW_INTERVAL);
        }
    });
}

/// Erases the line, and keeps it off the screen while `print` runs.
pub fn hidden<T>(print: impl FnOnce() -> T) -> T {
    let mut display = display();
    display.erase();
    print()
}

/// Erases the line and exits. It does not wait for a print, which a full pipe could hold up for ever.
pub fn exit(code: i32) -> ! {
    let mut display = DISPLAY.try_lock();
    if let Ok(display) = &mut display {
        display.erase();
    }
    std::process::exit(code)
}

impl Display {
    fn draw(&mut self, elapsed: Duration) {
        let Some(work) = self.running.last() else { return };
        let mut text = format!("{} s  {}", elapsed.as_secs(), super::escape::terminal(&work.name));
        if work.total > 1 {
            text += &format!(": {} of {}", work.done.load(Ordering::Relaxed), work.total);
        }
        let line = self.line.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}");
            ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        });
        line.set_message(text);
        line.tick();
    }

    fn erase(&mut self) {
        if let Some(line) = self.line.take() {
            line.finish_and_clear();
        }
    }
}
