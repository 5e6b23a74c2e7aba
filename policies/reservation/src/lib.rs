//! First-come reservations and the all-way stop.
