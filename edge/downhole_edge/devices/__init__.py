"""The Pi and what hangs on its pins: hammers and the depth encoder."""
