"""What ran on a release runs unchanged: its manual's examples, scenarios, classes and names."""

import pkgutil
from importlib.metadata import entry_points

import pytest
from pandas.testing import assert_frame_equal

import cosim
from cosim.scenario.kinds import kind_of
from support import ROOT
from support.command import cosim as command
from support.manual import examples, pages, run_examples

MAIN_PAGES = [
    "README.md",
    "docs/python.md",
    "docs/replay.md",
    "docs/writing-a-model.md",
    "docs/writing-an-agent.md",
]


def entry_point_paths(release, section):
    return release.pyproject["project"]["entry-points"][f"cosim.{section}"]


def public_names(checkout):
    lines = (checkout / "tests/public_names.txt").read_text("utf-8").splitlines()
    places = (line.split(": ") for line in lines)
    return {(place, name) for place, names in places for name in names.split()}


@pytest.mark.parametrize("page", MAIN_PAGES)
def test_the_examples_of_a_main_page_run(page, release, tmp_path):
    assert examples(release.source / page)
    run_examples(release.source / page, tmp_path)


def test_the_examples_of_the_other_pages_run(release, tmp_path_factory):
    """Those that today's manual has word for word are left to tests/test_manual.py."""
    covered = [examples(page) for page in pages(ROOT)]
    covered += [examples(release.source / page) for page in MAIN_PAGES]
    for page in pages(release.source):
        if examples(page) not in covered:
            run_examples(page, tmp_path_factory.mktemp(page.stem))


def test_the_bundled_files_keep_their_names_and_copies_of_them_load(release):
    files = sorted((release.source / "configs").glob("*.yaml"))
    assert files
    for file in files:
        assert kind_of(file.stem) == kind_of(file)
        if kind_of(file) == "scenario":
            cosim.load(file)


@pytest.mark.parametrize("name", ["house-sweep", "house-sizing", "portugal-house"])
def test_a_copy_of_a_bundled_study_is_valid(name, release):
    done = command("check", release.source / "configs" / f"{name}.yaml")
    assert done.status == 0, done.err


@pytest.mark.parametrize(("section", "base"), [("models", cosim.Model), ("agents", cosim.Agent)])
def test_each_bundled_class_keeps_its_type_and_its_import_path(section, base, release):
    installed = entry_points(group=f"cosim.{section}")
    for name, path in entry_point_paths(release, section).items():
        parent = pkgutil.resolve_name(path)
        assert parent is installed[name].load()
        assert issubclass(type("Mine", (parent,), {}), base)


def test_subclasses_stand_in_for_every_model_and_agent_of_the_house(release, tmp_path):
    house = cosim.load("house", {"time.days": 1})
    file = tmp_path / "mine.py"
    lines = []
    changes = {"time.days": 1}
    for section in ("models", "agents"):
        for name, path in entry_point_paths(release, section).items():
            module, parent = path.split(":")
            lines += [f"from {module} import {parent}", f"class My{parent}({parent}): pass"]
            if name in house.data[section]:
                keys = house.data[section][name] | {"type": f"{file}:My{parent}"}
                changes[f"{section}.{name}"] = keys
    file.write_text("\n".join(lines), "utf-8")
    assert {"models.battery", "agents.mpc"} <= set(changes)

    mine = cosim.run(cosim.load("house", changes), tmp_path / "mine")

    bundled = cosim.run(house, tmp_path / "bundled")
    assert_frame_equal(mine.signals, bundled.signals, check_exact=True)


def test_every_public_name_is_still_listed(release):
    """tests/test_public_names.py holds the code to today's list."""
    assert ("command run", "--days") in public_names(release.source)
    assert public_names(release.source) - public_names(ROOT) == set()
