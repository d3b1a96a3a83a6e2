site_name: branchwave
site_description: Nonlinear wave equations with error bars
strict: true
use_directory_urls: false # so that the pages also open straight from the disk
hooks: [docs/site/hooks.py]
exclude_docs: |
  site/*.py
  __pycache__/
  *.ipynb
  .ipynb_checkpoints/
extra_css: [site/style.css]
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md, python]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the reader's own fonts: nothing is fetched
  icon:
    logo: material/sine-wave
  palette:
    primary: blue grey
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.betterem: { smart_enable: all } # 2**37 in a docstring is a power
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search: { separator: '[\s\-,:;=\[\]{}()"`/.]+' } # also finds words inside code
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }
            docstring_section_style: list
            extensions: [docs/site/signatures.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

# index, tutorial, crate, changelog and contributing are made by the hooks.
nav:
  - Start:
      - Overview: index.md
      - tutorial.md
      - gallery.md
      - concepts.md
  - State a problem:
      - formulas.md
      - systems.md
      - boundaries.md
      - callables.md
      - any-dimension.md
  - Solve it:
      - methods.md
      - error-bars.md
      - results.md
      - files.md
      - command-line.md
      - long-runs.md
      - clusters.md
  - Check it:
      - verification.md
      - theory-tools.md
  - Evidence:
      - paper.md
      - experiments.md
      - benchmarks.md
  - Reference:
      - reference.md
      - The Rust crate: crate.md
      - changelog.md
  - For maintainers:
      - architecture.md
      - contributing.md
