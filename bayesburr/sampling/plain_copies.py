"""A numba pass that spares nutpie's compile its slowest part. It rests on numba's private parts.

nutpie's C wrappers are never cached, and they copy their results with ``out[...] = values``. For
that statement numba compiles all its string formatting, for an error message that nutpie discards.
A pass that makes its copies plainly saves about 3 s in every process.
"""

from typing import Any

import numba
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import GenericRewrites


@numba.njit
def _copy(target: Any, values: Any) -> None:
    (length,), (given,) = target.shape, values.shape  # anything but vectors fails to compile
    if given != length and given != 1:
        raise ValueError
    for i in range(length):
        target[i] = values[min(i, given - 1)]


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
