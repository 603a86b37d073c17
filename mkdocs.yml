site_name: fuzzyfw
site_dir: build/manual
strict: true
use_directory_urls: false
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}

theme:
  name: readthedocs
  highlightjs: false  # the manual asks nothing of the network
  navigation_depth: 2

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            show_bases: false
            show_root_heading: true
            show_source: false

extra_css: [manual.css]

nav:
  - Start:
      - index.md
      - tutorial.md
      - workbooks.md
      - choosing.md
      - glossary.md
  - Model a system:
      - fault-trees.md
      - node-limit.md
      - lifetimes.md
      - event-trees.md
      - safety-functions.md
      - dynamic-fault-trees.md
      - markov.md
      - bayesian-networks.md
      - fmea.md
  - Reason with rules:
      - rules.md
      - rules-checking.md
      - rules-type-2.md
      - rules-moving.md
      - learning.md
  - Bring in data and models:
      - life-data.md
      - priors.md
      - opinions.md
      - tables.md
      - open-psa.md
      - rule-files.md
  - Test and report results:
      - confidence.md
      - targets.md
      - comparing.md
      - calibration.md
      - reports.md
      - stored-results.md
      - python.md
  - Reference:
      - study-file.md
      - commands.md
      - methods.md
      - limits.md
      - performance.md
      - papers.md
      - api.md
  - For plugin authors:
      - plugins.md
      - hooks.md
      - reliability-toolkit.md
      - rules-toolkit.md
      - contracts.md
      - plugin-api.md
      - architecture.md
