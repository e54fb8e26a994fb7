"""Fuzzes one target in this process: `python -m tests.fuzz.worker TARGET FOLDER [libFuzzer's flags]`."""

import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import atheris


def _replace(path, content):
    path.unlink()  # overwriting would make ext4 wait for the disk
    path.write_bytes(content)


def _reader(name, corpus, scratch):
    """The input's first byte chooses the file to replace."""
    with atheris.instrument_imports(include=["julet", "julet_host"]):
        from julet_host.errors import InputError
        from tests.fuzz.readers import READERS

    reader = READERS[name]
    names = list(reader.files)
    for number, (file, content) in enumerate(reader.files.items()):
        (scratch / file).write_bytes(content)
        (corpus / f"seed-{number}").write_bytes(bytes([number]) + content)
    reader.read(scratch / names[0])  # a seed that is refused would leave most of the reader unreached

    def read(data):
        path = scratch / names[data[0] % len(names) if data else 0]
        _replace(path, data[1:])
        try:
            reader.read(path)
        except InputError:
            pass
        finally:
            _replace(path, reader.files[path.name])

    return read


def _kernels(image, corpus):
    from atheris import core_with_libfuzzer

    from tests.fuzz import kernels

    kernels.report_coverage_to(core_with_libfuzzer.__file__)
    (corpus / "seed").write_bytes(kernels.SEED)
    return kernels.Listening(image)


def main(name, folder, flags):
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(dir=folder, prefix="scratch-"))
    target = _kernels(folder / "app.jlt", corpus) if name.startswith("kernels") else _reader(name, corpus, scratch)
    warnings.simplefilter("error", RuntimeWarning)  # numpy's warnings would reach the user as noise

    @atheris.instrument_func
    def attempt(data):
        """Keeps one input for each place that raises, and goes on to look for others."""
        try:
            target(data)
        except Exception as error:
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "julet" in frame.filename]
            place = f"{Path(frames[-1].filename).stem}-{frames[-1].lineno}" if frames else "fuzzer"
            finding = folder / "findings" / f"{type(error).__name__}-{place}"
            if not finding.exists():
                finding.write_bytes(data)
                finding.with_suffix(".txt").write_text(traceback.format_exc())

    atheris.Setup([sys.argv[0], *flags, str(corpus)], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])
