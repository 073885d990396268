import numpy as np
import pytest

from coop.config import configured
from coop.errors import InputError
from coop.settings import Settings
from coop.units import byte_count, clock_text, seconds
from tests.toy import Toy


def read(tmp_path, text, settings=None):
    (tmp_path / "c.toml").write_text(text)
    return configured(settings or Settings(), tmp_path / "c.toml", {"toy": Toy})


def test_options_are_laid_over_earlier_ones_and_can_be_written_out_again(tmp_path):
    first = read(tmp_path, '[migration]\ntopology = "ring"\n[toy]\npause = 2\n[pool]\nrestart = false')
    second = read(tmp_path, "[migration]\ninterval = 3\n[toy]\npatience = 4", first)
    assert (second.migration.topology, second.migration.interval) == ("ring", 3)
    assert second.parameters == {"toy": {"pause": 2.0, "patience": 4}}
    assert read(tmp_path, second.config()) == second


def test_a_dict_may_hold_numpy_s_numbers_as_a_sweep_gives_them():
    settings = configured(Settings(), {"toy": {"pause": np.float64(0.5)}, "pool": {"size": np.int64(3)}}, {"toy": Toy})
    assert settings.config() == "[pool]\nsize = 3\n[toy]\npause = 0.5\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# pase = 1\n[toy]\npatience = 1\npase = 1", r"c.toml, line 4: \[toy\] has no option 'pase'.*mean 'pause'"),
        ("\n[migraton]\ninterval = 1", "line 2: unknown table 'migraton'; did you mean 'migration'"),
        ('[pool]\nsize = 2\n[migration]\ntopology = "rnig"', "line 4: .*did you mean 'ring'"),
        ("[pool]\n\nsize = 0", r"line 3: size = 0 in \[pool\] is wrong: expected int >= 1"),
        ("[migration]\ninterval = inf", "line 2: .*finite"),
        ("seed = 1", "line 1: the option 'seed' must stand in a table"),
        ("[pool\n", "c.toml: .*line 1"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_durations_and_sizes_are_read_as_people_write_them():
    texts = ["30s", "10m", "2h", "1h30m", "1-00:00:00", "1-12", "02:30", "1:00:00", "250ms", "1.5", 7]
    assert list(map(seconds, texts)) == [30, 600, 7200, 5400, 86400, 129600, 150, 3600, 0.25, 1.5, 7]
    assert [byte_count(text) for text in ("256M", "1.5g", "2GiB", 2**21)] == [2**28, 3 * 2**29, 2**31, 2**21]
    assert seconds(clock_text(1_234_567)) == 1_234_567
