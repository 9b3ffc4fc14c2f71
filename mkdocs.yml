site_name: Robust unit commitment
site_dir: build/site
exclude_docs: "*.py*"
extra_css:
  - math.css
hooks:
  - docs/mathml.py

theme:
  name: material
  font: false # the site loads nothing from another host
  features:
    - content.code.copy
    - navigation.sections

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How to:
      - how-to/daily.md
      - how-to/dashboard.md
      - how-to/rules.md
      - how-to/import.md
      - how-to/history.md
      - how-to/scenarios.md
      - how-to/studies.md
      - how-to/own.md
      - how-to/notebook.md
      - how-to/deploy.md
  - Reference:
      - reference/formulation.md
      - reference/rules.md
      - reference/steps.md
      - reference/wind-sets.md
      - reference/judging.md
      - reference/schedule.md
      - reference/paper.md
      - reference/glossary.md
      - reference/command-line.md
      - reference/options.md
      - reference/api.md
      - reference/case-format.md
      - reference/formats.md
      - reference/cases.md
      - reference/architecture.md
  - Results:
      - results/backtest.md
      - results/coverage.md
      - results/two-stage.md
      - results/steps.md
      - results/paper.md
      - results/timings.md
      - results/checks.md
