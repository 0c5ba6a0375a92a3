"""The nouns: what was measured, where, and what is made of it."""
