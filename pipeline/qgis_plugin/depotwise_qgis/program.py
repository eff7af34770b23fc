"""Find the depotwise program, run it, and pass on what it says."""

from __future__ import annotations

import json
import os
import queue
import shutil
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsSettings

SETTING = "DEPOTWISE_PROGRAM"
SETTING_LABEL = "The depotwise program, or its Python (empty: the one that wrote this plug-in)"

#: QGIS sets these for its own Python, GDAL and PROJ. They would break those of depotwise.
_NOT_INHERITED = (
    *("PYTHON", "__PYVENV", "VIRTUAL_ENV", "LD_LIBRARY_PATH", "DYLD_"),
    *("GDAL_", "OGR_", "CPL_", "PROJ_", "QT_"),
)
_POLL_SECONDS = 0.1
#: After Cancel, a child that has no plan to keep gets this long to end by itself.
_GRACE_SECONDS = 10
#: A better plan is mentioned at most this often.
_PLAN_SECONDS = 2
_LINES_OF_A_CRASH = 15


class Outcome(NamedTuple):
    """The child's exit status, and the reason for it in the form's words if it is not 0."""

    status: int
    error: str


def find_program() -> list[str]:
    """Return the command that starts depotwise: by the setting, the zip's record, or the PATH."""
    chosen = str(QgsSettings().value(f"Processing/Configuration/{SETTING}") or "").strip(' "')
    record = json.loads(Path(__file__).with_name("installation.json").read_text(encoding="utf-8"))
    program = chosen or record["program"]
    if not chosen and not Path(program).is_file():
        program = shutil.which("depotwise") or program
    if not Path(program).is_file():
        raise _not_started(program, "there is no such file")
    if Path(program).name.lower().startswith("python"):
        return [program, "-P", "-m", "depotwise.pipeline"]  # -P: import nothing from this folder
    return [program]


def run_program(
    arguments: list[str],
    scratch: Path,
    feedback: QgsProcessingFeedback,
    reword: Callable[[str], str],
) -> Outcome:
    """Run depotwise to its end. Cancel asks it to stop, so that it can write the plan it has."""
    stop_file = scratch / "stop"
    command = [*find_program(), *arguments, "--progress=json", f"--stop-file={stop_file}"]
    log = _Log(feedback, reword)
    with _start(command) as child:
        try:
            deadline = None
            for stream, line in _lines(child):
                if stream is child.stdout:
                    log.take_answer(line)
                elif line:
                    log.take_event(line)
                if deadline is None and feedback.isCanceled():
                    stop_file.touch()
                    deadline = time.monotonic() + _GRACE_SECONDS
                if deadline is not None and not log.has_plan and time.monotonic() > deadline:
                    child.kill()
                    break
        except BaseException:
            child.kill()
            raise
    if child.returncode and not log.errors and not feedback.isCanceled():
        last_words = "\n".join(log.strays[-_LINES_OF_A_CRASH:])
        if not log.has_spoken:
            raise _not_started(command[0], last_words or f"exit status {child.returncode}")
        log.errors.append(
            f"depotwise ended unexpectedly, with status {child.returncode}. "
            f"It may have run out of memory.\n{last_words}"
        )
    return Outcome(child.returncode, "\n".join(log.errors))


def _start(command: list[str]) -> subprocess.Popen[bytes]:
    kept = {k: v for k, v in os.environ.items() if not k.upper().startswith(_NOT_INHERITED)}
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**kept, "PYTHONIOENCODING": "utf-8", "COLUMNS": "1000"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise _not_started(command[0], error.strerror or str(error)) from None


def _not_started(program: str, reason: str) -> Exception:
    error: Exception = QgsProcessingException(
        f"depotwise could not be started as {program}: {reason.rstrip('.')}.\n"
        "Install depotwise, and name its program under Settings > Options > Processing > "
        "Providers > depotwise."
    )
    return error


def _lines(child: subprocess.Popen[bytes]) -> Iterator[tuple[IO[bytes] | None, str]]:
    """Yield each line with its stream, and an empty one whenever the child is silent a moment."""
    lines: queue.SimpleQueue[tuple[IO[bytes], bytes]] = queue.SimpleQueue()

    def read(stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                lines.put((stream, line))

    readers = [
        threading.Thread(target=read, args=(stream,), daemon=True)
        for stream in (child.stdout, child.stderr)
    ]
    for reader in readers:
        reader.start()
    while any(reader.is_alive() for reader in readers) or not lines.empty():
        try:
            stream, line = lines.get(timeout=_POLL_SECONDS)
            yield stream, line.decode("utf-8", "replace").rstrip()
        except queue.Empty:
            yield None, ""


class _Log:
    """Shows the child's events in the dialog, and keeps what explains a failure."""

    def __init__(self, feedback: QgsProcessingFeedback, reword: Callable[[str], str]) -> None:
        self._feedback, self._reword = feedback, reword
        self._stage, self._next_plan = "", 0.0
        self.has_plan = self.has_spoken = False
        self.errors: list[str] = []
        self.strays: list[str] = []

    def take_answer(self, line: str) -> None:
        """Show the sentences of the answer. Its table needs a terminal, and is in the report."""
        if line.endswith(".") and "  " not in line:
            self._feedback.pushInfo(self._reword(line))

    def take_event(self, line: str) -> None:
        try:
            event = json.loads(line)
            kind = event["event"]
        except (ValueError, KeyError, TypeError):
            self.strays.append(line)
            return
        self.has_spoken = True
        if kind == "progress":
            self._progress(event)
        elif kind == "plan":
            self._plan(event)
        elif kind == "error":
            self.errors.append(self._reword(event["message"]))
        elif kind == "warning":
            self._feedback.pushWarning(self._reword(event["message"]))
        elif kind == "info" and not event["message"].startswith("Wrote "):  # perhaps in scratch
            self._feedback.pushInfo(self._reword(event["message"]))

    def _progress(self, event: dict[str, Any]) -> None:
        if event["stage"] != self._stage:
            self._stage = event["stage"]
            # The dialog's label would take a region called "<b>" for markup.
            self._feedback.setProgressText(self._stage.replace("<", "‹").replace(">", "›"))
        self._feedback.setProgress(100 * event["done"] / event["total"] if event["total"] else 0)

    def _plan(self, event: dict[str, Any]) -> None:
        self.has_plan = True
        if event["objective"] is not None and time.monotonic() >= self._next_plan:
            self._next_plan = time.monotonic() + _PLAN_SECONDS
            case = ", ".join(filter(None, (event["region"], event["variant"])))
            where = f" ({case})" if case else ""
            self._feedback.pushInfo(f"Best plan so far{where}: {event['objective']:,.2f}")
