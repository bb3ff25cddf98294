"""What can be checked of docker/ without an engine."""

import re
import tomllib
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())["services"]
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()


def test_ports_are_published_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert ports and all(port.startswith("127.0.0.1:") for port in ports)
    assert not any("network_mode" in service for service in SERVICES.values())


@pytest.mark.parametrize("name", ["postgres", "mlflow", "trainer"])
def test_the_password_is_required_and_has_no_default(name):
    (password,) = [value for key, value in SERVICES[name]["environment"].items() if "PASSWORD" in key]
    assert password.startswith("${POSTGRES_PASSWORD:?")
    assert not re.search(r"://[^/@\s]*:[^/@\s]*@", str(SERVICES[name]))


def test_the_image_does_not_run_as_root():
    last_stage = DOCKERFILE.rpartition("\nFROM ")[2]
    assert re.findall(r"^USER (\S+)", last_stage, re.M) == ["pdeeg"]
    assert not any("user" in service for service in SERVICES.values())


def test_the_build_gets_the_wheels_sources_and_nothing_else():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = settings["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {"pyproject.toml", "constraints.txt", "LICENSE", "src", settings["project"]["readme"]}
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    assert rules[0] == "*"
    assert {rule[1:] for rule in rules if rule.startswith("!")} == needed | set(wheel["force-include"])
    extras = re.search(r"/source\[(.*?)\]", DOCKERFILE)[1].split(",")
    assert set(extras) <= set(settings["project"]["optional-dependencies"])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The ``noload`` loader", "ignore:.*Any type hint")  # MLflow's, on import
def test_mlflow_takes_the_servers_options():
    from mlflow.cli import server

    options = server.make_context("server", SERVICES["mlflow"]["command"][2:]).params
    address = SERVICES["trainer"]["environment"]["MLFLOW_TRACKING_URI"].removeprefix("http://")
    assert address == f"mlflow:{options['port']}" and address in options["allowed_hosts"].split(",")
