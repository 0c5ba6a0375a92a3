"""Taking the depth from the encoder."""

from downhole_edge.operation.logbook import Logbook

STILL_S = 0.3  # the encoder's depth is taken once it has stood this long
MOVED_M = 0.02  # less is not followed at all
CREEP_M = 0.08  # less is the rods relaxing: it keeps the side, and a depth that has a blow


def follow(book: Logbook, measured_m: float, is_recording: bool) -> bool:
    """Returns whether the sounding's depth changed."""
    state = book.state
    moved_m = abs(measured_m - state.depth_m)
    is_creep = moved_m < min(CREEP_M, book.method.step_m / 4)
    is_held = is_creep and (state.struck_here or is_recording)
    if state.sounding is None or moved_m <= MOVED_M or is_held:
        return False
    book.move_to(round(measured_m, 3), state.side if is_creep else None)
    return True
