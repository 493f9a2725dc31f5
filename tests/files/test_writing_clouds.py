"""LAS and LAZ that the converter writes, read back with laspy."""

import laspy
import numpy as np
import pytest
from laspy.vlrs.vlrlist import VLRList
from running import answers, refusal, run


def make_cloud(name, version, point_format, rng, count=300):
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.scales, header.offsets = np.full(3, 0.01), np.array([5e5, 4e6, 0])
    header.system_identifier, header.file_source_id = "scanner", 17
    header.add_extra_dim(laspy.ExtraBytesParams("old", "u2", "earlier", [1.0], [0.5]))
    header.vlrs.append(laspy.VLR("someone", 7, "theirs", b"\1\2\3"))
    cloud = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(count, header=header))
    for field in ("X", "Y", "Z", "intensity", "old"):
        cloud.points.array[field] = rng.integers(0, 1000, count)
    cloud.return_number = rng.integers(1, 4, count)
    cloud.classification = rng.integers(0, 9, count)
    if version == "1.4":
        cloud.evlrs = VLRList([laspy.VLR("someone", 8, "long", b"ab" * 40_000)])
    cloud.write(name)
    return laspy.read(name)


@pytest.mark.parametrize(("version", "point_format"), [("1.2", 3), ("1.4", 7)])
@pytest.mark.parametrize(("source", "name"), [("p.las", "o.laz"), ("p.laz", "o.las")])
def test_all_of_the_input_is_kept(version, point_format, source, name, rng):
    given = make_cloud(source, version, point_format, rng)
    line = f"mean {source} -r 1,2 --weight intensity --exclude-self"
    run(f"{line} -o {name}")
    found = laspy.read(name)
    assert found.header.are_points_compressed == name.endswith("laz")
    results = np.column_stack([found["mean_1"], found["mean_2"]])
    assert np.array_equal(results, answers(line), equal_nan=True)
    for field in given.points.array.dtype.names:
        assert np.array_equal(found.points.array[field], given.points.array[field])
    assert np.array_equal(found["old"], given["old"])
    for field in ("version", "system_identifier", "file_source_id", "generating_software"):
        assert getattr(found.header, field) == getattr(given.header, field)
    assert found.vlrs.get_by_id("someone")[0].record_data == b"\1\2\3"
    assert [r.record_data for r in found.evlrs or []] == [r.record_data for r in given.evlrs or []]


@pytest.mark.parametrize(("version", "point_format"), [("1.2", 1), ("1.4", 6)])
def test_only_filters_outliers_and_corrects_the_header(version, point_format, rng):
    given = make_cloud("p.las", version, point_format, rng, 300_000)
    counts = answers("count p.las -r 0.1")
    run("count p.las -r 0.1 --only 'count>=8' -o o.laz")
    found = laspy.read("o.laz")
    assert 0 < found.header.point_count == (counts >= 8).sum()
    assert np.array_equal(found.xyz, given.xyz[counts >= 8])
    assert np.array_equal(found["count"], counts[counts >= 8])
    assert np.array_equal(found.header.mins, found.xyz.min(axis=0))
    assert np.array_equal(found.header.maxs, found.xyz.max(axis=0))
    by_return = np.bincount(found.return_number, minlength=6)[1:]
    assert np.array_equal(found.header.number_of_points_by_return[:5], by_return)


def test_a_second_run_replaces_its_dimension(rng):
    given = make_cloud("p.las", "1.4", 6, rng)
    run("count p.las -r 1 -o first.las")
    assert b"replaces" in run("count first.las -r 3 -o o.las").stderr
    found = laspy.read("o.las")
    assert list(found.point_format.extra_dimension_names) == ["old", "count"]
    assert np.array_equal(found["count"], answers("count p.las -r 3"))
    assert np.array_equal(found["old"], given["old"])


def test_a_cloud_of_queries_is_the_one_written(rng):
    given = make_cloud("q.las", "1.4", 6, rng)
    np.save("p.npy", given.xyz[:10])
    run("kth p.npy q.las -k 1 --only 'distance=0' -o o.las")
    assert laspy.read("o.las")["point"].tolist() == list(range(10))
    run("kth p.npy q.las -k 1 --only 'distance<0' -o o.laz")
    assert len(laspy.read("o.laz")) == 0
    assert "gives pairs" in refusal("list q.las -r 1 -o o.las", 2)


def test_clusters_without_their_noise(rng):
    given = make_cloud("p.las", "1.4", 6, rng)
    line = "cluster p.las -r 1.1 --min-points 4"
    results = answers(line)
    members = results[:, 0] >= 0
    assert 0 < members.sum() < len(members)
    run(f"{line} --only 'cluster>=0' -o o.laz")
    found = laspy.read("o.laz")
    assert np.array_equal(found.xyz, given.xyz[members])
    assert np.array_equal(np.column_stack([found["cluster"], found["core"]]), results[members])
