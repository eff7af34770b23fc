"""Bring results into the open project."""

from __future__ import annotations

import html
import itertools
import re
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core
from qgis.PyQt.QtCore import QObject, QThreadPool, QTimer, QUrl, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

#: Marks the groups that hold a study, and keeps the path of its report.
REPORT_PROPERTY = "depotwise/report"
#: The group behind geocoded points, and its mark. Each run replaces the one before.
_STREETS, _STREETS_PROPERTY = "Streets and places", "depotwise/streets"
#: How long to wait for tasks in the background before their results are opened.
_PATIENCE_MS = 3000


class _Source(NamedTuple):
    """A project that depotwise wrote: its path, its root element, and its coordinate system."""

    path: Path
    top: Any
    crs: Any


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

    def show_streets(self, project: Any, path: Path) -> None:
        """Add the context of a map's project, below all other layers."""
        self._asked.emit(lambda: self._show_streets(project, path))

    def show_tables(self, project: Any, title: str, files: Mapping[str, Path]) -> None:
        """Add a group of tables, each under its name."""
        self._asked.emit(lambda: _add_tables(project, title, files))

    @pyqtSlot(object)
    def _do(self, work: Callable[[], None]) -> None:
        # QGIS can deadlock if two threads open one GeoPackage, as a model's next step may do now.
        QThreadPool.globalInstance().waitForDone(_PATIENCE_MS)
        work()

    def _show_study(self, project: Any, folder: Path) -> None:
        links = {"the report": folder / "report.html", "the folder": folder}
        if (folder / "plan.qgz").exists():
            source = _read_project(folder / "plan.qgz")
            group = self._framed(project, source, lambda: _add_study(project, source))
            group.setCustomProperty(REPORT_PROPERTY, str(links["the report"]))
            for node in group.findLayers():
                _link_report(node.layer(), links["the report"])
        if self._iface is not None:
            offer = " or ".join(
                f'<a href="{html.escape(_url(path))}">{words}</a>' for words, path in links.items()
            )
            self._iface.messageBar().pushMessage("depotwise", f"Open {offer}.", duration=0)

    def _show_streets(self, project: Any, path: Path) -> None:
        source = _read_project(path)
        self._framed(project, source, lambda: _add_streets(project, source))

    def _framed(self, project: Any, source: _Source, add: Callable[[], Any]) -> Any:
        """Add layers. A new project takes the source's coordinate system and view.

        A project is new if it has no map yet, or is unsaved and in the degrees of its first layer.
        """
        is_new = not any(layer.isSpatial() for layer in project.mapLayers().values())
        crs = project.crs()
        is_new |= not crs.isValid() or (crs.isGeographic() and not project.fileName())
        group = add()

        def frame() -> None:
            project.setCrs(source.crs)
            if self._iface is not None:
                extent = source.top.firstChildElement("mapcanvas").firstChildElement("extent")
                sides = ("xmin", "ymin", "xmax", "ymax")
                corners = [float(extent.firstChildElement(side).text()) for side in sides]
                self._iface.mapCanvas().setExtent(core.QgsRectangle(*corners))
                self._iface.mapCanvas().refresh()

        if is_new:
            frame()
            # When it is next idle, QGIS gives a project the coordinate system of its first layer.
            QTimer.singleShot(0, frame)
        return group


def _read_project(path: Path) -> _Source:
    document, crs = QDomDocument(), core.QgsCoordinateReferenceSystem()
    with zipfile.ZipFile(path) as archive:
        document.setContent(archive.read(path.with_suffix(".qgs").name).decode("utf-8"))
    crs.readXml(document.documentElement().firstChildElement("projectCrs"))
    return _Source(path, document.documentElement(), crs)


def _copy_layers(project: Any, source: _Source, tree: Any, group: Any) -> dict[str, str]:
    """Copy a branch of a layer tree, with its styles and filters. Return each layer's new id."""
    old = [entry.attribute("id") for entry in _elements(tree, "layer-tree-layer")]
    # A layer definition holds the same two parts as a project, under other names.
    definition = QDomDocument()
    root = definition.appendChild(definition.createElement("qlr"))
    root.appendChild(definition.importNode(tree, True))
    layers = root.appendChild(definition.createElement("maplayers"))
    for layer in _elements(source.top, "maplayer"):
        if layer.firstChildElement("id").text() in old:
            layers.appendChild(definition.importNode(layer, True))
    context = core.QgsReadWriteContext()
    context.setPathResolver(core.QgsPathResolver(str(source.path)))
    core.QgsLayerDefinition.loadLayerDefinition(definition, project, group, context)
    for node in group.findLayers():
        if isinstance(node.layer(), core.QgsVectorLayer):
            node.layer().setReadOnly(True)  # An edit here would reach no later run.
        node.setExpanded(node.isVisible() and node.parent().name() not in ("Context", _STREETS))
    return dict(zip(old, group.findLayerIds()))


