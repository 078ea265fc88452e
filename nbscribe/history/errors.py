class DamagedError(Exception):
    """A checkpoint cannot be read back as it was written."""


class NoSuchCheckpointError(Exception):
    pass


class UnusableStoreError(OSError):
    """The store cannot be kept in this folder, or not for this file."""
