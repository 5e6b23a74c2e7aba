//! Fixed-time, actuated and max-pressure traffic signals.
