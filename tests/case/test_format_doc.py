from scripts.write_format_doc import PAGE, updated


def test_the_format_page_matches_the_schema_and_the_limits():
    page = PAGE.read_text("utf-8")
    assert page == updated(page), "run: python -m scripts.write_format_doc"
