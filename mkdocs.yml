# Build this with .ci/docs, which first lets mkdocstrings find the packages.
site_name: depotwise
site_dir: build/site
exclude_docs: tools/
strict: true
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

theme:
  name: readthedocs
  highlightjs: false

markdown_extensions: [pymdownx.superfences, pymdownx.highlight, toc: {permalink: true}]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/namespace]
          options:
            filters: public
            docstring_options: {warn_missing_types: false}
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            heading_level: 2

nav:
  - index.md
  - Start: [install.md, app.md, getting-started.md, glossary.md]
  - Walk-throughs: [matrix.md, qgis-map.md, study.md, carriers.md, routes.md, windows.md, firmness.md, qgis-plugin.md, python.md]
  - Inputs: [scenario.md, settings.md, inputs.md, orders.md, geocoding.md, maps.md, roads.md, speeds.md]
  - Outputs: [outputs.md, today.md, plan-file.md]
  - Mathematics: [model.md, flow.md, search.md, proof.md, case-study.md]
  - Benchmarks:
      - benchmarks/README.md
      - benchmarks/geocoding.md
      - benchmarks/matrices.md
      - benchmarks/plans.md
      - benchmarks/routes.md
      - benchmarks/flows.md
      - benchmarks/tables.md
      - benchmarks/orders.md
      - benchmarks/firmness.md
      - benchmarks/savings.md
      - benchmarks/runs.md
      - benchmarks/app.md
  - API: [api/pipeline.md, api/geo.md, api/optimize.md, api/config.md]
  - Development: [architecture.md, adding-a-rule.md]
