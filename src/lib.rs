//! junctura
