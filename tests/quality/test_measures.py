"""The measures give the values that follow from their definitions."""

import numpy as np
import pytest

import secco
from benchmarks.quality.alignment import errors_s
from benchmarks.quality.autocorrelation import track
from benchmarks.quality.figures import Result, summarise
from benchmarks.quality.pitch import accuracies
from benchmarks.quality.ratios import bss_sdr_db, level_db, sdr_db, si_sdr_db


def test_each_ratio_forgives_what_it_should_and_no_more():
    truth, noise = np.random.default_rng(0).standard_normal((2, 100_000, 1))
    noisy = truth + 0.1 * noise
    late = np.roll(noisy, 40)

    assert [sdr_db(noisy, truth), si_sdr_db(3 * noisy, truth), bss_sdr_db(late, truth)] == pytest.approx(
        [20] * 3, abs=0.3
    )
    assert sdr_db(3 * noisy, truth) < 0
    assert si_sdr_db(late, truth) < -20


def test_silence_and_an_empty_choice_of_cells_earn_nothing():
    truth = np.random.default_rng(0).standard_normal((1000, 1))

    assert si_sdr_db(0 * truth, truth) == -150
    assert bss_sdr_db(0 * truth, truth) == -30
    assert level_db(truth[:0], truth[:0]) == 0


@pytest.mark.parametrize(("rate", "f0_hz"), [(16000, 82.0), (16000, 880.0), (44100, 233.0)])
def test_the_judge_of_retuning_hears_a_tone_and_its_end(rate, f0_hz):
    time_s = np.arange(rate) / rate
    tone = sum(np.sin(2 * np.pi * k * f0_hz * time_s) / k for k in range(1, 7)) * (time_s < 0.6)

    heard_hz = track(tone[:, None], rate, np.array([0.3, 0.8]))[0]

    assert heard_hz == pytest.approx([f0_hz, 0], rel=0.002)


def test_raw_pitch_accuracy_ignores_voicing_and_overall_accuracy_does_not():
    time_s = np.arange(5) / 100
    voiced = np.array([True, False, True, True, False])
    found = secco.Pitch(time_s, np.array([203.0, 200, 207, 200, 200]), voiced, np.ones(5), np.empty((0, 3)))

    figures = accuracies(found, time_s, np.array([200.0, 200, 200, 0, 0]))

    assert figures == pytest.approx({"rpa": 200 / 3, "oa": 40, "false_alarm": 50})


def test_a_missing_or_surplus_onset_is_wrong_and_a_repeat_is_paired():
    labels = np.array([(0, 1.0), (1, 2.0), (0, 5.0), (2, 6.0)])
    found = secco.Alignment(np.array([0, 0, 2, 2]), np.array([1.02, 5.01, 6.03, 9]), np.ones(4))

    assert sorted(errors_s(found, labels)) == pytest.approx([0.01, 0.02, 0.03, np.inf, np.inf])


def test_means_are_weighted_and_the_worst_is_not_averaged():
    results = [Result("a", {"hit": 0, "worst_db": 1}, weight=3), Result("b", {"hit": 100, "worst_db": 5})]

    assert summarise(results) == {"hit": 25, "worst_db": 1}
