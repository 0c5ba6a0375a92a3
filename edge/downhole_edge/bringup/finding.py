"""What the doctor says about one part of a rig."""

from dataclasses import dataclass
from typing import Literal

Level = Literal["ok", "warning", "fault"]  # a rig works with a warning, and not with a fault


@dataclass(frozen=True)
class Finding:
    subject: str
    level: Level
    text: str  # which names the mend, unless all is well

    @property
    def is_fault(self) -> bool:
        return self.level == "fault"
