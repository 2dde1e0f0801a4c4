"""The unit of each type of property. FreeCAD saves a quantity as a bare number of mm, kg, s and degrees."""

from functools import cache

from partrev.model.units import quantity

_TYPES = {
    "mm": "Length Distance VectorDistance Position",
    "deg": "Angle",
    "mm^2": "Area",
    "mm^3": "Volume",
    "1/mm": "InverseLength",
    "1/mm^2": "InverseArea",
    "1/mm^3": "InverseVolume",
    "kg": "Mass",
    "kg/mm^3": "Density",
    "s": "Time",
    "Hz": "Frequency",
    "mm/s": "Speed Velocity",
    "mm/s^2": "Acceleration",
    "mm^3/s": "VolumeFlowRate",
    "mm^2/s": "KinematicViscosity",
    "Pa*s": "DynamicViscosity",
    "N": "Force",
    "N/m": "Stiffness",
    "Pa/m": "StiffnessDensity",
    "Pa": "Pressure Stress CompressiveStrength ShearModulus UltimateTensileStrength YieldStrength YoungsModulus",
    "J": "Work Moment",
    "J/kg": "SpecificEnergy",
    "W": "Power",
    "W/kg": "DissipationRate",
    "W/m^2": "HeatFlux",
    "K": "Temperature",
    "1/K": "ThermalExpansionCoefficient VolumetricThermalExpansionCoefficient",
    "J/kg/K": "SpecificHeat",
    "W/m/K": "ThermalConductivity",
    "W/m^2/K": "ThermalTransferCoefficient",
    "A": "ElectricCurrent",
    "A/m": "MagneticFieldStrength Magnetization",
    "A/m^2": "CurrentDensity",
    "V": "ElectricPotential",
    "C": "ElectricCharge",
    "C/m^2": "SurfaceChargeDensity",
    "C/m^3": "VolumeChargeDensity",
    "Ohm": "ElectricalResistance",
    "S": "ElectricalConductance",
    "S/m": "ElectricalConductivity",
    "F": "ElectricalCapacitance",
    "F/m": "VacuumPermittivity",
    "H": "ElectricalInductance",
    "Wb": "MagneticFlux",
    "Wb/m": "ElectromagneticPotential",
    "T": "MagneticFluxDensity",
    "mol": "AmountOfSubstance",
    "cd": "LuminousIntensity",
}
_UNITS = {f"App::Property{word}": unit for unit, words in _TYPES.items() for word in words.split()}


@cache
def unit_of(property_type: str) -> str:
    """Give the model's unit for a type of property; "" for a plain number."""
    return quantity(1, _UNITS.get(property_type, "")).unit
