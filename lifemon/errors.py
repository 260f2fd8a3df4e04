"""The errors that lifemon raises on purpose. Their text is written for a test engineer."""


class LifemonError(Exception):
    """Something could not be done. A command exits with status 1."""

    def __init__(self, what: str = "", hint: str = "") -> None:
        """The `hint` names what to type in a terminal. A page shows only `what`."""
        super().__init__(f"{what} {hint}" if hint else what)
        self.what = what


class InputError(LifemonError, ValueError):
    """The usage, configuration or data are wrong. A command exits with status 2."""


class FieldError(InputError):
    """One part of a request is wrong: an option in a terminal, and a key in JSON."""

    def __init__(self, what: str, field: str) -> None:
        super().__init__(what, f"The option for that is --{field.replace('_', '-')}.")
        self.field = field


class ClosedError(InputError):
    def __init__(self, test: str) -> None:
        super().__init__(f"The test {test} is closed.", f"`lifemon reopen {test}` resumes it.")


class AlreadyRunningError(LifemonError):
    """Another daemon has the database."""


class NoFitError(LifemonError, ValueError):
    """The data hold no estimate, for the reason given."""
