"""Compile the hot loops. Everything else about the distribution is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# A module asks to be compiled by opening with Cython's directive comment.
DIRECTIVE_COMMENT = "# cython:"
# Fused multiply-add would make a seed's result depend on the processor.
COMPILER_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]

extensions = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=COMPILER_FLAGS)
    for path in sorted(Path("cmrta_ros").rglob("*.py"))
    if path.read_text(encoding="utf-8").startswith(DIRECTIVE_COMMENT)
]

setup(ext_modules=cythonize(extensions, build_dir="build/cython", language_level=3))
