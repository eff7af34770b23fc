"""A matrix made elsewhere is matched to the sites, and held against their positions."""

import h5py
import numpy as np
import pandas as pd
import pytest

from depotwise.config import InputError, Scenario
from depotwise.config.messages import remarking
from depotwise.geo import read_matrix, write_matrix
from depotwise.geo.sites.strays import in_space
from depotwise.pipeline.distances.given_matrix import given_measures, write_measures
from depotwise.pipeline.distances.pairs import Pairs, TravelMatrices
from depotwise.pipeline.inputs.sites import load_sites

IDS = [f"s{number}" for number in range(12)]
HUBS = ["s7", "s0", "s3"]
RANDOM = np.random.default_rng(1)
SITES = pd.DataFrame(
    {"id": IDS, "lat": RANDOM.uniform(50, 51, 12), "lon": RANDOM.uniform(8, 9.5, 12)}
)
POINTS = in_space(SITES["lat"].to_numpy(), SITES["lon"].to_numpy())
STRAIGHT = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
KM = pd.DataFrame(STRAIGHT * RANDOM.uniform(1.15, 1.45, (12, 12)), IDS, IDS).round(3)
BOTH_WAYS = np.minimum(KM, KM.T)
UPPER = np.triu(np.ones((12, 12), bool))


def pairs_of(table, value="km"):
    return table.rename_axis(index="from", columns="to").stack().dropna().rename(value)


@pytest.fixture
def given(tmp_path):
    """Save a table, or take a file, and read it as a study of `sites` would."""

    def read(matrix, sites=SITES, *, corner=None, hubs=None, minutes=False, **settings):
        if isinstance(matrix, pd.DataFrame | pd.Series):
            matrix.to_csv(tmp_path / "m.csv", index_label=corner)
            matrix = tmp_path / "m.csv"
        sites.to_csv(tmp_path / "sites.csv", index=False)
        scenario = Scenario(sites=tmp_path / "sites.csv", matrix=matrix, **settings)
        return given_measures(scenario, load_sites(scenario), hubs=hubs, needs_minutes=minutes)

    return read


def same(table, expected):
    np.testing.assert_allclose(table, expected, atol=1e-9)
    return True


def test_a_sound_matrix_is_put_in_the_sites_order_without_a_warning(given, caplog):
    with remarking() as remarks:
        km = given(KM.iloc[::-1, ::-1]).km
    assert km.is_square
    pd.testing.assert_frame_equal(km.outward, KM)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    assert "m.csv: read in km, as it states no unit; rows as origins" in remarks[-1]


@pytest.mark.parametrize(("unit", "factor"), [("m", 1000), ("miles", 1 / 1.609344)])
def test_another_unit_is_refused_until_it_is_named(given, tmp_path, unit, factor):
    with pytest.raises(InputError, match=f"--matrix-unit {unit}\\.") as refusal:
        given(KM * factor)
    assert (refusal.value.file, refusal.value.key) == (str(tmp_path / "m.csv"), "matrix_unit")
    assert same(given(KM * factor, matrix_unit=unit).km.outward, KM)
    assert same(given(KM * factor, corner=f"Distance ({unit})").km.outward, KM)


@pytest.mark.parametrize(("factor", "cause"), [(1 / 111, "degrees"), (75, "seconds")])
def test_numbers_that_are_no_lengths_are_refused(given, factor, cause):
    with pytest.raises(InputError, match=cause):
        given(KM * factor)


def test_a_wrong_flag_does_not_settle_the_unit(given):
    with pytest.raises(InputError, match="1,000 times too small"):
        given(KM, matrix_unit="m")


def test_the_files_own_unit_outranks_the_flag(given, caplog):
    assert same(given(KM, corner="km", matrix_unit="m").km.outward, KM)
    assert "outranks --matrix-unit" in caplog.text


def test_a_study_in_miles_is_told_that_a_bare_matrix_is_km(given, caplog):
    assert same(given(KM, SITES[["id"]], units="miles").km.outward, KM)
    assert "read as km although --units is miles" in caplog.text


