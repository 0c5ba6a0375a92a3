"""Waveform files: a file a format, and `recognise` to tell them apart."""
