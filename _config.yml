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

latex:
  use_jupyterbook_latex: false # the PDF is printed from the HTML

sphinx:
  config:
    # This replaces Jupyter Book's own list. That has sphinx_thebe, which the book does not use, and
    # whose script is put on every page twice and fails the second time.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
      - sphinxcontrib.bibtex
      - sphinx-mathjax-offline
      - dnlse.publishing.sphinx_extension
    nb_execution_raise_on_error: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_output_stderr: remove
    nb_render_markdown_format: myst
    bibtex_reference_style: author_year
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_static_path: [book/static]
    html_css_files: [book.css]
    html_js_files: [enlarge.js, fit-equations.js, from-disk.js, open-target.js, search.js]
    mathjax3_config: {options: {enableMenu: false}} # the menu makes every formula a tab stop
    html_context: {default_mode: auto} # light or dark, as the reader's system is
    html_theme_options:
      navbar_persistent: []
      use_download_button: true
