"""A user's function in a study: what decides its answers, and how it reaches a worker."""

import copyreg
import dis
import hashlib
import importlib
import importlib.util
import pickle
import re
import site
import sys
import sysconfig
import types
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ruc_core.case import Case, case_digest

_ATOMS = (type(None), bool, int, float, complex, str, bytes, types.EllipsisType)
_STATELESS = (types.MemberDescriptorType, types.GetSetDescriptorType)
# Of a class. They say where it was written, or are Python's own bookkeeping.
_NO_BEHAVIOUR = (
    *("__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl"),
)


class UsersFunction:
    """Calls the function. Another process gets it as it is now, and need not import its module.

    `fingerprint` changes with its code and with all that the code names: values, other functions,
    and modules. Where any of that cannot be read, it is one that never recurs.
    """

    def __init__(self, function: Callable[[Case], object]) -> None:
        self._function, reader = function, _Reader()
        try:
            self.fingerprint = reader.digest(function)
        except Exception:
            self.fingerprint = uuid.uuid4().hex
        self._modules = reader.users_modules

    def __call__(self, day: Case) -> object:
        return self._function(day)

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return _Packed, (self._packed,)

    def why_not_sent(self) -> str:
        """Nothing, unless the function holds something that cannot travel, such as a lock."""
        try:
            pickle.dumps(self)
        except Exception as error:
            return str(error) or type(error).__name__
        return ""

    @cached_property
    def _packed(self) -> bytes:
        import cloudpickle

        # Imported again by a worker, a module would lose what was set in it since.
        known = cloudpickle.list_registry_pickle_by_value()
        modules = [module for name, module in self._modules.items() if name not in known]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            with suppress(Exception):
                return bytes(cloudpickle.dumps(self._function))
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        return bytes(cloudpickle.dumps(self._function))


class _Packed:
    """Unpacked only when called, so that a failure is that day's error, and kills no worker."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed

    def __call__(self, day: Case) -> object:
        return pickle.loads(self._packed)(day)


@cache
def is_users_file(file: str) -> bool:
    """Whether it is neither Python's, nor an installed package's, nor ours."""
    paths = sysconfig.get_paths()
    folders = [paths["stdlib"], paths["purelib"], paths["platlib"], *site.getsitepackages()]
    folders += [site.getusersitepackages(), str(Path(__file__).parents[1])]
    if file.startswith("<frozen") or file in ("built-in", "frozen"):
        return False
    return not any(Path(file).resolve().is_relative_to(Path(each).resolve()) for each in folders)


class _Reader:
    """Hashes an object and all that it refers to, alike in every process and notebook cell."""

    def __init__(self) -> None:
        self.users_modules: dict[str, types.ModuleType] = {}
        self._seen: dict[int, tuple[int, object]] = {}  # each is held, so that no id is reused
        self._names: frozenset[str] = frozenset()  # those that the function being read uses
        self._attributes_seen: set[tuple[str, str]] = set()

    def digest(self, value: object) -> str:
        if type(value) in _ATOMS:
            return repr(value)
        if not isinstance(value, tuple | frozenset | types.ModuleType):
            if id(value) in self._seen:
                return f"again {self._seen[id(value)][0]}"
            self._seen[id(value)] = len(self._seen), value
        parts = [type(value).__qualname__, *map(self.digest, self._parts(value))]
        return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()

    def _parts(self, value: Any) -> Iterator[object]:
        kind = type(value)
        if kind in (tuple, list):
            yield from value
        elif kind in (dict, types.MappingProxyType):
            yield from value.items()
        elif kind in (set, frozenset):  # their order changes from one process to the next
            yield from sorted(value, key=repr)
        elif kind is np.ndarray and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest())
        elif kind is Case:
            yield case_digest(value)
        elif kind is types.CodeType:
            yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
            yield value.co_exceptiontable
        elif kind is types.FunctionType:
            yield from self._function(value)
        elif isinstance(value, types.ModuleType):
            yield from self._module(value)
        elif isinstance(value, type):
            yield from self._class(value)
        elif isinstance(value, property):
            yield from (value.fget, value.fset)
        elif isinstance(value, cached_property):
            yield value.func
        elif isinstance(value, staticmethod | classmethod):
            yield value.__func__
        elif isinstance(value, types.MethodType):
            yield from (value.__func__, value.__self__)
        else:
            yield from self._object(value)

    def _function(self, function: types.FunctionType) -> Iterator[object]:
        codes, outer = list(_nested(function.__code__)), self._names
        self._names = names = _names_in(codes)
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield from (vars(function), *map(_held, function.__closure__ or ()))
        yield self._origin(function.__module__)
        if is_users_file(function.__code__.co_filename):
            yield from _named(function.__globals__, names)
            yield from _imported_within(codes, function.__globals__.get("__package__"))
        self._names = outer

    def _module(self, module: types.ModuleType) -> Iterator[object]:
        yield self._origin(module.__name__)
        if _is_users(module):
            for name, value in _named(vars(module), self._names):
                if (module.__name__, name) not in self._attributes_seen:
                    self._attributes_seen.add((module.__name__, name))
                    yield name, value

    def _class(self, kind: type) -> Iterator[object]:
        yield from (kind.__qualname__, self._origin(kind.__module__))
        if (module := sys.modules.get(kind.__module__)) is None or _is_users(module):
            yield kind.__bases__
            yield from (item for item in vars(kind).items() if item[0] not in _NO_BEHAVIOUR)

    def _object(self, value: Any) -> Iterator[object]:
        """As `pickle` would take it apart."""
        if isinstance(value, _STATELESS) or value is sys.stdout or value is sys.stderr:
            return
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(reduced, str):  # it is found by its name, as a cached function is
            origin = self._origin(getattr(value, "__module__", None))
            yield from (reduced, origin, getattr(value, "__wrapped__", None))
        else:
            yield from (*reduced[:3], *(list(items or ()) for items in reduced[3:5]))

    def _origin(self, name: str | None) -> object:
        """A module's name, and whatever tells its file from another version of it."""
        module = sys.modules.get(name or "")
        if name == "__main__" or not (file := getattr(module, "__file__", None)):
            return name  # a script or a notebook changes in many ways that are not the function's
        if module is None or not is_users_file(file):
            return name, _stamp(file)
        self.users_modules[str(name)] = module
        return name, Path(file).read_bytes()


