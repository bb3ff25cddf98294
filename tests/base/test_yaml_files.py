import pytest

from pdeeg.base.errors import InputError
from pdeeg.base.yaml_files import read_yaml, yaml_text

LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12))
CHAIN = "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(50))


def test_what_is_written_is_read_back_unresolved(tmp_path):
    channels = ["Fz", "Cz"]  # Written once, and then as an alias.
    content = {"z": channels, "a": {"again": channels, "name": "Müller ${oc.env:HOME}", "none": None}}
    (tmp_path / "a.yaml").write_text(yaml_text(content), encoding="utf-8")
    assert list(read_yaml(tmp_path / "a.yaml").items()) == list(content.items())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        pytest.param(LAUGHS, "aliases repeat", id="aliases"),
        pytest.param(CHAIN, "nested", id="nested by aliases"),
        pytest.param("[" * 100_000, "nested", id="nested"),
        pytest.param("a: " + "x" * 1_000_000, "larger", id="large"),
        ("a: &a [*a]", "stands for itself"),
        ("a: !!python/object/apply:os.getcwd []", "line 1"),
        ("a: !!timestamp x", "damaged"),
        ("a: !!bool x", "damaged"),
    ],
)
def test_a_file_that_is_not_plain_settings_is_refused(tmp_path, text, cause):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=f"a.yaml.*{cause}"):
        read_yaml(tmp_path / "a.yaml")
