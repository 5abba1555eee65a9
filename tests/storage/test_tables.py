import struct
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from windrig.analysis.flutter.table import collect_points, read_derivatives
from windrig.analysis.inspection import inspect
from windrig.config import InputError, presets
from windrig.config.campaign import Reading
from windrig.config.rig.rig import Rig
from windrig.config.validation import load
from windrig.storage.tables import find_clock, read_table

TIME = np.arange(300) / 300
HEAVE, PITCH = np.round(12 * np.cos(20 * TIME), 4), np.round(3 * np.sin(31 * TIME), 4)
ROWS = [f"{t:.6f},{h:.4f},{p:.4f}" for t, h, p in zip(TIME, HEAVE, PITCH, strict=True)]
RECORD = "\n".join(["time [s],heave [mm],pitch [deg]", *ROWS, ""])
DERIVATIVES = "reduced_velocity,H1,A2\n2.5,-1.25,0.125\n5,-3,\n10,-6.5,-0.75\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: ("Meßreihe 3\n" + german(text).replace("deg", "°")).encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "titles and comments": lambda text: "Deck B, run 4\n2024\nRate,300\n\n" + text.replace("\n", "\n# note\n,,\n", 2),
    "capitals": str.upper,
    "trailing separators": lambda text: german(text).replace("\n", ";;\n"),
    "quoted": lambda text: '"' + german(text).replace(";", '","').replace("\n", '"\n"')[:-1],
    "padded": lambda text: text.replace(",", " , "),
    "commented heading": lambda text: "# " + text,
    "no last line end": str.rstrip,
    "footer": lambda text: text + "End of data\n",
}
CLOCK = datetime(2024, 1, 31, 23, 59, 59, 500_000)
RECORDS = {
    **{name: save(RECORD) for name, save in SAVED.items()},
    "spaces": RECORD.replace(",", "   "),
    "spaces and decimal commas": german(RECORD).replace(";", " "),
    "row of units": "\n".join(["Time,Heave,Pitch", "s,mm,°", *ROWS]),
    "bracketed row of units": "\n".join(["t heave pitch", "[s] (mm) [deg]", *ROWS]).replace(",", " "),
    "other headings": "\n".join(["time_s,Heave (mm),pitch in deg", *ROWS]),
    "a column of text": RECORD.replace("\n", ",fine so far\n"),
    "cut in a row": RECORD + "1.000000,4.8",
    "cut in a number": RECORD + "1.000000,4.8970,-1",
    "milliseconds": "time [ms],heave [mm],pitch [deg]\n"
    + "".join(f"{1e3 * t:.0f},{row[9:]}\n" for t, row in zip(TIME, ROWS, strict=True)),
    "coarse time": "time,heave [mm],pitch [deg]\n"
    + "".join(f"{t:.2f},{row[9:]}\n" for t, row in zip(TIME, ROWS, strict=True)),
    "clock": "when,heave [mm],pitch [deg]\n"
    + "".join(
        f"{CLOCK + timedelta(seconds=t):%d.%m.%Y %H:%M:%S.%f},{row[9:]}\n" for t, row in zip(TIME, ROWS, strict=True)
    ),
    "catman": (
        "HBM_CATMAN_DATAFILE_40\n\n31.01.24\nCHANNELS: 3\nSEPARATOR: 9\nMAXLINES: 300\n\n"
        "Zeit 1 - Standardmessrate\theave\tpitch\ns\tmm\t°\n"
        + "\t".join(["T0 =31.01.24 10:00:00"] * 3)
        + "\n"
        + "\t".join(["dt =3,333333 ms"] * 3)
        + "\n0\t1\t2\n\n"
        + "".join(german(f"{t:.2f},{row[9:]}\n").replace(";", "\t") for t, row in zip(TIME, ROWS, strict=True))
    ).encode("cp1252"),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "record.csv"


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def assert_is_the_record(path):
    table = read_table(path)
    assert table.in_si("heave") == pytest.approx(HEAVE / 1000)
    assert table.in_si("pitch") == pytest.approx(np.radians(PITCH))
    assert find_clock(table, table["heave"]).rate == pytest.approx(300, rel=2e-4)


@pytest.mark.parametrize("form", RECORDS)
def test_a_record_as_people_save_it(path, form):
    assert_is_the_record(saved(path, RECORDS[form]))


@pytest.mark.parametrize("form", SAVED)
def test_a_derivative_table_as_people_save_it(path, form):
    points = collect_points(read_derivatives(saved(path, SAVED[form](DERIVATIVES)), None, Reading())[0])
    assert {name: (p.velocities.tolist(), p.values.tolist()) for name, p in points.items()} == {
        "H1": ([2.5, 5, 10], [-1.25, -3, -6.5]),
        "A2": ([2.5, 10], [0.125, -0.75]),
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_toml_as_windows_saves_it(path, encoding):
    original = presets.folder_of("decay") / "rig.toml"
    text = original.read_text(encoding="utf-8").replace("\n", "\r\n")
    assert load(Rig, saved(path, text.encode(encoding))) == load(Rig, original)


def test_excel_matlab_and_tdms(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Only a title"])
    sheet = book.create_sheet("data")
    for row in [["Deck B"], [], ["time", "heave", "pitch"], ["s", "mm", "deg"], *zip(TIME, HEAVE, PITCH, strict=True)]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    scipy.io.savemat(tmp_path / "old.mat", {"run": {"heave_mm": HEAVE, "pitch_deg": PITCH[:, None], "fs": 300}})
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        file.update({"time": TIME[None], "heave": HEAVE[:, None] / 1000, "pitch": np.radians(PITCH)[None]})
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        channels = {"Heave": (HEAVE, "mm"), "Pitch": (PITCH, "deg")}.items()
        writer.write_segment(
            [ChannelObject("g", n, v, {"unit_string": u, "wf_increment": 1 / 300}) for n, (v, u) in channels]
        )
    for file in tmp_path.iterdir():
        assert_is_the_record(file)


@pytest.mark.parametrize(
    ("file", "count", "rate", "name", "unit", "first"),
    [
        ("formats/lvm/short.lvm", 2, 25_600, "Excitation (Trigger)", "Newtons", 0.914018),
        ("formats/lvm/multi_time_column.lvm", 2, 51_200, "Acceleration", "g", 0.532608),
        ("formats/lvm/with_comments.lvm", 3, None, "Temperatura", "°C", 5.479238),
        ("formats/lvm/with_empty_fields.lvm", 3, 1000, "Dev0/Ai2", "", 7.254639),
        ("formats/catman/2byteJob1_2022_04_12_13_32_10.bin", 8, 300, "poti5k", "Ohm", 0.650180),
        ("formats/catman/8byteJob1_2022_04_12_13_31_23.bin", 8, 300, "U10M 500kN", "Ohm", -1.749530),
        ("formats/tdms/raw1.tdms", 7, 50_000, "Second Chan", "Volts", 1.03030488),
        ("formats/tdms/big_endian.tdms", 2, 1000, "Phase sweep", "", 0),
        ("aerofoil_decay/Measured_data.mat", 2, 5000, "data_1", "", 0.7425426),
    ],
)
def test_public_samples(shared_data, file, count, rate, name, unit, first):
    found = inspect(shared_data / file, Reading())
    [channel] = (channel for channel in found.channels if channel.name == name)
    assert (len(found.channels), found.rate, channel.unit) == (count, rate and pytest.approx(rate), unit)
    assert channel.first == pytest.approx(first, abs=1e-5)


@given(
    st.lists(st.tuples(st.floats(-1e9, 1e9), st.floats(-1e9, 1e9)), min_size=1, max_size=30),
    st.sampled_from([",", ";", "\t", " ", ", "]),
    st.sampled_from(["{!r}", "{:.3f}", "{:.5E}", "{:.0f}"]),
    st.booleans(),
    st.booleans(),
)
def test_any_numbers_are_read_rightly_or_refused(path, rows, separator, form, has_commas, has_names):
    cells = [[form.format(value) for value in row] for row in rows]
    mark = "," if has_commas and "," not in separator else "."
    lines = [["Heave [mm]", "pitch (deg)"]] * has_names + [[cell.replace(".", mark) for cell in row] for row in cells]
    try:
        table = read_table(saved(path, "".join(separator.join(line) + "\r\n" for line in lines)))
    except InputError as error:
        assert "--decimal" in str(error)
    else:
        assert np.array([column.values for column in table.columns]).T.tolist() == [
            list(map(float, row)) for row in cells
        ]


@given(
    st.sampled_from(["", "LabVIEW Measurement\nX_Value\ta\n"]), st.text('0123456789.,;:e- \t\n"#time[]', max_size=60)
)
def test_any_text_is_read_or_refused_clearly(path, start, text):
    try:
        table = read_table(saved(path, start + text))
    except InputError as error:
        assert (str(path) in str(error), "not what it seems" in str(error)) == (True, False)
    else:
        assert not any(np.isinf(column.values).any() for column in table.columns)


def catman_binary(values):
    def counted(data, layout="<h"):
        return struct.pack(layout, len(data)) + data

    channel = struct.pack("<hi", 0, len(values)) + counted(b"Weg") + counted(b"\xb5m") + counted(b"") + bytes(12)
    channel += (
        counted(struct.pack("<dd", 0, 2.0).ljust(148, b"\0"), "<i") + bytes(5) + counted(b"") + counted(b"", "<i")
    )
    head = counted(b"") * 33 + struct.pack("<h", 1) + bytes(12) + channel
    return struct.pack("<hi", 5012, len(head) + 6) + head + np.array(values, "<f8").tobytes()


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=9), st.integers(0, 400))
def test_a_catman_file_is_read_whole_or_refused(path, values, length):
    whole = catman_binary(values)
    [column] = read_table(saved(path.with_suffix(".bin"), whole)).columns
    assert (column.name, column.unit, column.step, column.values.tolist()) == ("Weg", "µm", 0.002, values)
    with pytest.raises(InputError):
        read_table(saved(path.with_suffix(".bin"), whole[: min(length, len(whole) - 1)]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RECORD.replace(ROWS[1], "0.003,oops,1"), "line 3: 'oops' is not a number"),
        (RECORD.replace(ROWS[9], "sensor lost"), "line 11"),
        (RECORD.replace(ROWS[9], "0.03,nan,1"), "a gap after row 9"),
        (RECORD.replace(ROWS[9], "0.03,1,2,3"), "line 11: 4 values for 3 columns"),
        (RECORD.replace(".", ","), "Decimal commas need another separator"),
        (RECORD.replace(ROWS[150] + "\n", ""), r"uneven, first after 0\.49.*--rate"),
        ("time;heave\n0;1,234\n1;2,345\n", "'2,345' may mark decimals.*--decimal"),
        ("time [laps],heave\n0,1\n1,1\n", "'laps' is no unit for time"),
        ("heave,pitch\n0,1\n1,1\n", "--rate"),
        ("time,heave\n", "no rows of numbers"),
        ("1," * 60_000, "a line of over"),
    ],
    ids=range(11),
)
def test_what_is_wrong_or_in_doubt_is_named(path, text, message):
    with pytest.raises(InputError, match=message):
        table = read_table(saved(path, text))
        table.samples([table["heave"]])
        find_clock(table, table["heave"])
