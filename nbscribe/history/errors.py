class DamagedError(Exception):
    """A checkpoint cannot be read back as it was written."""


class NoSuchCheckpointError(Exception):
    pass
