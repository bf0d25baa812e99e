"""The peer's faults and our own are different types."""


class LanguageError(ValueError):
    """What was received breaks the language (3.16.1.1 a) or the coding of SUBSET-036."""

    def __init__(self, cause: str, variable: str | None = None, bit: int | None = None) -> None:
        super().__init__(f"{variable} at bit {bit}: {cause}" if variable else cause)
        self.variable = variable
        self.bit = bit


class VersionError(LanguageError):
    """The system version number X is neither 1 nor 2, so nothing more can be read (3.17.3.3)."""


class EncodeError(ValueError):
    """What we were asked to send cannot be written in the language."""
