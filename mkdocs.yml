# `make docs` builds site/ from the pages of docs/, the docstrings, the commands' help and conf/.
site_name: pdeeg
strict: true
use_directory_urls: false # so that the pages open from the disk
exclude_docs: |
  hooks.py
  __pycache__
hooks: [docs/hooks.py]

theme:
  name: readthedocs
  highlightjs: false # It would be fetched from the network.
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - attr_list
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - README.md
  - tutorial.md
  - How to: [install.md, data.md, experiments.md, apply.md, pipeline.md, examples/README.md]
  - Methods and results: [methods.md, studies.md, results.md]
  - Development: [extending.md, architecture.md, CONTRIBUTING.md]
  - Reference: [reference.md, commands.md, settings.md, rules.md] # docs/hooks.py makes the last three
