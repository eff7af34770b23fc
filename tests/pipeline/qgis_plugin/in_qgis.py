"""Runs on QGIS's Python, and does there what the tests ask: a JSON request a line, and its answer.

The plug-in is loaded as QGIS loads it, from the profile that `QGIS_CUSTOM_CONFIG_PATH` names.
"""

import json
import os
import sys
import traceback

from qgis import core, gui, utils
from qgis.PyQt.QtCore import QEventLoop, Qt, QVariant

APP = core.QgsApplication([], True)
APP.initQgis()
sys.path += [sys.argv[1], os.path.join(APP.pkgDataPath(), "python", "plugins")]  # noqa: PTH118
PROJECT, REGISTRY = core.QgsProject.instance(), APP.processingRegistry()
# As in the desktop program, this gives a project the coordinate system of its first layer.
CANVAS = gui.QgsMapCanvas()
BRIDGE = gui.QgsLayerTreeMapCanvasBridge(PROJECT.layerTreeRoot(), CANVAS)
TYPES = {str: QVariant.String, int: QVariant.Int, float: QVariant.Double, bool: QVariant.Bool}


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__(False)
        self.said = {"info": [], "warning": [], "error": [], "stage": [], "percent": []}
        self.cancel_at = cancel_at
        self.progressChanged.connect(self.said["percent"].append, Qt.DirectConnection)

    def note(self, kind, text):
        self.said[kind].append(text)
        if self.cancel_at and self.cancel_at in text:
            self.cancel()

    def pushInfo(self, text):
        self.note("info", text)

    def pushWarning(self, text):
        self.note("warning", text)

    def reportError(self, text, _fatal=False):
        self.note("error", text)

    def setProgressText(self, text):
        self.note("stage", text)


def start():
    from processing.core.Processing import Processing

    Processing.initialize()
    utils.plugin_paths = [sys.argv[1]]
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("depotwise_qgis")
    assert utils.startProcessingPlugin("depotwise_qgis")
    utils.plugins["depotwise_qgis"].initProcessing()


def clear():
    PROJECT.clear()
    set_program("")


def set_program(path):
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.setSettingValue("DEPOTWISE_PROGRAM", path)


def reload_plugin():
    plugin = utils.plugins["depotwise_qgis"]
    plugin.unload()
    without = list(forms())
    plugin.initGui()
    return without, list(forms())


def forms():
    advanced = core.QgsProcessingParameterDefinition.FlagAdvanced
    return {
        algorithm.id(): {
            each.name(): {
                "label": each.description(),
                "help": each.help(),
                "advanced": bool(each.flags() & advanced),
            }
            for each in algorithm.parameterDefinitions()
        }
        for algorithm in REGISTRY.algorithms()
        if algorithm.id().startswith("depotwise:")
    }


def layer_named(name):
    return PROJECT.mapLayersByName(name)[0]


def add_layer(name, rows, shape="None", crs="EPSG:4326"):
    """Add a layer in memory. A row's `wkt` is its geometry, in degrees."""
    layer = core.QgsVectorLayer(f"{shape}?crs={crs}", name, "memory")
    layer.setCrs(core.QgsCoordinateReferenceSystem(crs))
    kinds = {k: type(v) for row in rows for k, v in row.items() if v is not None and k != "wkt"}
    layer.dataProvider().addAttributes([core.QgsField(k, TYPES[v]) for k, v in kinds.items()])
    layer.updateFields()
    for row in rows:
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes([row.get(key) for key in kinds])
        if row.get("wkt"):
            feature.setGeometry(geometry_in(layer, row["wkt"]))
        assert layer.dataProvider().addFeature(feature)
    PROJECT.addMapLayer(layer)


def geometry_in(layer, wkt):
    geometry, degrees = (
        core.QgsGeometry.fromWkt(wkt),
        core.QgsCoordinateReferenceSystem("EPSG:4326"),
    )
    if layer.crs().isValid():
        geometry.transform(core.QgsCoordinateTransform(degrees, layer.crs(), PROJECT))
    return geometry


def edit(name, feature, values):
    """Change a feature, and leave the edit unsaved."""
    layer = layer_named(name)
    layer.startEditing()
    for key, value in values.items():
        if key == "wkt":
            assert layer.changeGeometry(feature, geometry_in(layer, value))
        else:
            assert layer.changeAttributeValue(feature, layer.fields().indexOf(key), value)


def table_of(name):
    layer = layer_named(name)
    return [layer.fields().names(), *(feature.attributes() for feature in layer.getFeatures())]


def rows_of(name):
    """Return each feature's fields, its geometry, and the legend's entry for it."""
    layer, drawing = layer_named(name), core.QgsRenderContext()
    renderer = layer.renderer().clone()
    legend = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(drawing, layer.fields())
    rows = []
    for feature in layer.getFeatures():
        drawing.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, drawing)
        values = [None if value == core.NULL else value for value in feature.attributes()]
        drawn = {
            "wkt": feature.geometry().asWkt(7),
            "legend": [legend[k] for k in keys if k in legend],
        }
        rows.append(dict(zip(layer.fields().names(), values, strict=True)) | drawn)
    renderer.stopRender(drawing)
    return rows


