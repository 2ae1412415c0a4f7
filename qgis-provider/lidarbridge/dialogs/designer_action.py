"""The entry in the toolbox's context menu that opens an example model.

QGIS offers its own Edit Model only for the models of the profile and the project. In 4.4 both the menu's actions and
the designer moved from Python to C++.
"""

from typing import Callable

import qgis.gui
from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingModelAlgorithm

from ..client.description import PROVIDER_ID

_TITLE = "Open a Copy in the Model Designer…"


def register() -> Callable[[], None]:
    """Returns what removes the entry again."""
    return _register_in_registry() if hasattr(qgis.gui, "QgsProcessingToolboxContextAction") else _register_in_python()


def _register_in_registry() -> Callable[[], None]:
    class Action(qgis.gui.QgsProcessingToolboxContextAction):
        def isCompatibleWithAlgorithm(self, provider_id: str, name: str) -> bool:
            return provider_id == PROVIDER_ID and _is_example(_algorithm(name))

        def trigger(self, context: "qgis.gui.QgsProcessingActionContext") -> None:
            designer = qgis.gui.QgsModelDesignerDialog(context.parentWidget())
            designer.setModel(_algorithm(context.algorithmName()).create())
            designer.modelUpdated.connect(_refresh_saved_models)
            designer.show()

    registry = qgis.gui.QgsGui.processingGuiRegistry()
    registry.registerProviderToolboxContextAction(PROVIDER_ID, Action(_TITLE))
    return lambda: registry.deregisterProviderToolboxContextActions(PROVIDER_ID)


def _register_in_python() -> Callable[[], None]:
    from processing.gui.ContextAction import ContextAction
    from processing.gui.ProviderActions import ProviderContextMenuActions

    class Action(ContextAction):
        def isEnabled(self) -> bool:
            return _is_example(self.itemData)

        def execute(self) -> None:
            from processing.modeler.ModelerDialog import ModelerDialog

            designer = ModelerDialog.create(self.itemData)
            designer.update_model.connect(_refresh_saved_models)
            designer.show()

    action = Action()
    action.name = _TITLE
    ProviderContextMenuActions.registerProviderContextMenuActions([action])
    return lambda: ProviderContextMenuActions.deregisterProviderContextMenuActions([action])


def _algorithm(name: str) -> QgsProcessingAlgorithm:
    return QgsApplication.processingRegistry().providerById(PROVIDER_ID).algorithm(name)


def _is_example(algorithm: QgsProcessingAlgorithm) -> bool:
    return isinstance(algorithm, QgsProcessingModelAlgorithm) and algorithm.provider().id() == PROVIDER_ID


def _refresh_saved_models() -> None:
    QgsApplication.processingRegistry().providerById("model").refreshAlgorithms()
