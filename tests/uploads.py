"""An upload without a browser, in ipywidgets 7 and 8."""

import ipywidgets


def upload(button, name, content):
    """Send what the browser does."""
    about = {"name": name, "type": "text/csv", "size": len(content)}
    if ipywidgets.__version__.startswith("7"):
        files = {"metadata": [about | {"lastModified": 0}], "data": [memoryview(content)]}
        button.set_state(files | {"_counter": button._counter + 1})
    else:
        button.set_state({"value": [about | {"last_modified": 0, "content": memoryview(content)}]})
