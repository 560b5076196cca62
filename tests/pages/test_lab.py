"""A notebook at the keyboard: in a bare kernel, and in JupyterLab in a browser."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import run_kernel

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def test_parameters_as_people_type_them_and_work_after_a_stop():
    cells = nbformat.read(NOTEBOOKS / "fig6_er_tricritical.ipynb", 4).cells
    parameters, setup, first, *_ = (cell.source for cell in cells if cell.cell_type == "code")
    with run_kernel() as kernel:

        def enter(code):
            shown = []
            reply = kernel.execute_interactive(code, output_hook=shown.append, allow_stdin=True)
            return reply["content"]["status"], str([m["content"].get("data") for m in shown])

        enter(parameters.replace("K = 2", "K=4") + "\nmy_size = 0.5")
        assert enter(setup)[0] == "ok"
        assert "(4, 0.5)" in enter("run.parameters['K'], my_size")[1]
        status, text = enter(first)
        assert status == "error" and "stops here" in text  # So Jupyter drops the queued cells.
        assert "'2'" in enter("1 + 1")[1]


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab on the loopback interface, with a copy of one notebook."""
    shutil.copy(NOTEBOOKS / "fig1_model.ipynb", tmp_path)
    token, private = secrets.token_hex(), tmp_path / ".jupyter"
    places = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    offline += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    server = subprocess.Popen(
        [*command, *offline, "--ip=127.0.0.1", "--port=0"],
        cwd=tmp_path,
        env=os.environ | dict.fromkeys(places, str(private)) | {"JUPYTER_TOKEN": token},
    )
    try:
        while not (opened := list(private.glob("jpserver-*-open.html"))):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.1)
        found = json.loads(
            Path(str(opened[0]).replace("-open.html", ".json")).read_text(encoding="utf-8")
        )
        yield f"{found['url']}lab/tree/fig1_model.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


@pytest.mark.thorough
def test_a_page_opens_renders_and_runs_in_jupyterlab(browser, lab):
    with browser.new_page(viewport={"width": 1400, "height": 9000}) as page:
        page.set_default_timeout(60_000)
        page.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.abort())
        page.goto(lab)
        page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
        page.get_by_role("heading", name="Run it yourself").first.wait_for()
        prose = "".join(page.locator(".jp-MarkdownCell .myst").all_inner_texts())
        assert "The order matters" in prose and not set("$`") & set(prose)
        page.locator(".jp-CodeCell .cm-content").first.click()
        page.keyboard.press("Control+End")
        page.keyboard.insert_text("\nK=9")
        page.locator(".lm-MenuBar").get_by_text("Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        page.get_by_text("Removals in all: 0.").wait_for()  # No node has nine neighbours.
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
