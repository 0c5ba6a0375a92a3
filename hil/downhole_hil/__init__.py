"""Simulated ground and hardware beneath the real drivers, and checks for a real board."""
