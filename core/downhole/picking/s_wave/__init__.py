"""The S wave: one wavelet followed down the hole and timed. `hole` joins the steps."""
