"""Discrete inputs: the points that a design sends, and the rates that they reach."""
