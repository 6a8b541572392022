"""The forms that docs/integrations.md gives for pandas, smart_open and datasets, and those that it warns of."""

import os

import pytest
from stream_helpers import headers

import lexattr

os.environ.update(HF_HUB_OFFLINE="1", HF_DATASETS_OFFLINE="1")

ROWS = [{"name": "Zoë", "count": number} for number in range(50)]
CSV = "".join(["name,count\n", *(f"Zoë,{number}\n" for number in range(50))]).encode()
JSON_LINES = "".join(f'{{"name": "Zoë", "count": {number}}}\n' for number in range(50)).encode()
INFER = {"compression": "infer"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv.lxa").write_bytes(lexattr.compress(CSV))
    (tmp_path / "a.jsonl.lxa").write_bytes(lexattr.compress(JSON_LINES))
    return tmp_path


@pytest.fixture
def pandas():
    pytest.importorskip("fsspec")
    from lexattr.integrations.fsspec import register

    register()
    return pytest.importorskip("pandas")


@pytest.mark.parametrize(("kind", "options"), [("b", {}), ("t", {"encoding": "utf-8", "newline": ""})])
def test_pandas_takes_an_open_file(pandas, folder, kind, options):
    with lexattr.open("b.csv.lxa", f"w{kind}", **options) as file:
        pandas.DataFrame(ROWS).to_csv(file, index=False, lineterminator="\n")
    assert lexattr.decompress((folder / "b.csv.lxa").read_bytes()) == CSV
    with lexattr.open("b.csv.lxa", f"r{kind}", **options) as file:
        assert pandas.read_csv(file).to_dict("records") == ROWS
    with lexattr.open("a.jsonl.lxa", f"r{kind}", **options) as file:
        assert pandas.concat(pandas.read_json(file, lines=True, chunksize=7)).to_dict("records") == ROWS


@pytest.mark.parametrize("url", ["memory://b.csv.lxa", "local://b.csv.lxa"])
def test_pandas_takes_a_url_with_storage_options(pandas, url):
    import fsspec

    pandas.DataFrame(ROWS).to_csv(url, index=False, lineterminator="\n", storage_options=INFER)
    with fsspec.open(url) as file:
        assert file.read() == lexattr.compress(CSV)
    assert pandas.read_csv(url, storage_options=INFER).to_dict("records") == ROWS


def test_what_pandas_does_with_a_name_alone(pandas):
    with pytest.raises(UnicodeDecodeError):
        pandas.read_csv("a.csv.lxa")
    with pytest.raises(ValueError, match="Unrecognized compression"):
        pandas.read_csv("a.csv.lxa", compression="lexattr")
    for name in ("b.csv.lxa", "local://b.csv.lxa"):
        pandas.DataFrame(ROWS).to_csv(name, index=False)
        with pytest.raises(lexattr.LexattrError, match="starts like plain text"), lexattr.open("b.csv.lxa") as file:
            file.read()


def test_smart_open(folder):
    smart_open = pytest.importorskip("smart_open")
    from lexattr.integrations.smart_open import register

    register(method="ppm")
    for mode in ("w", "a"):
        with smart_open.open("b.csv.lxa", mode, encoding="utf-8", newline="") as file:
            file.write(CSV.decode())
    assert (folder / "b.csv.lxa").read_bytes() == lexattr.compress(CSV, method="ppm") * 2
    with smart_open.open("b.csv.lxa", encoding="utf-8") as file:
        assert "".join(file) == CSV.decode() * 2
    with smart_open.open("b.csv.lxa", "rb") as file:
        assert (file.seek(len(CSV)), next(file)) == (len(CSV), b"name,count\n")
    with smart_open.open("c", "wb", compression=".lxa", compression_kwargs={"method": "grammar"}) as file:
        file.write(CSV)
    assert headers((folder / "c").read_bytes())[0].frame.method == 3


@pytest.fixture
def load(folder):
    datasets = pytest.importorskip("datasets")
    from lexattr.integrations.datasets import register

    register()
    return lambda kind, name, **options: list(
        datasets.load_dataset(kind, data_files=name, split="train", cache_dir=str(folder / "cache"), **options)
    )


@pytest.mark.parametrize("streaming", [False, True])
def test_datasets(load, streaming):
    assert load("csv", "a.csv.lxa", streaming=streaming) == load("json", "*.jsonl.lxa", streaming=streaming) == ROWS
    assert [row["text"] for row in load("text", "a.csv.lxa", streaming=streaming)] == CSV.decode().splitlines()


def test_what_datasets_writes(load, pandas, folder):
    import datasets

    rows = datasets.Dataset.from_list(ROWS)
    for kind, write in {"json": rows.to_json, "csv": rows.to_csv}.items():
        with lexattr.open(f"b.{kind}.lxa", "wb") as file:
            write(file)
        assert load(kind, f"b.{kind}.lxa") == ROWS
        write(f"named.{kind}.lxa")
    assert load("json", "named.json.lxa") == ROWS
    assert (folder / "named.csv.lxa").read_bytes().splitlines() == CSV.splitlines()


@pytest.mark.parametrize("streaming", [False, True])
def test_datasets_keeps_nothing_of_a_file_that_fails(load, folder, streaming):
    from lexattr.integrations.datasets import register

    model = lexattr.train([CSV], method="mix")
    (folder / "b.jsonl.lxa").write_bytes(lexattr.compress(JSON_LINES * 99) + lexattr.compress(JSON_LINES, model=model))
    for _ in range(2):
        with pytest.raises(lexattr.LexattrError, match=model.id):
            load("json", "b.jsonl.lxa", streaming=streaming)
    register(model=model)
    assert load("json", "b.jsonl.lxa", streaming=streaming) == ROWS * 100
