//! The network in the form that the engine looks things up in. Nothing here changes during a run.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::driver::run_out::{run_out, sight};
use crate::math::Pick;
use crate::{
    BusStop, LaneId, Layout, LinkLane, MeetingKind, Model, MovementSet, Network, Radio, Roundabout,
    Turn, VehicleClass,
};

/// What a junction's policy has of the road before it, and how it reaches vehicles.
pub(crate) type Needs = (Zoning, Radio);

/// What a policy has of the road before its junction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Zoning {
    /// It sees whole links, and gives no times.
    None,
    /// It has its zones to itself, and room is kept beyond them.
    Kept,
    /// It gives times on an open street, and each vehicle makes sure of its way at the line. One
    /// that is not `ready` for that is shown vehicles only in their lane's order.
    Street { is_ready: bool },
}

impl Zoning {
    pub const UNREADY: Zoning = Zoning::Street { is_ready: false };

    #[inline]
    pub fn is_street(self) -> bool {
        matches!(self, Zoning::Street { .. })
    }
}

/// A link shorter than this, in m, leaves no time to find a gap in the next lane.
const TIGHT_LENGTH: f64 = 60.0;

/// A movement, seen from the lane that it leaves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Way {
    pub movement: usize,
    pub turn: Turn,
    pub length: f64,
    pub speed_limit: f64,
    /// The lane that it leads into; `None` is out of the network.
    pub exit: Option<usize>,
    /// Whether a vehicle enters it only if it is sure to get out of the junction.
    pub keeps_clear: bool,
}