def _add_study(project: Any, source: _Source) -> Any:
    for earlier in project.layerTreeRoot().children():
        if earlier.customProperty(REPORT_PROPERTY):  # Two plans at once could not be read.
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
    group = _new_group(project, source.top.firstChildElement("title").text() or "Study")
    ids = _copy_layers(project, source, source.top.firstChildElement("layer-tree-group"), group)
    for element in _elements(source.top, "Layout"):
        _add_layout(project, source, element, ids, f"{group.name()}: {element.attribute('name')}")
    return group


def _add_layout(
    project: Any, source: _Source, element: Any, ids: Mapping[str, str], name: str
) -> None:
    """Copy a print layout. It keeps its own text and coordinate system, whatever the project's."""
    document = QDomDocument()
    document.appendChild(document.importNode(element, True))
    text = re.sub(r"depotwise_\w+", lambda found: ids.get(found[0], found[0]), document.toString())
    document.setContent(text)
    layout, manager = core.QgsPrintLayout(project), project.layoutManager()
    layout.readXml(document.documentElement(), document, core.QgsReadWriteContext())
    layout.setName(_unused(name, {other.name() for other in manager.layouts()}))
    variables = source.top.firstChildElement("properties").firstChildElement("Variables")
    names, values = (
        [value.text() for value in _elements(variables.firstChildElement(tag), "value")]
        for tag in ("variableNames", "variableValues")
    )
    core.QgsExpressionContextUtils.setLayoutVariables(layout, dict(zip(names, values)))
    for item in layout.items():
        if isinstance(item, core.QgsLayoutItemMap):
            item.setCrs(source.crs)
    manager.addLayout(layout)


def _add_streets(project: Any, source: _Source) -> None:
    root = project.layerTreeRoot()
    for earlier in root.children():
        if earlier.customProperty(_STREETS_PROPERTY):
            root.removeChildNode(earlier)
    group = root.addGroup(_STREETS)
    group.setCustomProperty(_STREETS_PROPERTY, True)
    for tree in _elements(source.top, "layer-tree-group"):
        if tree.attribute("name") == "Context":
            _copy_layers(project, source, tree, group)


def _elements(parent: Any, tag: str) -> list[Any]:
    found = parent.elementsByTagName(tag)
    return [found.at(number).toElement() for number in range(found.count())]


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
            layer = _with_id(layer, path)
            project.addMapLayer(layer, False)
            group.addLayer(layer)


def _with_id(layer: Any, path: Path) -> Any:
    """A square matrix has its unit and credit in its corner. Show that column as `id`."""
    first, *others = names = layer.fields().names()
    if {"id", "from_id"} & set(names):
        return layer

    def escaped(text: str) -> str:
        return html.escape(text).replace("|", "&#124;")  # QGIS splits a source at each bar.

    fields = [f'<Field name="id" src="{escaped(first)}" type="String"/>']
    fields += [f'<Field name="{escaped(name)}" type="Real"/>' for name in others]
    sheet = layer.dataProvider().subLayers()[0].split(core.QgsDataProvider.sublayerSeparator())[1]
    view = core.QgsVectorLayer(
        f'<OGRVRTDataSource><OGRVRTLayer name="matrix"><SrcDataSource>{escaped(str(path))}'
        f"</SrcDataSource><SrcLayer>{escaped(sheet)}</SrcLayer>{''.join(fields)}"
        "</OGRVRTLayer></OGRVRTDataSource>",
        layer.name(),
        "ogr",
    )
    if not view.isValid():
        return layer
    metadata = view.metadata()
    metadata.setAbstract(first)
    view.setMetadata(metadata)
    return view


def _new_group(project: Any, title: str) -> Any:
    root = project.layerTreeRoot()
    return root.insertGroup(0, _unused(title, {child.name() for child in root.children()}))


def _unused(title: str, taken: set[str]) -> str:
    names = (title if number == 1 else f"{title} ({number})" for number in itertools.count(1))
    return next(name for name in names if name not in taken)


def _url(path: Path) -> str:
    return bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode("ascii")
