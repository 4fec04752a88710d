title: Ergodicity breaking in the DNLS lattice
author: the dnlse developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, build, dist, src, tests, benchmarks]

# This is for plain `jupyter-book build .`. `dnlse book` runs the chapters through papermill instead.
execute:
  execute_notebooks: force
  timeout: -1

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - dnlse.publishing.sphinx_extension
  config:
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    bibtex_reference_style: author_year
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_static_path: [book/static]
    html_css_files: [book.css]
    html_theme_options:
      navbar_persistent: []
      use_download_button: true
