//! A manager that books by radio, at one intersection or at each of a network's.

use junctura::engine::{Decisions, Event, OptionError, Policy, Radio, View};
use junctura::{Context, Registry, Seconds};

/// Books each vehicle as it is heard, after all that were booked before it.
#[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(default)]
struct Options {
    /// The time left between two windows.
    margin: Seconds,
}

impl Default for Options {
    fn default() -> Self {
        Options { margin: Seconds(0.1) }
    }
}

#[derive(Clone)]
struct Roadside {
    margin: f64,
    free_from: f64,
}

impl Policy for Roadside {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if let Event::Heard(vehicle) | Event::Released(vehicle) = event
            && let Some(offer) = view.offer(vehicle.handle, self.free_from)
        {
            self.free_from = offer.window()[1] + self.margin;
            decisions.book(offer);
        }
    }

    fn radio(&self) -> Radio {
        Radio::Direct
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}

fn build(options: Options, context: &Context<'_>) -> Result<Roadside, OptionError> {
    context.model.require_automated()?;
    let margin = OptionError::check_range("margin", options.margin.0, 0.0..=10.0)?;
    Ok(Roadside { margin, free_from: 0.0 })
}

fn main() -> std::process::ExitCode {
    junctura::cli::main(Registry::builtin().with_policy("roadside", build))
}

#[test]
fn everyone_crosses_safely_and_a_fork_ends_as_its_original() -> Result<(), junctura::ScenarioError>
{
    use junctura::{Experiment, Run, Scenario};

    let registry = Registry::builtin().with_policy("roadside", build);
    for road in ["", "network = { kind = 'grid', rows = 1, columns = 2, spacing = 500 }"] {
        let text = format!(
            "{road}\ndemand = {{ rate = 100, duration = 300 }}\nchannel.delay = '100 ms'\n\
             policy.kind = 'roadside'"
        );
        let experiment = Experiment::new(Scenario::parse(&text, &[])?, &registry);
        let mut simulation = experiment.simulation(Run::default())?;
        simulation.run_until(100.0, &mut ());
        let parked = simulation.fork().and_then(|fork| fork.park()).expect("it can be parked");
        let elsewhere = std::thread::spawn(move || parked.resume().run(&mut ()));
        let outcome = simulation.run(&mut ());
        assert!(outcome.arrived > 20);
        assert_eq!((outcome.exited, outcome.violations), (outcome.arrived, 0), "{road}");
        assert_eq!(elsewhere.join().unwrap(), outcome);
    }
    Ok(())
}
