import pytest

from salmostat.environment.topics import topic
from salmostat.environment.units import conversion, parse_unit


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("MICROGRAM PER LITRE", "mg/L", 1e-3),
        ("µg/l", "μg L-1", 1),
        ("ug l⁻¹", "ppm", 1e-3),
        ("mg / l", "ppb", 1e3),
        ("g m-3", "milligrams per liter", 1),
        ("ng/dm3", "µg/l", 1e-3),
        ("mS/m", "MICROSIEMENS PER CENTIMETRE", 10),
        ("mS cm-1", "uS/cm", 1e3),
        ("meq/l", "µeq/l", 1e3),
        ("mmol/l", "umol/L", 1e3),
        ("mg N/l", "µg/l as N", 1e3),
        ("mgP/l", "ug-P/L", 1e3),
        ("cm", "METRE", 1e-2),
        ("proportion", "PERCENTAGE", 100),
        ("CELSIUS", "deg C", 1),
        ("PH UNITS", "pH", 1),
        ("cfu/100ml", "CFU / 100ml", 1),
    ],
)
def test_units_convert_however_they_are_written(source, target, factor):
    assert conversion(parse_unit(source), parse_unit(target)) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("source", "target"),
    [("mg/l", "µeq/l"), ("mg/l", "mmol/l"), ("mg N/l", "mg NO3/l"), ("mg N/l", "mg/l"), ("mg/kg", "mg/l"), ("a", "b")],
)
def test_units_that_need_more_than_a_factor_do_not_convert(source, target):
    assert conversion(parse_unit(source), parse_unit(target)) is None


@pytest.mark.parametrize(
    ("variable", "unit", "habitat", "expected"),
    [
        ("Glyphosate", "µg/l", None, "chemistry"),
        ("NO3-N", "", None, "chemistry"),
        ("Oxygen, Dissolved, % Saturation", "%", None, "chemistry"),
        ("pct_riffle", "", None, "habitat"),
        ("Suspended silt", "mg/l", None, "chemistry"),
        ("Introgression", "proportion", None, "other"),
        ("RU", "%", ["ru"], "habitat"),
        ("Secchi depth", "m", ["RU"], "other"),
    ],
)
def test_topics(variable, unit, habitat, expected):
    assert topic(variable, unit, habitat) == expected
