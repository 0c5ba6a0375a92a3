"""The two ways a job can fail that a person can mend."""


class DownholeError(Exception):
    """The rig, the disk or the network failed. The message names the cause and the mend."""


class InputError(DownholeError, ValueError):
    """A file or a setting is wrong. The message names the file, the place, the cause, the mend."""
