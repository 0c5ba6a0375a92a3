"""The files that we read. No geophysics happens here."""
