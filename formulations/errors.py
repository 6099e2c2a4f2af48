"""The errors that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the way out."""


class Declined(InputError):
    """A solver does not take this instance. The message says why."""


class InvalidCertificate(Exception):
    """Ends a check. The message is a clause that says what is wrong."""

    @property
    def sentence(self) -> str:
        return f"The certificate is invalid: {self}."
