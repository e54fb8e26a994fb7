"""The network as PyTorch trains it, and its loss."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from julet_host.model import neural
from julet_host.model.neural import Layer, NeuralWeights
from julet_host.train.neural.plan import Groups, Shape

_INPUTS = neural.STEP_SPECTRA * neural.CHANNELS
_INPUT_MEAN, _INPUT_SPREAD = 7.5, 2.5  # nats
_RIVALS = 256  # states of other phones that each batch is held against
_GROUP_LOSS, _AGREEMENT_LOSS = 0.4, 0.05
_NEVER = -1e4


def _shifted(values: Tensor, steps: int) -> Tensor:
    """Later by so many steps, with zeros where nothing was."""
    return functional.pad(values, (0, 0, 0, 0, steps, -steps))


class _Normalised(nn.BatchNorm1d):
    def __init__(self, width: int) -> None:
        super().__init__(width, affine=False, momentum=0.05)

    def forward(self, values: Tensor) -> Tensor:
        return super().forward(values.flatten(0, 1)).view_as(values)

    def as_affine(self) -> tuple[Tensor, Tensor]:
        assert self.running_mean is not None and self.running_var is not None
        scale = (self.running_var + self.eps).rsqrt()
        return scale, -self.running_mean * scale


class _Block(nn.Module):
    def __init__(self, shape: Shape, span: int, looks_ahead: bool) -> None:
        super().__init__()
        self.span, self.looks_ahead = span, looks_ahead
        # Both steps' halves come from one product, so that only narrow values are ever shifted in time.
        self.narrow = nn.Linear(shape.width, 2 * shape.narrow, bias=False)
        self.normalised = _Normalised(shape.narrow)
        self.widen = nn.Linear(2 * shape.narrow, shape.width)

    def forward(self, stream: Tensor) -> Tensor:
        earlier, later = self.narrow(stream).chunk(2, dim=2)
        narrow = self.normalised(_shifted(earlier, self.span) + later)
        pair = [narrow, _shifted(narrow, -self.span)] if self.looks_ahead else [_shifted(narrow, self.span), narrow]
        return stream + self.widen(torch.cat(pair, dim=2)).relu_()


class Network(nn.Module):
    """Values are (steps, pieces, width)."""

    state_groups: Tensor
    state_priors: Tensor
    group_priors: Tensor

    def __init__(self, shape: Shape, groups: Groups, counts: np.ndarray) -> None:
        super().__init__()
        self.first = nn.Linear(2 * _INPUTS, shape.width)
        self.blocks = nn.ModuleList(
            _Block(shape, span, number < shape.blocks_ahead) for number, span in enumerate(shape.spans)
        )
        self.last = nn.Linear(shape.width, shape.dimensions, bias=False)
        self.normalised = _Normalised(shape.dimensions)
        states, group_count = len(groups.of_state), len(groups.phone_of_group)
        self.group_vectors = nn.Parameter(0.05 * torch.randn(group_count, shape.dimensions))
        self.group_biases = nn.Parameter(torch.zeros(group_count))
        self.state_vectors = nn.Parameter(torch.zeros(states, shape.dimensions))
        self.state_biases = nn.Parameter(torch.zeros(states))
        priors = counts / counts.sum()
        self.register_buffer("state_groups", torch.as_tensor(groups.of_state))
        self.register_buffer("state_priors", torch.as_tensor(priors).float())
        self.register_buffer("group_priors", torch.as_tensor(np.bincount(groups.of_state, priors)).float())
        self._state_phones = torch.as_tensor(groups.phone_of_group[groups.of_state])
        self._by_phone = torch.argsort(self._state_phones, stable=True)
        self._phone_sizes = torch.bincount(self._state_phones).tolist()
        self._rival_chances = torch.as_tensor(_RIVALS * priors**0.6 / (priors**0.6).sum()).float().clamp(max=1)

    def forward(self, inputs: Tensor) -> Tensor:
        pair = (torch.cat([_shifted(inputs, 1), inputs], dim=2) - _INPUT_MEAN) / _INPUT_SPREAD
        stream = self.first(pair).relu_()
        for block in self.blocks:
            stream = block(stream)
        return self.normalised(self.last(stream))

    def state_rows(self) -> tuple[Tensor, Tensor]:
        """The vector and the bias of each state's log likelihood."""
        vectors = self.state_vectors + self.group_vectors.index_select(0, self.state_groups)
        return vectors, self.state_biases + self.group_biases.index_select(0, self.state_groups)

    def loss(self, outputs: Tensor, states: Tensor) -> Tensor:
        """Cross-entropy over the states: exact among those of the right phone, and sampled among the rest.

        With the priors inside the softmax, the scores that are learnt are likelihoods.
        """
        order = torch.argsort(self._state_phones[states])
        outputs, states = outputs.index_select(0, order), states[order]
        phones = self._state_phones[states]
        vectors, biases = self.state_rows()
        biases = biases + self.state_priors.log()
        own = (outputs * vectors.index_select(0, states)).sum(dim=1) + biases.index_select(0, states)

        by_phone = zip(
            biases.index_select(0, self._by_phone).split(self._phone_sizes),
            outputs.split(torch.bincount(phones, minlength=len(self._phone_sizes)).tolist()),
            vectors.index_select(0, self._by_phone).T.split(self._phone_sizes, dim=1),
            strict=True,
        )
        kin = torch.cat([torch.addmm(*terms).logsumexp(dim=1) for terms in by_phone])
        rivals = torch.bernoulli(self._rival_chances).nonzero()[:, 0]
        is_kin = torch.arange(len(self._phone_sizes))[:, None] == self._state_phones[rivals]
        rival_biases = biases.index_select(0, rivals) - self._rival_chances[rivals].log()
        sampled = torch.addmm(rival_biases, outputs, vectors.index_select(0, rivals).T).add_((_NEVER * is_kin)[phones])
        any_state = _log_total(torch.cat([kin[:, None], sampled], dim=1))

        group_scores = torch.addmm(self.group_biases + self.group_priors.log(), outputs, self.group_vectors.T)
        any_group = _log_total(group_scores)
        own_group = group_scores.gather(1, self.state_groups[states, None])[:, 0]
        # A board sums over the groups alone for its garbage score, so that sum must agree with the states'.
        disagreement = (any_state - any_group).square()
        return (any_state - own + _GROUP_LOSS * (any_group - own_group) + _AGREEMENT_LOSS * disagreement).mean()

    @torch.no_grad()
    def export(self, fingerprint: int) -> NeuralWeights:
        """With the normalisation folded into the matrices. The layers' peaks are still to be measured."""

        def layer(matrix: Tensor, bias: Tensor, span: int, looks_ahead: bool = False) -> Layer:
            return Layer(matrix.numpy().copy(), bias.numpy().copy(), span, looks_ahead, 0.0)

        first = self.first.weight / _INPUT_SPREAD
        layers = [layer(first, self.first.bias - _INPUT_MEAN * first.sum(dim=1), 1)]
        for block in self.blocks:
            assert isinstance(block, _Block)
            scale, shift = block.normalised.as_affine()
            layers.append(layer(torch.hstack(block.narrow.weight.chunk(2)) * scale[:, None], shift, block.span))
            layers.append(layer(block.widen.weight, block.widen.bias, block.span, block.looks_ahead))
        scale, shift = self.normalised.as_affine()
        layers.append(layer(self.last.weight * scale[:, None], shift, 0))
        tables = self.group_vectors, self.group_biases, self.group_priors.log(), self.state_groups
        arrays = [table.detach().numpy().copy() for table in (*tables, self.state_vectors, self.state_biases)]
        return NeuralWeights(fingerprint, layers, *arrays)

    @torch.no_grad()
    def take(self, weights: NeuralWeights, inputs: Tensor) -> None:
        """Start from exported weights. `inputs` show what the normalisation must undo for the scores to stay."""
        first, *blocks, last = [(torch.tensor(each.matrix), torch.tensor(each.bias)) for each in weights.layers]
        self.first.weight.copy_(first[0] * _INPUT_SPREAD)
        self.first.bias.copy_(first[1] + _INPUT_MEAN * first[0].sum(dim=1))

        def fit(normalised: _Normalised, bias: Tensor) -> tuple[Tensor, Tensor]:
            """The spread and the mean that the next layer expects."""
            momentum, normalised.momentum = normalised.momentum, 1.0
            self(inputs)
            normalised.momentum = momentum
            scale, shift = normalised.as_affine()
            return 1 / scale, bias - shift / scale

        for block, narrow, widen in zip(self.blocks, blocks[::2], blocks[1::2], strict=True):
            assert isinstance(block, _Block)
            block.narrow.weight.copy_(torch.vstack(narrow[0].chunk(2, dim=1)))
            spread, mean = (values.repeat(2) for values in fit(block.normalised, narrow[1]))
            block.widen.weight.copy_(widen[0] * spread)
            block.widen.bias.copy_(widen[1] + widen[0] @ mean)
        self.last.weight.copy_(last[0])
        spread, mean = fit(self.normalised, last[1])
        for kind in "group", "state":
            vectors, biases = (torch.tensor(getattr(weights, f"{kind}_{name}")) for name in ("vectors", "biases"))
            getattr(self, f"{kind}_vectors").copy_(vectors * spread)
            getattr(self, f"{kind}_biases").copy_(biases + vectors @ mean)


def _log_total(scores: Tensor) -> Tensor:
    """logsumexp by way of log_softmax, which PyTorch does in one pass each way."""
    return scores[:, 0] - scores.log_softmax(dim=1)[:, 0]
