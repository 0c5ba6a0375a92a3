"""From SPI bytes and GPIO edges to triggered records."""
