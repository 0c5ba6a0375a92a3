"""What engineers take from a profile."""
