"""Keeping each blow on disk until a host has it."""
