"""Speed as ratios to a fair peer in the same run. docs/findings/performance.md has the figures."""
