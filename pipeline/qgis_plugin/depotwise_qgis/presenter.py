"""Bring results into the open project."""

from __future__ import annotations

import html
import itertools
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

#: Marks the groups that hold a study, and keeps the path of its report.
REPORT_PROPERTY = "depotwise/report"


class Presenter(QObject):
    """Lives in the main thread, which alone may change the project, and takes calls from any.

    Processing's own way to load results is of no use here. It knows no groups, and it drops the
    results of a run that was cancelled.
    """

    _asked = pyqtSignal(object)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._asked.connect(self._do)

    def show_study(self, project: Any, folder: Path) -> None:
        """Add the groups of the study's own project, and offer its report."""
        self._asked.emit(lambda: self._show_study(project, folder))

    def show_tables(self, project: Any, title: str, files: Mapping[str, Path]) -> None:
        """Add a group of tables, each under its name."""
        self._asked.emit(lambda: _add_tables(project, title, files))

    @pyqtSlot(object)
    def _do(self, work: Callable[[], None]) -> None:
        work()

    def _show_study(self, project: Any, folder: Path) -> None:
        links = {"the report": folder / "report.html", "the folder": folder}
        if (folder / "plan.qgz").exists():
            was_empty = not project.mapLayers()
            group = _add_study(project, folder / "plan.qgz")
            group.setCustomProperty(REPORT_PROPERTY, str(links["the report"]))
            for node in group.findLayers():
                _link_report(node.layer(), links["the report"])
            if was_empty and self._iface is not None:
                self._zoom_to(group)
        if self._iface is not None:
            offer = " or ".join(
                f'<a href="{html.escape(_url(path))}">{words}</a>' for words, path in links.items()
            )
            self._iface.messageBar().pushMessage("depotwise", f"Open {offer}.", duration=0)

    def _zoom_to(self, group: Any) -> None:
        canvas = self._iface.mapCanvas()
        for node in group.findLayers()[:1]:  # the sites
            extent = canvas.mapSettings().layerExtentToOutputExtent(
                node.layer(), node.layer().extent()
            )
            extent.scale(1.15)
            canvas.setExtent(extent)


def _add_study(project: Any, path: Path) -> Any:
    """Copy a project's layer tree, with its styles and filters, into a new group of `project`."""
    source = QDomDocument()
    with zipfile.ZipFile(path) as archive:
        source.setContent(archive.read(path.with_suffix(".qgs").name))
    top = source.documentElement()
    if not project.mapLayers():
        crs = core.QgsCoordinateReferenceSystem()
        crs.readXml(top.firstChildElement("projectCrs"))
        project.setCrs(crs)

    # A layer definition holds the same two parts as a project, under other names.
    definition = QDomDocument()
    root = definition.appendChild(definition.createElement("qlr"))
    root.appendChild(definition.importNode(top.firstChildElement("layer-tree-group"), True))
    layers = definition.importNode(top.firstChildElement("projectlayers"), True).toElement()
    layers.setTagName("maplayers")
    root.appendChild(layers)

    for earlier in project.layerTreeRoot().children():
        if earlier.customProperty(REPORT_PROPERTY):  # Two plans at once could not be read.
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
    group = _new_group(project, top.firstChildElement("title").text() or "Study")
    context = core.QgsReadWriteContext()
    context.setPathResolver(core.QgsPathResolver(str(path)))
    core.QgsLayerDefinition.loadLayerDefinition(definition, project, group, context)
    for node in group.findLayers():
        if isinstance(node.layer(), core.QgsVectorLayer):
            node.layer().setReadOnly(True)  # An edit here would reach no later run.
        node.setExpanded(node.isVisible() and node.parent().name() != "Context")
    return group


def _link_report(layer: Any, report: Path) -> None:
    """Keep the link among the layer's metadata, where it outlasts the message bar."""
    metadata = layer.metadata()
    metadata.addLink(core.QgsAbstractMetadataBase.Link("Report", "WWW:LINK", _url(report)))
    layer.setMetadata(metadata)


def _add_tables(project: Any, title: str, files: Mapping[str, Path]) -> None:
    group = _new_group(project, title)
    for name, path in files.items():
        layer = core.QgsVectorLayer(str(path), name, "ogr")
        if layer.isValid():
            project.addMapLayer(layer, False)
            group.addLayer(layer)


def _new_group(project: Any, title: str) -> Any:
    root = project.layerTreeRoot()
    taken = {child.name() for child in root.children()}
    names = (title if number == 1 else f"{title} ({number})" for number in itertools.count(1))
    return root.insertGroup(0, next(name for name in names if name not in taken))


def _url(path: Path) -> str:
    return bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode("ascii")
