"""What the rig tells of its sounding: the heartbeat, and the list of depths."""

from downhole.wire.messages import DepthRow, Depths, Status, Undoable
from downhole_edge.config import RigConfig
from downhole_edge.operation.logbook import Logbook

CORRECTIONS = ("adjust", "shift", "confirm", "undo", "resume")  # the first release has none
MOST_ROWS = 300  # the latest; with their doubts they stay within the size of a message
MOST_DOUBTS = 2


def status(config: RigConfig, book: Logbook) -> Status:
    state, method, stay = book.state, book.method, book.stay
    info, last = state.sounding, state.finished and state.finished.sounding
    return Status(
        online=True,
        sounding=info,
        depth_m=state.depth_m if info else None,
        depth_step_m=method.step_m,
        side=state.side if info else None,
        depth_complete=bool(stay and stay.complete),
        blow_count=state.blow_count,
        discarded=state.discarded,
        can=(*(("tap",) if config.sasw else ("fire",) * bool(config.hammers)), *CORRECTIONS),
        offset_m=info.offset_m if info else config.sounding.offset_m,
        first_depth_m=config.sounding.first_depth_m,
        sides=method.sides,
        switch_sides=method.switch_sides,
        hammers=config.hammer_sides,
        blows_here=len(stay.blows) if stay else 0,
        question=stay.question if stay else None,
        undo=Undoable(state.changes[-1].id, state.changes[-1].text) if state.changes else None,
        resumable=last.name if last else None,
    )


def depths(book: Logbook) -> Depths | None:
    info = book.state.sounding
    if info is None or info.kind != "downhole":
        return None
    rows = [
        DepthRow(
            stay.depth_m,
            tuple(each.id for each in stay.blows),
            stay.complete,
            stay.doubts[:MOST_DOUBTS],
            stay.vs_mps,
            stay.question,
        )
        for stay in book.stays.all[-MOST_ROWS:]
    ]
    return Depths(sounding_id=info.id, sounding=info.name, rows=tuple(rows))