impl Way {
    /// The same for a vehicle that takes `exit` beyond. One that moves across lanes would stand in them.
    #[inline(always)]
    pub fn into_lane(self, exit: Option<usize>) -> Way {
        Way { exit, keeps_clear: self.keeps_clear || exit != self.exit, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LaneMap {
    pub link: usize,
    pub rank: usize,
    /// That of its link.
    pub length: f64,
    /// Whether a vehicle may change to another lane. It may not once a manager has been shown it.
    pub can_be_left: bool,
    /// The position from which it can be driven in.
    pub opens: f64,
    pub is_bay: bool,
    /// Whether its policy knows all about a human, and an automated vehicle, from when that enters.
    pub knows_at_once: [bool; 2],
    classes: Option<Vec<usize>>,
    /// Its junction, and its index in that one's layout. A lane that just ends has none.
    pub stop_line: Option<(usize, usize)>,
    pub ways: Vec<Way>,
    /// The lanes that lead into it, each with the movement and its length.
    pub feeders: Vec<(usize, usize, f64)>,
}

impl LaneMap {
    pub fn allows(&self, class: usize) -> bool {
        self.classes.as_ref().is_none_or(|classes| classes.contains(&class))
    }

    /// The junction at its end.
    pub fn junction(&self) -> Option<usize> {
        self.stop_line.map(|(junction, _)| junction)
    }

    pub fn way(&self, movement: usize) -> &Way {
        self.ways.iter().find(|way| way.movement == movement).unwrap_or(&self.ways[0])
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LinkMap {
    pub length: f64,
    pub speed_limit: f64,
    class_limits: Box<[(usize, f64)]>,
    /// By rank.
    pub lanes: Vec<usize>,
    pub is_ring: bool,
    /// Whether a vehicle that needs another of its lanes takes that one inside the junction before.
    pub is_tight: bool,
    /// Whether a junction leads into it.
    pub is_fed: bool,
    /// Whether the policy at its end needs its zones.
    pub is_managed: bool,
    /// Where those zones begin, if vehicles drive on the link before them.
    pub zones_start: Option<f64>,
    /// If the policy at its start has room kept for its plans: the position before which nothing may make a
    /// vehicle brake, since those behind it may be on plans.
    pub run_out: Option<f64>,
    /// If it ends at a manager on a street: the position, perhaps before its start, from which
    /// that is shown vehicles.
    pub sight: Option<f64>,
    /// Whether such a manager's sight may reach back over its end.
    pub is_in_sight: bool,
    /// The first position at which such a manager's word may make a vehicle brake.
    pub first_advice: f64,
    /// The first place where a vehicle may have to stop though nothing is ahead of it.
    pub first_gate: f64,
    pub stops: Box<[BusStop]>,
}

impl LinkMap {
    /// The first place where a vehicle may have to stop or wait though nothing is ahead of it.
    pub fn first_hold(&self) -> f64 {
        self.first_gate.lesser(self.first_advice)
    }

    #[inline]
    pub fn limit_for(&self, class: usize) -> f64 {
        let own = self.class_limits.iter().find(|(listed, _)| *listed == class);
        own.map_or(self.speed_limit, |&(_, limit)| limit)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct JunctionMap {
    /// What its policy sees.
    pub model: Model,
    /// The lane of each of its layout's lanes.
    pub lanes: Range<usize>,
    /// For each movement, those that it shares a conflict zone with.
    pub meets: Vec<MovementSet>,
    /// Whether a directive is not enough to cross: there is a road beyond, a radio or a crosswalk.
    pub needs_claims: bool,
    pub zoning: Zoning,
    /// Whether messages are sent, and whether a relay sends them for the policy.
    pub has_radio: bool,
    pub is_relayed: bool,
    /// The other junctions of its signal controller.
    pub peers: Vec<usize>,
    /// The time to allow for a message.
    pub lag: f64,
}

impl JunctionMap {
    fn new(mut model: Model, lanes: Range<usize>, has_exits: bool, (zoning, radio): Needs) -> Self {
        model.on_street = zoning.is_street();
        let channel = model.channel.as_ref().filter(|channel| !channel.is_perfect());
        let is_delayed = radio == Radio::Relayed && channel.is_some();
        let (is_relayed, has_radio) =
            (is_delayed && !zoning.is_street(), is_delayed || radio == Radio::Direct);
        let meets = |movement| model.layout.meetings(movement).iter().map(|it| it.other).collect();
        JunctionMap {
            meets: (0..model.layout.movements().len()).map(meets).collect(),
            needs_claims: has_exits || has_radio || !model.layout.crosswalks().is_empty(),
            zoning,
            has_radio,
            is_relayed,
            peers: Vec::new(),
            lag: channel.filter(|_| has_radio).map_or(0.0, |channel| channel.allowance()),
            model,
            lanes,
        }
    }

    /// One of its layout's lanes.
    #[inline(always)]
    pub fn lane(&self, index: usize) -> usize {
        assert!(index < self.lanes.len(), "the layout has no such lane");
        self.lanes.start + index
    }

    /// The lane that a movement leaves.
    pub fn lane_of(&self, movement: usize) -> usize {
        self.lanes.start + self.model.layout.movements()[movement].lane
    }
}

/// Lanes are numbered junction by junction in the order of their layouts. Then come those that just
/// end, and last the verge.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    pub lanes: Vec<LaneMap>,
    pub links: Vec<LinkMap>,
    pub junctions: Vec<JunctionMap>,
    /// The names of links and junctions; empty for a lone intersection.
    pub link_names: Vec<String>,
    pub junction_names: Vec<String>,
    /// If the whole road is a roundabout.
    pub lone_roundabout: Option<Roundabout>,
    /// Whether any junction sends messages.
    pub has_radio: bool,
    /// Whether any manager is on a street.
    pub has_streets: bool,
    /// Whether any class follows Newell's law.
    pub has_habits: bool,
    pub has_crosswalks: bool,
    pub has_stops: bool,
    has_class_limits: bool,
}

impl Map {
    /// `needs` has an entry for each junction.
    pub fn new(model: &Model, needs: &[Needs]) -> Self {
        let single = model.network.is_none().then(|| Network::single(&model.layout));
        let network = model.network.iter().chain(&single).next().expect("one or the other");
        let named = model.network.iter();
        let mut map = Map {
            lanes: Vec::new(),
            links: network.links.iter().map(|_| LinkMap::default()).collect(),
            junctions: Vec::new(),
            lone_roundabout: network.lone_roundabout().cloned(),
            has_radio: false,
            has_streets: needs.iter().any(|(zoning, _)| zoning.is_street()),
            has_habits: model.classes.iter().any(|class| class.habits.is_some()),
            has_crosswalks: model.has_crosswalks(),
            has_stops: network.links.iter().any(|link| !link.stops.is_empty()),
            has_class_limits: network.links.iter().any(|link| !link.class_limits.is_empty()),
            link_names: named.clone().flat_map(|it| &it.links).map(|it| it.name.clone()).collect(),
            junction_names: named.flat_map(|it| &it.junctions).map(|it| it.name.clone()).collect(),
        };
        map.number_lanes(network, &model.classes);
        for (index, junction) in network.junctions.iter().enumerate() {
            map.add_junction(model.at_junction(index), &junction.inbound, needs[index]);
        }
        map.find_peers(network);
        (0..map.junctions.len()).for_each(|junction| map.mark_zones(junction));
        (0..map.junctions.len()).for_each(|junction| map.mark_sight(junction));
        (0..map.links.len()).for_each(|link| map.finish_link(link));
        (0..map.junctions.len()).for_each(|junction| map.keep_run_outs(junction));
        map
    }

    fn number_lanes(&mut self, network: &Network, classes: &[VehicleClass]) {
        const UNNUMBERED: usize = usize::MAX;
        for (own, link) in self.links.iter_mut().zip(&network.links) {
            (own.length, own.speed_limit, own.is_ring) =
                (link.length, link.speed_limit, link.is_ring);
            own.class_limits = link.class_limits.as_slice().into();
            own.stops = link.stops.as_slice().into();
            own.lanes = vec![UNNUMBERED; link.lanes.len()];
        }
        let inbound =
            network.junctions.iter().flat_map(|junction| junction.inbound.iter().copied());
        let all = network
            .links
            .iter()
            .enumerate()
            .flat_map(|(link, it)| (0..it.lanes.len()).map(move |rank| LaneId { link, rank }));
        for LaneId { link, rank } in inbound.chain(all) {
            if self.links[link].lanes[rank] == UNNUMBERED {
                self.links[link].lanes[rank] = self.lanes.len();
                let (length, lane) = (network.links[link].length, &network.links[link].lanes[rank]);
                self.lanes.push(LaneMap {
                    link,
                    rank,
                    length,
                    opens: -lane.bay.map_or(length, |bay| bay.min(length)),
                    is_bay: lane.bay.is_some(),
                    knows_at_once: [true; 2],
                    classes: admitted(lane, classes),
                    ..LaneMap::default()
                });
            }
        }
        self.lanes.push(LaneMap::default());
    }

    fn add_junction(&mut self, model: Model, inbound: &[LaneId], needs: Needs) {
        let first = self.junctions.last().map_or(0, |last| last.lanes.end);
        let lanes = first..first + inbound.len();
        for (index, lane) in lanes.clone().enumerate() {
            self.lanes[lane].stop_line = Some((self.junctions.len(), index));
        }
        let mut has_exits = false;
        let zones = model.layout.crosswalks().iter().flat_map(|crosswalk| &crosswalk.zones);
        let meets_people: MovementSet = zones.map(|zone| zone.movement).collect();
        for (movement, path) in model.layout.movements().iter().enumerate() {
            let exit = path.exit.filter(|_| self.is_network()).map(|id| self.lane(id));
            let (turn, length, speed_limit) = (path.turn, path.length, path.speed_limit);
            let is_ring = |lane: usize| self.link_of(lane).is_ring;
            // One that leaves a ring of one lane crosses nobody who is on it.
            let own = self.link_of(first + path.lane);
            let circulates = own.is_ring && (own.lanes.len() == 1 || exit.is_some_and(is_ring));
            let is_alone = !meets_people.contains(movement)
                && model.layout.meetings(movement).iter().all(|it| it.kind == MeetingKind::Zip);
            let keeps_clear = !(path.may_block || circulates || is_alone);
            let way = Way { movement, turn, length, speed_limit, exit, keeps_clear };
            self.lanes[first + path.lane].ways.push(way);
            if let Some(exit) = exit {
                has_exits = true;
                self.lanes[exit].feeders.push((first + path.lane, movement, length));
                let link = &mut self.links[self.lanes[exit].link];
                link.is_fed = true;
                if let (Zoning::Kept, _) = needs {
                    link.run_out = Some(run_out(&model, link.speed_limit) - link.length);
                }
            }
        }
        let junction = JunctionMap::new(model, lanes, has_exits, needs);
        let knows_at_once = [needs.1 == Radio::Unused, !junction.has_radio];
        junction.lanes.clone().for_each(|lane| self.lanes[lane].knows_at_once = knows_at_once);
        self.has_radio |= junction.has_radio;
        self.junctions.push(junction);
    }

    fn find_peers(&mut self, network: &Network) {
        let mut controlled: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (index, junction) in network.junctions.iter().enumerate() {
            if let Some(controller) = &junction.controller {
                controlled.entry(controller).or_default().push(index);
            }
        }
        for members in controlled.values() {
            for &own in members {
                self.junctions[own].peers =
                    members.iter().copied().filter(|&it| it != own).collect();
            }
        }
    }

    /// Vehicles must be in their lanes before a manager's zones, so its bays run the whole link.
    fn mark_zones(&mut self, junction: usize) {
        let JunctionMap { model, lanes, zoning: Zoning::Kept, .. } = &self.junctions[junction]
        else {
            return;
        };
        for (lane, zones) in lanes.clone().zip(model.layout.lanes()) {
            let lane = &mut self.lanes[lane];
            let link = &mut self.links[lane.link];
            (link.is_managed, lane.opens, lane.is_bay) = (true, -link.length, false);
            if link.is_fed || zones.length() < link.length - crate::math::tolerance::DECISION {
                link.zones_start = Some(link.zones_start.unwrap_or(0.0).min(-zones.length()));
            }
        }
    }

    /// A manager on a street sees as far back along each route as a vehicle needs to keep any time.
    fn mark_sight(&mut self, junction: usize) {
        let own = &self.junctions[junction];
        let reach = |lane: usize| (lane, sight(&own.model, self.link_of(lane).speed_limit));
        let lanes = own.lanes.clone().filter(|_| own.zoning.is_street());
        let mut open: Vec<(usize, f64)> = lanes.map(reach).collect();
        for &(lane, distance) in &open {
            let link = &mut self.links[self.lanes[lane].link];
            (link.sight, link.first_advice) =
                (Some(-distance), link.first_advice.lesser(-distance));
        }
        while let Some((lane, distance)) = open.pop() {
            let LinkMap { lanes, length, .. } = self.link_of(lane).clone();
            for &(feeder, _, across) in lanes.iter().flat_map(|&lane| &self.lanes[lane].feeders) {
                let (left, link) =
                    (distance - length - across, &mut self.links[self.lanes[feeder].link]);
                if -left < link.first_advice {
                    (link.is_in_sight, link.first_advice) = (true, -left);
                    open.push((feeder, left));
                }
            }
        }
    }

    /// Where a link that leaves a manager on a street is long enough, it has a run-out too, so that
    /// vehicles can follow each other across on plans.
    fn keep_run_outs(&mut self, junction: usize) {
        let own = &self.junctions[junction];
        let lanes = own.lanes.clone().filter(|_| own.zoning.is_street());
        for exit in lanes.flat_map(|lane| &self.lanes[lane].ways).filter_map(|way| way.exit) {
            let link = &mut self.links[self.lanes[exit].link];
            let (needed, first_hold) = (run_out(&own.model, link.speed_limit), link.first_hold());
            link.run_out =
                (2.0 * needed - link.length <= first_hold).then_some(needed - link.length);
            link.is_tight &= link.run_out.is_none();
        }
    }

    fn finish_link(&mut self, link: usize) {
        let own = &mut self.links[link];
        let bays = own.lanes.iter().map(|&lane| &self.lanes[lane]).filter(|lane| lane.is_bay);
        let gates = bays.map(|bay| bay.opens).chain(own.stops.iter().map(|stop| stop.position));
        own.first_gate = gates.fold(own.zones_start.unwrap_or(0.0), f64::min);
        let can_be_left = own.lanes.len() > 1 && (!own.is_managed || own.zones_start.is_some());
        own.lanes.iter().for_each(|&lane| self.lanes[lane].can_be_left = can_be_left);
        own.is_tight = can_be_left && own.length < TIGHT_LENGTH && own.run_out.is_none();
    }

    fn lane(&self, id: LaneId) -> usize {
        self.links[id.link].lanes[id.rank]
    }

    /// Whether the model has a network, whose arrivals bring routes and whose records name links.
    pub fn is_network(&self) -> bool {
        !self.junction_names.is_empty()
    }

    /// Out of everyone's way: where trips that end in a manager's zones finish, and bus bays are.
    pub fn verge(&self) -> usize {
        self.lanes.len() - 1
    }

    pub fn link_of(&self, lane: usize) -> &LinkMap {
        &self.links[self.lanes[lane].link]
    }

    /// The road's limits for a class: on a link, and past its line by `way`, if there is one.
    #[inline(always)]
    pub fn speed_limits(&self, class: usize, link: usize, way: Option<&Way>) -> (f64, f64) {
        let link = &self.links[link];
        let across = way.map_or(link.speed_limit, |way| way.speed_limit);
        if !self.has_class_limits {
            return (link.speed_limit, across);
        }
        let (before, exit) = (link.limit_for(class), way.and_then(|way| way.exit));
        let beyond = exit.map_or(before, |exit| self.link_of(exit).limit_for(class));
        (before, across.lesser(before).lesser(beyond))
    }

    /// The vehicles and constants, which are the same at every junction.
    pub fn model(&self) -> &Model {
        &self.junctions[0].model
    }

    pub fn layout(&self, junction: usize) -> &Layout {
        &self.junctions[junction].model.layout
    }

    /// A movement's name, with its junction's if there are several.
    pub fn movement_name(&self, junction: usize, movement: usize) -> String {
        let name = self.layout(junction).movement_name(movement);
        match self.junction_names.get(junction) {
            Some(junction) => format!("{name} at {junction}"),
            None => name,
        }
    }
}

/// The classes that may use a lane, unless all may.
fn admitted(lane: &LinkLane, classes: &[VehicleClass]) -> Option<Vec<usize>> {
    if !lane.automated {
        return lane.classes.clone();
    }
    let is_listed = |class: &usize| lane.classes.as_ref().is_none_or(|it| it.contains(class));
    Some((0..classes.len()).filter(|&class| classes[class].automated).filter(is_listed).collect())
}
