//! The state of the road: lanes, vehicles, their places in the lanes, and their routes.

mod approach;
mod call;
mod car;
mod holdups;
mod human;
mod itinerary;
mod lane;
mod map;
mod names;
mod offer;
mod place;
mod road;
mod shadowing;
mod spillback;
mod standing;
mod trail;
mod trip;
mod turn;
mod waking;

pub(crate) use call::{Booking, Call, Word};
pub(crate) use car::{Ahead, Car, Hold, Landmark, Planned};
use holdups::Holdups;
use human::Human;
pub(crate) use itinerary::Itinerary;
pub(crate) use lane::{Forecast, LaneState};
pub(crate) use map::{JunctionMap, Map, Way, Zoning};
pub use names::Handle;
pub(crate) use names::{PlaceId, Slot, store};
pub use offer::Offer;
pub(crate) use place::{Order, Permit, Place, Stage, Steering};
pub(crate) use road::Road;
use trail::Trail;
pub(crate) use trip::{Journey, Trip};
use turn::Turn;
pub(crate) use waking::Watch;
