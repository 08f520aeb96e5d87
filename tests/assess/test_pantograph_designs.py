import re
from pathlib import Path

import numpy as np
import pytest

from flows.assess.pantographs.design import catalogue
from flows.assess.pantographs.layout import DesignError
from flows.assess.pantographs.library import Library
from flows.workspace import Workspace

FACTORS = "dynamics_factor = 1\nclimate_factor = 1\n"
A = "elements.a.rate_per_million_h = 1\n"
TOP = 'blocks.pantograph.series = ["a"]\n'


def library(railway, **designs):
    (railway.root / "designs").mkdir(exist_ok=True)
    for name, text in designs.items():
        content = text if isinstance(text, bytes) else text.encode()
        (railway.root / "designs" / f"{name}.toml").write_bytes(content)
    return Library(Workspace.open(railway.root))


def year_survival(design):
    return 1 - design.system.failure(np.zeros((len(design.names), 1)), 8760)[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "dynamics_factor: Field required"),
        (FACTORS + "[elements\n", "line 3"),
        ("# вал".encode("cp1251"), "not UTF-8"),
        (
            FACTORS + TOP + "elements.a.rate_per_milion_h = 1",
            "elements.a: unknown key 'rate_per_milion_h'; did",
        ),
        (FACTORS + TOP + "elements.a.rate_per_million_h = -1", "elements.a.rate_per_million_h: Input should"),
        (FACTORS + TOP + "elements.a.weibull.shape = 2", "elements.a.weibull.scale_h: Field required"),
        (FACTORS + TOP + A + 'elements.a.catalogue = "shaft"', "elements.a: give exactly one of"),
        (FACTORS + TOP + 'elements.a.catalogue = "shaf"', "has no 'shaf'; did you mean 'shaft'?"),
        (FACTORS + A + 'blocks.main.series = ["a"]', "top: no block is named 'pantograph'"),
        (FACTORS + A + "blocks.pantograph.series = []", "blocks.pantograph: give exactly one of"),
        (FACTORS + A + 'blocks.pantograph = { at_least = 2, of = ["a"] }', "at_least is 2, but"),
        (FACTORS + A + 'blocks.pantograph.parallel = ["a", "a"]', "write copies = 2"),
        (FACTORS + A + 'blocks.pantograph.series = ["a", "pantograph"]', "contains itself"),
        (FACTORS + A + TOP + "elements.b.rate_per_million_h = 1", "elements.b: it is not part of"),
        (FACTORS + A + TOP + 'blocks.a.series = ["a"]', "blocks.a: an element has the same name"),
        (
            FACTORS
            + A
            + 'blocks.pantograph.series = ["a", "b"]\nblocks.b = { parallel = ["a"], copies = 2 }',
            "elements.a: it is copied in one place and also used in another",
        ),
        (
            FACTORS + A + '[blocks]\npantograph = { series = ["b"], copies = 100 }\n'
            'b = { series = ["a"], copies = 100 }',
            "more than 400",
        ),
    ],
)
def test_a_broken_design_names_its_file_key_and_cause(railway, text, message):
    with pytest.raises(DesignError, match=f"^designs/mine.toml: .*{re.escape(message)}"):
        library(railway, mine=text).find("mine")


@pytest.mark.parametrize("name", ["paper", "DEFAULT", "Asymmetric 160", "омгупс", "Асиметричний-160"])
def test_the_shipped_design_answers_to_its_aliases(railway, name):
    assert year_survival(library(railway).find(name)) == pytest.approx(0.726471, abs=5e-7)


def test_the_settings_can_replace_a_designs_factors(railway):
    railway.settings("pantographs = { dynamics_factor = 1, climate_factor = 1 }")

    assert library(railway).find("paper").laws[0] == "0.005 per million h"


def test_a_workspace_file_replaces_the_shipped_design_under_all_its_names(railway):
    found = library(railway, **{"Asymmetric-160": FACTORS + A + TOP}).find("paper")

    assert found.source == "designs/Asymmetric-160.toml"


def test_no_design_stands_in_for_a_broken_or_contested_one(railway):
    claimant = 'aliases = ["both"]\n' + FACTORS + A + TOP
    designs = library(railway, mine='aliases = ["default"]', one=claimant, two=claimant)

    with pytest.raises(DesignError, match=r"designs/mine\.toml"):
        designs.find("default")
    with pytest.raises(DesignError, match=r"claimed by designs/one\.toml and designs/two\.toml"):
        designs.find("both")


def test_the_catalogue_holds_table_2():
    rates = catalogue()

    assert len(rates) == 21
    assert (rates["rubber_cord_element"], rates["chain_drive"], rates["pneumatic_regulator"]) == (
        9,
        2.175,
        2.1,
    )


def test_the_manuals_design_loads_and_a_block_spares_what_it_shares(railway):
    page = (Path(__file__).parents[2] / "docs/pantographs.md").read_text(encoding="utf-8")
    design = library(railway, mine=re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[0]).find("mine")

    ((valve,),) = design.meanings("drive_2")

    assert design.names[valve] == "drive_2.valve"
    assert design.names.count("air_supply") == 1
