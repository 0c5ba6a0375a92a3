"""Borehole SASW (Kalinski & Stokoe): stiffness behind the wall, and against stress."""
