"""Muon (Jordan et al., 2024) for the layers' matrices, and AdamW for the rest."""

import torch
from torch import Tensor

from julet_host.train.neural.network import Network

_MATRIX_RATE, _MATRIX_DECAY, _MOMENTUM = 0.012, 0.02, 0.95
_OTHER_RATE = 0.004
_STATE_DECAY = 0.05  # draws a state that is seldom heard towards its group
_NEWTON_SCHULZ = 3.4445, -4.775, 2.0315


def _orthogonalised(updates: Tensor) -> Tensor:
    """For a stack of matrices. PyTorch's own Muon does this in bfloat16, which most processors must emulate."""
    if updates.shape[1] > updates.shape[2]:
        return _orthogonalised(updates.mT).mT * (updates.shape[1] / updates.shape[2]) ** 0.5
    linear, cubic, quintic = _NEWTON_SCHULZ
    updates = updates / (updates.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = updates @ updates.mT
        updates = linear * updates + (cubic * gram + quintic * gram @ gram) @ updates
    return updates


class Optimiser:
    def __init__(self, network: Network) -> None:
        self._network = network
        named = dict(network.named_parameters())
        self._stacks: dict[torch.Size, list[Tensor]] = {}
        for name in [name for name in named if name.endswith(".weight")]:
            self._stacks.setdefault(named[name].shape, []).append(named.pop(name))
        self._momenta = [torch.zeros(len(stack), *shape) for shape, stack in self._stacks.items()]
        of_states = [named.pop("state_vectors"), named.pop("state_biases")]
        self._adam = torch.optim.AdamW(of_states, betas=(0.9, 0.99), weight_decay=_STATE_DECAY, fused=True)
        self._adam.add_param_group({"params": list(named.values()), "weight_decay": 0})

    @torch.no_grad()
    def step(self, pace: float) -> None:
        """`pace` scales the learning rates."""
        for stack, momentum in zip(self._stacks.values(), self._momenta, strict=True):
            gradients = torch.stack([matrix.grad for matrix in stack])  # type: ignore[misc]
            momentum.lerp_(gradients, 1 - _MOMENTUM)
            for matrix, update in zip(stack, _orthogonalised(gradients.lerp(momentum, _MOMENTUM)), strict=True):
                matrix.mul_(1 - pace * _MATRIX_RATE * _MATRIX_DECAY).sub_(update, alpha=pace * _MATRIX_RATE)
        for group in self._adam.param_groups:
            group["lr"] = pace * _OTHER_RATE
        self._adam.step()
        self._network.zero_grad()

    def state_dict(self) -> dict:
        return {"momenta": self._momenta, "adam": self._adam.state_dict()}

    def load_state_dict(self, state: dict) -> None:
        self._momenta = state["momenta"]
        self._adam.load_state_dict(state["adam"])
