//! Joins a vehicle's crossings round a ring into one of the roundabout as a whole.

use junctura_engine::{CrossingRecord, LaneId, Network};

/// Takes each trip's crossings in order. Those that it gives back number their junctions as
/// [`Network::shown_junctions`](junctura_engine::Network::shown_junctions) does.
pub(super) struct Joiner<'a> {
    network: &'a Network,
    /// For each junction, its roundabout.
    ring_of: Vec<Option<usize>>,
    /// Those since the vehicle entered a ring.
    held: Vec<CrossingRecord>,
}

impl<'a> Joiner<'a> {
    /// `None` if the network has no roundabout.
    pub fn new(network: &'a Network) -> Option<Self> {
        network.roundabouts.first()?;
        let mut ring_of = vec![None; network.junctions.len()];
        for (index, ring) in network.roundabouts.iter().enumerate() {
            ring.junctions.iter().for_each(|&junction| ring_of[junction] = Some(index));
        }
        Some(Joiner { network, ring_of, held: Vec::new() })
    }

    /// The next crossing of a trip. It gives back those that are ready to be stored.
    pub fn add(&mut self, mut record: CrossingRecord) -> Vec<CrossingRecord> {
        record.queue_head = record.queue_head.map(|head| self.shown(head));
        record.queue_head.take_if(|head| *head == self.shown(record.junction));
        let (_, exit) = self.ends(&record);
        self.held.push(record);
        if exit.is_some_and(|lane| self.network.links[lane.link].is_ring) {
            return Vec::new();
        }
        let parts = self.finish();
        self.joined(&parts).map_or(parts, |whole| vec![whole])
    }

    /// Those of a trip that has ended on a ring, which stay as they are.
    pub fn finish(&mut self) -> Vec<CrossingRecord> {
        std::mem::take(&mut self.held)
    }

    fn shown(&self, junction: usize) -> usize {
        self.ring_of[junction].map_or(junction, |ring| self.network.junctions.len() + ring)
    }

    fn ends(&self, record: &CrossingRecord) -> (LaneId, Option<LaneId>) {
        let junction = &self.network.junctions[record.junction];
        let movement = &junction.layout.movements()[record.movement];
        (junction.inbound[movement.lane], movement.exit)
    }

    /// `None` unless the parts run from an entry of a roundabout to an exit.
    fn joined(&self, parts: &[CrossingRecord]) -> Option<CrossingRecord> {
        let (first, last) = (parts.first()?, parts.last()?);
        let ring = &self.network.roundabouts[self.ring_of[first.junction]?];
        let exit_link = |exit: Option<LaneId>| exit.map(|lane| lane.link);
        let leads_there = |&it: &usize| {
            exit_link(ring.outline.layout.movements()[it].exit) == exit_link(self.ends(last).1)
        };
        let mut whole = *first;
        whole.movement = ring.movements(self.ends(first).0, last.junction).find(leads_there)?;
        (whole.junction, whole.exit_time) = (self.shown(first.junction), last.exit_time);
        let sum = |of: fn(&CrossingRecord) -> f64| parts.iter().map(of).sum::<f64>();
        (whole.delay, whole.control_delay) = (sum(|it| it.delay), sum(|it| it.control_delay));
        (whole.stops, whole.waiting_time) =
            (parts.iter().map(|it| it.stops).sum(), sum(|it| it.waiting_time));
        whole.queue_head = parts.iter().rev().find_map(|it| it.queue_head);
        let spillback = sum(|it| it.queue_head.map_or(0.0, |_| it.spillback_share * it.delay));
        whole.spillback_share = if whole.delay > 0.0 { spillback / whole.delay } else { 0.0 };
        Some(whole)
    }
}
