//! Follows `docs/tutorial.md`.

use std::fs;

use crate::support::{Scratch, root};

/// The contents of the fenced blocks in one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path))
        .unwrap()
        .replace('\r', "")
}

#[test]
fn its_commands_print_what_it_shows_and_its_code_runs() {
    let page = read("docs/tutorial.md");
    let (scratch, rust) = (Scratch::new("tutorial"), blocks(&page, "rust"));
    scratch
        .write("buck.toml", blocks(&page, "toml")[0])
        .write("src/main.rs", rust[0]);

    let console = blocks(&page, "console").concat();
    let commands: Vec<_> = console.split("$ cargo ").skip(1).collect();
    assert_eq!(commands.len(), 6);
    for entry in commands {
        let (command, shown) = entry.split_once('\n').unwrap();
        let run = match command.starts_with("qks") {
            true => scratch.qks(command),
            false => scratch.cargo(command),
        };
        let run = run.exits(shown.contains("error: ").into());
        let printed = run.stdout + &run.stderr;
        let mut rest = printed.as_str();
        for part in shown.split("...").map(str::trim) {
            let at = rest
                .find(part)
                .unwrap_or_else(|| panic!("{command}: no {part:?} in:\n{printed}"));
            rest = &rest[at + part.len()..];
        }
    }

    // The firmware has the model and the code that are shown.
    assert_eq!(blocks(&page, "toml"), [read("examples/firmware/buck.toml")]);
    let firmware = read("examples/firmware/src/main.rs");
    assert!(rust.len() == 3 && rust[1..].iter().all(|code| firmware.contains(code)));
}
