//! Progress from inside a build.
//!
//! Cargo holds back what a build script prints, and an editor may be using a macro's standard
//! output, so the line goes straight to the terminal, if the user is watching the build on one.

use std::env;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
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
        if let Some(terminal) = screen.terminal.get_or_insert_with(open_terminal) {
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
    let erase = if is_set("TERM", "dumb") { "" } else { "\x1b[K" };
    _ = terminal.write_all(format!("\r{line:WIDTH$.WIDTH$}{erase}\r").as_bytes());
}

fn is_set(variable: &str, value: &str) -> bool {
    env::var_os(variable).is_some_and(|set| set == value)
}

fn open_terminal() -> Option<File> {
    // An editor that runs in a terminal shares it with the builds that it starts.
    let in_editor = ["RA_RUSTC_WRAPPER", "RUST_ANALYZER_INTERNALS_DO_NOT_USE"]
        .iter()
        .any(|variable| env::var_os(variable).is_some());
    if in_editor
        || is_set("CARGO_TERM_PROGRESS_WHEN", "never")
        || is_set("CARGO_TERM_QUIET", "true")
    {
        return None;
    }
    let device = match stderr_of_cargo() {
        Some(path) if path.starts_with("/dev/pts") => path,
        Some(path) if path.to_string_lossy().starts_with("/dev/tty") => path,
        Some(_) => return None,
        None if cfg!(windows) => "CONOUT$".into(),
        None => "/dev/tty".into(),
    };
    File::options().write(true).open(device).ok()
}

/// Where the cargo that runs this build sends its own progress, on systems that tell.
fn stderr_of_cargo() -> Option<PathBuf> {
    let mut process = PathBuf::from("/proc/self");
    loop {
        let status = fs::read_to_string(process.join("status")).ok()?;
        let field = |name| status.lines().find_map(|line| line.strip_prefix(name));
        if field("Name:")?.trim() == "cargo" {
            return fs::read_link(process.join("fd/2")).ok();
        }
        process = Path::new("/proc").join(field("PPid:")?.trim());
    }
}
