//! Progress from inside a build.
//!
//! Cargo holds back what a build script prints, and an editor may be using a macro's standard
//! output, so the line goes straight to the terminal, if the user is watching the build on one.

mod cargo;

use std::env;
use std::fs::File;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::progress::Stage;

/// Work that takes less than this shows no progress.
pub const PROGRESS_DELAY: Duration = Duration::from_millis(300);
const INTERVAL: Duration = Duration::from_millis(100);
/// A line that wrapped could not be rewritten, and the terminal's width is not known.
const WIDTH: usize = 72;
const NAME_WIDTH: usize = 20;

/// One line of the terminal, rewritten as the work goes on and blank afterwards.
pub struct ProgressLine {
    name: String,
    start: Instant,
    screen: Mutex<Screen>,
}

struct Screen {
    due: Duration,
    /// Looked for when the first line is due, so that a cache hit pays nothing.
    terminal: Option<Option<File>>,
}

impl ProgressLine {
    pub fn new(model: &str) -> Self {
        let file = model.rsplit(['/', '\\']).next().unwrap_or(model);
        let printable = file.chars().filter(|c| !c.is_control());
        Self {
            name: printable.take(NAME_WIDTH).collect(),
            start: Instant::now(),
            screen: Mutex::new(Screen {
                due: PROGRESS_DELAY,
                terminal: None,
            }),
        }
    }

    pub fn show(&self, stage: Stage, share: f64) {
        let now = self.start.elapsed();
        let Ok(mut screen) = self.screen.try_lock() else {
            return;
        };
        if now < screen.due {
            return;
        }
        screen.due = now + INTERVAL;
        if let Some(terminal) = screen.terminal.get_or_insert_with(cargo::watched_terminal) {
            let (name, activity, seconds) = (&self.name, stage.activity(), now.as_secs());
            let percent = match stage {
                Stage::Waiting => String::new(),
                _ => format!(" {:.0}%", 100.0 * share),
            };
            let line = format!("{:>12} {name}: {activity}{percent}, {seconds}s", "qks");
            draw(terminal, &line);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Ok(screen) = self.screen.get_mut()
            && let Some(Some(terminal)) = &mut screen.terminal
        {
            draw(terminal, "");
        }
    }
}

/// Leaves the cursor at the start of the line, as cargo does with its own bar.
fn draw(terminal: &mut File, line: &str) {
    // Cargo's bar may be wider than this line. A dumb terminal has neither the bar nor the code.
    let is_dumb = env::var_os("TERM").is_some_and(|name| name == "dumb");
    let erase = if is_dumb { "" } else { "\x1b[K" };
    _ = terminal.write_all(format!("\r{line:WIDTH$.WIDTH$}{erase}\r").as_bytes());
}
