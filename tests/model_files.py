"""Small random acoustic models, written in each file format without the help of julet's own code."""

import math
import struct
from dataclasses import dataclass

import numpy as np

from julet_host.model.likelihood import log_likelihoods

NO_VALUE = -1.0e10
SKIPPING = [[0, 0.9, 0.1, 0], [0, 0.5, 0.3, 0.2], [0, 0, 0.6, 0.4], [0, 0, 0, 0]]
TEE = [[0, 0.7, 0.3], [0, 0.8, 0.2], [0, 0, 0]]
HMMS = {"sil": ([0, 1], SKIPPING), "a": ([2, 3], SKIPPING), "b": ([4, 5], SKIPPING), "sp": ([1], TEE)}
STATES = 6


@dataclass
class Toy:
    widths: list
    gaussians: list  # [state][stream]: a list of (mean, variance)
    weights: list  # [state][stream]
    exponents: list  # [state], or None
    is_tied: bool

    def log_likelihood(self, state, vector):
        total, first = 0.0, 0
        for stream, width in enumerate(self.widths):
            values, first = vector[first : first + width], first + width
            values = [] if values[0] == NO_VALUE else values
            likelihood = 0.0
            for weight, (means, variances) in zip(
                self.weights[state][stream], self.gaussians[state][stream], strict=True
            ):
                if len(means) == len(values):
                    likelihood += weight * math.prod(
                        math.exp(-((x - mean) ** 2) / (2 * variance)) / math.sqrt(2 * math.pi * variance)
                        for x, mean, variance in zip(values, means, variances, strict=True)
                    )
            total += math.log(likelihood) * (self.exponents[state][stream] if self.exponents else 1)
        return total

    def vectors(self, count=12):
        vectors = np.random.default_rng(1).normal(size=(count, sum(self.widths)))
        if not len(self.gaussians[0][-1][-1][0]):
            vectors[::2, -self.widths[-1] :] = NO_VALUE
        return vectors

    def expected(self):
        return np.array([[self.log_likelihood(state, vector) for state in range(STATES)] for vector in self.vectors()])


def toy(widths=(4,), is_tied=False, is_weighted=False, is_multi_space=False):
    random = np.random.default_rng(0)

    def codebook():
        streams = [[(random.normal(size=width), random.uniform(0.5, 2, width)) for _ in range(4)] for width in widths]
        if is_multi_space:
            streams[-1][-1] = (np.zeros(0), np.zeros(0))
        return streams

    def weights():
        first, repeated = random.uniform(0.05, 0.3, 2)
        return [first, repeated, repeated, 1 - first - 2 * repeated]

    gaussians = [codebook()] * STATES if is_tied else [codebook() for _ in range(STATES)]
    exponents = [random.choice([0.5, 0.75, 1.25], len(widths)) for _ in range(STATES)] if is_weighted else None
    return Toy(list(widths), gaussians, [[weights() for _ in widths] for _ in range(STATES)], exponents, is_tied)


def toy_states(model):
    """The model's numbers for the toy's states."""
    return [state for phone in ("sil", "a", "b") for state in model.find(phone, None, None, "single").states]


def likelihoods(model, source):
    return log_likelihoods(model, toy_states(model), source.vectors())


_CODES = dict(BEGINHMM=0, ENDHMM=2, NUMMIXES=3, NUMSTATES=4, STREAMINFO=5, VECSIZE=6, STATE=15, TMIX=16, MIXTURE=17)
_CODES |= dict(STREAM=18, SWEIGHTS=19, MEAN=20, VARIANCE=21, GCONST=24, TRANSP=27)


def hmmdefs(source, is_binary=False, kind="USER"):
    """Returns the macros and the HMMs apart."""

    def item(keyword, integers=(), numbers=()):
        if is_binary:
            return b":" + struct.pack(f">B{len(integers)}h{len(numbers)}f", _CODES[keyword], *integers, *numbers)
        return f"<{keyword}> {' '.join(map(str, [*integers, *numbers]))}\n".encode()

    def gaussian(mean, variance):
        return item("MEAN", [len(mean)], mean) + item("VARIANCE", [len(mean)], variance) + item("GCONST", [], [1.0])

    def tied(stream, first, repeated, _, last):
        runs = (
            struct.pack(">ffBf", first, repeated - 2, 2, last)
            if is_binary
            else f" {first} {repeated}*2 {last}\n".encode()
        )
        return item("TMIX") + f' "book{stream}_"'.encode() + runs

    macros = b"~o " + item("STREAMINFO", [len(source.widths), *source.widths]) + item("VECSIZE", [sum(source.widths)])
    macros += f"<{kind}><DIAGC>\n".encode()
    for stream, gaussians in enumerate(source.gaussians[0] if source.is_tied else []):
        macros += b"".join(f'~m "book{stream}_{n}"'.encode() + gaussian(*each) for n, each in enumerate(gaussians, 1))
    for state in range(STATES):
        macros += f'~s "s{state}"'.encode() + item("NUMMIXES", [4] * len(source.widths))
        macros += item("SWEIGHTS", [len(source.widths)], source.exponents[state]) if source.exponents else b""
        for stream, weights in enumerate(source.weights[state]):
            mixed = enumerate(zip(weights, source.gaussians[state][stream], strict=True), 1)
            macros += item("STREAM", [stream + 1])
            if source.is_tied:
                macros += tied(stream, *weights)
            else:
                macros += b"".join(item("MIXTURE", [n], [weight]) + gaussian(*each) for n, (weight, each) in mixed)
    hmms = b""
    for name, (states, matrix) in HMMS.items():
        hmms += f'~h "{name}"\n'.encode() + item("BEGINHMM") + item("NUMSTATES", [len(matrix)])
        hmms += b"".join(item("STATE", [n]) + f'~s "s{state}"\n'.encode() for n, state in enumerate(states, 2))
        hmms += item("TRANSP", [len(matrix)], sum(matrix, [])) + item("ENDHMM")
    return macros, hmms


