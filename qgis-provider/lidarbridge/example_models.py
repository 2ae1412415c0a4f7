"""The models that ship with the plugin. They run from the toolbox, and open in the model designer as copies."""

from typing import Iterator

from processing.gui.ContextAction import ContextAction
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

from .description import PLUGIN_FOLDER, PROVIDER_ID


def load() -> Iterator[QgsProcessingModelAlgorithm]:
    for path in sorted((PLUGIN_FOLDER / "models").glob("*.model3")):
        model = QgsProcessingModelAlgorithm()
        if model.fromFile(str(path)):
            yield model


class OpenInDesigner(ContextAction):
    """QGIS offers its own Edit Model only for the models of the profile and the project."""

    def __init__(self) -> None:
        super().__init__()
        self.name = "Open a Copy in the Model Designer…"

    def isEnabled(self) -> bool:
        is_model = isinstance(self.itemData, QgsProcessingModelAlgorithm)
        return is_model and self.itemData.provider().id() == PROVIDER_ID

    def execute(self) -> None:
        from processing.modeler.ModelerDialog import ModelerDialog

        designer = ModelerDialog.create(self.itemData)
        designer.update_model.connect(_refresh_saved_models)
        designer.show()


def _refresh_saved_models() -> None:
    QgsApplication.processingRegistry().providerById("model").refreshAlgorithms()
