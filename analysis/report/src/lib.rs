//! The self-contained HTML report and its SVG charts.
