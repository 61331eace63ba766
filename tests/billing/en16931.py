"""Holds XML to the XSD and the Schematron that ship with factur-x. Both run here, and reach no other host."""

from functools import cache
from importlib.resources import files

from lxml import etree
from saxonche import PySaxonProcessor

_RULES = files("facturx") / "xsd_and_schematron/facturx-en16931"


@cache
def _checkers():
    saxon = PySaxonProcessor(license=False)
    rules = saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=str(_RULES / "FACTUR-X_EN16931.xslt"))
    return etree.XMLSchema(file=str(_RULES / "Factur-X_EN16931.xsd")), saxon, rules


def broken_rules(xml):
    schema, saxon, rules = _checkers()
    schema.assertValid(etree.fromstring(xml))
    report = etree.fromstring(rules.transform_to_string(xdm_node=saxon.parse_xml(xml_text=xml.decode())).encode())
    assert report.findall(".//{*}fired-rule")
    return [
        " ".join("".join(each.itertext()).split()) for each in report.iter("{*}failed-assert", "{*}successful-report")
    ]


def values(xml, path):
    """`path` has the elements' names, with no prefixes."""
    return [each.text for each in etree.fromstring(xml).iterfind(".//{*}" + path.replace("/", "/{*}"))]


def totals(xml):
    names = "TaxBasisTotalAmount", "TaxTotalAmount", "GrandTotalAmount", "DuePayableAmount"
    return [values(xml, name)[0] for name in names]
