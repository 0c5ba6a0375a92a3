"""DMA channels, and a transfer that never ends."""

from array import array

import rp2

from registers import WRITE_ADDRESS_AND_START

TYPE_CHECKING = False
if TYPE_CHECKING:

    class Channel(rp2.DMA):
        """With the attributes that the stubs lack."""

        write: int
        ctrl: int
        channel: int
        registers: memoryview
else:
    Channel = rp2.DMA


class Endless:
    """A channel that a second one sends back to its first write address when its count runs out."""

    def __init__(self, request: int, into_memory: bool) -> None:
        self.dma, self._restart = Channel(), Channel()
        self._first_address = array("L", [0])
        self._control = self.dma.pack_ctrl(
            treq_sel=request,
            inc_read=False,
            inc_write=into_memory,
            bswap=into_memory,  # so that bytes lie in the order that they were clocked
            high_pri=True,
            chain_to=self._restart.channel,
        )

    def start(self, source: rp2.StateMachine, target: object, words: int) -> None:
        self.dma.config(read=source, write=target, count=words, ctrl=self._control)
        self._first_address[0] = self.dma.write
        self._restart.config(
            read=self._first_address,
            write=self.dma.registers[WRITE_ADDRESS_AND_START:],
            count=1,
            ctrl=self._restart.pack_ctrl(inc_read=False, inc_write=False, high_pri=True),
        )
        self.dma.active(True)

    def stop(self) -> None:
        for channel in (self._restart, self.dma):
            channel.ctrl = 0  # or an abort may set off the chain
            channel.active(False)
