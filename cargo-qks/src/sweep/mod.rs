//! `cargo qks sweep`: the fewest bits that solve a model, or the limit of a parameter.

mod bits;
mod table;
mod vary;

use qks_core::Error;

use crate::options::Shared;
use vary::Span;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cargo qks sweep buck.toml --max-bits 11\n  \
                        cargo qks sweep buck.toml --bits 10 --vary period=1e-6..1e-4"
)]
#[command(mut_arg("bits", |bits| bits.help("With --vary, the ADC width; else the same as --max-bits")))]
pub struct Sweep {
    #[command(flatten)]
    shared: Shared,
    /// The widest ADC to try [default: 12, or fewer to stay within 2^24 cells]
    #[arg(long, value_name = "N", conflicts_with_all = ["bits", "vary"])]
    max_bits: Option<u32>,
    /// Bisect a parameter or `period` between a value that solves and one that does not
    #[arg(long, value_name = "NAME=FROM..TO", value_parser = Span::parse)]
    vary: Option<Span>,
    /// Print one JSON object, whatever the verdict
    #[arg(long)]
    json: bool,
}

impl Sweep {
    pub fn run(&self) -> Result<(), Error> {
        match &self.vary {
            Some(span) => vary::run(&self.shared, span, self.json),
            None => bits::run(&self.shared, self.max_bits.or(self.shared.bits), self.json),
        }
    }
}
