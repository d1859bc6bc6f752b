"""LLVM, and the mathematical functions that its code may call on this machine."""

from functools import cache
from typing import Any

from bayesburr.native.registers import LANES, in_c
from bayesburr.native.tracing import FUNCTIONS


def engine_for(text: str) -> Any:
    """The compiled module, which owns the memory of its functions."""
    return _engine(llvm(), text)


def _engine(binding: Any, text: str) -> Any:
    target = binding.Target.from_triple(binding.get_process_triple())
    features = binding.get_host_cpu_features().flatten()
    machine = target.create_target_machine(features=features, opt=1, jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(text), machine)
    engine.finalize_object()
    return engine


@cache
def llvm() -> Any:
    """LLVM's binding, if it may run code here and finds every function."""
    try:
        from llvmlite import binding

        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        binding.check_jit_execution()
        _engine(binding, "")  # which makes the process's symbols known
    except (ImportError, OSError, RuntimeError):
        return None
    return binding if _finds_all(binding, 1) else None


@cache
def rows_at_once() -> int:
    """Several, where the GNU C library has its functions of vectors and the processor runs them."""
    binding = llvm()
    try:
        features = binding.get_host_cpu_features()
        binding.load_library_permanently("libmvec.so.1")
    except RuntimeError:
        return 1
    return LANES if features.get("avx2") and _finds_all(binding, LANES) else 1


def _finds_all(binding: Any, lanes: int) -> bool:
    names = (in_c(function, lanes) for function in FUNCTIONS)
    return all(name.startswith("llvm.") or binding.address_of_symbol(name) for name in names)
