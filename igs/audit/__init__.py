"""Verify a results folder from its own files. docs/guides/audit.md lists the checks."""
