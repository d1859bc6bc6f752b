"""A PyTensor graph as a value that is equal only for graphs that compute the same function."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from pymc.distributions.dist_math import SplineWrapper
from pytensor.compile.builders import OpFromGraph
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import ancestors

from bayesburr.families.namespace import Array


def fingerprint(inputs: Sequence[Array], outputs: Sequence[Array]) -> Hashable:
    """Every operation and constant between the inputs and the outputs, and how they are wired."""
    variables = list(dict.fromkeys([*inputs, *ancestors(outputs)]))
    places = {variable: place for place, variable in enumerate(variables)}

    def step(variable: Array) -> Hashable:
        if node := variable.owner:
            return _operation(node.op), variable.index, tuple(places[v] for v in node.inputs)
        if places[variable] < len(inputs):
            return variable.type
        value = variable.data if isinstance(variable, Constant) else variable.get_value()
        return variable.type, _exactly(value)

    return tuple(map(step, variables)), tuple(places[output] for output in outputs)


def _operation(op: Any) -> Any:
    """An operation stands for itself, unless it is built afresh each time from its contents.

    PyTensor merges operations that are equal, so its equality never confuses two that differ.
    """
    if isinstance(op, OpFromGraph):
        return type(op), fingerprint(op.inner_inputs, op.inner_outputs)
    if isinstance(op, SplineWrapper):
        spline = op.spline
        return type(op), spline.ext, _exactly(spline.get_knots()), _exactly(spline.get_coeffs())
    return op


def _exactly(value: Any) -> str:
    return repr(np.asarray(value).tolist())
