project = "cropweave"
extensions = ["myst_parser"]
exclude_patterns = ["_build", "examples", "skill_gecros.md"]
myst_heading_anchors = 3
html_theme = "furo"
html_title = "cropweave"
html_show_copyright = False
