"""Files that NumPy itself has written."""

import numpy as np
import pytest

import warpsearch


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize("kind", "<f8 >f8 <f4 >i8 <i4 >i2 i1 <u8 >u4 <u2 u1 ?".split())
def test_each_kind_of_array_that_numpy_saves_is_read(kind, version, tmp_path):
    low = -100 if np.dtype(kind).kind in "fi" else 0
    both = np.random.default_rng(1).integers(low, 3, (2, 5, 5)).astype(kind)
    for array in both, np.asfortranarray(both):
        with open(tmp_path / "qap.npy", "wb") as file:
            np.lib.format.write_array(file, array, version)
        result = warpsearch.read(tmp_path / "qap.npy", problem="qap").solve()
        expected = warpsearch.solve_qap(*both)
        assert (result.objective, result.labelled) == (expected.objective, expected.labelled)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros((2, 2), complex), "real numbers"),
        (np.zeros((2, 2), "i4,f8"), "records"),
        (np.zeros(4), "shape"),
        (np.zeros((10**6, 0)), "no "),
    ],
)
def test_any_other_array_is_refused(array, cause, tmp_path):
    np.save(tmp_path / "q.npy", array)
    with pytest.raises(ValueError, match=f"q.npy.*{cause}"):
        warpsearch.read(tmp_path / "q.npy")
