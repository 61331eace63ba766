"""The columns that several kinds of table have. A column's name is its record and its field."""

from balancing.units import Detection, Unit
from balancing.vectors import Phase, WeightAngles
from documents.tables.records import Column
from exchange.kinds.base import choices

CUSTOMER = Column("machine.customer", "Customer", also=("client",))
SITE = Column("machine.site", "Site", also=("plant", "location"), required=True)
TAG = Column("machine.tag", "Tag", also=("machine", "machine tag", "asset", "equipment"), required=True)
TYPE = Column("machine.type", "Type")
ROTOR = [
    Column("rotor.name", "Rotor"),
    Column("rotor.service_rpm", "Service speed", "number", "rpm", also=("service rpm",)),
    Column("rotor.grade", "Grade", "number", also=("balance grade",)),
]
SETUP = [
    Column("setup.name", "Setup"),
    Column("setup.unit", "Unit", choices=choices(Unit)),
    Column("setup.detection", "Detection", choices=choices(Detection)),
    Column("setup.phase", "Phase convention", choices=choices(Phase)),
    Column("setup.weight_angles", "Weight angles", choices=choices(WeightAngles)),
    Column("setup.tach_reference", "Tach reference"),
    Column("setup.tach_angle_deg", "Tach angle", "number", "deg"),
]
