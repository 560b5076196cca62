title: K-selective percolation
author: the kselective contributors
copyright: ""
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: cache # By book/sphinx_cache.py.
  stderr_output: remove
  timeout: 600 # The first cell that simulates also compiles the kernels.

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  local_extensions:
    sphinx_cache: book
    sphinx_figures: book
    sphinx_hooks: book
    sphinx_search: book
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  config:
    html_static_path: [book/_static]
    html_css_files: [book.css, toys.css, print.css]
    html_js_files: [theme.js, figures.js, formulas.js, tables.js, print.js]
    html_extra_path: [book/explorer, book/play]
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: [] # Otherwise there are two search boxes.
      home_page_in_toc: true
      back_to_top_button: false # It floats over sliders, and takes their taps.
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_merge_streams: true
    bibtex_reference_style: author_year
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: code
    napoleon_use_param: false
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    # The book builds offline, so the names of other libraries have nothing to link to.
    nitpick_ignore_regex: [["py:.*", "(?!kselective).*"]]
