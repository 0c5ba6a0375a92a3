"""Background threads that cannot die unseen."""

import threading
from collections.abc import Callable

Report = Callable[[BaseException], object]


def start_watched(name: str, work: Callable[[], object], report: Report) -> threading.Thread:
    """Run `work` in the background, and hand whatever it raises to `report`."""

    def run() -> None:
        try:
            work()
        except BaseException as error:  # noqa: BLE001 - it is raised again by whoever is told
            report(error)

    thread = threading.Thread(target=run, name=name, daemon=True)
    thread.start()
    return thread
