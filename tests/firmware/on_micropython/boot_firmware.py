"""What a Pico does when it is powered."""

import bus  # noqa: F401

import main  # noqa: F401
