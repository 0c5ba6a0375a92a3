"""A folder of records, and where each of its channels was."""
