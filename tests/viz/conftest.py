from tests.viz.review_pages import rows, show  # noqa: F401
