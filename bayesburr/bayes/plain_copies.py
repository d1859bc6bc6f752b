"""Compiling a model for nutpie, without the slowest part.

nutpie's C wrappers are never cached, and they copy their results with ``out[...] = values``. For
that statement numba compiles all its string formatting, for an error message that nutpie discards.
A pass that makes its copies plainly saves about 3 s in every process.
"""

import warnings
from typing import Any

import numba
import nutpie
import pymc as pm
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import GenericRewrites


def compile_model(model: pm.Model) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Cannot cache compiled function")
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")  # none is used
        try:
            return nutpie.compile_pymc_model(model, pipeline_class=QuickPipeline)
        except numba.TypingError:  # a later nutpie may copy something other than vectors
            return nutpie.compile_pymc_model(model)


@numba.njit
def _copy(target: Any, values: Any) -> None:
    if len(values) != len(target):
        raise ValueError
    for i in range(len(target)):
        target[i] = values[i]


@numba.njit
def _copy_number(target: Any, value: Any) -> None:
    target[()] = value.item()


def _plain(statement: Any, scope: Any) -> list[Any]:
    if not (isinstance(statement, ir.StaticSetItem) and statement.index in (..., ())):
        return [statement]
    copy, at = _copy if statement.index is ... else _copy_number, statement.loc
    function, nothing = scope.make_temp(at), scope.make_temp(at)
    call = ir.Expr.call(function, [statement.target, statement.value], (), at)
    return [ir.Assign(ir.Global("copy", copy, at), function, at), ir.Assign(call, nothing, at)]


@register_pass(mutates_CFG=False, analysis_only=False)
class _PlainCopies(FunctionPass):
    _name = "bayesburr_plain_copies"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            block.body = [new for old in block.body for new in _plain(old, block.scope)]
        return True


class QuickPipeline(CompilerBase):
    """Numba's usual passes, with plain copies."""

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_PlainCopies, GenericRewrites)
        passes.finalize()
        return [passes]
