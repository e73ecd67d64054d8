"""Speed as ratios to a fair peer in the same run. docs/performance.md has the figures."""
