"""The report's colours. All can be told apart with the common kinds of colour blindness."""

INK = "#1c2733"
MUTED = "#66727f"
GRID = "#e2e6ea"
NO_DATA = "#d5d9dd"
LAND = "#f4f3ee"
BORDER = "#a9afb5"
RIVER = "#b9d3e6"
MAIN_RIVER = "#8fbbdb"
RIVER_NAME = "#1f5f99"
WATER = "#dcebf5"
OTHER_LAND = "#e9e9e6"  # outside the project's boundaries

# Okabe and Ito's palette.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
SERIES = [BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK]

# These also differ in lightness, so that they survive a black-and-white printer.
GRADES = {1: "#1f5f99", 2: "#f6dc8f", 3: "#d9692a"}
ON_GRADES = {1: "#ffffff", 2: INK, 3: "#000000"}

SEQUENTIAL = ["#fde725", "#90d743", "#35b779", "#21918c", "#31688e", "#443983", "#440154"]  # viridis, light to dark
DIVERGING = ["#a8420c", "#e58a3c", "#f8d5a3", "#b9d8ea", "#5a9fcd", "#1f5f99"]  # worse to better


def ramp(n: int, colours: list[str] = SEQUENTIAL) -> list[str]:
    """This many colours, evenly spaced along a scale."""
    picked = []
    for index in range(n):
        place = (index / (n - 1) if n > 1 else 0.5) * (len(colours) - 1)
        low = min(int(place), len(colours) - 2)
        ends = zip(bytes.fromhex(colours[low][1:]), bytes.fromhex(colours[low + 1][1:]), strict=True)
        picked.append("#" + bytes(round(a + (b - a) * (place - low)) for a, b in ends).hex())
    return picked


def ink_on(colour: str) -> str:
    """White or dark, whichever is easier to read on this colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#ffffff" if 0.299 * red + 0.587 * green + 0.114 * blue < 125 else INK
