import runpy
from pathlib import Path

import pytest

from chordwise import InputError
from chordwise.campaign.config import read_config
from chordwise.campaign.config_text import default_config_text
from chordwise.campaign.samples import load_campaign
from chordwise.campaign.settings import Settings

ROOT = Path(__file__).parents[2]


@pytest.fixture
def config_from(tmp_path):
    def read(text, encoding="utf-8", extra=None):
        (tmp_path / "config.yaml").write_text(text, encoding=encoding)
        return read_config(tmp_path / "config.yaml", extra)

    return read


def test_generated_files_are_in_step_with_their_sources():
    for path, text in runpy.run_path(ROOT / "tools/generate.py")["generated_files"]().items():
        assert path.read_text(encoding="utf-8") == text, f"{path} is stale: run 'make generate'"


@pytest.mark.parametrize("commented", [False, True])
def test_the_written_config_gives_the_defaults(config_from, commented):
    assert config_from(default_config_text("a.tsv", commented)).settings == Settings()


def test_removing_a_comment_mark_changes_the_setting(config_from):
    text = default_config_text("a.tsv", True).replace("#subgroups: 50", "subgroups: 20")
    assert config_from(text).settings.method2.subgroups == 20


def test_overrides_lie_over_the_campaigns_settings_and_keep_names_as_typed(config_from):
    config = config_from(
        "method2: {size_bins: 30, subgroups: 9}\noverrides:\n  001: {method2: {subgroups: 5}}",
        extra={"method1": {"size_bins": 40}},
    )
    special = config.overrides["001"]
    assert (special.method2.size_bins, special.method2.subgroups) == (30, 5)
    assert (special.method1.size_bins, config.settings.method2.subgroups) == (40, 9)


def test_a_value_means_what_its_setting_needs(config_from):
    config = config_from(
        "reading: {decimal_mark: AUTO, date_order: Day first}\n"
        "method2: {subgroups: 010, enabled: No}\n"
        "reference: {record_name: 7.10}\n"
        "overrides: {a\u0308: {reference: {record_name: AUTO, size_basis: Width}}}"
    )
    reading, method2 = config.settings.reading, config.settings.method2
    assert (reading.decimal_mark, reading.date_order) == ("auto", "day_first")
    assert (method2.subgroups, method2.enabled) == (10, False)
    assert config.settings.reference.record_name == "7.10"
    special = config.overrides["ä"].reference
    assert (special.record_name, special.size_basis) == ("AUTO", "width")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_config_as_windows_saves_it(config_from, encoding):
    config = config_from("# Größe in µm\r\nsamples:\xa0data\\sheet.tsv\r\n", encoding)
    assert config.sheet == Path("data/sheet.tsv")


def test_a_doubtful_code_page_matters_only_outside_comments(config_from):
    assert config_from("# 시료\nsamples: a.tsv", "cp949").sheet == Path("a.tsv")
    with pytest.raises(InputError, match="Save it as UTF-8"):
        config_from("samples: 시료.tsv", "cp949")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("sampels: a.tsv", "sampels: this key is unknown. Did you mean 'samples'?"),
        ("method2: {subgrups: 3}", "Did you mean 'method2.subgroups'?"),
        ("polarity: dark", "Did you mean 'detection.polarity'?"),
        ("overrides: {a: {windw: {}}}", "overrides.a.windw"),
        ("method2: {subgroups: 1}", "greater than or equal to 2"),
        ("method2: {subgroups: many}", "'many' cannot be used"),
        ("method2: {subgroups: yes}", "method2.subgroups"),
        ("method1: {standard_deviations: nan}", "finite"),
        ("diffraction: {wavelength_um: yes}", "'yes' cannot be used"),
        ("diffraction:\n  wavelength_um: 0,63", "a decimal point"),
        ("reading: {date_order: DAY}", "'DAY' cannot be used"),
        ('samples: "C:\\Users\\a.tsv"', "without double quotation marks"),
        ("detection: dark", "a section"),
        ("window: {}\nwindow: {}", "line 2"),
        ("window:\n\tcoarse_steps: 3", "not tabs"),
        ("samples:a.tsv", "no settings"),
        ("samples: [a]", "sample sheet"),
        ("overrides: [a]", "under sample names"),
    ],
)
def test_mistakes_are_named(config_from, text, said):
    with pytest.raises(InputError, match=r"config\.yaml") as caught:
        config_from(text)
    assert said in str(caught.value)


def test_an_override_for_an_unknown_sample_is_refused(tmp_path):
    (tmp_path / "config.yaml").write_text("overrides: {batch_1: {window: {coarse_steps: 5}}}")
    (tmp_path / "samples.tsv").write_text("sample\tcld\nbatch1\ta.csv\n")
    with pytest.raises(InputError, match="Did you mean 'batch1'"):
        load_campaign(tmp_path)


def test_a_log_serves_the_kinetics_once_a_solubility_is_given(tmp_path):
    (tmp_path / "samples.tsv").write_text("sample\tcld\tmode\tlog\na\tx.csv\tseries\tlog.csv\n")
    tables = []
    for text in ("", "morphology: {solubility_g_per_kg: {20: 244, 30: 290}}"):
        (tmp_path / "config.yaml").write_text(text)
        tables.append(load_campaign(tmp_path).samples["a"].settings.morphology.process_table)
    assert tables == [None, "log.csv"]
