//! Ways to group the vehicles of a lane into bubbles.
