"""What `julet export` writes for users' own firmware. The QEMU boards are built from the same sources."""

import shutil
import subprocess
import sys

import pytest

from julet_host import cli
from julet_host.board.firmware import build_core, build_firmware, micropython_source
from tests.boards.rigs import need_emulator, run_micropython, unix_board


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    assert cli.main(["export", str(folder)]) == 0
    return folder


def test_mip_installs_a_decoder_that_opens_an_image(exported, zoom, tmp_path):
    with unix_board(tmp_path) as port:
        mpremote = [sys.executable, "-m", "mpremote", "connect", port, "resume"]
        subprocess.run(
            [*mpremote, "mip", "--target", ".", "install", exported / "package.json"], check=True, timeout=200
        )
    assert run_micropython(tmp_path, f"import julet; print(julet.Recognizer({str(zoom)!r}).backend)") == "viper\n"


def test_manifest_freezes_the_decoder_without_the_viper_kernels(exported):
    frozen = []
    exec(
        (exported / "manifest.py").read_text(),
        {"module": lambda name, base_path, opt: frozen.append((base_path, name))},
    )
    assert ("lib", "julet/recognizer.py") in frozen
    assert all(exported.joinpath(*path).exists() and "kernels" not in path[1] for path in frozen)


@pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
def test_cmake_builds_the_module_without_warnings(exported, tmp_path):
    build = build_firmware(need_emulator("cortex-m0plus"))  # for the generated headers
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.13)
        set(CMAKE_SYSTEM_NAME Generic)
        set(CMAKE_C_COMPILER arm-none-eabi-gcc)
        set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
        project(port C)
        add_library(usermod INTERFACE)
        include("{exported}/julet/micropython.cmake")
        add_library(port STATIC)
        target_link_libraries(port usermod)
        target_include_directories(port PRIVATE "{micropython_source()}" "{build.parent}/build" "{build.parent}")
        target_compile_options(port PRIVATE -include "{build}/names.h")
        target_compile_options(port PRIVATE -mcpu=cortex-m0plus -std=c99 -Wall -Wextra -Wno-unused-parameter -Werror)
    """)
    for step in (["."], ["--build", "."]):
        done = subprocess.run(["cmake", *step], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    assert b"julet_kernels_module" in (tmp_path / "libport.a").read_bytes()


def test_make_finds_the_modules_sources_and_names(exported, tmp_path):
    core = build_core(need_emulator("cortex-m0plus"))
    (tmp_path / "Makefile").write_text(
        f"vpath %.h {core}\ninclude {micropython_source()}/py/mkenv.mk\ninclude $(TOP)/py/py.mk\n"
        f"CFLAGS += -I$(TOP) -I{core} -I$(BUILD) -mcpu=cortex-m0plus -Wall -Werror\n"
        "SRC_QSTR := $(filter julet/%,$(SRC_QSTR))\nCFLAGS += -DJULET_CPU=0\nOBJ = $(filter %/julet_module.o,$(PY_O))\n"
        "all: $(OBJ)\n\t@echo $(filter %/julet_kernels.o,$(PY_O))\ninclude $(TOP)/py/mkrules.mk\n"
    )
    command = ["make", "all", f"USER_C_MODULES={exported}", "CROSS_COMPILE=arm-none-eabi-"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "julet_kernels.o" in done.stdout, done.stderr
    assert "_julet_kernels" in (tmp_path / "build" / "genhdr" / "moduledefs.h").read_text()
