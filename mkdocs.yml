site_name: bayesburr
use_directory_urls: false
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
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
  - Start: index.md
  - Data: [data.md, files.md, rounding.md, truncation.md]
  - Laws: [families.md, generators.md, made-families.md, properties.md]
  - Fitting: [bayes.md, priors.md, empirical-bayes.md, classical.md, regression.md, pymc.md]
  - Forecasting: [records.md, trends.md, tails.md, fleets.md]
  - Judging: [checking.md, comparing.md, studies.md]
  - Output: [plots.md, reports.md, saving.md, shell.md]
  - Evidence: [benchmarks.md, field-grid.md, peers.md, corrections.md]
  - Reference: [changelog.md, sizes.md, architecture.md, api.md]
