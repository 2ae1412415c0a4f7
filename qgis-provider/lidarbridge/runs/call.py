"""One call of an algorithm as Processing hands it over."""

from dataclasses import dataclass
from typing import Any, Callable, Dict

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback

from ..parameters.parameter_types import is_empty


@dataclass(frozen=True)
class Call:
    algorithm: QgsProcessingAlgorithm
    values: Dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    @property
    def is_step_of_model(self) -> bool:
        return self.context.expressionContext().indexOfScope("algorithm_inputs") >= 0

    def is_set(self, name: str) -> bool:
        return not is_empty(self.values.get(name))

    def read(self, getter: Callable[..., Any], name: str) -> Any:
        """The getter is one of the algorithm's parameterAs methods."""
        return getter(self.values, name, self.context)

    def with_value(self, name: str, value: Any) -> "Call":
        return Call(self.algorithm, {**self.values, name: value}, self.context, self.feedback)

    def unreadable(self, name: str) -> QgsProcessingException:
        label = self.algorithm.parameterDefinition(name).description()
        return QgsProcessingException(f"The layer for ‘{label}’ ({name}) cannot be opened; choose another.")
