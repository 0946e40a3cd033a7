//! Progress goes to a terminal and never to a pipe. Holding the lock makes the work last as long as
//! a test needs.

use std::fs::File;
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use rustix::pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt};

use super::{FENCE, Way, hold_lock};
use crate::support::{Run, Scratch, qks};

const WAITING: &str = "plant.toml: waiting for another process";
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(600);

/// Runs `command` with a terminal as its standard error, until that has shown [`WAITING`].
fn shows_progress(mut command: Command, lock: File) -> bool {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = openpt(flags).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    command.stderr(ioctl_tiocgptpeer(&screen, flags).unwrap());
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    drop(command);

    let (seen, has_seen) = mpsc::channel();
    std::thread::spawn(move || {
        let (mut screen, mut shown, mut buffer) = (File::from(screen), Vec::new(), [0; 4096]);
        while let Ok(count @ 1..) = screen.read(&mut buffer) {
            shown.extend(&buffer[..count]);
            if String::from_utf8_lossy(&shown).contains(WAITING) {
                _ = seen.send(());
            }
        }
    });
    let shown = has_seen.recv_timeout(PATIENCE).is_ok();
    drop(lock);
    assert!(child.wait().unwrap().success());
    shown
}

/// What `command` writes to pipes while it waits for longer than progress takes to appear.
fn through_pipes(mut command: Command, lock: File) -> Run {
    let child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    std::thread::sleep(Duration::from_secs(1));
    drop(lock);
    let run = Run::from(child.unwrap().wait_with_output().unwrap());
    assert!(!run.stdout.contains("waiting"), "{}", run.stdout);
    run.exits(0).never_says(WAITING).never_says("\r")
}

#[test]
fn the_command_shows_progress_on_a_terminal_only() {
    let scratch = Scratch::new("progress");
    scratch
        .write("plant.toml", FENCE)
        .qks("synth plant.toml")
        .exits(0);
    let synth = || qks(&scratch.folder, "synth plant.toml");
    assert!(shows_progress(synth(), hold_lock(&scratch.folder)));
    assert_eq!(
        through_pipes(synth(), hold_lock(&scratch.folder)).stderr,
        ""
    );
}

#[test]
fn a_build_shows_progress_on_a_terminal_only() {
    for way in Way::BOTH {
        let scratch = way.scratch("progress", FENCE);
        scratch.cargo("check").exits(0);
        let check = || scratch.write("plant.toml", FENCE).command("check");
        assert!(
            shows_progress(check(), hold_lock(&scratch.folder)),
            "{way:?}"
        );
        through_pipes(check(), hold_lock(&scratch.folder));
    }
}
