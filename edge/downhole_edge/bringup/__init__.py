"""Checking a new rig, and measuring its delay."""
