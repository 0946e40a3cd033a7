//! One thing that could be different, and what to type for it.

use qks_core::Error;
use qks_core::internals::{Job, Model, Source};

use crate::output::bad_input;

pub struct Change {
    pub title: String,
    pub how: How,
}

pub enum How {
    /// `--set` with this name and value.
    Set(String, String),
    ProofBits(u32),
    /// This text in the place of the goal.
    Goal(String),
    /// It cannot be tried, for this reason.
    Impossible(String),
    /// An edit of the file, in words, and what it does to the model.
    Edit(String, Box<dyn Fn(&mut Model)>),
}

impl Change {
    pub fn edit(
        title: impl Into<String>,
        words: impl Into<String>,
        edit: impl Fn(&mut Model) + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            how: How::Edit(words.into(), Box::new(edit)),
        }
    }

    /// The arguments to add to the command, if that is all it takes.
    pub fn arguments(&self) -> Option<[String; 2]> {
        match &self.how {
            How::Set(name, value) => Some(["--set".to_owned(), format!("{name}={value}")]),
            How::ProofBits(bits) => Some(["--proof-bits".to_owned(), bits.to_string()]),
            _ => None,
        }
    }

    pub fn to_type(&self) -> String {
        match &self.how {
            How::Goal(text) => format!("write `goal = \"{text}\"`"),
            How::Edit(words, _) => words.clone(),
            _ => self.arguments().unwrap_or_default().join(" "),
        }
    }

    pub fn job(&self, original: &Job) -> Result<Job, Error> {
        let (mut options, model) = (original.options.clone(), &original.model);
        let mut source = model.source.clone();
        match (&self.how, &model.spec.goal) {
            (How::Set(name, value), _) => {
                options.set.retain(|setting| setting.0 != *name);
                options.set.push((name.clone(), value.clone()));
            }
            (How::ProofBits(bits), _) => options.proof_bits = Some(*bits),
            (How::Goal(goal), Some(old)) => {
                let (before, after) =
                    (&source.text[..old.span.start], &source.text[old.span.end..]);
                source = Source::new(&source.name, format!("{before}\"{goal}\"{after}"));
            }
            (How::Impossible(reason), _) => return Err(bad_input(reason)),
            _ => {}
        }
        let mut job = Job::new(source, &options)?;
        if let How::Edit(_, edit) = &self.how {
            edit(&mut job.model);
        }
        Ok(job)
    }
}
