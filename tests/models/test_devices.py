"""What CUDA and MPS refuse or do differently, acted out on the CPU."""

import pytest
import torch
from torch import nn
from torch._subclasses import FakeTensorMode

from pdeeg.models.networks.backbones import Encoder
from pdeeg.models.networks.recurrent import Reader


class OnMps(torch.Tensor):
    """Refuses an average of areas, as MPS does where neither size divides the other."""

    is_mps = True

    def cpu(self):
        return self.as_subclass(torch.Tensor)

    @classmethod
    def __torch_function__(cls, function, types, args=(), kwargs=None):
        if function is nn.functional.interpolate and kwargs["mode"] == "area":
            raise RuntimeError("Adaptive pool MPS: input sizes must be divisible by output sizes.")
        return super().__torch_function__(function, types, args, kwargs)


@pytest.mark.parametrize("shape", [(50, 45), (7, 45), (7, 7)])
def test_on_mps_matrices_of_any_size_give_the_images_and_gradients_of_the_cpu(shape, monkeypatch):
    monkeypatch.setattr("pdeeg.models.networks.backbones._architecture", lambda name: nn.Identity())
    encoder = Encoder("none", 32, "viridis")
    matrices = torch.rand(2, *shape, generator=torch.Generator().manual_seed(0), requires_grad=True)
    images = [encoder.images(given) for given in (matrices, matrices.as_subclass(OnMps))]
    assert torch.equal(*images)
    assert torch.equal(*(torch.autograd.grad(image.sum(), matrices)[0] for image in images))


@pytest.mark.parametrize(
    ("device", "expected"), [("cuda", (False, torch.float32)), ("cpu", (True, torch.bfloat16))], ids=["cuda", "cpu"]
)
def test_recurrent_cells_leave_mixed_precision_on_a_gpu_only(device, expected):
    seen = []

    def cells(steps):
        seen.append((torch.is_autocast_enabled(device), steps.dtype))
        return steps, None

    torch.set_autocast_enabled(device, True)  # torch.autocast would refuse, without a card.
    try:
        with FakeTensorMode():
            Reader(cells, "mean")(torch.empty(2, 3, 4, 5, device=device, dtype=torch.bfloat16))
        assert torch.is_autocast_enabled(device)
    finally:
        torch.set_autocast_enabled(device, False)
    assert seen == [expected]
