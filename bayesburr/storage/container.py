"""One netCDF file that holds a JSON description and groups of numeric arrays."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import h5netcdf
import h5py
import numpy as np

from bayesburr.common import limits
from bayesburr.common.atomic import as_path, replacing, require_fitting_name
from bayesburr.common.errors import InputError
from bayesburr.families.namespace import Array

FORMAT = 2
Arrays: TypeAlias = dict[str, dict[str, Array]]
_DRAWN = ("posterior", "sample_stats")
_OWN_AXIS = "_dim_0"  # ArviZ's name for the axis of a variable that has one, as effects do
# What HDF5 and h5py raise for bytes that make no sense, and what a wrong description leads to.
DAMAGE = (OSError, RuntimeError, LookupError, TypeError, ValueError, AttributeError, OverflowError)


def write(path: Any, description: Mapping[str, Any], arrays: Arrays) -> None:
    require_fitting_name(path, ".nc")
    size = sum(array.nbytes for group in arrays.values() for array in group.values())
    limits.within("The result's size in bytes", size, limits.UNPACKED_BYTES, "Use fewer draws.")
    if taken := set(arrays.get("posterior", ())) & set(_dims(drawn=True)):
        raise InputError(f"{taken.pop()!r} names an axis of the file. Rename that parameter.")
    text = json.dumps(description, default=_plain)
    with replacing(path) as draft, h5netcdf.File(draft, "w") as file:
        file.attrs["bayesburr_format"] = FORMAT
        file.attrs["bayesburr"] = text
        file.attrs["bayesburr_sha256"] = _digest(text, arrays)
        for name, variables in arrays.items():
            _write_group(file.create_group(name), variables, drawn=name in _DRAWN)


def _write_group(group: Any, variables: Mapping[str, Array], drawn: bool) -> None:
    shape = next(iter(variables.values())).shape
    dims = _dims(drawn)[: len(shape)]
    group.dimensions = dict(zip(dims, shape, strict=True))
    for dim, length in zip(dims, shape, strict=True) if drawn else ():
        group.create_variable(dim, (dim,), data=np.arange(length))
    for name, array in variables.items():
        packing = {"compression": "gzip", "compression_opts": 1} if array.size > 1000 else {}
        # netCDF has no booleans; this is how xarray marks them.
        stored = array.astype("i1") if array.dtype == bool else array
        own = [name + _OWN_AXIS] * (array.ndim > len(dims))
        for dim in own:
            group.dimensions[dim] = array.shape[-1]
            group.create_variable(dim, (dim,), data=np.arange(array.shape[-1]))
        variable = group.create_variable(name, (*dims, *own), data=stored, **packing)
        if array.dtype == bool:
            variable.attrs["dtype"] = "bool"


def _dims(drawn: bool) -> tuple[str, ...]:
    return ("chain", "draw", "group") if drawn else ("row",)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _digest(text: str, arrays: Arrays) -> str:
    digest = hashlib.sha256(text.encode())
    for group in sorted(arrays):
        for name, array in sorted(arrays[group].items()):
            digest.update(f"{group}/{name}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array, "<f8").tobytes())
    return digest.hexdigest()


def read(path: Any) -> tuple[dict[str, Any], Arrays]:
    if not as_path(path).is_file():
        raise InputError(f"There is no file {str(path)!r}. Check the path.")
    try:
        # Through a stream, HDF5 neither locks the file nor minds that ArviZ has it open.
        with as_path(path).open("rb") as stream, h5py.File(stream, "r") as file:
            _check_format(file, path)
            text, stated = (_text(file.attrs[name]) for name in ("bayesburr", "bayesburr_sha256"))
            arrays = _read_arrays(file)
        if _digest(text, arrays) != stated:
            raise ValueError("its checksum is wrong")
        return json.loads(text), arrays
    except InputError:
        raise
    except DAMAGE as error:
        raise damaged(path, error) from None


def damaged(path: Any, error: Exception) -> InputError:
    return InputError(
        f"{str(path)!r} is damaged or is not a saved result ({error}). Restore it from a copy, or "
        "fit and save again. Data files are read with bb.read."
    )


def _text(attribute: Any) -> str:
    return attribute.decode() if isinstance(attribute, bytes) else str(attribute)


def _check_format(file: Any, path: Any) -> None:
    if "bayesburr_format" not in file.attrs:
        raise InputError(f"{str(path)!r} was not saved by bayesburr. Try arviz.from_netcdf.")
    if (version := int(np.ravel(file.attrs["bayesburr_format"])[0])) > FORMAT:
        raise InputError(
            f"{str(path)!r} has format {version}, from a newer bayesburr; this one reads up to "
            f"{FORMAT}. Upgrade bayesburr."
        )


def _members(group: Any) -> Iterator[tuple[str, Any]]:
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise ValueError("it links to another place")
        yield name, group[name]


def _read_arrays(file: Any) -> Arrays:
    found = {
        (name, variable): data
        for name, group in _members(file)
        for variable, data in _members(group)
        if variable not in _dims(name in _DRAWN)
        and not (variable.endswith(_OWN_AXIS) and variable.removesuffix(_OWN_AXIS) in group)
    }
    if any(d.external or d.is_virtual or d.dtype.kind not in "iuf" for d in found.values()):
        raise ValueError("it holds something other than its own numbers")
    size = sum(data.nbytes for data in found.values())
    limits.within("The file's unpacked size", size, limits.UNPACKED_BYTES, "It may be damaged.")
    arrays: Arrays = {}
    for (name, variable), data in found.items():
        boolean = _text(data.attrs.get("dtype")) == "bool"
        arrays.setdefault(name, {})[variable] = data[()].astype(bool) if boolean else data[()]
    return arrays
