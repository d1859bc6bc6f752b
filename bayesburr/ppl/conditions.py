"""Conditions on a model's data, which can change after its graph is built or compiled."""

import pytensor
from pymc.pytensorf import constant_fold
from pytensor.compile.mode import Mode
from pytensor.graph.basic import Constant, Variable
from pytensor.graph.traversal import graph_inputs
from pytensor.raise_op import CheckAndRaise
from pytensor.tensor.sharedvar import TensorSharedVariable

from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array


def required(result: Array, condition: Array, message: str, check_now: bool = True) -> Array:
    """`result`, which raises wherever it is computed while `condition` is false."""
    if check_now:  # a sampler would hide the message
        (folded,) = constant_fold([condition], raise_not_constant=False)
        if (holds := value_now(folded)) is not None and not holds:
            raise InputError(message)
        if not isinstance(folded, Variable):
            return result
    return CheckAndRaise(InputError, message)(result, condition)


def value_now(graph: Array) -> Array:
    """The value of a graph of constants and data; None for any other."""
    if not isinstance(graph, Variable):
        return graph
    if not all(isinstance(v, Constant | TensorSharedVariable) for v in graph_inputs([graph])):
        return None
    return pytensor.function([], graph, mode=Mode(linker="py", optimizer=None))()
