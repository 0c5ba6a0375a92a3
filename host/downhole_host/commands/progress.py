"""The waveform method at the terminal, where it takes long enough to need watching."""

from downhole_host.analysis.waveform_fit import Problem
from downhole_host.presentation.printing import with_progress
from downhole_host.waveform.outcome import Inversion

STEPS = 100


def invert_with_progress(problem: Problem) -> Inversion:
    steps = with_progress(range(STEPS), STEPS, "Fitting the waveforms")
    shown = next(steps)

    def advance(share: float) -> None:
        nonlocal shown
        while shown < min(share, 1) * STEPS:
            shown = next(steps, STEPS)

    found = problem.solve(advance)
    advance(1.0)
    return found
