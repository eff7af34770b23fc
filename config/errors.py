"""The errors that depotwise raises on purpose. Each message says what, where and what to do."""

import os


class DepotwiseError(Exception):
    """Base class: the command line prints these without a traceback."""


class InputError(DepotwiseError, ValueError):
    """A file, a setting or an outside service cannot be used as it is.

    The message is complete by itself. The attributes repeat its place for programs, and are None
    where they do not apply. Of several faults in one message, they give the first.

    Attributes:
        file: The file at fault.
        row: Its row or line, counted from 1 as a spreadsheet or an editor shows it.
        key: The scenario key or the column at fault.
    """

    def __init__(
        self,
        *message: object,
        file: str | os.PathLike[str] | None = None,
        row: int | None = None,
        key: str | None = None,
    ) -> None:
        super().__init__(*message)
        self.file = None if file is None else os.fspath(file)
        self.row = row
        self.key = key


class PlanCheckError(DepotwiseError):
    """A solver returned a plan that breaks a rule. This is a fault in depotwise."""
