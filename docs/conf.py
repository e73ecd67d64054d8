"""Sphinx's settings. `make docs` builds the site."""

import igs

project = "igs"
release = igs.__version__
extensions = ["myst_parser", "docs.tools.site"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
highlight_language = "none"
smartquotes = False

html_theme = "furo"
html_title = f"igs {release}"
html_math_renderer = "mathml"
html_static_path = ["tools/site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
