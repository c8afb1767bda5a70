"""The hook by which a notebook shows our objects. Classes of every stage use it, so it belongs to none."""


def as_html(thing: object) -> str:
    from cropweave.report.notebook import html_of

    return html_of(thing)
