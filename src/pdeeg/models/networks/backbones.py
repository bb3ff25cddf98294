"""Image networks without their classifiers, and where their weights come from."""

import hashlib
from functools import lru_cache, partial
from pathlib import Path

import torch
from matplotlib import colormaps
from safetensors.torch import load_file
from torch import Tensor, nn

from pdeeg.base.errors import InputError, listing
from pdeeg.models.networks.device import Device

State = dict[str, Tensor]

_IMAGENET = {"mean": (0.485, 0.456, 0.406), "std": (0.229, 0.224, 0.225)}
_OTHER_WEIGHTS = (
    "Name a file of them with model.weights=PATH, choose another network such as model.backbone=resnet18.a1_in1k, "
    "or go without pretraining with model.weights=random."
)


class Encoder(nn.Module):
    """Matrices as heat maps, through a backbone and a global max-pool. The planes of one item are averaged."""

    colours: Tensor

    def __init__(self, backbone: str, side: int, colormap: str) -> None:
        super().__init__()
        if colormap not in colormaps:
            raise InputError(f"model.colormap={colormap} is not one of Matplotlib's. Try viridis, magma or gray.")
        self.body = _architecture(backbone)
        about = getattr(self.body, "pretrained_cfg", _IMAGENET)
        self.side = about["input_size"][-1] if about.get("fixed_input_size") else side
        self.n_features: int = getattr(self.body, "num_features", 512)
        self.mixed = False
        colours = torch.tensor(colormaps[colormap](torch.linspace(0, 1, 256, device="cpu").numpy())[:, :3]).float()
        self.register_buffer("colours", (colours - torch.tensor(about["mean"])) / torch.tensor(about["std"]))

    def images(self, matrices: Tensor) -> Tensor:
        """Scale each matrix from 0 to 1, colour it, and resize it to (3, side, side)."""
        low, high = matrices.amin((1, 2), keepdim=True), matrices.amax((1, 2), keepdim=True)
        place = (matrices - low) / torch.where(high > low, high - low, 1) * (len(self.colours) - 1)
        # Blending neighbouring colours lets gradients reach the matrix.
        below = place.long().clamp(0, len(self.colours) - 2)
        pixels = self.colours[below].lerp(self.colours[below + 1], (place - below)[..., None]).permute(0, 3, 1, 2)
        mode = "nearest-exact" if max(matrices.shape[1:]) <= self.side else "area"
        if mode == "area" and pixels.is_mps:  # MPS averages areas only where one size is a multiple of the other.
            pixels = pixels.cpu()
        return nn.functional.interpolate(pixels, (self.side, self.side), mode=mode).to(matrices.device)

    def forward(self, batch: Tensor) -> Tensor:
        images = self.images(batch.flatten(0, -3))
        with torch.autocast(batch.device.type, torch.bfloat16, enabled=self.mixed):
            maps = self.body.forward_features(images)  # type: ignore[operator]
        if maps.ndim == 4 and getattr(self.body, "output_fmt", "NCHW") == "NCHW":
            maps = maps.movedim(1, -1)
        pooled = maps.reshape(len(images), -1, self.n_features).amax(dim=1).float()
        return pooled.view(len(batch), -1, self.n_features).mean(dim=1)


class _Vgg16(nn.Module):
    """The convolutions of torchvision's VGG-16, under the names that its weights have there and in timm."""

    def __init__(self) -> None:
        from torchvision.models.vgg import cfgs, make_layers

        super().__init__()
        self.features = make_layers(cfgs["D"])
        for name, weight in self.named_parameters():
            nn.init.zeros_(weight) if name.endswith("bias") else nn.init.kaiming_normal_(weight)

    def forward_features(self, images: Tensor) -> Tensor:
        return self.features(images)


def starting_weights(backbone: str, weights: str) -> tuple[State, str]:
    """Return a backbone's tensors, which must not be changed, and a digest of them.

    ``weights`` is ``imagenet``, ``random`` or a file.
    """
    if weights in ("imagenet", "random"):
        return _weights(backbone, weights, 0)
    path = Path(weights).expanduser().resolve()
    if not path.is_file():
        raise InputError(
            f"model.weights={weights} is not a file. Give a .pth or .safetensors file, imagenet or random."
        )
    return _weights(backbone, str(path), path.stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _weights(backbone: str, weights: str, _modified: int) -> tuple[State, str]:
    # Random weights stand in for a published file, so like one they are the same in every fold and run.
    with Device(torch.device("cpu"), False).seeded(0):
        state = _architecture(backbone).state_dict()
        if weights != "random":
            found = _download(backbone) if weights == "imagenet" else _read(Path(weights))
            state = _matched(state, found, f"model.weights={weights} does not fit model.backbone={backbone}")
    hashed = hashlib.sha256()
    for tensor in state.values():
        hashed.update(tensor.contiguous().numpy().tobytes())
    return state, hashed.hexdigest()


def _architecture(backbone: str) -> nn.Module:
    if backbone == "vgg16":
        return _Vgg16()
    import timm

    # A prefix such as hf-hub: would need the network each time that a saved model is read.
    if ":" in backbone or not timm.is_model(backbone):
        raise InputError(f"model.backbone={backbone} is unknown. Choose vgg16, or a name from timm.list_models().")
    try:
        return timm.create_model(backbone, num_classes=0)
    except RuntimeError as error:
        raise InputError(f"model.backbone={backbone}: {error} See timm.list_pretrained() for the names.") from error


def _download(backbone: str) -> State:
    causes = []
    for fetch in (_from_torchvision, _from_hub) if backbone == "vgg16" else (partial(_from_timm, backbone),):
        try:
            return fetch()
        except Exception as error:  # Each HTTP client and file format has errors of its own.
            causes.append(str(error).partition("\n")[0][:160] or type(error).__name__)
            last = error
    raise InputError(
        f"The ImageNet weights of {backbone} could not be fetched ({'; '.join(causes)}). {_OTHER_WEIGHTS}"
    ) from last


def _from_torchvision() -> State:
    from torchvision.models import VGG16_Weights

    return dict(VGG16_Weights.IMAGENET1K_V1.get_state_dict(check_hash=True, weights_only=True))


def _from_hub() -> State:
    """The same weights as timm publishes them. Only the classifier's tensors, which are not used, have other names."""
    from timm.models import load_state_dict_from_hf

    return load_state_dict_from_hf("timm/vgg16.tv_in1k", weights_only=True)


def _from_timm(backbone: str) -> State:
    import timm

    return timm.create_model(backbone, pretrained=True, num_classes=0).state_dict()


def _read(path: Path) -> State:
    try:
        if path.suffix == ".safetensors":
            return load_file(path)
        found = torch.load(path, map_location="cpu", weights_only=True)
        return dict(found.get("state_dict", found))
    except Exception as error:  # A damaged pickle can raise anything.
        raise InputError(
            f"{path} is damaged, or holds more than tensors, which pdeeg will not run. "
            "Save the network's state_dict() alone, as .pth or .safetensors."
        ) from error


def _matched(own: State, found: State, problem: str) -> State:
    """Take the backbone's tensors, and leave those of a classifier."""
    found = {name: value for name, value in own.items() if name.endswith("num_batches_tracked")} | found
    if wrong := [name for name, value in own.items() if getattr(found.get(name), "shape", None) != value.shape]:
        raise InputError(f"{problem}: {listing(wrong, most=3)} are missing or of another shape. Give its own weights.")
    return {name: found[name].detach().to(value.dtype, copy=True) for name, value in own.items()}
