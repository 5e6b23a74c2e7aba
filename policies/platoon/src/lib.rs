//! Exhaustive platoon service with exact bookings.
