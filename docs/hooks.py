"""Lets MkDocs build pages whose links are written for the repository, where some lead out of ``docs/``."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
OUTSIDE = [
    "README.md",
    "CONTRIBUTING.md",
    "CITATION.cff",
    "LICENSE",
    "conf/**/*.yaml",
    "examples/*.md",
    "examples/*.py",
]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the files outside ``docs/`` that pages link to."""
    for pattern in OUTSIDE:
        for path in sorted(ROOT.glob(pattern)):
            files.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Mend links into and out of ``docs/``: in the site, that folder and the repository's root are one."""
    if page.file.src_dir == config.docs_dir:
        return markdown.replace("](../", "](")
    return re.sub(r"\]\((\.\./)?docs/", r"](\1", markdown)
