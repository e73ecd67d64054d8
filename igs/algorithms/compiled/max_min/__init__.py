"""The local ascent and the branch and bound for the max-min objective. docs/optimum.md has the proofs."""
