import csv
from pathlib import Path

from coop.formats import read
from tests.plain import plain_value


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_each_record_has_its_value_and_is_below_all_that_is_published(data):
    published = {row["instance"]: row["lowest_published"] for row in rows(data / "vrf/lowest-published.csv")}
    records = rows(Path(__file__).parents[1] / "instances/records.csv")
    assert len({record["instance"] for record in records}) == len(records) >= 25
    for record in records:
        shop = read(data / f"vrf/large/{record['instance']}_Gap.txt", objective=record["objective"])
        sequence = [int(job) - 1 for job in record["sequence"].split()]
        assert sorted(sequence) == list(range(shop.jobs))
        assert record["previous"] == published[record["instance"]]
        assert plain_value(shop, sequence) == int(record["value"]) < int(record["previous"])
