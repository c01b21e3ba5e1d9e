from streamlit.testing.v1 import AppTest

from tests.pages.steps import APP


def test_a_damaged_workspace_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_HOME", str(tmp_path))
    (tmp_path / "workspace.sqlite").write_text("not a database" * 100)
    app = AppTest.from_file(APP, default_timeout=120).run()
    assert "is damaged" in app.error[0].value
