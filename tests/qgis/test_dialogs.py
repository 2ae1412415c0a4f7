"""The real dialogs of the toolbox and the model designer, with the plugin's own field for point clouds."""

from qgis.core import QgsProcessingModelAlgorithm
from qgis.PyQt.QtWidgets import QLineEdit


def test_a_folder_typed_into_the_dialog_becomes_the_input(provider, tiles):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    dialog = AlgorithmDialog(provider.algorithm("forest_inventory").create())
    (field,) = [line for line in dialog.findChildren(QLineEdit) if "folder of tiles" in line.placeholderText()]

    field.setText(str(tiles))

    assert dialog.createProcessingParameters()["input"] == [str(tiles)]


def test_every_algorithm_can_be_a_step_in_the_model_designer(provider):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = QgsProcessingModelAlgorithm()
    for algorithm in provider.algorithms():
        step = ModelerParametersDialog(algorithm.create(), model).createAlgorithm()

        assert step.algorithmId() == algorithm.id()
