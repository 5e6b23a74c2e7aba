//! Stored results: Parquet, summaries, statistics and exports.
