"""The columns that several kinds of table have. A column's name is its record and its field."""

from balancing.units import Detection, Unit
from balancing.vectors import Phase, WeightAngles
from documents.tables.columns import Column
from exchange.kinds.base import choices

CUSTOMER = Column("machine.customer", "Customer", also=("client", "kunde"))
_SITES = ("plant", "site id", "maintenance plant", "maint plant", "standortwerk", "werk", "swerk")
_PLANNING_SITES = ("planning plant", "plpl", "planungswerk", "iwerk", "standort", "location")
SITE = Column("machine.site", "Site", also=(*_SITES, *_PLANNING_SITES), required=True)
TAGS = ("machine", "machine tag", "asset tag", "tag number", "tech ident no", "technische identnummer", "maschine")
OTHER_IDS = ("equipment", "assetnum", "equipment number", "equipment no", "equipmentnummer", "equnr", "asset number")
TAG = Column("machine.tag", "Tag", also=(*TAGS, "asset", *OTHER_IDS), required=True)
# Machines of a type lend each other coefficients. So it is a model, and never a class such as SAP's object type FAN.
TYPE = Column("machine.type", "Type", also=("model", "model number", "model no", "modelnum", "typbezeichnung", "typbz"))
ROTOR = [
    Column("rotor.name", "Rotor"),
    Column("rotor.service_rpm", "Service speed", "number", "rpm", also=("service rpm",)),
    Column("rotor.grade", "Grade", "number", also=("balance grade", "balance quality", "gütestufe", "wuchtgüte")),
]
SETUP = [
    Column("setup.name", "Setup"),
    Column("setup.unit", "Unit", also=("vibration unit", "amplitude unit", "units"), choices=choices(Unit)),
    Column("setup.detection", "Detection", choices=choices(Detection)),
    Column("setup.phase", "Phase convention", choices=choices(Phase)),
    Column("setup.weight_angles", "Weight angles", choices=choices(WeightAngles)),
    Column("setup.tach_reference", "Tach reference"),
    Column("setup.tach_angle_deg", "Tach angle", "number", "deg"),
]
