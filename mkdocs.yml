# `make docs` builds site/ from the pages of docs/ and the public API's docstrings.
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
  - Python: [python.md, examples/README.md, reference.md]
  - Your own data: [data.md, bids.md, features.md, recordings.md, sleep.md, cleaning.md, public-cohorts.md]
  - Methods: [targets.md, models.md, studies.md, statistics.md]
  - Evaluation: [evaluation.md, search.md, audit.md, compare.md, validate.md, predict.md]
  - Pipeline and tracking: [configuration.md, pipeline.md, tracking.md, recovery.md, scale.md]
  - Development: [install.md, extending.md, architecture.md, CONTRIBUTING.md]
  - Measurements: [results.md, performance.md]
