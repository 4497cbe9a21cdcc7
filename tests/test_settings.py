from gbsflow.settings import prefect_api


def test_the_files_that_name_a_prefect_server_rank_as_in_prefect(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PREFECT_API_URL")
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    for name, text, expected in [
        ("pyproject.toml", "tool = 3", None),
        ("pyproject.toml", '[tool.prefect]\napi.url = "http://project/api"', "http://project/api"),
        ("prefect.toml", 'api.url = "http://own/api"', "http://own/api"),
        (".env", "export PREFECT_API_URL='http://dotenv/api'  # the lab's", "http://dotenv/api"),
        (".env", "PREFECT_API_URL=", None),
    ]:
        (tmp_path / name).write_text(text)
        assert prefect_api() == expected