def test_shuffled_ids_are_refused_unless_the_positions_are_given_up(given):
    shuffled = pd.DataFrame(KM.to_numpy(), sorted(IDS), sorted(IDS))  # s0, s1, s10, s11, s2
    with pytest.raises(InputError, match="another order"):
        given(shuffled)
    assert given(shuffled, column={"position": ""}).km.outward.loc["s10", "s0"] == KM.iloc[2, 0]


def test_two_swapped_ids_are_refused(given):
    far, other = (IDS[i] for i in np.unravel_index(STRAIGHT.argmax(), STRAIGHT.shape))
    swap = {far: other, other: far}
    with pytest.raises(InputError, match=r"mixed up|another order"):
        given(KM.rename(index=swap, columns=swap))


def test_one_misplaced_site_is_named_and_the_run_goes_on(given, caplog):
    moved = SITES.assign(lat=SITES["lat"].where(SITES["id"] != "s5", 51.7))
    assert same(given(KM, moved).km.outward, KM)
    assert "(s5) are shorter than the straight line" in caplog.text


def test_a_frame_that_contradicts_the_positions_draws_a_warning(caplog):
    scenario = Scenario()
    km = given_measures(
        scenario, load_sites(scenario, SITES), KM * 1000, hubs=None, needs_minutes=False
    ).km
    assert same(km.outward, KM * 1000)
    assert "seem to be metres" in caplog.text


@pytest.mark.parametrize("sites", [SITES, SITES[["id"]]], ids=["placed", "unplaced"])
@pytest.mark.parametrize(
    "half",
    [
        BOTH_WAYS.where(UPPER, 0),
        BOTH_WAYS.where(UPPER.T),
        pairs_of(BOTH_WAYS.where(~UPPER.T)),
    ],
    ids=["zeros", "empty", "list"],
)
def test_half_a_matrix_needs_symmetric(given, half, sites):
    with pytest.raises(InputError, match="--symmetric"):
        given(half, sites)
    assert same(given(half, sites, symmetric=True).km.outward, BOTH_WAYS)


def test_symmetric_keeps_both_directions_where_both_are_given(given):
    assert same(given(KM, symmetric=True).km.outward, KM)


@pytest.mark.parametrize("corner", ["minutes", "Travel time", "duration_s"])
def test_times_are_never_km(given, corner):
    with pytest.raises(InputError, match="never read as km"):
        given(KM, corner=corner, matrix_unit="km")


def test_a_mismatch_shows_the_ids_of_both_sides(given):
    with pytest.raises(InputError, match=r"(?s)s4 \(sites.csv, row 6\).*no site has: shop 4"):
        given(KM.rename(index={"s4": "shop 4"}, columns={"s4": "shop 4"}))


def labelled(labels):
    return pd.DataFrame(KM.to_numpy(), labels, labels)


def test_leading_zeros_are_not_ignored(given):
    with pytest.raises(InputError, match="007 is not 7"):
        given(labelled(range(12)), SITES.assign(id=[f"{n:03}" for n in range(12)]))


def test_sites_are_found_by_name_or_by_an_id_that_became_a_decimal(given):
    names = [f"Shop {site}" for site in IDS]
    assert same(given(labelled(names), SITES.assign(name=names)).km.outward, KM)
    assert same(given(labelled(names), SITES.assign(name=names).drop(columns="id")).km.outward, KM)
    assert same(given(labelled(range(12)), SITES.assign(id=np.arange(12.0))).km.outward, KM)


@pytest.mark.parametrize("labels", [range(12), range(1, 13)], ids=["from 0", "one more"])
def test_row_numbers_do_not_meet_other_numbers(given, labels):
    with pytest.raises(InputError, match="the sites have no ids"):
        given(labelled(labels), SITES.drop(columns="id")[:11])


def test_row_numbers_that_fit_exactly_are_used_with_a_warning(given, caplog):
    assert same(given(labelled(range(1, 13)), SITES.drop(columns="id")).km.outward, KM)
    assert "by their order" in caplog.text


