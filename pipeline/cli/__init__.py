"""The `depotwise` command. Nothing slow is imported until the arguments have been read."""

import sys
from collections.abc import Sequence

from .arguments import parse

BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    request = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        from ...config.errors import DepotwiseError, InputError
        from . import commands, terminal

        with terminal.reporting():
            try:
                return commands.COMMANDS[request.command](request)
            except DepotwiseError as error:
                terminal.say(f"Error: {error}", style="red")
                return BAD_INPUT if isinstance(error, InputError) else 1
            except MemoryError:
                terminal.say("Error: out of memory. Use a smaller map, or --region.", style="red")
                return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted. Earlier results are as they were.", file=sys.stderr)
        return INTERRUPTED
