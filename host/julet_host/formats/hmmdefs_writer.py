"""Writes a monophone model as HTK text, with the state names that Julius expects of a -gshmm file."""

from collections.abc import Iterator

import numpy as np

from julet_host.model.acoustic import UNVOICED, AcousticModel, State


def _quoted(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _row(values: np.ndarray) -> str:
    return "".join(f" {value:.6e}" for value in values)


def _state_lines(model: AcousticModel, state: State) -> Iterator[str]:
    codebook = model.codebooks[state.codebook]
    yield "<NUMMIXES> " + " ".join(str(len(weights)) for weights in state.weights)
    if state.stream_weights:
        yield f"<SWEIGHTS> {len(state.stream_weights)}\n{_row(np.array(state.stream_weights))}"
    for stream, weights in enumerate(state.weights):
        if len(model.streams) > 1:
            yield f"<STREAM> {stream + 1}"
        gaussians = zip(weights, codebook.means[stream], codebook.variances[stream], strict=True)
        for number, (weight, mean, variance) in enumerate(gaussians, 1):
            size = len(mean) if mean[0] > UNVOICED / 2 else 0
            yield f"<MIXTURE> {number} {weight:.6e}"
            yield f"<MEAN> {size}\n{_row(mean[:size])}\n<VARIANCE> {size}\n{_row(variance[:size])}"
            yield f"<GCONST> {np.log(2 * np.pi * variance[:size]).sum():.6e}"


def format_monophones(model: AcousticModel) -> str:
    features, widths = model.features, [len(stream) for stream in model.streams]
    kind = "_".join([features.base, *sorted(features.qualifiers)]) if features.style == "htk" else "USER"
    lines = [
        "~o",
        f"<STREAMINFO> {len(widths)} {' '.join(map(str, widths))}",
        f"<VECSIZE> {sum(widths)}<NULLD><{kind}><DIAGC>",
    ]
    definitions = []
    for (phone, *_), hmm in model.hmms.items():
        matrix = model.transitions[hmm.transitions]
        definitions += [f"~h {_quoted(phone)}", "<BEGINHMM>", f"<NUMSTATES> {len(matrix)}"]
        for number, state in enumerate(hmm.states, 2):
            macro = f"~s {_quoted(f'{phone}{number}m')}"
            lines += [macro, *_state_lines(model, model.states[state])]
            definitions += [f"<STATE> {number}", macro]
        definitions += [f"<TRANSP> {len(matrix)}", *map(_row, matrix), "<ENDHMM>"]
    return "\n".join(lines + definitions) + "\n"
