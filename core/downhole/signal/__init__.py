"""Plain functions on sampled traces. Time runs along the last axis."""
