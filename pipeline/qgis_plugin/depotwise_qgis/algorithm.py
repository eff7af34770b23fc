"""What the three algorithms share: a form in, a scenario out, and depotwise run on it."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtGui import QIcon

from .form import Entry, Parameters, is_blank, parameter_for, read_form, scenario_keys
from .layers import Copy, copy_shapes, copy_table
from .presenter import Presenter
from .program import Outcome, run_program
from .scenario import scenario_text
from .wording import Wording

ICON = str(Path(__file__).with_name("icon.svg"))


class Job:
    """One run of an algorithm.

    Attributes:
        keys: The scenario, without the layers.
        copies: The file that each layer was copied to, by the scenario's key for it.
        scratch: A folder that lasts as long as the run.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        parameters: Parameters,
        context: Any,
        feedback: Any,
        scratch: Path,
    ) -> None:
        self._algorithm = algorithm
        self.parameters, self.context, self.feedback = parameters, context, feedback
        self.scratch = scratch
        self.keys = scenario_keys(algorithm, algorithm.form, parameters, context)
        self.copies: dict[str, Copy] = {}

    def copy_layers(self, *, key: str = "") -> None:
        """Copy each layer of the form into the scratch folder."""
        sources = self._algorithm.sources
        for entry, source in sources:
            if entry.kind == "table":
                path = self.scratch / f"{entry.key}.csv"
                placed = entry.key != "pairs"  # A layer of pairs may well be drawn as lines.
                copy = copy_table(source, path, self.context, self.feedback, key=key, placed=placed)
            elif entry.kind == "areas":
                copy = copy_shapes(source, self.scratch / f"{entry.key}.geojson", self.context)
            elif "roads" in self.keys:
                raise core.QgsProcessingException(f"Give “Road map” or “{entry.label}”, not both.")
            else:
                copy = copy_shapes(source, self.scratch / "roads.geojson", self.context)
            self.copies[entry.key] = copy
        if any(feature.hasGeometry() for feature in self.copies["sites"].features.values()):
            for column in ("lat", "lon"):  # The points hold the positions.
                self.keys.get("column", {}).pop(column, None)

    def scenario(self, folder: Path, more: str = "") -> str:
        """Return the text of the scenario, for a file in `folder`."""
        files = {key: copy.path for key, copy in self.copies.items()}
        return scenario_text({**files, **self.keys}, folder) + more

    def run(self, output: Path, more: str = "") -> Outcome:
        """Run depotwise. All that the user typed reaches it in a file, and none as an argument."""
        scenario = self.scratch / "scenario.toml"
        scenario.write_text(self.scenario(self.scratch / "anywhere", more), encoding="utf-8")
        arguments = [self._algorithm.command, str(scenario), f"--output={output}"]
        reword = Wording(self._algorithm.form, list(self.copies.values()), scenario)
        return run_program(arguments, self.scratch, self.feedback, reword)

    def succeeds(self, output: Path) -> bool:
        """Run depotwise, and raise its error. Return False if the user cancelled."""
        outcome = self.run(output)
        if outcome.error:
            raise core.QgsProcessingException(outcome.error)
        return outcome.status == 0


class Algorithm(core.QgsProcessingAlgorithm):
    """A form for one of depotwise's commands. A subclass adds the outputs, and does the `work`."""

    #: The algorithm's id in Processing, its name in the toolbox, and depotwise's command.
    identifier = title = command = ""
    summary = ""
    keywords = ""

    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self.presenter = presenter
        self.form = read_form(self.command)
        self.sources: list[tuple[Entry, Any]] = []

    def add_outputs(self) -> None:
        raise NotImplementedError

    def work(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)(self.presenter)

    def name(self) -> str:
        return self.identifier

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.summary

    def tags(self) -> list[str]:
        return self.keywords.split(",")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def initAlgorithm(self, _configuration: Any = None) -> None:
        for entry in self.form:
            self.addParameter(parameter_for(entry))
        self.add_outputs()

    def add_load_switch(self) -> None:
        label = "Open the results in the project"
        self.addParameter(core.QgsProcessingParameterBoolean("LOAD", label, True))

    def wants_loading(self, job: Job) -> bool:
        is_asked = self.parameterAsBool(job.parameters, "LOAD", job.context)
        return bool(is_asked) and job.context.project() is not None

    def prepareAlgorithm(self, parameters: Parameters, context: Any, _feedback: Any) -> bool:
        """Take hold of the layers, which only the thread that owns them may do."""
        self.sources = []
        for entry in self.form:
            is_wanted = entry.name == "SITES" or not is_blank(parameters.get(entry.name))
            if entry.is_layer and is_wanted:
                source = self.parameterAsSource(parameters, entry.name, context)
                if source is None:
                    raise core.QgsProcessingException(
                        f"“{entry.label}” cannot be opened as a layer."
                    )
                self.sources.append((entry, source))
        return True

    def processAlgorithm(self, parameters: Parameters, context: Any, feedback: Any) -> Any:
        feedback = feedback or core.QgsProcessingFeedback()
        try:
            with tempfile.TemporaryDirectory(prefix="depotwise-") as scratch:
                return self.work(Job(self, parameters, context, feedback, Path(scratch)))
        except OSError as error:
            failure = (
                f"{error.filename or 'A file'} cannot be written ({error.strerror}). Close any "
                "program that holds it open, free some space, or choose another output."
            )
        except core.QgsProcessingException as error:
            failure = str(error)
        finally:
            self.sources = []
        raise core.QgsProcessingException(failure)
