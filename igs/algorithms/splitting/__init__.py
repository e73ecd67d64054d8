"""Rate splitting for two users. `method` and `answers` make `rs-pgs` and `rs-igs`, and the rest are their two proofs.

The proofs are for one antenna and separate budgets. See docs/theory/rate-splitting.md.

Both take a `Scenario` of N channels, `weights` (N, 2) whose rows are α over its largest entry, and an `objective`:
"max-min", which is min R_k/a_k, or "sum-rate", which is Σ a_k·R_k. The sum rate may have `least_rates` (2,), in
bit/s/Hz. The caller has checked these values.

- `proper_optimum.solve` finds the best design with proper signals, and proves a bound on all such designs. It returns
  an `Optima`: each user's total and common power, the value, the bound, a status code, and the trace.
- `capacity.capacity_bound` returns (N,) values that no code exceeds, whatever its signals and its receivers. By
  default they hold with time sharing too. With `time_sharing=False` they are tighter under distortion, and do not.

A bound on min R_k/a_k also bounds the max-min objective with the profile `psinr`, which is never larger.
"""
