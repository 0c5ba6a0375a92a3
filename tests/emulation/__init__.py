"""The firmware on real MicroPython on an emulated RP2040, under the real driver: `make emulate`."""
