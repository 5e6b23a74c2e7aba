//! Scenario files: schema, units, layouts, demand and sweeps.
