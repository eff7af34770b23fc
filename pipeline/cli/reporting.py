"""Send a command's messages and progress to a person's terminal, or to another program."""

import io
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ...config.messages import Listener, listening, logger


@contextmanager
def reporting(*, as_json: bool) -> Iterator[None]:
    """Show the notices and the progress of whatever runs inside the block."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A legacy console cannot show every site name.
    handler, listener = _audience(as_json)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with listening(listener):
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _audience(as_json: bool) -> tuple[logging.Handler, Listener]:
    if as_json:
        from . import json_lines

        return json_lines.Notices(), json_lines.stage
    from . import terminal

    return terminal.Notices(), terminal.stage