def test_the_column_that_holds_the_matrixs_ids_is_suggested(given):
    with pytest.raises(InputError, match='--column "id=EAN"'):
        given(KM, SITES.rename(columns={"id": "EAN"}))


def test_column_serves_the_matrix_and_the_sites_at_once(given):
    pairs = pairs_of(KM, "c").rename_axis(["a", "b"])
    column = {"from": "a", "to": "b", "distance": "c", "id": "EAN"}
    assert same(given(pairs, SITES.rename(columns={"id": "EAN"}), column=column).km.outward, KM)


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        *(("m.csv", "square"), ("m.csv.gz", "square"), ("m.csv", "long"), ("m.omx", "square")),
        *(("m.xlsx", "square"), ("m.xlsx", "long"), ("m.parquet", "square"), ("m.parquet", "long")),
    ],
)
def test_minutes_come_from_the_file_or_from_beside_it(given, tmp_path, name, layout):
    minutes = (KM.T * 1.5).round(2)
    write_matrix(tmp_path / name, KM, minutes=minutes, layout=layout)
    measures = given(tmp_path / name, minutes=True)
    assert same(measures.km.outward, KM)
    assert same(measures.minutes.outward, minutes)


@pytest.mark.parametrize("name", ["m.csv", "m.xlsx", "m.omx", "m.parquet"])
def test_km_are_never_taken_for_missing_minutes(given, tmp_path, name):
    write_matrix(tmp_path / name, KM)
    with pytest.raises(InputError, match=r"holds no driving times, and m-minutes"):
        given(tmp_path / name, minutes=True)


def test_seconds_are_converted_if_stated_and_refused_if_not(given):
    both = pd.concat([pairs_of(KM), pairs_of(KM * 60, "duration")], axis=1)
    with pytest.raises(InputError, match="seem to be seconds"):
        given(both, minutes=True)
    stated = both.rename(columns={"duration": "duration (s)"})
    assert same(given(stated, minutes=True).minutes.outward, KM)


def test_of_two_lookups_the_one_with_the_sites_is_taken(given, tmp_path):
    with h5py.File(tmp_path / "m.omx", "w") as file:
        file["data/dist"] = KM.to_numpy()
        file["lookup/area_id"], file["lookup/shop"] = np.arange(12), np.char.encode(IDS)
    assert same(given(tmp_path / "m.omx").km.outward, KM)


def hub_pairs(table):
    return Pairs(table.loc[HUBS], table[HUBS])


def holds_hub_pairs(pairs, table):
    pd.testing.assert_frame_equal(pairs.outward, table.loc[HUBS])
    pd.testing.assert_frame_equal(pairs.inward, table[HUBS])
    return True


def test_a_hubs_only_matrix_is_written_small_and_read_back(given, tmp_path):
    minutes = KM.T.round(2)
    files = write_measures(
        tmp_path / "matrix.csv", TravelMatrices(hub_pairs(KM), hub_pairs(minutes))
    )
    assert [pd.read_csv(file, index_col=0).shape for file in files] == [(12, 6), (12, 6)]
    measures = given(files[0], hubs=HUBS, minutes=True)
    assert holds_hub_pairs(measures.km, KM)
    assert holds_hub_pairs(measures.minutes, minutes)
    whole = read_matrix(files[0])
    assert holds_hub_pairs(hub_pairs(whole), KM)
    assert np.isnan(whole.loc["s1", "s2"])


@pytest.mark.parametrize("hubs", [None, [*HUBS, "s5"]], ids=["all pairs", "one more hub"])
def test_a_hubs_only_matrix_is_refused_where_more_is_needed(given, tmp_path, hubs):
    write_measures(tmp_path / "matrix.csv", TravelMatrices(hub_pairs(KM), None))
    with pytest.raises(InputError, match=r"(?s)also needs those of .*s5.*--dc-sites candidates"):
        given(tmp_path / "matrix.csv", hubs=hubs)


