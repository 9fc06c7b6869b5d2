"""What the browser sends when a live map is touched, for tests that have no browser."""


def send(panel, do, wait=True, **fields):
    layer = panel.map.layer
    action = {"do": do, "key": layer["key"], "number": layer["seen"] + 1} | fields
    panel.map._handle_custom_msg(action, [])
    assert not wait or panel.wait(120)


def answers_of(panel):
    """A list that grows by every answer that goes to the map from now on."""
    answers = []
    panel.map.observe(lambda change: answers.append(change.new), "answer")
    return answers
