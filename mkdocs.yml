site_name: bayesburr
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.expand, content.code.copy]
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences]
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - families.md
  - generators.md
  - made-families.md
  - properties.md
  - data.md
  - regression.md
  - bayes.md
  - pymc.md
  - records.md
  - trends.md
  - forecasts.md
  - classical.md
  - checking.md
  - plots.md
  - studies.md
  - reports.md
  - saving.md
  - shell.md
  - benchmarks.md
  - field-grid.md
  - corrections.md
  - architecture.md
  - api.md
