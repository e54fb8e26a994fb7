"""What pyproject.toml cannot say: translate the kernels, compile them if a compiler allows, and ship the data."""

import shutil
import sys
from pathlib import Path

from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

sys.path.insert(0, str(Path(__file__).parent))

from tools.build_extension import BINDING, HEADERS, OPTIMISED, ROOT  # noqa: E402
from tools.translator import write_translation  # noqa: E402


class BuildPackages(build_py):
    def run(self) -> None:
        super().run()
        package = Path(self.build_lib) / "julet_host"
        for name in ("firmware", "models_bin"):
            shutil.rmtree(package / name, ignore_errors=True)
            shutil.copytree(name, package / name, ignore=shutil.ignore_patterns("__pycache__", "*.jlt", "cpython"))
        write_translation(package / "firmware" / "usermod")


class BuildKernels(build_ext):
    def build_extension(self, extension: Extension) -> None:
        generated = Path(self.build_temp) / "generated"
        extension.sources.append(str(write_translation(generated)))
        extension.include_dirs = [str(generated), str(HEADERS)]
        if self.compiler.compiler_type != "msvc":
            # Python's own -fwrapv would slow the loops, and no kernel overflows.
            extension.extra_compile_args = [*OPTIMISED, "-fno-wrapv", "-fvisibility=hidden", "-g0"]
        super().build_extension(extension)


setup(
    package_dir={"": "target", "julet_host": "host/julet_host"},
    packages=find_namespace_packages("target") + find_namespace_packages("host"),
    package_data={"julet_host.pronunciation": ["*.npz"]},
    # Optional: without a compiler julet still installs, runs the Python kernels and says that they are slow.
    ext_modules=[
        Extension(
            "_julet_kernels", [str(BINDING.relative_to(ROOT))], define_macros=[("JULET_HOST", "1")], optional=True
        )
    ],
    cmdclass={"build_py": BuildPackages, "build_ext": BuildKernels},
)
