"""Summaries become charts, which know no plotting library, and charts become PDF and PNG."""