def test_hubs_are_taken_from_a_square_table_or_a_list(given, caplog):
    listed = pairs_of(KM.where(np.logical_or.outer(KM.index.isin(HUBS), KM.index.isin(HUBS))))
    for matrix in (KM, pairs_of(KM), listed):
        assert holds_hub_pairs(given(matrix, hubs=HUBS).km, KM)
    assert "no route" not in caplog.text


@pytest.mark.parametrize(
    "table",
    [BOTH_WAYS.loc[HUBS], BOTH_WAYS[HUBS], pairs_of(BOTH_WAYS.loc[HUBS])],
    ids=["rows", "columns", "list"],
)
def test_one_direction_between_hubs_and_sites_serves_with_symmetric(given, table):
    with pytest.raises(InputError, match="--symmetric"):
        given(table, hubs=HUBS)
    assert holds_hub_pairs(given(table, hubs=HUBS, symmetric=True).km, BOTH_WAYS)


def test_all_pairs_are_written_as_the_matrix_command_writes_them(tmp_path):
    write_matrix(tmp_path / "own.csv", KM)
    (file,) = write_measures(tmp_path / "matrix.csv", TravelMatrices(Pairs.square(KM), None))
    assert file.read_bytes() == (tmp_path / "own.csv").read_bytes()


UNPLACED = SITES[["id"]]
EVERYWHERE = slice(None)


def zeroed(table, *cells):
    table = table.copy()
    for rows, columns in cells:
        table.loc[rows, columns] = 0
    return table


@pytest.mark.parametrize("sites", [SITES, UNPLACED], ids=["placed", "unplaced"])
@pytest.mark.parametrize(
    ("cells", "named"),
    [
        ([("s4", EVERYWHERE), (EVERYWHERE, "s4")], "s4 and 11 other sites"),
        ([("s4", EVERYWHERE)], "s4 and 11 other sites"),
        ([(EVERYWHERE, "s4")], "s4 and 11 other sites"),
        ([("s2", "s5"), ("s5", "s2")], "s2 and s5"),
        ([("s5", "s2")], "s2 and s5"),
        ([(IDS[:2], IDS[2:]), (IDS[2:], IDS[:2])], "s[01], s[01] and 10 other sites"),
    ],
    ids=["site", "row", "column", "pair", "one direction", "island"],
)
def test_a_zero_for_no_route_is_refused_by_name(given, sites, cells, named):
    with pytest.raises(InputError, match=f"0 km between {named}"):
        given(zeroed(KM, *cells), sites)


@pytest.mark.parametrize("layout", [lambda table: table, pairs_of], ids=["square", "long"])
def test_pairs_without_a_hub_show_a_hubs_false_zero(given, layout):
    with pytest.raises(InputError, match="0 km between s0 and s4"):
        given(layout(zeroed(KM, ("s0", "s4"), ("s4", "s0"))), UNPLACED, hubs=["s0"])
    assert given(layout(zeroed(KM, ("s2", "s4"))), UNPLACED, hubs=["s0"]).km


@pytest.mark.parametrize("sites", [SITES, UNPLACED], ids=["placed", "unplaced"])
def test_zero_minutes_for_a_long_way_are_refused(given, tmp_path, sites):
    zeroed(KM, ("s2", "s5")).to_csv(tmp_path / "m-minutes.csv")
    with pytest.raises(InputError, match="0 minutes between s2 and s5"):
        given(KM, sites, minutes=True)


@pytest.mark.parametrize("hubs", [None, ["s0"]])
@pytest.mark.parametrize("columns", [["id"], ["id", "lat", "lon"]])
@pytest.mark.parametrize("way_back", [0, 1.2], ids=["one address", "one-way street"])
def test_sites_at_one_place_may_be_zero_apart(given, tmp_path, caplog, columns, hubs, way_back):
    rows = [0, 0, 0, *range(3, 12)]
    km = pd.DataFrame(KM.to_numpy()[np.ix_(rows, rows)], IDS, IDS)
    km.loc["s1", km.columns != "s1"] += way_back
    km.round().to_csv(tmp_path / "m-minutes.csv")
    sites = SITES.iloc[rows].assign(id=IDS)[columns]
    assert given(km, sites, hubs=hubs, minutes=True).km.outward.loc["s0", "s1"] == 0
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_matrix_of_zeros_does_not_pass_in_silence(given, caplog):
    with pytest.raises(InputError, match="km apart"):
        given(KM * 0)
    given(KM * 0, UNPLACED)
    assert "hardly be at one place with every other site" in caplog.text


