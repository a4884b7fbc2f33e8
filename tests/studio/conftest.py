import pytest


@pytest.fixture(scope="session")
def themed(qapp):
    from studio.theme import apply_theme

    apply_theme(qapp)


@pytest.fixture
def make_editor(qtbot, themed, monkeypatch, tmp_path):
    """Opens real windows, with a home of their own and a card that plays into memory. `tools` picks the tools."""
    from tests.studio.driving import Editor

    monkeypatch.setenv("SECCO_HOME", str(tmp_path / "home"))
    editors = []

    def make(**options):
        editors.append(Editor(qtbot, monkeypatch, tmp_path, **options))
        return editors[-1]

    yield make
    for editor in editors:
        editor.close()


@pytest.fixture
def editor(make_editor):
    return make_editor()
