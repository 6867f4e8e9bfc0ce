from dashboard.chapters import configured


def frame_of(name, **settings):
    chapter, controls = configured(name, settings)
    return chapter.frame(controls)


def cells(frame, label):
    """The cells of the readout whose label starts so."""
    rows = (row for table in frame.tables for row in table.rows)
    return next(row.cells for row in rows if row.label.startswith(label))


def point(frame, layer):
    return float(frame.data[layer]["x"][0]), float(frame.data[layer]["y"][0])


def verdict(frame):
    return next(iter(frame.verdicts.values()))
