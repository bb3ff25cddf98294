"""Builds the generated pages of the site, and mends links that are written for the repository.

A link to a module or to a file of ``conf/`` leads to that file in the repository. In the site it leads to the module's
docstring, or to the file's text, on a generated page.
"""

import ast
import contextlib
import io
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from pdeeg import cli

ROOT = Path(__file__).parents[1]
OUTSIDE = ["README.md", "CONTRIBUTING.md", "CITATION.cff", "LICENSE", "examples/*.md", "examples/*.py"]
MODULE = re.compile(r"\]\((?:\.\./)?(src/pdeeg/[\w/]+\.py)\)")
SETTINGS = re.compile(r"\]\((?:\.\./)?(conf/[\w/]+\.yaml)\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the files outside ``docs/`` that pages link to, and the generated pages."""
    for pattern in OUTSIDE:
        for path in sorted(ROOT.glob(pattern)):
            files.append(File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, config.use_directory_urls))
    linked = {name for page in files.documentation_pages() for name in MODULE.findall(page.content_string)}
    for name, text in {"commands.md": _commands(), "settings.md": _settings(), "rules.md": _rules(linked)}.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Mend links into and out of ``docs/``: in the site, that folder and the repository's root are one."""
    markdown = MODULE.sub(lambda link: f"](rules.md#{_anchor(link[1])})", markdown)
    markdown = SETTINGS.sub(lambda link: f"](settings.md#{_anchor(link[1])})", markdown)
    if page.file.src_dir == config.docs_dir:
        return markdown.replace("](../", "](")
    return re.sub(r"\]\((\.\./)?docs/", r"](\1", markdown)


def _title(path: str) -> str:
    return path.removeprefix("src/pdeeg/").removesuffix("/__init__.py")


def _anchor(path: str) -> str:
    return re.sub(r"\W", "-", _title(path))


def _commands() -> str:
    parts = ["# Commands"]
    for name in cli.COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as shown, contextlib.suppress(SystemExit):
            cli.main([name, "--help"])
        parts.append(f"## {name}\n\n```text\n{shown.getvalue()}```")
    return "\n\n".join(parts)


def _settings() -> str:
    parts, group = (
        ["# Settings\n\nThe files of `conf/`. `group=option` chooses one, and `group.key=value` changes it."],
        "",
    )
    for path in sorted((ROOT / "conf").rglob("*.yaml"), key=lambda path: (path.parent, path.name)):
        name = path.relative_to(ROOT)
        if name.parts[1] != group:
            group = name.parts[1]
            parts.append(f"## {Path(group).stem}")
        parts.append(f"### {name.as_posix()} {{#{_anchor(name.as_posix())}}}\n\n```yaml\n{path.read_text()}```")
    return "\n\n".join(parts)


def _rules(modules: set[str]) -> str:
    parts = ["# Rules and limits\n\nThe docstrings of the modules that the manual links to."]
    for name in sorted(modules):
        text = ast.get_docstring(ast.parse((ROOT / name).read_text(encoding="utf-8")))
        parts.append(f"## {_title(name)} {{#{_anchor(name)}}}\n\n{text}")
    return "\n\n".join(parts)
