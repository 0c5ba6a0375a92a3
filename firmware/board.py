"""How the front end is wired: GPIO numbers on a Pico or a Pico 2."""

from micropython import const

SYSTEM_HZ = const(125_000_000)

ADC_SCLK = const(2)
ADC_CS = const(3)  # next to SCLK, as PIO drives the two together
ADC_DIN = const(4)
ADC_DOUT = const(5)
ADC_DRDY = const(6)
TRIGGER = const(7)  # to ground; pulled up, because an RP2350's pull-downs stick (erratum E9)

PI_MOSI = const(10)
PI_SCLK = const(11)  # next to MOSI, as PIO reads the two together
PI_MISO = const(12)
PI_CS = const(13)

UART_TX = const(16)
UART_RX = const(17)
RS485_DRIVE = const(18)
BAUD = const(3_000_000)

# Jumpers to ground. With none, the link is SPI.
USE_USB = const(20)
USE_RS485 = const(21)
MAINTENANCE = const(22)  # start nothing, so that mpremote can get in
