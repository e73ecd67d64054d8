"""Verify a results folder from its own files. docs/audit.md lists the checks."""
