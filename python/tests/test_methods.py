"""The approximate methods, and the membrane potential."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pnsm


def test_mean_has_real_counts(decay: pnsm.Model) -> None:
    result = pnsm.run(decay.clamp("B", per_voxel=0.3), method="mean", tolerance=1e-8)
    assert result.counts.dtype == np.float64
    assert_allclose(result.counts[:, :, 0].sum(axis=1), 1000 * np.exp(-result.time), rtol=1e-6)
    assert_allclose(result.amounts("B"), 0.3)
    assert_allclose(result.totals["B"], 2.4)
    assert not result.exact
    assert result.approximation.tolerance == 1e-8
    assert result.approximation.steps > 0
    assert "approximate, by mean" in repr(result)


def test_exact_results_say_so(decay: pnsm.Model, stored: Path) -> None:
    for result in (pnsm.run(decay), pnsm.ensemble(decay, 2), pnsm.load(stored / "clamped")):
        assert (result.method, result.exact, result.approximation) == ("nsm", True, None)
    with pytest.raises(pnsm.InputError, match="nsm is exact"):
        pnsm.run(decay, tolerance=0.1)


def test_split_takes_a_step(decay: pnsm.Model) -> None:
    cells = pnsm.ensemble(decay, 2, method="split", step="5 ms")
    assert (cells.approximation.step, cells.approximation.tolerance) == (0.005, None)
    one = pnsm.run(cells, replicate=1)
    assert one.counts.dtype == np.int32
    assert_array_equal(one.totals, cells.replicates[1])


def test_mean_has_sweeps_and_no_replicates(decay: pnsm.Model) -> None:
    sweep = pnsm.ensemble(decay, sweep={"k": [1, 2]}, method="mean", tolerance=1e-8)
    assert_allclose(sweep.final["A"], 1000 * np.exp([-1, -2]), rtol=1e-6)
    assert sweep.approximation.steps == max(point.approximation.steps for point in sweep)
    assert len(sweep.plot("A").lines) == 1
    with pytest.raises(pnsm.InputError, match="no noise"):
        pnsm.ensemble(decay, 3, method="mean")


def test_voltage() -> None:
    """A leak takes the left half of a bar from -65 to -15 mV, with a time constant of 1 ms."""
    model = pnsm.Model("bar").set_mesh(lattice=[4, 1, 1], spacing=1).set_run("2 ms", every="1 ms")
    model.add_region("left", where="x < 2").add_region("skin", of="boundary", where="x < 2")
    model.set_voltage("skin", in_="left", capacitance="0.01 F/m^2", resistivity="1 ohm*m", initial="-65 mV", step=1e-6)
    model.add_current("leak", conductance="10 S/m^2", reversal="-15 mV").observe(voltage=True, as_="V", name="v")
    result = pnsm.run(model)
    want = -15 - 50 * np.exp(-result.time / 1e-3)
    assert_allclose(result.voltage[:, 0], want, atol=0.02)
    assert np.isnan(result.voltage[:, 2:]).all()
    assert_allclose(result.voltage_near(9), want, atol=0.02)
    assert_allclose(result.voltage_kymograph(slabs=1).iloc[:, 0], want, atol=0.02)
    assert_allclose(result.observed["v"], want / 1000, atol=2e-5)
    assert result.plot().get_ylabel() == "V"
    assert result.plot_voltage().get_xlabel() == "time (s)"
    assert not result.exact
    with pytest.raises(pnsm.InputError, match="saved no potential"):
        _ = pnsm.run(model, save="totals").voltage