def test_false_zeros_in_frames_draw_warnings(caplog):
    scenario = Scenario()
    km, minutes = zeroed(KM, ("s4", EVERYWHERE)), zeroed(KM, ("s2", "s5")) * pd.Timedelta("1min")
    sites = load_sites(scenario, UNPLACED)
    measures = given_measures(scenario, sites, km, minutes, hubs=None, needs_minutes=True)
    assert measures.minutes.outward.loc["s0", "s1"] == pytest.approx(KM.loc["s0", "s1"])
    assert "0 km between s4 and 11" in caplog.text
    assert "0 minutes between s2 and s5" in caplog.text


def test_a_repeated_id_matters_only_if_a_site_has_it_and_the_copies_differ(given):
    twice = KM.loc[[*IDS, "s11"], [*IDS, "s11"]]
    assert same(given(twice).km.outward, KM)
    twice.iloc[-1, 0] += 1
    for table in (twice, pd.concat([pairs_of(KM), pairs_of(KM + 1)[-2:-1]])):
        assert same(given(table, SITES[:11]).km.outward, KM.iloc[:11, :11])
        with pytest.raises(InputError, match=r"s11.*differ"):
            given(table)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", None])
@pytest.mark.parametrize("ids", [IDS, [*map(str, range(12))], [*map(str, range(1, 13))]])
@pytest.mark.parametrize("km", [KM, BOTH_WAYS.round().astype(int)], ids=["fractions", "whole"])
def test_rows_without_ids_follow_the_columns(given, tmp_path, suffix, ids, km):
    table, sites = pd.DataFrame(km.to_numpy(), columns=ids), pd.DataFrame({"id": ids})
    if suffix is None:
        sites = load_sites(Scenario(), sites)
        measures = given_measures(Scenario(), sites, table, hubs=None, needs_minutes=False)
    else:
        write = getattr(table, "to_excel" if suffix == "xlsx" else f"to_{suffix}")
        write(tmp_path / f"m.{suffix}", index=False)
        measures = given(tmp_path / f"m.{suffix}", sites)
    assert same(measures.km.outward, km)


def test_rows_without_ids_may_have_any_one_number_on_the_diagonal(given, tmp_path):
    (km := KM + 9999 * np.eye(12)).to_csv(tmp_path / "m.csv", index=False)
    assert same(given(tmp_path / "m.csv").km.outward, km)
    KM.to_csv(tmp_path / "m.csv", index=False, float_format="%E")
    assert same(given(tmp_path / "m.csv").km.outward, KM)


def test_too_few_rows_without_ids_and_columns_without_ids_are_refused(given, tmp_path):
    KM[:-1].to_csv(tmp_path / "m.csv", index=False)
    with pytest.raises(InputError, match="11 rows without ids"):
        given(tmp_path / "m.csv")
    KM.to_csv(tmp_path / "m.csv", header=False)
    with pytest.raises(InputError, match="has no ids"):
        given(tmp_path / "m.csv")


@pytest.mark.parametrize("corner", ["", "Time (hours)", "duration (s)", "hh:mm:ss"])
@pytest.mark.parametrize("long", [False, True])
def test_times_on_a_clock_are_minutes_under_any_heading(given, tmp_path, corner, long):
    clocks = KM.map(lambda km: str(pd.Timedelta(minutes=km).to_pytimedelta()))
    path = tmp_path / "m-minutes.csv"
    if long:
        pairs_of(clocks, corner or "duration").to_csv(path)
    else:
        clocks.to_csv(path, index_label=corner)
    np.testing.assert_allclose(given(KM, minutes=True).minutes.outward, KM, atol=1e-6)
    with pytest.raises(InputError, match="never read as"):
        given(path)
