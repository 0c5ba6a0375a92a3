"""The simulated Pi, converter and front end, on a virtual clock."""
