import nbclient
import nbformat

from samples import ROOT


def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples/comparison.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    results, model, explanation = (
        output.data["text/html"] for output in outputs if "text/html" in output.get("data", ())
    )
    assert "beats monotone" in results
    assert "sides+lexicalized_msd" in model
    assert "the old cat warns a shy king" in explanation
