site_name: hubspread
site_description: Exact, fast simulation of spreading on networks, with the theory beside it
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2

nav:
  - Overview: index.md
  - Tutorials:
      - A primary school: school.md
      - Measles under way: hagelloch.md
      - Vaccinate or trace: tutorial.md
      - Gallery: gallery.md
  - How to:
      - Write a report: report.md
      - Compare plans and fit cases: decisions.md
      - Choose nodes and plans: choosing.md
      - Go on from an outbreak under way: under-way.md
      - Read and write networks: formats.md
      - Use timed contacts and groups: contacts.md
      - Start from a roster or a census: populations.md
      - Describe your own disease: diseases.md
      - Test, trace and vaccinate: measures.md
      - Run large jobs: clusters.md
      - Come from EoN: from-eon.md
  - Models:
      - Networks: networks.md
      - Timing: timing.md
      - Containment: containment.md
      - The size under quarantine: quarantine-size.md
      - Synergy: synergy.md
      - Epidemics: epidemics.md
      - Endemic states, contagions and thresholds: critical.md
  - Reference:
      - The command line: command-line.md
      - API: api.md
      - Results and randomness: results.md
      - Figures: plots.md
      - The papers, reproduced: reproduced.md
      - Limits: limits.md
      - Performance: performance.md
      - Glossary: glossary.md
  - Development:
      - Contributing: contributing.md
      - Architecture: architecture.md

extra_css: [manual.css]

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warnings: false # types stand in the signatures
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            filters: ["!^_"]
