"""Time sharing: the linear program over slots, and how a kernel returns a schedule. See docs/theory/time-sharing.md."""
