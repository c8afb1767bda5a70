import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "cropweave"
extensions = ["myst_parser", "cropweave_reference.extension"]
exclude_patterns = ["_build", "examples", "skill_gecros.md"]
myst_heading_anchors = 3
default_role = "literal"
add_module_names = False
autodoc_typehints = "none"
maximum_signature_line_length = 200
toc_object_entries_show_parents = "hide"
autodoc_inherit_docstrings = False
smartquotes = False
nitpicky = True
nitpick_ignore = [("py:class", name) for name in ("DataFrame", "Dataset", "Figure")]
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_theme = "furo"
html_title = "cropweave"
html_show_copyright = False