def binhmm(source, flags=None, analysis=b""):
    """`flags` is None for the first version of the header."""

    def table(rows):
        return struct.pack(">i", len(rows)) + b"".join(b"\0" + row for row in rows)

    def vector(values):
        return struct.pack(f">h{len(values)}f", len(values), *values)

    def mixture(state, stream):
        first = (state * streams + stream) * 4
        members = struct.pack(">hi", -1, stream) if source.is_tied else struct.pack(">h4i", 4, *range(first, first + 4))
        return members + struct.pack(">4f", *np.log(source.weights[state][stream]))

    streams = len(source.widths)
    content = b"JBINHMM\n\0" if flags is None else b"JBINHMMV2\0" + flags.encode() + b"\0" + analysis
    flags = flags or ""
    content += struct.pack(">51h", streams, *source.widths, *[0] * (50 - streams))
    content += struct.pack(">4hBi", sum(source.widths), 0, 0, 6, source.is_tied, 4)
    logs = [[math.log10(chance) if chance else -1e6 for chance in sum(matrix, [])] for _, matrix in HMMS.values()]
    content += table([struct.pack(f">h{len(row)}f", math.isqrt(len(row)), *row) for row in logs])
    gaussians = [each for state in source.gaussians for stream in state for each in stream]
    content += table([vector(1 / variance if "V" in flags else variance) for _, variance in gaussians])
    content += table([vector(mean) + struct.pack(">if", number, 0) for number, (mean, _) in enumerate(gaussians)])
    if streams > 1:
        content += table([vector(exponents) for exponents in source.exponents or []])
    if source.is_tied:
        content += table([struct.pack(">5i", 4, *range(4 * stream, 4 * stream + 4)) for stream in range(streams)])
    mixtures = [mixture(state, stream) for state in range(STATES) for stream in range(streams)]
    if "M" in flags:
        content += table([struct.pack(">h", number % streams) + each for number, each in enumerate(mixtures)])
        mixtures = [struct.pack(">i", number) for number in range(len(mixtures))]
    rows = [b"".join(mixtures[state * streams :][:streams]) for state in range(STATES)]
    content += table([row + (struct.pack(">i", state) if streams > 1 else b"") for state, row in enumerate(rows)])
    content += struct.pack(">i", len(HMMS))
    for number, (name, (states, _)) in enumerate(HMMS.items()):
        content += name.encode() + struct.pack(f">xh{len(states) + 3}i", len(states) + 2, 99, *states, 99, number)
    return content


def sphinx_array(dimensions, values, order="<"):
    numbers = struct.pack(f"{order}{len(dimensions) + 2}i{len(values)}f", 0x11223344, *dimensions, len(values), *values)
    return b"s3\nversion 1.0\nendhdr\n" + numbers


def sphinx_files(source, order="<"):
    """A semi-continuous or continuous model's files. Its phones are SIL, a and b, with one triphone."""
    books = source.gaussians[:1] if source.is_tied else source.gaussians
    shape = [len(books), len(source.widths), 4, *source.widths]
    means, variances = (
        [value for book in books for stream in book for each in stream for value in each[part]] for part in (0, 1)
    )
    rows = ["SIL - - - filler 0 0 1 N", "a - - - n/a 0 2 3 N", "b - - - n/a 0 4 5 N", "a b SIL e n/a 0 3 2 N"]
    return {
        "mdef": "\n".join(["0.3", "3 n_base", "# base lft rt p attrib tmat ... state id's ...", *rows]).encode(),
        "means": sphinx_array(shape, means, order),
        "variances": sphinx_array(shape, variances, order),
        "mixture_weights": sphinx_array([STATES, len(source.widths), 4], 37 * np.ravel(source.weights), order),
        "transition_matrices": sphinx_array([1, 2, 3], [6, 2, 0, 0, 1, 1], order),
        "feat.params": b"-nfilt 20\n-ncep 2 -feat 1s_c_d\n",
    }


def binary_mdef():
    """What `sphinx_files` says in text."""
    content = b"BMDF" + struct.pack("<12i", 1, 0, 3, 4, 2, 6, 6, 1, 4, 3, 0, 0) + b"SIL\0a\0b\0"
    for sequence, attributes in enumerate([(1, 0, 0, 0), (0, 0, 0, 0), (0, 0, 0, 0), (2, 1, 2, 0)]):
        content += struct.pack("<2i4B", sequence, 0, *attributes)
    return content + struct.pack("<i8H", 8, 0, 1, 2, 3, 4, 5, 3, 2)


def sendump(source, is_clustered=False):
    costs = np.rint(-np.log(source.weights) / math.log(1.0001) / 1024).astype(np.uint8).transpose(1, 2, 0)
    lines = ["cluster_count centroids", f"feature_count {len(source.widths)}"]
    lines += ["mixture_count 4", f"model_count {STATES}", "cluster_count 15", "cluster_bits 4"] if is_clustered else []
    header = b"".join(struct.pack("<i", len(line) + 1) + line.encode() + b"\0" for line in lines) + bytes(4)
    if not is_clustered:
        return header + struct.pack("<2i", 4, STATES) + costs.tobytes()
    return header + bytes(range(0, 32, 2)) + (costs[..., ::2] // 2 | costs[..., 1::2] // 2 << 4).tobytes()


def write_files(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder
