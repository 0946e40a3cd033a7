//! Progress goes to a terminal and never to a pipe. Holding the lock makes the work last as long as
//! a test needs.

use std::fs::{self, File};
use std::io::Read;
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use qks_core::internals::PROGRESS_DELAY;
use rustix::pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt};

use super::{FENCE, Way, hold_lock};
use crate::support::{Run, Scratch, qks};

const WAITING: &str = "plant.toml: waiting for another process";
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(600);

/// Starts `command` with a terminal as its standard error. The receiver hears when that shows
/// [`WAITING`].
fn on_terminal(mut command: Command) -> (Child, Receiver<()>) {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = openpt(flags).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    command.stderr(ioctl_tiocgptpeer(&screen, flags).unwrap());
    let child = command.stdout(Stdio::null()).spawn().unwrap();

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
    (child, has_seen)
}

fn shows_progress(command: Command, lock: File) -> bool {
    let (mut child, has_seen) = on_terminal(command);
    let shown = has_seen.recv_timeout(PATIENCE).is_ok();
    drop(lock);
    assert!(child.wait().unwrap().success());
    shown
}

/// Whether the terminal stays free of progress while a build waits for longer than that takes.
fn is_silent(command: Command, lock: File) -> bool {
    let (mut child, has_seen) = on_terminal(command);
    while !is_awaited(&lock) {
        assert_eq!(child.try_wait().unwrap(), None, "the build did not wait");
        std::thread::sleep(PROGRESS_DELAY / 3);
    }
    let is_silent = has_seen.recv_timeout(2 * PROGRESS_DELAY).is_err();
    drop(lock);
    assert!(child.wait().unwrap().success());
    is_silent
}

/// Whether another process has this file open.
fn is_awaited(lock: &File) -> bool {
    let path = fs::read_link(format!("/proc/self/fd/{}", lock.as_raw_fd())).unwrap();
    let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten();
    let is_other = |name: &str| name.parse().is_ok_and(|id: u32| id != std::process::id());
    entries("/proc".into())
        .filter(|process| is_other(&process.file_name().to_string_lossy()))
        .flat_map(|process| entries(process.path().join("fd")))
        .any(|file| fs::read_link(file.path()).is_ok_and(|open| open == path))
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
fn the_command_obeys_its_flag_and_the_settings_of_cargo() {
    let scratch = Scratch::new("quiet-command");
    scratch
        .write("plant.toml", FENCE)
        .qks("synth plant.toml")
        .exits(0);
    let ways = [
        ("-q", None),
        ("", Some(("CARGO_TERM_QUIET", "true"))),
        ("", Some(("CARGO_TERM_PROGRESS_WHEN", "never"))),
    ];
    for (flag, setting) in ways {
        let mut command = qks(&scratch.folder, &format!("synth plant.toml {flag}"));
        command.envs(setting);
        assert!(
            is_silent(command, hold_lock(&scratch.folder)),
            "{flag}{setting:?}"
        );
    }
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

#[test]
fn a_build_obeys_cargo_under_any_name() {
    let scratch = Way::Attribute.scratch("quiet", FENCE);
    scratch.cargo("check").exits(0);
    let wrapped = scratch.folder.join(".cargo-wrapped");
    std::os::unix::fs::symlink(env!("CARGO"), &wrapped).unwrap();
    let build = |config: &str, arguments: &str| {
        scratch
            .write(".cargo/config.toml", config)
            .write("plant.toml", FENCE);
        scratch.command_of(&wrapped, arguments)
    };
    let lock = || hold_lock(&scratch.folder);
    let never = "term.progress.when = 'never'";
    scratch.write(".cargo/more.toml", never);
    for (config, arguments) in [
        ("", "check -q"),
        ("", "--config term.quiet=true check"),
        (never, "check"),
        ("include = ['more.toml']", "check"),
        ("alias.hush = ['check', '--quiet']", "hush"),
    ] {
        assert!(
            is_silent(build(config, arguments), lock()),
            "{config} {arguments}"
        );
    }
    let mut overridden = build(never, "check");
    overridden.env("CARGO_TERM_PROGRESS_WHEN", "auto");
    assert!(shows_progress(overridden, lock()));
}
