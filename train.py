"""Cross-validate a model, fit it on everyone and log it. The same as ``pdeeg train``."""

import sys

try:
    from pdeeg.cli import main
except ModuleNotFoundError as error:
    sys.exit(f"{error}. Run 'make install' and 'source .venv/bin/activate' first, or just 'make train'.")

if __name__ == "__main__":
    sys.exit(main(["train", *sys.argv[1:]]))
