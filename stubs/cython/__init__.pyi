"""The part of Cython's pure-Python mode that the compiled modules use, as mypy should see it."""

import builtins
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

_Decorated = TypeVar("_Decorated")
_Kind = TypeVar("_Kind")

compiled: bool

bint: TypeAlias = bool
double: TypeAlias = builtins.float
float: TypeAlias = builtins.float
int: TypeAlias = builtins.int
longlong: TypeAlias = builtins.int
Py_ssize_t: TypeAlias = builtins.int
uchar: TypeAlias = builtins.int
uint: TypeAlias = builtins.int
ulonglong: TypeAlias = builtins.int
void: TypeAlias = None

class _NoGil:
    def __call__(self, function: _Decorated) -> _Decorated: ...
    def __enter__(self) -> None: ...
    def __exit__(self, *exception: object) -> None: ...

nogil: _NoGil

def cclass(definition: _Decorated) -> _Decorated: ...
def ccall(definition: _Decorated) -> _Decorated: ...
def cfunc(definition: _Decorated) -> _Decorated: ...
def final(definition: _Decorated) -> _Decorated: ...
def inline(definition: _Decorated) -> _Decorated: ...
def exceptval(value: object = ..., *, check: bool = ...) -> Callable[[_Decorated], _Decorated]: ...
def cast(kind: type[_Kind], value: object) -> _Kind: ...
def declare(kind: object, value: object = ..., *, visibility: str = ...) -> Any: ...
