"""Compile the hot loops. Everything else about the distribution is in pyproject.toml."""

import os
import re
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# A module asks to be compiled by opening with Cython's directive comment.
DIRECTIVE_COMMENT = "# cython:"
# Fused multiply-add would make a seed's result depend on the processor. Warnings would be about C
# that Cython has written.
COMPILER_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off", "-w"]
# C types are in the .pxd files. Cython 3.0 would read those without their module's directives.
DIRECTIVES = {"language_level": 3, "annotation_typing": False}
# Nothing inspects or pickles what is compiled, and the code for that is a quarter of the build.
DIRECTIVES |= {"binding": False, "auto_pickle": False}
# From 3.1, Cython can put its memory views, which are most of each module, in one that all share.
SHARED_MODULE = "cmrta_ros._cython_utilities"
CAN_SHARE = tuple(map(int, Cython.__version__.split(".")[:2])) >= (3, 1)
# The start of a C function that is not inline, as the helpers of our loops are, nor marked already,
# and whose name is not one of ours.
BOILERPLATE = re.compile(
    rb"^static (?!CYTHON_INLINE|__attribute__)(?=[^(;\n]*\b(?!\w*cmrta_ros)\w+\()", re.M
)
# colcon keeps what it generates out of the source folder.
CYTHON_DIR = os.environ.get("CMRTA_CYTHON_DIR", "build/cython")
# A compiler takes some hundred megabytes, and a robot may have many cores but little memory.
JOBS = min(os.cpu_count() or 1, 4)


def leave_boilerplate_unoptimised(path: Path) -> None:
    """Tell gcc not to optimise Cython's own functions in a C file, which halves the build."""
    code, count = BOILERPLATE.subn(b'static __attribute__((optimize("O0"))) ', path.read_bytes())
    # A file that has been marked before must keep its date, or it would be compiled again.
    if count:
        path.write_bytes(code)


class BuildCurrentModules(build_ext):
    """Translate the modules to C, compile them, and drop what an earlier build left behind."""

    def run(self) -> None:
        # Not on import, or making an sdist would translate them too.
        translated = cythonize(
            self.extensions,
            build_dir=CYTHON_DIR,
            compiler_directives=DIRECTIVES,
            nthreads=JOBS,
            **({"shared_utility_qualified_name": SHARED_MODULE} if CAN_SHARE else {}),
        )
        sources = {module.name: module.sources for module in translated}
        for module in self.extensions:
            module.sources = sources[module.name]
            if not CAN_SHARE:
                leave_boilerplate_unoptimised(Path(module.sources[0]))
        super().run()
        # A module that is no longer compiled would be hidden by its old library.
        current = {Path(self.get_ext_fullpath(module.name)).resolve() for module in self.extensions}
        folder = Path("." if self.inplace else self.build_lib, "cmrta_ros")
        for path in folder.rglob(self.get_ext_filename("*")):
            if path.resolve() not in current:
                path.unlink()


extensions = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=COMPILER_FLAGS)
    for path in sorted(Path("cmrta_ros").rglob("*.py"))
    if path.read_text(encoding="utf-8").startswith(DIRECTIVE_COMMENT)
]
if extensions and CAN_SHARE:
    extensions.append(Extension(SHARED_MODULE, [], extra_compile_args=COMPILER_FLAGS))

# Cython's worker processes may import this file.
if __name__ == "__main__":
    setup(
        ext_modules=extensions,
        options={"build_ext": {"parallel": JOBS}},
        cmdclass={"build_ext": BuildCurrentModules},
    )
