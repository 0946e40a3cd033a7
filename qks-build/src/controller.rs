//! Options to files.

use std::path::{Path, PathBuf};
use std::{env, fs};

use qks_core::internals::{Cache, Options, Source, compile, write_if_changed};
use qks_core::{Engine, Error, ErrorKind, Form, Summary};

use crate::directive;
use crate::model::Model;
use crate::toml::{Number, replace};

/// A model, and how to make a controller of it.
#[derive(Clone, Debug)]
#[must_use = "nothing happens until `generate` is called"]
pub struct Controller {
    plant: Plant,
    options: Options,
    emit_c: bool,
    out_dir: Option<PathBuf>,
}

#[derive(Clone, Debug)]
enum Plant {
    File(PathBuf),
    Code(Model),
}

impl Controller {
    /// For a model file, relative to the crate's `Cargo.toml`. Cargo is told to run the build
    /// script again when the file changes.
    pub fn from_file(path: impl AsRef<Path>) -> Self {
        Self::of(Plant::File(path.as_ref().to_owned()))
    }

    /// For a plant built in code.
    pub fn new(model: Model) -> Self {
        Self::of(Plant::Code(model))
    }

    /// The ADC width of each real state that has none of its own. It wins over the model's `bits`.
    pub fn bits(mut self, bits: u32) -> Self {
        self.options.bits = Some(bits);
        self
    }

    /// The same for the grid of the proof, which may be finer or coarser than the ADC.
    pub fn proof_bits(mut self, bits: u32) -> Self {
        self.options.proof_bits = Some(bits);
        self
    }

    /// Adds `shield`, which clamps the action of your own loop to those that keep the promise.
    pub fn shield(mut self, shield: bool) -> Self {
        self.options.shield = shield;
        self
    }

    /// Overrides a parameter or `period`. A parameter with a tolerance keeps it.
    pub fn set(mut self, name: impl AsRef<str>, value: impl Into<Number>) -> Self {
        let name = name.as_ref().to_owned();
        replace(&mut self.options.set, name, value.into().text);
        self
    }

    /// Accepts a controller that misses some initial cells. An empty region still fails.
    pub fn partial(mut self, partial: bool) -> Self {
        self.options.partial = partial;
        self
    }

    /// How the abstraction is computed.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = engine;
        self
    }

    /// The nanoseconds that one branch takes on the target. The code gains `WCET_NS`, and
    /// generation fails if that is more than the model's `period`.
    pub fn branch_ns(mut self, nanoseconds: impl Into<f64>) -> Self {
        self.options.branch_ns = Some(nanoseconds.into());
        self
    }

    /// The shape of the code.
    pub fn form(mut self, form: Form) -> Self {
        self.options.form = form;
        self
    }

    /// Also writes freestanding C99, as `NAME.c` and `NAME.h`, with `NAME` as its prefix.
    pub fn emit_c(mut self, emit_c: bool) -> Self {
        self.emit_c = emit_c;
        self
    }

    /// Writes to this folder, and not to cargo's `OUT_DIR`.
    pub fn out_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Writes the controller to `NAME.rs` in `OUT_DIR`.
    ///
    /// If there is none, it tells cargo why and returns; the build fails when the script ends.
    pub fn generate(&self, name: &str) {
        if let Err(error) = self.try_generate(name) {
            print!("{}", directive::message("error", &error.to_string()));
        }
    }

    /// Like [`generate`](Self::generate), but hands back the statistics or the failure.
    ///
    /// # Errors
    ///
    /// If the model or an option is wrong, the verdict is not accepted, or a file cannot be
    /// written; [`Error::kind`] tells which. What an earlier run wrote under `name` is then
    /// removed, so that it cannot be taken for the controller of this model.
    pub fn try_generate(&self, name: &str) -> Result<Summary, Error> {
        let folder = self.folder(name)?;
        let file = |extension: &str| folder.join(format!("{name}.{extension}"));
        self.write(name, &file).inspect_err(|_| {
            let extensions = if self.emit_c {
                &["rs", "c", "h"][..]
            } else {
                &["rs"]
            };
            for extension in extensions {
                _ = fs::remove_file(file(extension));
            }
        })
    }

    fn of(plant: Plant) -> Self {
        Self {
            plant,
            options: Options::default(),
            emit_c: false,
            out_dir: None,
        }
    }

    fn folder(&self, name: &str) -> Result<PathBuf, Error> {
        let input = |message: String| Error::new(ErrorKind::Input, message);
        if name.is_empty() || name.contains(['/', '\\']) || name.ends_with(".rs") {
            return Err(input(format!(
                "{name:?} cannot name a controller\n\
                 help: give a name without a folder or an extension, as in `generate(\"buck\")`"
            )));
        }
        let of_cargo = || env::var_os("OUT_DIR").map(PathBuf::from);
        self.out_dir.clone().or_else(of_cargo).ok_or_else(|| {
            let help = "call this from `build.rs`, or name a folder with `out_dir`";
            input(format!("`OUT_DIR` is not set\nhelp: {help}"))
        })
    }

    fn write(&self, name: &str, file: &dyn Fn(&str) -> PathBuf) -> Result<Summary, Error> {
        let cache = Cache::of_build(env::current_exe().ok().as_deref());
        let c_stem = self.emit_c.then_some(name);
        let compiled = compile(self.source(name)?, &self.options, &cache, c_stem)?;
        for warning in &compiled.warnings {
            print!("{}", directive::message("warning", warning));
        }
        write_if_changed(&file("rs"), &compiled.rust)?;
        if let Some(c) = &compiled.c {
            write_if_changed(&file("c"), &c.source)?;
            write_if_changed(&file("h"), &c.header)?;
        }
        Ok(compiled.summary)
    }

    fn source(&self, name: &str) -> Result<Source, Error> {
        match &self.plant {
            Plant::File(path) => {
                let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
                // Relative as given, so that the crate may move.
                print!("{}", directive::rerun_if_changed(path));
                Source::read(&root.join(path), &path.to_string_lossy())
            }
            Plant::Code(model) if !model.faults.is_empty() => {
                Err(Error::new(ErrorKind::Input, model.faults.join("\nerror: ")))
            }
            // Cargo is told nothing: the script may read files, and to name one is to stop cargo
            // from watching all the others.
            Plant::Code(model) => Ok(Source::new(
                format!("{name} (built in code)"),
                model.to_string(),
            )),
        }
    }
}
