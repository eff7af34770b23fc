"""The errors that depotwise raises on purpose. Each message says what, where and what to do."""


class DepotwiseError(Exception):
    """Base class: the command line prints these without a traceback."""


class InputError(DepotwiseError, ValueError):
    """A file, a setting or an outside service cannot be used as it is."""


class PlanCheckError(DepotwiseError):
    """A solver returned a plan that breaks a rule. This is a fault in depotwise."""
