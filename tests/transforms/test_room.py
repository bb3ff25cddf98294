import shutil
from dataclasses import dataclass, replace
from types import SimpleNamespace

import pytest

from pdeeg.base.disk import size_text
from pdeeg.base.errors import InputError
from pdeeg.config.build import inputs
from pdeeg.config.compose import compose
from pdeeg.transforms import room
from pdeeg.transforms.bandpower import BandPower
from pdeeg.transforms.cwt import Cwt
from pdeeg.transforms.extract import extract
from pdeeg.transforms.vmd import Vmd


@dataclass(frozen=True, kw_only=True)
class FirstWindow(BandPower):
    """Gives one item a recording, and does not say so."""

    def items_per_window(self, cleaning):
        return None

    def apply(self, recording):
        block = next(super().apply(recording))
        yield replace(block, values=block.values[:1], onsets=block.onsets[:1])


@pytest.fixture(scope="module")
def plain(tiny):
    return inputs(compose([*tiny, "preprocess.channels=[O1,C3]", "preprocess.overlap=0.25", "compute.n_jobs=1"]))


@pytest.fixture
def leave(monkeypatch):
    """Say how many bytes are free."""
    return lambda free, total=10**12: monkeypatch.setattr(
        shutil, "disk_usage", lambda _: SimpleNamespace(free=free, total=total)
    )


def taken(entries):
    return sum(path.stat().st_size for one in entries for path in one.folder.iterdir() if path.name != "entry.json")


@pytest.mark.parametrize("transform", [Cwt(layout="squares", n_scales=50), Vmd(max_iter=1), BandPower()], ids=type)
def test_the_estimate_is_what_the_features_take(plain, transform):
    own = plain.changed(transform=transform)
    (order,) = own.orders()
    items, each = len(own.extraction.features), transform.items_per_window(own.cleaning)
    assert items == each * sum(order.windows)
    # An item's line in items.json varies in length.
    assert order.size(each) / items == pytest.approx(taken(own.extraction.entries) / items, abs=20)


def test_the_refusal_names_folder_need_free_space_and_fix(plain, leave, own_workspace):
    leave(2000)
    need = size_text(12 * 10 * (2 * 32 * 2 * 2 + 40))  # People, windows, and an image with its line
    with pytest.raises(InputError, match=f"{need} in .*features, and 2.0 kB is free.*pdeeg cache.*PDEEG_HOME") as error:
        _ = plain.changed(transform=Cwt()).extraction
    assert str(own_workspace) in str(error.value)
    assert not (own_workspace / "cache" / "features").exists()


def test_what_is_cached_or_shared_needs_no_room(plain, leave):
    (order,) = plain.changed(transform=Cwt()).orders()
    extract(replace(plain.cohort, sources=plain.cohort.sources[:9]), order.cleaning, order.transform)
    leave(order.size(1) / 4)
    room.require_room([order, replace(order, sources=order.sources[6:])])
    leave(order.size(1) / 4 - 1)
    with pytest.raises(InputError, match=size_text(order.size(1) / 4)):
        room.require_room([order])


def test_with_room_to_spare_no_recording_is_read(plain, monkeypatch):
    orders = plain.changed(transform=FirstWindow()).orders()
    monkeypatch.setattr(room, "uncached", pytest.fail)
    room.require_room(orders)


def test_a_transform_that_gives_no_count_is_tried_before_it_is_refused(plain, leave):
    (order,) = plain.changed(transform=FirstWindow()).orders()
    leave(order.size(0.11))
    room.require_room([order])
    leave(order.size(0.09))
    with pytest.raises(InputError, match=size_text(order.size(0.1))):
        room.require_room([order])


def test_the_check_gives_way_to_the_user_and_to_a_disk_of_no_stated_size(plain, leave, monkeypatch):
    leave(0)
    with pytest.raises(InputError, match="PDEEG_SKIP_DISK_CHECK=1"):
        room.require_room(plain.orders())
    with monkeypatch.context() as patch:
        patch.setenv("PDEEG_SKIP_DISK_CHECK", "1")
        room.require_room(plain.orders())
    leave(0, total=0)
    room.require_room(plain.orders())


@pytest.mark.parametrize("target", [["target=survival", "target.time=years"], ["target=score", "data.label=moca"]])
def test_the_cost_of_a_network_is_given_for_a_target_without_classes(pdeeg, target):
    cohort = ["data=demo_conversion", "data.n_per_group=12", "data.duration=20", "preprocess.channels=[P4]"]
    done = pdeeg("train", "model=shallow", *cohort, *target, "--cost")
    assert done.code == 0
    assert "training networks" in done.out
