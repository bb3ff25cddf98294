"""Classes by their dotted names, as configs and stored models refer to them."""

import importlib
from typing import TypeVar

from pdeeg.base.errors import InputError

Base = TypeVar("Base")


def class_name(instance: object) -> str:
    return f"{type(instance).__module__}.{type(instance).__qualname__}"


def find_class(name: str, base: type[Base]) -> type[Base]:
    """Import a subclass of ``base``."""
    module, _, attribute = name.rpartition(".")
    try:
        found = getattr(importlib.import_module(module), attribute)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"{name} cannot be imported ({error}). Check its spelling, or install its package.") from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{name} is not a {base.__name__} class. Name one that is.")
    return found
