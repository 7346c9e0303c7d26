from random import Random

import pytest

from mrxsim.client.load.histogram import Histogram


def filled(values):
    histogram = Histogram()
    for value in values:
        histogram.add(value)
    return histogram


def test_small_values_are_exact():
    histogram = Histogram([filled(range(1, 501)), filled(range(501, 1001))])
    assert [histogram.percentile(percent) for percent in (0, 50, 99.9, 100)] == [1, 500, 999, 1000]
    assert Histogram().percentile(50) is None


@pytest.mark.parametrize("value", [2047, 2048, 2049, 4096, 123_456, 10**10])
def test_a_value_is_never_understated_and_is_within_a_thousandth(value):
    assert value <= filled([value]).percentile(50) <= value * 1.001


def test_it_agrees_with_the_hdrhistogram_package():
    reference = pytest.importorskip("hdrh.histogram").HdrHistogram(1, 10**10, 3)
    random = Random(1)
    values = [round(random.lognormvariate(8, 3)) % 10**10 for _ in range(10_000)]
    for value in values:
        reference.record_value(value)
    histogram = filled(values)
    for percent in (1, 50, 90, 99, 99.9, 99.99, 100):
        assert histogram.percentile(percent) == reference.get_value_at_percentile(percent)
