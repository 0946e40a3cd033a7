//! `cargo qks report`: one HTML page that needs no other file.

mod chart;
mod colours;
mod facts;
mod history;
mod layers;
mod maps;
mod markup;
mod page;
mod prose;
mod raster;
mod view;

use std::path::PathBuf;

use qks_core::Error;
use qks_core::internals::{ErrorKind, Threads};

use crate::options::Shared;
use crate::simulate::findings::Findings;
use crate::simulator::{Plan, Simulator, Starts};
use crate::{assignment, destination, output};
use history::Trajectory;
use page::Page;
use view::View;

/// Runs behind the figures of the simulation.
const RUNS: usize = 40;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cargo qks report buck.toml --bits 10 -o buck.html\n  \
                        cargo qks report vehicle.toml --axes x,heading --slice y=5 -o vehicle.html"
)]
pub struct Report {
    #[command(flatten)]
    shared: Shared,
    /// The page to write, whatever the verdict
    #[arg(short, long, value_name = "FILE.html")]
    output: PathBuf,
    /// The two states that the maps show [default: the first two reals]
    #[arg(long, value_name = "X,Y", value_delimiter = ',')]
    axes: Vec<String>,
    /// The values of the other states in the slice that is shown first
    #[arg(long, value_name = "NAME=VALUE,...", value_delimiter = ',')]
    slice: Vec<String>,
    /// Start the sample runs from this state, and not from points across the initial set
    #[arg(long, value_name = "NAME=VALUE,...", value_delimiter = ',')]
    from: Vec<String>,
    /// Decides every random choice in the sample runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Also write each figure into this folder, as an SVG file
    #[arg(long, value_name = "FOLDER")]
    svg: Option<PathBuf>,
}

impl Report {
    pub fn run(&self) -> Result<(), Error> {
        let job = self.shared.job()?;
        let model = &job.model;
        let axes = view::axes(model, &self.axes)?;
        let slice = view::slice(model, &axes, &self.slice)?;
        let from = assignment::start(model, &self.from)?;
        destination::check(&self.output, &self.shared.model)?;
        let synthesis = self
            .shared
            .bar("")
            .around(|progress| job.synthesize(progress))?;
        let accepted = match job.finish(&synthesis.outcome, None) {
            Err(refusal) if refusal.error.kind() != ErrorKind::Refused => return Err(refusal.error),
            accepted => accepted.map_err(|refusal| refusal.error),
        };

        let simulator = Simulator::new(model, &synthesis.outcome);
        let plan = Plan {
            from,
            runs: RUNS,
            seed: self.seed,
            uncertainty: None,
            proposals: None,
        };
        let (starts, started) = match simulator.starts(&plan) {
            Ok(starts) => (starts, Ok(())),
            Err(error) => (
                Starts::default(),
                plan.from.as_ref().map_or(Ok(()), |_| Err(error)),
            ),
        };
        let run = |index: usize| simulator.run(&starts.starts[index], None, &mut |_| {});
        let runs = Threads::new(None).map(starts.starts.len(), run);
        let findings = Findings::new(model, &synthesis.outcome, &starts, &runs);
        let trajectories = Trajectory::samples(&simulator, &starts.starts, &runs);

        let view = View::new(model, &synthesis, axes, &slice);
        let page = Page {
            job: &job,
            synthesis: &synthesis,
            summary: job.summary(&synthesis.outcome)?,
            findings: &findings,
            maps: maps::all(&view, &trajectories),
            history: history::figure(&view, &trajectories),
            view: &view,
            trajectories: &trajectories,
        };
        self.write(&page)?;
        output::warn(&accepted?.warnings);
        started.and_then(|()| findings.judge())
    }

    fn write(&self, page: &Page) -> Result<(), Error> {
        destination::write(&self.output, |out| out.write_all(page.html().as_bytes()))?;
        if let Some(folder) = &self.svg {
            for figure in page.maps.iter().chain(&page.history) {
                let path = folder.join(format!("{}.svg", figure.name));
                destination::write(&path, |out| out.write_all(figure.file().as_bytes()))?;
            }
        }
        if !self.shared.quiet {
            output::tell(format!("wrote {}", self.output.display()));
        }
        Ok(())
    }
}
