from assets.models.instruments import Instrument
from assets.models.machines import Customer, LimitSet, Machine, MachineType, Site
from assets.models.rotors import BalanceGrade, Plane, Rotor
from assets.models.setups import Point, Setup
from assets.models.tooling import Tooling

__all__ = [
    "BalanceGrade",
    "Customer",
    "Instrument",
    "LimitSet",
    "Machine",
    "MachineType",
    "Plane",
    "Point",
    "Rotor",
    "Setup",
    "Site",
    "Tooling",
]