def _is_users(module: types.ModuleType) -> bool:
    if module.__name__ == "__main__":
        return True
    if file := getattr(module, "__file__", None):
        return is_users_file(file)
    folders = list(getattr(module, "__path__", ()))  # a package with no `__init__.py`
    return any(map(is_users_file, folders)) or getattr(module, "__spec__", None) is None


def _named(space: Mapping[str, object], names: frozenset[str]) -> list[tuple[str, object]]:
    return [(name, space[name]) for name in sorted(names) if name in space]


def _names_in(codes: list[types.CodeType]) -> frozenset[str]:
    """Also those in its text, if it looks names up by text, as pandas does with `@name`."""
    names = frozenset(name for code in codes for name in code.co_names)
    text = " ".join(each for code in codes for each in code.co_consts if isinstance(each, str))
    by_text = names & {"eval", "exec", "getattr", "globals"}
    return names | frozenset(re.findall(r"\w+" if by_text else r"@(\w+)", text))


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


def _held(cell: types.CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # not yet assigned
        return None


def _imported_within(codes: list[types.CodeType], package: str | None) -> Iterator[object]:
    """What the function's own `import` lines bring. An installed package is not loaded for this."""
    for code in codes:
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            if step.opname != "IMPORT_NAME":
                continue
            level, wanted = steps[at - 2].argval, steps[at - 1].argval
            name = importlib.util.resolve_name("." * level + step.argval, package)
            top = importlib.util.find_spec(name.partition(".")[0])
            if top and top.origin and not is_users_file(top.origin):
                yield name, _stamp(top.origin)
            elif top:
                yield importlib.__import__(name, fromlist=wanted or ())


def _stamp(file: str) -> object:
    """Installing a package again, in any version, writes its files anew."""
    with suppress(OSError):
        status = Path(file).stat()
        return status.st_size, status.st_mtime_ns
    return None