def tree(node=None):
    node = node or PROJECT.layerTreeRoot()
    found = {"name": node.name(), "shown": node.isVisible()}
    if isinstance(node, core.QgsLayerTreeGroup):
        return found | {"children": [tree(child) for child in node.children()]}
    layer = node.layer()
    renderer = layer.renderer() if isinstance(layer, core.QgsVectorLayer) else None
    return found | {
        "valid": layer.isValid(),
        "source": layer.source(),
        "legend": [item.label() for item in renderer.legendSymbolItems()] if renderer else [],
        "links": [link.url for link in layer.metadata().links()],
    }


def project_crs():
    APP.processEvents()
    APP.processEvents()
    return PROJECT.crs().authid()


def save_project(path):
    project_crs()
    PROJECT.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4326"))
    assert PROJECT.write(path)


def layouts():
    """Return the text of each layout's labels, and the layers of its maps."""
    found = {}
    for layout in PROJECT.layoutManager().printLayouts():
        items = layout.items()
        maps = [item for item in items if isinstance(item, core.QgsLayoutItemMap)]
        found[layout.name()] = {
            "text": [i.currentText() for i in items if isinstance(i, core.QgsLayoutItemLabel)],
            "layers": [layer.source() for item in maps for layer in item.layers()],
            "pages": layout.atlas().updateFeatures(),
        }
    return found


def run(algorithm, parameters, selected=None, cancel_at=None):
    """Run as the dialog does: in a task of its own thread, and then load the outputs."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    if isinstance(algorithm, str):
        algorithm = REGISTRY.createAlgorithmById(algorithm)
    if selected:
        layer = layer_named(parameters["SITES"])
        layer.selectByIds(selected)
        parameters["SITES"] = core.QgsProcessingFeatureSourceDefinition(layer.id(), True)
    for sink in algorithm.destinationParameterDefinitions():
        target = parameters.setdefault(sink.name(), "TEMPORARY_OUTPUT")
        if sink.type() == "sink":
            parameters[sink.name()] = core.QgsProcessingOutputLayerDefinition(target, PROJECT)
    context, feedback, loop = core.QgsProcessingContext(), Feedback(cancel_at), QEventLoop()
    context.setProject(PROJECT)
    is_acceptable, why = algorithm.checkParameterValues(parameters, context)
    assert is_acceptable, why
    task, ending = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback), {}

    def end(ok, results):
        ending.update(ok=ok, results=results)
        loop.quit()

    if task.isCanceled():
        return {"ok": False} | feedback.said
    task.executed.connect(end)
    APP.taskManager().addTask(task)
    loop.exec()
    if ending["ok"]:
        handleAlgorithmResults(algorithm, context, parameters=parameters)
    return ending | feedback.said


def run_model(sites, roads, folder):
    """Chain the geocoder to a study as the model designer does, through a saved model."""
    source, model = core.QgsProcessingModelChildParameterSource, core.QgsProcessingModelAlgorithm()
    inputs = {
        "geocode": {"SITES": source.fromStaticValue(sites)},
        "study": {
            "SITES": source.fromChildOutput("geocode", "OUTPUT"),
            "OUTPUT": source.fromStaticValue(folder),
        },
    }
    for name, own in inputs.items():
        child = core.QgsProcessingModelChildAlgorithm(f"depotwise:{name}")
        child.setChildId(name)
        for parameter, value in {**own, "ROADS": source.fromStaticValue(roads)}.items():
            child.addParameterSources(parameter, [value])
        model.addChildAlgorithm(child)
    count = core.QgsProcessingModelChildAlgorithm("native:savefeatures")
    count.setChildId("save")
    count.addParameterSources("INPUT", [source.fromChildOutput("study", "PLAN_SITES")])
    count.addParameterSources("OUTPUT", [source.fromStaticValue(f"{folder}.csv")])
    model.addChildAlgorithm(count)
    assert model.toFile(f"{folder}.model3")
    saved = core.QgsProcessingModelAlgorithm()
    assert saved.fromFile(f"{folder}.model3")
    return run(saved, {})


def dialog_values(name, sites):
    """Open an algorithm's dialog, and return what it would send without a click."""
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    dialog = AlgorithmDialog(REGISTRY.createAlgorithmById(name))
    dialog.setParameters({"SITES": layer_named(sites).id()})
    values = dialog.createProcessingParameters()
    return {key: None if value == core.NULL else value for key, value in values.items()}


def serve():
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for line in sys.stdin:
        name, arguments, options = json.loads(line)
        try:
            answer = {"value": globals()[name](*arguments, **options)}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        print(json.dumps(answer, default=str), file=answers, flush=True)
    os._exit(0)  # QGIS may crash while Python takes its objects apart.


if __name__ == "__main__":
    serve()
