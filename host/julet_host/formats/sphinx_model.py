"""A CMU Sphinx model folder: phonetically tied, semi-continuous or continuous."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from julet_host.errors import InputError
from julet_host.formats.sphinx_arrays import read_counts, read_feature_transform, read_gaussian_values, read_sendump
from julet_host.formats.sphinx_features import read_feat_params
from julet_host.formats.sphinx_mdef import Definitions, read_mdef
from julet_host.model.acoustic import AcousticModel, Codebook, Silences, State, consecutive_streams

# The floors that PocketSphinx applies as it loads a model.
_VARIANCE_FLOOR = 1e-4
_TRANSITION_FLOOR = 1e-4
_WEIGHT_FLOOR = 1e-7


def _file(folder: Path, *names: str) -> Path:
    for name in names:
        for path in folder / name, folder / f"{name}.gz":
            if path.exists():
                return path
    raise InputError(f"this Sphinx model folder has no `{'` or `'.join(names)}` file", folder)


def _transitions(path: Path) -> list[np.ndarray]:
    """Sphinx's matrices have a row for each emitting state, and always start in the first."""
    rows = read_counts(path)
    count, states, columns = rows.shape
    if columns != states + 1:
        raise InputError(f"a matrix for {states} states needs {states + 1} columns, not {columns}", path)
    matrices = np.zeros((count, states + 2, states + 2))
    matrices[:, 0, 1] = 1
    matrices[:, 1:-1, 1:] = np.where(rows > 0, np.maximum(rows, _TRANSITION_FLOOR), 0)
    return list(matrices)


def _state_codebooks(definitions: Definitions, codebooks: int, folder: Path) -> list[int]:
    states = len(definitions.state_phones)
    if codebooks == 1:
        return [0] * states
    if codebooks == states:
        return list(range(states))
    if codebooks == len(definitions.phones):
        return definitions.state_phones.tolist()
    reason = f"`means` has {codebooks} codebooks, but `mdef` has {len(definitions.phones)} phones and {states} states"
    raise InputError(f"{reason}; are they from the same model?", folder)


def _silences(definitions: Definitions, folder: Path) -> Silences:
    silence = next((phone for phone in definitions.phones if phone.upper() == "SIL"), None)
    if silence is None:
        raise InputError("`mdef` has no SIL phone", folder)
    return Silences(silence, silence, silence, tuple(phone for phone in definitions.fillers if phone != silence))


def read_sphinx_model(folder: Path) -> AcousticModel:
    definitions = read_mdef(_file(folder, "mdef"))
    means = read_gaussian_values(_file(folder, "means"))
    variances = [np.maximum(stream, _VARIANCE_FLOOR) for stream in read_gaussian_values(_file(folder, "variances"))]
    weights_path = _file(folder, "sendump", "mixture_weights")
    if weights_path.name.startswith("sendump"):
        weights = read_sendump(weights_path)
    else:
        weights = np.maximum(read_counts(weights_path), _WEIGHT_FLOOR)
    codebooks, gaussians, _ = means[0].shape
    state_codebooks = _state_codebooks(definitions, codebooks, folder)
    if [stream.shape for stream in means] != [stream.shape for stream in variances]:
        raise InputError("`means` and `variances` differ in shape; are they from the same model?", folder)
    if len(weights) < len(state_codebooks) or weights.shape[1:] != (len(means), gaussians):
        raise InputError("its shape does not fit `mdef` and `means`; are they from the same model?", weights_path)
    features, streams = read_feat_params(folder / "feat.params")
    widths = [stream.shape[2] for stream in means]
    if streams and [len(stream) for stream in streams] != widths:
        raise InputError(
            f"-svspec does not fit `means`, whose streams have {widths} dimensions", folder / "feat.params"
        )
    if (transform := folder / "feature_transform").exists():
        rows = read_feature_transform(transform)
        if len(rows) < sum(widths):
            raise InputError(f"it makes {len(rows)} features, but `means` has {sum(widths)}", transform)
        features = replace(features, projection=tuple(map(tuple, rows[: sum(widths)].tolist())))
    return AcousticModel(
        name=folder.resolve().name,
        features=features,
        streams=streams or consecutive_streams(widths),
        codebooks=[Codebook([m[i] for m in means], [v[i] for v in variances]) for i in range(codebooks)],
        states=[State(codebook, list(rows)) for codebook, rows in zip(state_codebooks, weights, strict=False)],
        transitions=_transitions(_file(folder, "transition_matrices")),
        hmms=definitions.hmms,
        silences=_silences(definitions, folder),
    )
