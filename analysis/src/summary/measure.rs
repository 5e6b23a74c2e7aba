//! The figures that a summary compares.

/// A per-run figure that is averaged over replications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Measure {
    Throughput,
    MeanDelay,
    MeanFuel,
    MeanCost,
    EndTime,
    P95Delay,
    SdCost,
    Unfinished,
    NorthDelay,
    EastDelay,
    SouthDelay,
    WestDelay,
    /// Throughput until the first of a replication's runs ends. It is not in the runs table.
    CommonThroughput,
    /// The mean delay of human drivers. Format 1 does not have it.
    HumanDelay,
    /// The same of automated vehicles.
    AutomatedDelay,
    /// The mean delay of every arrival, an unfinished one's up to the run's end. Before format 3,
    /// only a run that left none unfinished has it.
    MeanDelayAll,
    /// The mean wait of people at crosswalks. Only results with [people](crate::Manifest::people) have it.
    PedestrianDelay,
    /// The mean delay of those, and of all who ride, by their classes' occupancy.
    PersonDelay,
}

impl Measure {
    /// Mean delay on each branch, in the branches' order.
    pub const BRANCH_DELAYS: [Measure; 4] =
        [Self::NorthDelay, Self::EastDelay, Self::SouthDelay, Self::WestDelay];

    /// Mean delay by the kind of driver.
    pub(super) const BY_DRIVER: [Measure; 2] = [Self::HumanDelay, Self::AutomatedDelay];

    /// Those that later formats added to the runs table, in its order.
    pub(super) const ADDED: [Measure; 5] = {
        use Measure::*;
        [HumanDelay, AutomatedDelay, MeanDelayAll, PedestrianDelay, PersonDelay]
    };

    /// Those that the runs table has in every format.
    pub(super) const STORED: [Measure; 12] = {
        use Measure::*;
        [
            Throughput, MeanDelay, MeanFuel, MeanCost, EndTime, P95Delay, SdCost, Unfinished,
            NorthDelay, EastDelay, SouthDelay, WestDelay,
        ]
    };

    /// Those that are also compared with the baseline.
    pub(super) const COMPARED: [Measure; 11] = {
        use Measure::*;
        [
            Throughput,
            MeanDelay,
            MeanFuel,
            MeanCost,
            EndTime,
            CommonThroughput,
            HumanDelay,
            AutomatedDelay,
            MeanDelayAll,
            PedestrianDelay,
            PersonDelay,
        ]
    };

    /// Its column in the runs table, and in the summary as CSV or JSON.
    pub fn column(self) -> &'static str {
        match self {
            Measure::Throughput => "throughput",
            Measure::MeanDelay => "mean_delay",
            Measure::MeanFuel => "mean_fuel",
            Measure::MeanCost => "mean_cost",
            Measure::EndTime => "end_time",
            Measure::P95Delay => "p95_delay",
            Measure::SdCost => "sd_cost",
            Measure::Unfinished => "unfinished",
            Measure::NorthDelay => "mean_delay_north",
            Measure::EastDelay => "mean_delay_east",
            Measure::SouthDelay => "mean_delay_south",
            Measure::WestDelay => "mean_delay_west",
            Measure::CommonThroughput => "common_throughput",
            Measure::HumanDelay => "mean_delay_human",
            Measure::AutomatedDelay => "mean_delay_automated",
            Measure::MeanDelayAll => "mean_delay_all",
            Measure::PedestrianDelay => "mean_delay_pedestrian",
            Measure::PersonDelay => "mean_delay_person",
        }
    }
}
