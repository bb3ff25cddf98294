"""What a gradient is taken of, for a network with any number of outputs."""

import torch


def margins(outputs: torch.Tensor) -> torch.Tensor:
    """Return each class's logit less the mean of all. One output becomes two columns: its negative, and itself.

    Softmax ignores what all logits share, so training leaves that part random.
    """
    if outputs.shape[1] == 1:
        return torch.cat([-outputs, outputs], dim=1)
    return outputs - outputs.mean(dim=1, keepdim=True)
