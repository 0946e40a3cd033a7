//! The attribute under a real rust-analyzer, over the language server protocol. `.ci/editor` runs it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, fs};

use serde_json::{Value, json};

use super::{FENCE, files};
use crate::support::{Run, Scratch, qks};

const MODULES: &str = r#"#[qks_macros::controller(model = "plant.toml", set(limit = 7), shield)] pub mod fresh {}
#[qks_macros::controller(model = "plant.toml")] pub mod cached {}
#[qks_macros::controller(model = "plant.toml", set(push = 99))] pub mod refused {}
#[qks_macros::controller(model = "typo.toml")] pub mod typo {}
#[qks_macros::controller(model = "beyond.toml")] pub mod beyond {}
pub use fresh::shield;
pub use refused::step;
"#;

struct Server {
    child: Child,
    output: BufReader<ChildStdout>,
    file: Value,
}

impl Server {
    /// Returns once the crate is loaded and its macros are built.
    fn start(scratch: &Scratch) -> Self {
        let mut child =
            Command::new(env::var_os("RUST_ANALYZER").unwrap_or("rust-analyzer".into()))
                .current_dir(&scratch.folder)
                .env_remove("QKS_CACHE_DIR")
                .env("CARGO_TARGET_DIR", Scratch::target_directory())
                .env("CARGO_INCREMENTAL", "0")
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .expect("rust-analyzer is installed");
        let root = format!("file://{}", scratch.folder.display()).replace(' ', "%20");
        let mut server = Self {
            output: BufReader::new(child.stdout.take().unwrap()),
            child,
            file: json!({ "uri": format!("{root}/src/lib.rs") }),
        };
        let settings = json!({
            "rootUri": root,
            "capabilities": { "experimental": { "serverStatusNotification": true } },
            "initializationOptions": { "checkOnSave": false, "cachePriming": { "enable": false } },
        });
        server.request("initialize", &settings);
        server.send(json!({ "method": "initialized", "params": {} }));
        while server.receive()["params"]["quiescent"] != true {}
        server
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let (body, input) = (message.to_string(), self.child.stdin.as_mut().unwrap());
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let lines = (&mut self.output).lines().map(Result::unwrap);
        let headers: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let length = headers
            .iter()
            .find_map(|line| line.strip_prefix("Content-Length: "));
        let mut body = vec![0; length.expect("the server still runs").parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    /// Asks again if the server drops the question because it has loaded more.
    fn request(&mut self, method: &str, params: &Value) -> Value {
        self.send(json!({ "id": "test", "method": method, "params": params }));
        let mut answer = std::iter::repeat_with(|| self.receive())
            .find(|message| message["id"] == "test")
            .unwrap();
        match answer["error"]["code"].as_i64() {
            None => answer["result"].take(),
            Some(-32802..=-32800) => self.request(method, params),
            Some(_) => panic!("{answer}"),
        }
    }

    fn ask(&mut self, method: &str, line: usize, character: usize) -> Value {
        let position = json!({ "line": line, "character": character });
        self.request(
            method,
            &json!({ "textDocument": self.file, "position": position }),
        )
    }

    /// The errors on each line of the file.
    fn errors(&mut self) -> Vec<String> {
        let report = self.request(
            "textDocument/diagnostic",
            &json!({ "textDocument": self.file }),
        );
        let mut lines = vec![String::new(); MODULES.lines().count()];
        for error in report["items"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|item| item["severity"] == 1)
        {
            let line = error["range"]["start"]["line"].as_u64().unwrap();
            lines[line as usize] += error["message"].as_str().unwrap();
        }
        lines
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
#[ignore = "needs rust-analyzer: run .ci/editor"]
fn an_editor_gets_the_interface_and_the_errors_without_a_synthesis() {
    let scratch = Scratch::new("editor");
    scratch
        .write("src/lib.rs", MODULES)
        .write("plant.toml", FENCE)
        .write("typo.toml", FENCE.replace("+ push", "+ psuh"))
        .write("beyond.toml", FENCE.replace("x <= 1.5", "x <= 99"));
    let cache = Scratch::target_directory().join("qks");
    _ = fs::remove_dir_all(&cache);
    for (options, code) in [("", 0), ("--set push=99", 1)] {
        let mut synth = qks(&scratch.folder, &format!("synth plant.toml {options}"));
        Run::of(synth.env("QKS_CACHE_DIR", &cache)).exits(code);
    }

    let mut server = Server::start(&scratch);
    let [fresh, cached] = [0, 1].map(|line| {
        server
            .ask("rust-analyzer/expandMacro", line, 16)
            .to_string()
    });
    assert!(
        fresh.contains("fn step") && fresh.contains("not(rust_analyzer)"),
        "{fresh}"
    );
    assert!(
        cached.contains("fn step") && !cached.contains("rust_analyzer"),
        "{cached}"
    );
    for (line, signature) in [(5, "fn shield("), (6, "fn step(")] {
        let hover = server.ask("textDocument/hover", line, 19).to_string();
        assert!(hover.contains(signature), "{hover}");
    }
    let expected = [
        "",
        "",
        "`no-solution`",
        "did you mean `push`?",
        "partly out of range",
        "",
        "",
    ];
    for (found, expected) in server.errors().iter().zip(expected) {
        assert!(
            found.contains(expected) && found.is_empty() == expected.is_empty(),
            "{expected}: {found}"
        );
    }
    assert_eq!(files(&cache, "entry").len(), 2, "the editor synthesized");
}
