"""Weighted rates less a price on power: the ascent and the search behind every objective but max-min.

docs/theory/priced-search.md has the method and its proofs.
"""
