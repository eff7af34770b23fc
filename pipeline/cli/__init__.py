"""The `depotwise` command. Nothing slow is imported until the arguments have been read."""

import atexit
import gc
import sys
from collections.abc import Sequence

from .arguments import Request, parse

BAD_INPUT = 2
INTERRUPTED = 130
#: Imports make a million objects that stay. Searching them for cycles at every 700 wastes time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if arguments is None:  # The process is ours alone.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    request = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        return _run(request)
    except KeyboardInterrupt:
        text = "Interrupted. Earlier results are as they were."
        if request.as_json:
            from .json_lines import emit

            emit("info", message=text)
        else:
            print(text, file=sys.stderr)
        return INTERRUPTED


def _run(request: Request) -> int:
    from ...config.errors import DepotwiseError, InputError
    from ...config.messages import log
    from .commands import COMMANDS
    from .reporting import reporting
    from .stopping import watching

    with reporting(as_json=request.as_json):
        try:
            with watching(request.stop_file) as stop:
                return COMMANDS[request.command](request, stop)
        except DepotwiseError as error:
            log.error("%s", error, extra={"error": error})
            return BAD_INPUT if isinstance(error, InputError) else 1
        except MemoryError as error:
            log.error("out of memory. Use a smaller map, or --region.", extra={"error": error})
            return BAD_INPUT
