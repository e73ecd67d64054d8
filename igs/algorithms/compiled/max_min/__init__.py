"""The local ascent and the branch and bound for the max-min objective. docs/theory/optimum.md has the proofs."""
