import json
import subprocess
import sys

import arviz as az
import h5netcdf
import h5py
import numpy as np
import preliz as pz
import pymc as pm
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bayesburr as bb
from bayesburr.storage import container
from tests.storage import kinds

FILES = sorted(kinds.SAVED.glob("*/*.nc"))
LATEST = kinds.SAVED / f"format{container.FORMAT}"


def pixels(result):
    figure = result.plot().figure
    figure.canvas.draw()
    return np.array(figure.canvas.buffer_rgba())


@pytest.mark.parametrize(
    "kind",
    [pytest.param(k, marks=[pytest.mark.slow] * (k in kinds.SAMPLED)) for k in kinds.KINDS],
)
def test_a_loaded_result_is_the_saved_one(kind, tmp_path):
    result, path = kinds.KINDS[kind](), tmp_path / f"{kind}.nc"
    result.save(path)
    kinds.load(path).save(path)
    loaded = kinds.load(path)
    assert type(loaded) is type(result)
    assert repr(loaded) == repr(result)
    assert_array_equal(kinds.answers(loaded), kinds.answers(result))
    if not kind.startswith("pooled"):
        assert loaded.data.to_frame().astype(str).equals(result.data.to_frame().astype(str))
        assert_array_equal(pixels(loaded), pixels(result))
    assert (LATEST / path.name).exists()


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_files_of_every_released_format_open(path):
    expected = json.loads(path.with_suffix(".json").read_text())
    assert_allclose(kinds.answers(kinds.load(path)), expected, rtol=1e-7)


def test_random_answers_repeat_in_a_new_process(tmp_path):
    result = kinds.KINDS["mps"]()
    result.save(tmp_path / "fit.nc")
    code = "import bayesburr as bb; print(bb.load('fit.nc').interval('alpha', kind='bootstrap'))"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == str(result.interval("alpha", kind="bootstrap"))


@pytest.mark.parametrize("kind", ["bayes", "eb"])
def test_arviz_opens_the_posterior(kind):
    idata, own = az.from_netcdf(LATEST / f"{kind}.nc"), bb.load(LATEST / f"{kind}.nc").idata
    assert list(az.summary(idata).index) == list(own.posterior.data_vars)
    for name in own.posterior.data_vars:
        assert_array_equal(idata.posterior[name], own.posterior[name])


@pytest.mark.slow
def test_priors_are_rebuilt_with_their_density(tmp_path):
    priors = [
        pm.Normal.dist(5, 1), pm.HalfNormal.dist(2), pm.HalfCauchy.dist(2), pm.Beta.dist(2, 3),
        pm.Exponential.dist(2), pm.InverseGamma.dist(3, 2), pm.Weibull.dist(2, 3),
        pm.Uniform.dist(0.5, 4), pm.HalfStudentT.dist(3, 2), pm.Wald.dist(1, 2),
        pm.TruncatedNormal.dist(1, 2, lower=0), pm.Triangular.dist(0, 5, 1), pm.Pareto.dist(2, 0.3),
        pm.Truncated.dist(pm.StudentT.dist(4, mu=1, sigma=2), lower=0), bb.BurrXII.dist(2, 3),
        pz.LogNormal(0, 0.7),
    ]  # fmt: skip
    for prior in priors:
        result = kinds.fit(kinds.BEARINGS, "burrx", "map", priors={"alpha": prior})
        result.save(tmp_path / "fit.nc")
        found = [r.interval("lam", kind="profile") for r in (result, bb.load(tmp_path / "fit.nc"))]
        assert_allclose(*found, rtol=1e-6)


@pytest.mark.slow
def test_a_prior_that_cannot_be_rebuilt_is_said_to_be_so(tmp_path):
    prior = pm.Mixture.dist([0.5, 0.5], [pm.Gamma.dist(2, 2), pm.Gamma.dist(9, 3)])
    result = kinds.fit(kinds.BEARINGS, "burrx", "map", priors={"alpha": prior})
    with pytest.warns(bb.BayesBurrWarning, match="description only"):
        result.save(tmp_path / "fit.nc")
    loaded = bb.load(tmp_path / "fit.nc")
    assert repr(loaded) == repr(result)
    with pytest.raises(bb.InputError, match="could not be saved"):
        _ = loaded.model


def test_an_own_family_must_be_the_one_that_was_fitted():
    formulas = {
        "logpdf": lambda xp, x, power, life: xp.log(power / life) - (power + 1) * xp.log1p(x / life)
    }
    other = bb.Family(
        "own_weibull",
        ["power", "life"],
        logsf=lambda xp, x, power, life: -power * xp.log1p(x / life),
        **formulas,
    )
    for family, message in [(None, "Pass it as family="), (other, "not the"), ("burrx", "not the")]:
        with pytest.raises(bb.InputError, match=message):
            bb.load(LATEST / "own.nc", family=family)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(*args, **options):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "fit.nc").write_bytes(b"old")
    monkeypatch.setattr(container, "_write_group", full_disk)
    with pytest.raises(bb.InputError, match="No space left"):
        kinds.KINDS["mle"]().save(path)
    assert [(each, each.read_bytes()) for each in tmp_path.iterdir()] == [(path, b"old")]


def test_damaged_foreign_and_newer_files_are_refused(tmp_path):
    path, whole = tmp_path / "fit.nc", (LATEST / "mle.nc").read_bytes()

    def refused(message):
        with pytest.raises(bb.InputError, match=message):
            bb.load(path)

    refused("no file")
    one_time = np.float64(17.88).tobytes()
    for content in (b"", b"1,2\n", whole[:-500], whole.replace(one_time, bytes(8))):
        path.write_bytes(content)
        refused("damaged or is not a saved result")
    h5netcdf.File(path, "w").close()
    refused("not saved by bayesburr")

    for change, message in [
        (lambda file: file.attrs.create("bayesburr_format", container.FORMAT + 1), "Upgrade"),
        (lambda file: file["data"].create_dataset("big", (10**12,), "f8", chunks=True), "limit"),
        (lambda file: file.update({"more": h5py.ExternalLink("other.nc", "/")}), "links"),
    ]:
        path.write_bytes(whole)
        with h5py.File(path, "r+") as file:
            change(file)
        refused(message)


def test_an_interval_that_is_also_a_rounding_cell_stays_an_interval(tmp_path):
    sample = bb.Sample.intervals([0, 0, 2, 1.5, 3, 4], [0, 0.5, 2, 2.5, None, 4], resolution=1)
    bb.fit(sample, "weibull", "mle").save(tmp_path / "fit.nc")
    loaded = bb.load(tmp_path / "fit.nc").data
    assert repr(loaded) == repr(sample)
    assert_array_equal(loaded.time, sample.time)
