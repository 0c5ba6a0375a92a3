"""The report: one document, as HTML or PDF."""
