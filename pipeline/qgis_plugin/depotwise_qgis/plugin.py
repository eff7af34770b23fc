"""The plug-in, and its provider of Processing algorithms."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ICON
from .geocode import Geocode
from .matrix import Matrix
from .presenter import Presenter
from .program import SETTING, SETTING_LABEL
from .study import Study


class Plugin:
    """What QGIS loads and unloads."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider(Presenter(self._iface))
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None


class Provider(QgsProcessingProvider):
    """Lists the algorithms in the toolbox, and the one setting among Processing's options."""

    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self._presenter = presenter

    def id(self) -> str:
        return "depotwise"

    def name(self) -> str:
        return "depotwise"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def load(self) -> bool:
        if options := _options():
            config, setting = options.ProcessingConfig, options.Setting
            config.settingIcons[self.name()] = self.icon()
            config.addSetting(
                setting(self.name(), SETTING, SETTING_LABEL, "", valuetype=setting.FILE)
            )
            config.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        if options := _options():
            options.ProcessingConfig.settings.pop(SETTING, None)

    def loadAlgorithms(self) -> None:
        for algorithm in (Geocode, Matrix, Study):
            self.addAlgorithm(algorithm(self._presenter))


def _options() -> Any:
    """Return the module of Processing's options, which a standalone script may lack."""
    try:
        from processing.core import ProcessingConfig
    except ImportError:
        return None
    return ProcessingConfig
