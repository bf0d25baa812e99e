"""The one error that a driver raises."""


class DeviceError(RuntimeError):
    """A device is absent, is claimed twice or does not answer as it should."""
