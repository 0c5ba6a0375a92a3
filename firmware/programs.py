"""The PIO programs. Every time that enters a travel time is counted here, in clock cycles."""

import rp2
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import (
        clear,
        in_,
        irq,
        jmp,
        label,
        mov,
        nop,
        null,
        osr,
        out,
        pin,
        pins,
        pull,
        set,
        wait,
        wrap,
        wrap_target,
        x,
        x_dec,
        y,
        y_dec,
    )

CYCLES_PER_PERIOD = const(254)  # of `time_period`, in one period of the ADC


@rp2.asm_pio(autopush=True, push_thresh=32, fifo_join=rp2.PIO.JOIN_RX)
def time_period() -> None:
    """One word an ADC period: 31 looks at the trigger, then whether DRDY fell when it was due.

    Look j is 5 + 8j cycles after DRDY. If DRDY fails to come, the period ends anyway, so a missed
    DRDY spoils a sample and never shifts the count.
    """
    wrap_target()
    label("start")
    irq(4)
    set(x, 30)
    label("look")
    in_(pins, 1)
    jmp(x_dec, "pause")
    set(y, 4)
    jmp(pin, "watch")
    label("astray")  # DRDY was already low, or stayed high
    in_(null, 1)
    jmp("start")
    label("pause")
    jmp("look")[5]
    label("high")
    jmp(y_dec, "watch")
    jmp("astray")
    label("watch")
    jmp(pin, "high")
    in_(x, 1)  # x has counted down past zero, and is all ones
    wrap()


@rp2.asm_pio(
    sideset_init=[rp2.PIO.OUT_LOW, rp2.PIO.OUT_HIGH],  # SCLK and CS
    autopush=True,
    push_thresh=32,
)
def read_frame() -> None:
    """Each period: a frame from the ADC in SPI mode 1, then that period's mark.

    It is first given the frame's bits less one, and from then on the marks, so what it puts out is
    already in the order of a block. SCLK is an eighth of the system clock.
    """
    irq(clear, 4).side(0b10)
    pull().side(0b10)
    mov(y, osr).side(0b10)
    wrap_target()
    wait(1, irq, 4).side(0b10)  # type: ignore[arg-type]  # the stubs know irq only as a function
    mov(x, y).side(0b00)[2]
    label("bit")
    nop().side(0b01)[3]
    nop().side(0b00)[1]
    in_(pins, 1).side(0b00)  # late, for the input synchroniser is two cycles behind the pin
    jmp(x_dec, "bit").side(0b00)
    pull().side(0b10)
    in_(osr, 32).side(0b10)
    wrap()


@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW, autopush=True, push_thresh=8, autopull=True, pull_thresh=8)
def serve_spi() -> None:
    """The Pi's peripheral, in mode 0. The chip's own would need CS lifted after every byte.

    Each bit goes out as soon as the last is taken, which gives it most of a clock to settle.
    """
    out(pins, 1)
    wait(0, pin, 1)
    wait(1, pin, 1)
    in_(pins, 1)
