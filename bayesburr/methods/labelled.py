"""Methods by name, or by label with arguments of their own, as tables and studies take them."""

from collections.abc import Iterable, Mapping
from typing import Any

from bayesburr.methods.fitting import checked_method


def method_specs(methods: Any) -> dict[str, dict[str, Any]]:
    """For each label, its ``method`` and any other arguments."""
    if not isinstance(methods, Mapping):
        several = isinstance(methods, Iterable) and not isinstance(methods, str)
        methods = {checked_method(name): name for name in (methods if several else [methods])}
    specs = {}
    for label, spec in methods.items():
        spec = dict(spec) if isinstance(spec, Mapping) else {"method": spec}
        specs[str(label)] = spec | {"method": checked_method(spec.get("method", label))}
    return specs
