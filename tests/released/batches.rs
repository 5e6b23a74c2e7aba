//! An outside policy with the whole command line:
//!
//!     cargo run --release --example batches -- run examples/batches.toml

use junctura::engine::{Decisions, Directive, Event, OptionError, Policy, View};
use junctura::{Context, Registry};

/// Lets a batch go from one lane at a time, starting with the vehicle that has waited longest.
#[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(default)]
struct Options {
    /// The most vehicles in a batch.
    size: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { size: 8 }
    }
}

struct Batches {
    size: usize,
    /// Vehicles that have been let go and have not yet exited.
    crossing: usize,
}

impl Policy for Batches {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if let Event::Exited(_) = event {
            self.crossing -= 1;
        }
        // A vehicle that has been told nothing stops at the line.
        if self.crossing == 0
            && let Some(oldest) =
                view.vehicles().min_by(|a, b| a.arrival_time.total_cmp(&b.arrival_time))
        {
            for vehicle in view.lane(oldest.lane).take(self.size) {
                decisions.direct(vehicle.handle, Directive::Go);
                self.crossing += 1;
            }
        }
    }
}

fn build(options: Options, _: &Context<'_>) -> Result<Batches, OptionError> {
    OptionError::check_range("size", options.size as f64, 1.0..=1000.0)?;
    Ok(Batches { size: options.size, crossing: 0 })
}

fn main() -> std::process::ExitCode {
    junctura::cli::main(Registry::builtin().with_policy("batches", build))
}

#[test]
fn it_conforms() {
    junctura::conformance::check(
        &Registry::builtin().with_policy("batches", build),
        "kind = 'batches'",
    )
    .unwrap();
}
