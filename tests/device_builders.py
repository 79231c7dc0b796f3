"""Small files in amplifiers' formats. Signals are whole numbers, (n_channels, n_times)."""

import struct

import numpy as np


def _at(size, fields):
    content = bytearray(size)
    for place, field in fields.items():
        content[place : place + len(field)] = field
    return bytes(content)


def write_nihon_kohden(path, numbers, signals):
    """At 100 Hz, in steps of 100/1024 uV. `numbers` are the inputs, such as 16 for FZ."""
    version, control, block = b"EEG-1100A V01.00", 0x400, 0x17FE
    fields = {0: version, 0x81: version, 0x91: struct.pack("<BI", 1, control), block: b"\1"}
    fields[control + 17] = struct.pack("<BI", 1, block)
    fields[block + 0x1A] = struct.pack("<HI", 100, signals.shape[1] // 10)
    fields[block + 0x26] = bytes([len(numbers)]) + b"".join(bytes([k] + [0] * 9) for k in numbers)
    with_marks = np.vstack([signals + 2**15, np.zeros(signals.shape[1])])
    path.write_bytes(_at(block + 0x27, fields) + with_marks.T.astype("<u2").tobytes())
    return path


def write_brainvision(path, names, signals, marks):
    """At 100 Hz, in uV. Each mark is the text after "Mk1="."""
    files = f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n"
    path.write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{files}MarkerFile={path.stem}.vmrk\n"
        f"DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={len(names)}\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        + "".join(f"Ch{k}={name},,1,uV\n" for k, name in enumerate(names, 1))
    )
    path.with_suffix(".vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{files}[Marker Infos]\n"
        + "".join(f"Mk{k}={mark}\n" for k, mark in enumerate(marks, 1))
    )
    path.with_suffix(".eeg").write_bytes(signals.T.astype("<i2").tobytes())
    return path


def write_neuroscan(path, names, signals, width, n_declared):
    """At 100 Hz, in uV, with samples of `width` bytes."""
    samples = signals.T.astype(f"<i{width}").tobytes()
    fields = {
        0: b"Version 3.0",
        225: b"05/09/22",
        235: b"23:50:00",
        370: struct.pack("<H", len(names)),
    }
    fields |= {376: struct.pack("<H", 100), 864: struct.pack("<i", n_declared)}
    fields[886] = struct.pack("<i", 900 + 75 * len(names) + len(samples))
    electrodes = [
        _at(
            75,
            {0: n.encode(), 19: struct.pack("<2f", k, k * k), 59: struct.pack("<f8xf", 204.8, 1)},
        )
        for k, n in enumerate(names)
    ]
    path.write_bytes(
        _at(900, fields) + b"".join(electrodes) + samples + struct.pack("<Bii", 2, 0, 0)
    )
    return path


def write_curry(path, names, signals):
    """Version 8, at 100 Hz, in uV."""

    def listed(title, rows):
        about = f"\n{title} START\n\tListNrRows = {len(rows)}\n{title} END\n"
        return about + "\n".join([f"\n{title} START_LIST", *rows, f"{title} END_LIST\n"])

    start = {"Year": 2022, "Month": 5, "Day": 9, "Hour": 23, "Min": 50, "Sec": 0, "Millisec": 0}
    settings = {"FileVersion": 804, "NumSamples": signals.shape[1], "NumChannels": len(names)}
    settings |= {
        "NumTrials": 1,
        "SampleFreqHz": 100,
        "SampleTimeUsec": 10000,
        "TriggerOffsetUsec": 0,
    }
    settings |= {"DataFormat": 6, "DataSampOrder": "SAMP", "DataByteOrder": "INTEL"}
    settings |= {"AmplifierInfo": "", **{f"Start{name}": value for name, value in start.items()}}
    group = f"\n  DataUnit = uV\n  NumChanThisGroup = {len(names)}\n"
    path.with_suffix(".cdt.dpa").write_text(
        "".join(f"  {name} = {value}\n" for name, value in settings.items())
        + f"\nDEVICE_PARAMETERS START{group}DEVICE_PARAMETERS END\n"
        + listed("LABELS", names)
        + listed("SENSORS", [f"{10 * k}\t{k * k}\t80" for k in range(len(names))])
        + listed("IMPEDANCE_VALUES", ["\t".join(["5000"] * len(names))])
        + listed("EPOCH_LABELS", [])
        + listed("EPOCH_INFORMATION", [])
    )
    path.write_bytes(signals.T.astype("<f4").tobytes())
    return path


def write_nicolet(path, names, signals):
    """At 100 Hz, in uV, as in the EPILEPSIAE database."""
    path.with_suffix(".head").write_text(
        f"start_ts=2022-05-09 23:50:00.000\nnum_samples={signals.shape[1]}\nsample_freq=100\n"
        f"conversion_factor=1.0\nnum_channels={len(names)}\nelec_names=[{','.join(names)}]\n"
    )
    path.write_bytes(signals.T.astype("<i2").tobytes())
    return path


def write_micromed(path, names, signals, notes, segments):
    """At 100 Hz, in uV. A note is (sample, text), and a segment (sample on the clock, stored)."""
    electrodes = (
        struct.pack("<2x6s6s5ih8xH", n.encode(), b"G2", 0, 65535, 2**15, -(2**15), 2**15, 0, 1)
        for n in names
    )
    zones = {
        "ORDER": np.arange(len(names), dtype="<u2").tobytes(),
        "LABCOD": b"".join(each.ljust(128, b"\0") for each in electrodes),
        "NOTE": b"".join(struct.pack("<I40s", k, text.encode()) for k, text in notes),
        "TRONCA": np.array(segments, "<u4").tobytes(),
    }
    order = "ORDER,LABCOD,NOTE,FLAGS,TRONCA,IMPED_B,IMPED_E,MONTAGE,COMPRESS,AVERAGE,HISTORY,DVIDEO"
    order, size = [*order.split(","), "EVENT A", "EVENT B", "TRIGGER"], 2048
    first = size * (1 + len(order))
    fields = {128: bytes([9, 5, 122, 23, 50, 0]), 175: b"\4"}
    fields[138] = struct.pack("<IHHHH", first, len(names), 2 * len(names), 100, 2)
    for k, zone in enumerate(order):
        fields[176 + 16 * k] = struct.pack("<8sII", zone.encode().ljust(8), size * (k + 1), size)
        fields[size * (k + 1)] = zones.get(zone, b"")
    path.write_bytes(_at(first, fields) + (signals + 2**15).T.astype("<u2").tobytes())
    return path
