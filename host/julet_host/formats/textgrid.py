"""Writes Praat's TextGrid, in its long text form."""

Interval = tuple[float, float, str]  # start and end in seconds, and the label


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _without_gaps(intervals: list[Interval], duration_s: float) -> list[Interval]:
    """Praat wants a tier to cover all of its time."""
    filled: list[Interval] = []
    reached = 0.0
    for start, end, label in [*intervals, (duration_s, duration_s, "")]:
        if start > reached:
            filled.append((reached, start, ""))
        if end > start:
            filled.append((start, end, label))
        reached = end
    return filled


def format_textgrid(tiers: dict[str, list[Interval]], duration_s: float) -> str:
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {duration_s}"]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, sparse) in enumerate(tiers.items(), 1):
        intervals = _without_gaps(sparse, duration_s)
        fields = ['class = "IntervalTier"', f"name = {_quoted(name)}", "xmin = 0", f"xmax = {duration_s}"]
        fields.append(f"intervals: size = {len(intervals)}")
        for index, (start, end, label) in enumerate(intervals, 1):
            fields += [
                f"intervals [{index}]:",
                f"    xmin = {start}",
                f"    xmax = {end}",
                f"    text = {_quoted(label)}",
            ]
        lines += [f"    item [{number}]:", *(f"        {field}" for field in fields)]
    return "\n".join(lines) + "\n"
