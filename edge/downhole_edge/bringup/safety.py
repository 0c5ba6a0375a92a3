"""What in a rig.toml could hurt someone."""

from downhole_edge.config import RigConfig

LAST_PULLED_HIGH = 8  # GPIO 0 to 8 of a Pi power up pulled high, and 9 to 27 pulled low


def firing_warnings(config: RigConfig) -> list[str]:
    """A warning for each hammer or solenoid on a pin that is high while the Pi boots."""
    pins = [config.hammers.left_pin, config.hammers.right_pin] if config.hammers else []
    pins += [each.pin for each in config.sasw.solenoid] if config.sasw else []
    return [
        f"The hammer or solenoid on GPIO {pin} can fire by itself while the Pi boots, because "
        f"GPIO 0 to {LAST_PULLED_HIGH} power up high. Move it to a free pin from 12 to 27, with a "
        "4.7 kΩ pull-down. Until then, disarm it before every boot."
        for pin in pins
        if pin is not None and pin <= LAST_PULLED_HIGH
    ]
