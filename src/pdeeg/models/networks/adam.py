"""AdamW without `torch.optim.Optimizer`, which imports torch's compiler and so costs each process two seconds."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.optim.adamw import adamw


class AdamW:
    """Takes the very steps of ``torch.optim.AdamW(fused=True)``, and has as much of its interface as `Trainer` uses."""

    def __init__(self, weights: list[nn.Parameter], lr: float, weight_decay: float) -> None:
        self.weights, self.weight_decay = weights, weight_decay
        self.param_groups: list[dict[str, Any]] = [{"params": weights, "lr": lr}]
        self.state: dict[int, dict[str, Tensor]] = {
            index: {
                "step": torch.zeros((), device=weight.device),
                "exp_avg": torch.zeros_like(weight),
                "exp_avg_sq": torch.zeros_like(weight),
            }
            for index, weight in enumerate(weights)
        }

    def zero_grad(self) -> None:
        for weight in self.weights:
            weight.grad = None

    @torch.no_grad()
    def step(self) -> None:
        grads = {index: weight.grad for index, weight in enumerate(self.weights) if weight.grad is not None}
        adamw(
            params=[self.weights[index] for index in grads],
            grads=list(grads.values()),
            exp_avgs=[self.state[index]["exp_avg"] for index in grads],
            exp_avg_sqs=[self.state[index]["exp_avg_sq"] for index in grads],
            max_exp_avg_sqs=[],
            state_steps=[self.state[index]["step"] for index in grads],
            lr=self.param_groups[0]["lr"],
            weight_decay=self.weight_decay,
            beta1=0.9,
            beta2=0.999,
            eps=1e-8,
            amsgrad=False,
            maximize=False,
            fused=True,
        )

    def state_dict(self) -> dict[str, Any]:
        return {"state": self.state}

    def load_state_dict(self, saved: dict[str, Any]) -> None:
        for index, entry in saved["state"].items():
            for name, value in entry.items():
                self.state[index][name].copy_(value)
