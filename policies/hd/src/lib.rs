//! Tallapragada and Cortés's hierarchical-distributed coordination.
