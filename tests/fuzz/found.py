"""What fuzzing has found: the right verdict, the original, its part, and pairs of old and new bytes."""

_TEXT = b"\4\0\0\0\0\0\0\0\5\0\0\0"  # In a MATLAB file: a text's flags, then the tag of its dimensions.

FOUND = {
    "MATLAB 5 taken for 4 asked for gigabytes": ("refused", "eeglab", "fdt", "a.set", (b"M", b"\0")),
    "MATLAB 7.3 taken for 4 asked for gigabytes": ("refused", "eeglab", "hdf5", "a.set", (b"M", b"\0")),
    "a text of no dimensions crashed SciPy": (
        ("refused", "eeglab", "compressed", "a.set", (_TEXT + b"\x08\0\0\0\1\0\0\0\3", _TEXT + b"\1\0\0\0\1\0\0\0\3"))
    ),
    "skipping lines that are not there hung": (
        ("refused", "brainvision", "ascii", "a.vhdr", (b"SkipLines=0", b"SkipLines=99999999"))
    ),
    "a long run of blanks in a key hung": (
        ("refused", "brainvision", "ascii", "a.vhdr", (b"Codepage", b"Code" + b"\t" * 50_000 + b"page"))
    ),
}
