"""What would fail only on Windows or on GitHub, as far as it can be seen from any system."""

import ast
import re
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
FOLDERS = ("kselective", "tests", "book", "data", "benchmarks", "notebooks")


def depends_on_the_code_page(call):
    """Whether a call reads text, or writes any but plain ASCII, with no encoding."""
    method = getattr(call.func, "attr", "")
    if any(keyword.arg == "encoding" for keyword in call.keywords):
        return False
    if method == "write_text":
        return not (isinstance(call.args[0], ast.Constant) and call.args[0].value.isascii())
    return method == "read_text"


def test_text_is_read_and_written_in_a_named_encoding():
    """Windows takes a legacy code page otherwise."""
    places = []
    for path in [*ROOT.glob("kselective/**/*.py"), *ROOT.glob("tests/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and depends_on_the_code_page(node):
                places.append(f"{path.relative_to(ROOT)}:{node.lineno}")
    assert not places, f'add encoding="utf-8" at {", ".join(places)}'


def test_tempfile_is_kept_out_of_other_folders():
    """There it can hang on Windows, or leave a file that only its owner may open."""
    paths = [*ROOT.glob("kselective/**/*.py"), *ROOT.glob("book/*.py"), *ROOT.glob("data/*.py")]
    call = rb"(Temporary\w+|mk[sd]temp)\(.*\bdir="
    assert paths and not [path for path in paths if re.search(call, path.read_bytes())]


def test_windows_can_check_out_every_file():
    forbidden = r'(?i)[<>:"\\|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)'
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*")]
    assert paths and not [path for path in paths if re.search(forbidden, path.name)]
    assert len({str(path).lower() for path in paths}) == len(paths)


def test_publishing_waits_for_the_tests_on_linux_and_no_others():
    workflows = {}
    for path in (ROOT / ".github" / "workflows").glob("*.yml"):
        workflow = yaml.load(path.read_bytes(), yaml.BaseLoader)  # Others take "on" for True.
        workflows[workflow["name"]] = workflow
    awaited = workflows["Pages"]["on"]["workflow_run"]["workflows"]
    jobs = [job for name in awaited for job in workflows[name]["jobs"].values()]
    assert {job["runs-on"] for job in jobs} == {"ubuntu-latest"}


def test_only_the_newest_commit_is_published():
    jobs = yaml.safe_load((ROOT / ".github" / "workflows" / "pages.yml").read_bytes())["jobs"]
    assert "github.event.workflow_run.head_sha == github.sha" in jobs["build"]["if"].split(" && ")
    assert jobs["build"]["concurrency"]["cancel-in-progress"] and jobs["deploy"]["needs"] == "build"
