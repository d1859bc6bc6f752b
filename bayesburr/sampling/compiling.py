"""Compiling a model for nutpie: the quick way if it works, and else nutpie's own."""

from typing import Any

import nutpie
import pymc as pm

from bayesburr.ppl.compat import ignore_missing_blas


def compile_model(model: pm.Model) -> Any:
    ignore_missing_blas()
    try:
        from bayesburr.sampling.plain_copies import QuickPipeline

        return nutpie.compile_pymc_model(model, pipeline_class=QuickPipeline)
    except Exception:  # private parts may change in any way; a fault of the model recurs below
        pass
    return nutpie.compile_pymc_model(model)
