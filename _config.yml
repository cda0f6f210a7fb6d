title: The Z3RO book
author: The Z3RO book contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, book/course, book/data, book/lectures, docs, tests, z3ro]

# The one place for the repository's address, https://github.com/OWNER/NAME. While it is empty,
# a build on GitHub Actions uses the repository it runs in, and other builds show no launch button.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: "off"  # z3ro_book.execution runs them, side by side and with a cache

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  favicon: book/_static/favicon.svg
  extra_footer: >-
    <p>Text under CC BY 4.0, code under the MIT licence.
    This book is independent of the Z3RO paper's authors.</p>

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    z3ro_book: book/_ext
  config:
    # "student" leaves the chapters' solutions out of the pages and the downloadable notebooks.
    z3ro_edition: full
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: round_author_year
    html_context: {default_mode: auto}
    html_css_files: [book.css]
    html_js_files: [[print.js, {defer: defer}], [unfold.js, {defer: defer}]]
    html_static_path: [book/_static]
    html_theme_options: {navbar_persistent: [], home_page_in_toc: true}
    mathjax3_config: {chtml: {displayAlign: left}}
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]
