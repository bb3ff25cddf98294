import copy

import pytest
import torch

from pdeeg.models.networks.adam import AdamW


@pytest.mark.parametrize("weight_decay", [0.0, 0.1])
def test_the_steps_are_those_of_torch(weight_decay):
    torch.manual_seed(0)
    ours = torch.nn.Conv2d(3, 4, 3).to(memory_format=torch.channels_last)
    ours.unused = torch.nn.Parameter(torch.ones(2))
    theirs, batch = copy.deepcopy(ours), torch.randn(2, 3, 5, 5)
    for network, optimizer in (
        (ours, AdamW(list(ours.parameters()), 1.0, weight_decay)),
        (theirs, torch.optim.AdamW(theirs.parameters(), 1.0, weight_decay=weight_decay, fused=True)),
    ):
        for lr in (0.1, 0.03, 0.01):
            optimizer.param_groups[0]["lr"] = lr
            optimizer.zero_grad()
            network(batch).square().mean().backward()
            optimizer.step()
    torch.testing.assert_close(ours.state_dict(), theirs.state_dict(), rtol=0, atol=0)
