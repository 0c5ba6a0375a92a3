"""Simulated ground, and the waves that a blow sends through it."""
