"""The files that we read and write. No geophysics happens here."""
