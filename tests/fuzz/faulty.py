"""Readers with one fault each, which show that the harness can fail."""

import ctypes
import re
import time

from pdeeg.base.errors import InputError


def spins(path):
    re.fullmatch("(a+)+b", "a" * 100)


def waits(path):
    time.sleep(100)


def hoards(path):
    bytearray(2**30)


def hoards_and_blames(path):
    try:
        hoards(path)
    except MemoryError as error:
        raise InputError("It cannot be read.") from error


def crashes(path):
    ctypes.string_at(0)


def trusts_the_header(path):
    head = path.read_bytes()
    if len(head) >= 256:
        int(head[236:244])
