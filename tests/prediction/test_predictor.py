import numpy as np
import openpyxl
import pandas as pd
import pytest

from stackcp import StackedConformalRegressor
from stackcp.cli import main
from stackcp.estimators.answers import Request
from stackcp.prediction.new_rows import unlabelled_rows
from stackcp.prediction.predictor import fit_predictor
from stackcp.storage import saving
from tests.samples import hostile_houses
from tests.storage.hostile import AREA, TARGET, files, written_to


@pytest.fixture
def folder(tmp_path):
    return written_to(tmp_path)


def test_predict_writes_the_users_columns_then_the_answers(folder, capsys):
    frame = hostile_houses()
    new = frame[:4].drop(columns=TARGET).iloc[:, ::-1].assign(zip=["007", "008", "n/a", "010"])
    new.loc[1, AREA] = 260
    new.to_csv(folder / "new.csv", index=False)
    for name in ("out.csv", "out.xlsx"):
        words = ["predict", folder / "a.stackcp", folder / "new.csv", "--output", folder / name]
        assert main(list(map(str, words))) == 0
    said = capsys.readouterr().err
    assert "fitted on all 294 labelled rows" in said
    assert f"new row 2: {AREA} is far above" in said
    assert "does not give exactly" not in said

    written = pd.read_csv(folder / "out.csv", dtype={"zip": str}, keep_default_na=False)
    assert [name.lstrip("'") for name in written] == [*new, "prediction", "lower", "upper"]
    assert list(written.zip) == list(new.zip)
    known = frame.dropna(subset=TARGET)
    model = StackedConformalRegressor(["ridge", "knn"])
    model.fit(known.drop(columns=[TARGET, "=1+1"]), known[TARGET], known["=1+1"])
    np.testing.assert_allclose(written[["lower", "upper"]], model.predict_interval(new))

    cells = [cell for row in openpyxl.load_workbook(folder / "out.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "007"} <= {cell.value for cell in cells}


@pytest.mark.parametrize(
    ("new", "output", "message"),
    [
        ("thin.csv", "x.csv", "lacks"),
        ("houses.csv", "houses.csv", "overwrite"),
        ("houses.csv", "no/x.csv", "Cannot write"),
    ],
)
def test_predict_refuses_before_it_fits(folder, capsys, new, output, message):
    (folder / "thin.csv").write_text("age,other\n1,2\n")
    assert (
        main(
            [
                "predict",
                str(folder / "a.stackcp"),
                str(folder / new),
                "--output",
                str(folder / output),
            ]
        )
        == 2
    )
    assert message in capsys.readouterr().err


def test_rows_without_a_target_can_be_predicted():
    analysis = saving.unpack(files()["a.stackcp"]).analysis
    predictor = fit_predictor(analysis.table, analysis.settings)
    assert len(predictor.predict(unlabelled_rows(analysis), Request(0.1)).rows) == 6
