//! However a model is saved or typed, it means the same.

use super::*;

fn from_bytes(bytes: &[u8]) -> Result<Model, String> {
    let source = Source::from_bytes("m.toml", bytes).map_err(|error| error.to_string())?;
    Model::parse(source, &with_bits(8)).map_err(|error| error.to_string())
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn every_encoding_and_line_ending() {
    for text in examples() {
        let clean = meaning(&from_bytes(text.as_bytes()).unwrap());
        let windows = text.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let files = [
            windows.clone().into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            marked.clone().into_bytes(),
            format!("{windows}\x1a").into_bytes(),
            text.replace(' ', "\u{a0}").into_bytes(),
            text.replace(" = ", "\u{202f}=\u{2009}").into_bytes(),
            text.bytes()
                .map(|b| if b == b' ' { 0xa0 } else { b })
                .collect(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&windows, u16::to_le_bytes),
            utf16(&format!("# 温度の制御\n{text}"), u16::to_be_bytes),
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
            [
                b"# 200 \xb5H \x93r\xe9gl\xe9\x94 \x83\x5c\r\n",
                text.as_bytes(),
            ]
            .concat(),
        ];
        for (index, bytes) in files.iter().enumerate() {
            assert_eq!(meaning(&from_bytes(bytes).unwrap()), clean, "form {index}");
        }
    }
}

#[test]
fn a_legacy_code_page_is_read_in_a_unit() {
    let model = from_bytes(&latin1(&BASE.replace('\n', "\r\n"))).unwrap();
    assert_eq!(model.states[0].real().unwrap().unit, "°C");
}

#[test]
fn a_legacy_code_page_is_not_guessed_in_a_name_or_an_expression() {
    for (edit, marked) in [(("drift", "\"µ\""), "µ"), (("period*", "period×"), "×")] {
        let text = edited(&[edit]).replace('\n', "\r\n");
        let message = from_bytes(&latin1(&text)).unwrap_err();
        assert_one_error(&message, marked, &["UTF-8"]);
    }
}

#[test]
fn binary_and_truncated_files_are_refused() {
    let wide = utf16(BASE, u16::to_le_bytes);
    for bytes in [
        &wide[..wide.len() - 1],
        &[0; 64],
        &[BASE.as_bytes(), &[0]].concat(),
    ] {
        assert_one_error(&from_bytes(bytes).unwrap_err(), "", &["not text"]);
    }
}

#[test]
fn other_spellings() {
    let plain = edited(&[
        ("on' = u", "!u && x >= -pi || on -> on' = u"),
        ("[spec]", "[spec]\nobjective = \"stay\"\nexact_goal = true"),
    ]);
    let spellings = [
        ("x' =", "x′ =="),
        ("on' =", "on’ ="),
        ("!u && x >=", "not u and x ≥"),
        ("!u && x", "NOT u And x"),
        ("|| on ->", "or on =>"),
        ("-pi", "−π"),
        ("period*gain*u", "PERIOD×gain·u"),
        ("abs(x) <=", "Abs (x)\u{a0}≤"),
        ("period =", "# a comment\nPeriod ="),
        ("[state]", "[STATE]"),
        ("range = [-4, 4], cells", "Range = ['-4', 4.0], CELLS"),
        ("\"bool\"", "'Bool'"),
        ("\"stay\"", "\"Stay\""),
        ("= true", "= \"TRUE\""),
        (
            "\"abs(x) <= 3\"",
            "[\"\"\"\n  abs(\\u0078)\n  <= \\\n 3\"\"\"]",
        ),
    ];
    for (old, new) in spellings {
        assert!(plain.contains(old), "{old}");
        let other = model(&plain.replacen(old, new, 1));
        assert_eq!(meaning(&other), meaning(&model(&plain)), "{new}");
    }
}

#[test]
fn names_keep_their_script_and_case() {
    let model = model(
        "[params]\nR = 1\nr = 2\n[state]\n\"θ\" = { range = [0, 1], bits = 2 }\nV_out = 'bool'\n\
         [plant]\nconstraints = ['θ′ = θ·R/r', 'V_out’ = V_out']\n[spec]\ninitial = 'θ ≤ 1'\ngoal = 'V_out'",
    );
    assert_eq!(
        [&model.states[0].name, &model.states[1].name],
        ["θ", "V_out"]
    );
}

#[test]
fn a_path_that_is_no_model() {
    let message = |path: &Path| Source::read(path, "m.toml").unwrap_err().to_string();
    assert_one_error(&message(&models_folder()), "", &["a directory"]);
    let missing = message(&models_folder().join("haeter.toml"));
    assert_one_error(&missing, "", &["cannot read", "did you mean `heater.toml`"]);
    #[cfg(unix)]
    assert_one_error(&message(Path::new("/dev/zero")), "", &["too large"]);
}
