"""The second stage of the proofs for two users: branch and bound on the Bernstein coefficients of the rates.

docs/theory/bernstein-search.md has the method and its proofs.
"""
