"""Open a run's folder in real QGIS, and print what QGIS made of it as JSON.

This runs in the Python that has QGIS, not in the project's: in_qgis.py FOLDER [PICTURES]
"""

import json
import sys
from pathlib import Path

from osgeo import gdal, ogr
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsExpression,
    QgsFeatureRequest,
    QgsLayoutExporter,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

warnings = []


def describe(layer):
    found = {
        "valid": layer.isValid(),
        "features": layer.featureCount(),
        "aliases": {field.name(): field.alias() for field in layer.fields()},
    }
    if layer.isSpatial():
        renderer = layer.renderer().embeddedRenderer() or layer.renderer()
        rules = renderer.rootRule().children() if renderer.type() == "RuleRenderer" else []
        labels = layer.labeling().rootRule().children() if layer.labeling() else []
        for rule in [*rules, *labels]:
            expression = QgsExpression(rule.filterExpression() or "1")
            known = {*found["aliases"], QgsFeatureRequest.ALL_ATTRIBUTES}
            if expression.hasParserError() or expression.referencedColumns() - known:
                warnings.append(f"{layer.name()}: {rule.filterExpression()} cannot be evaluated")
        found |= {"legend": [rule.label() for rule in rules], "crs": layer.crs().authid()}
        found["labelled"] = layer.labelsEnabled()
    return found


def tree(group):
    return {
        "name": group.name(),
        "shown": group.isVisible(),
        "children": [tree(child) for child in group.children()],
    }


def render(project, picture):
    """Draw the layers that are switched on. The background would need the network."""
    settings = QgsMapSettings()
    shown = project.layerTreeRoot().checkedLayers()
    settings.setLayers([layer for layer in shown if isinstance(layer, QgsVectorLayer)])
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1300, 1000))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setBackgroundColor(QColor("white"))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    warnings.extend(error.message for error in job.errors())
    image = job.renderedImage()
    if picture:
        image.save(str(picture))
    pixels = {image.pixel(x, y) for x in range(0, 1300, 2) for y in range(0, 1000, 2)}
    labels = job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    return {
        "colours": [QColor(pixel).name() for pixel in pixels],
        "labels": [label.labelText for label in labels],
    }


def printed(layout, folder):
    """Print a layout, or every page of its atlas, and return the path of the PDF."""
    path, settings = str(folder / f"{layout.name()}.pdf"), QgsLayoutExporter.PdfExportSettings()
    settings.dpi, settings.textRenderFormat = 40, QgsRenderContext.TextFormatAlwaysText
    if layout.atlas().enabled():
        outcome, _ = QgsLayoutExporter.exportToPdf(layout.atlas(), path, settings)
    else:
        outcome = QgsLayoutExporter(layout).exportToPdf(path, settings)
    if outcome != QgsLayoutExporter.Success:
        warnings.append(f"{layout.name()} cannot be printed")
    return path


def main(folder, pictures):
    def logged(message, _tag, level):
        if level in (Qgis.Warning, Qgis.Critical):
            warnings.append(message)

    QgsApplication.messageLog().messageReceived.connect(logged)
    gdal.PushErrorHandler(lambda level, _number, message: level > 1 and warnings.append(message))
    (package,) = folder.glob("*.gpkg")
    names = [layer.GetName() for layer in ogr.Open(str(package))]
    alone = {name: describe(QgsVectorLayer(f"{package}|layername={name}", name)) for name in names}

    project = QgsProject.instance()
    if not project.read(str(package.with_suffix(".qgz"))):
        warnings.append(project.error())
    layers = project.mapLayers()
    found = {
        "alone": alone,
        "title": project.title(),
        "crs": project.crs().authid(),
        "tree": tree(project.layerTreeRoot()),
        "sources": {key: layer.source() for key, layer in layers.items()},
        "valid": {key: layer.isValid() for key, layer in layers.items()},
        "layers": {k: describe(v) for k, v in layers.items() if isinstance(v, QgsVectorLayer)},
        "maps": {},
    }
    layouts = project.layoutManager().printLayouts()
    found["printed"] = {layout.name(): printed(layout, folder) for layout in layouts}
    top = project.layerTreeRoot().children()[0]
    for number, group in enumerate(top.children() if top.name() == "Networks" else [top]):
        group.setItemVisibilityChecked(True)
        found["maps"][group.name()] = render(project, pictures and pictures / f"qgis-{number}.png")
    project.clear()
    print(json.dumps(found | {"warnings": warnings}))


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    main(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) > 2 else None)
    application.exitQgis()
