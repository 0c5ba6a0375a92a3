"""The public Python API. What `__all__` names is kept in later releases; nothing else is.

Arrays are in SI units: metres, seconds, and metres per second.
"""

from downhole.errors import DownholeError, InputError
from downhole.model.geometry import Geometry
from downhole.model.location import Location
from downhole.model.pick import Pick
from downhole.model.profile import Fit, Layer, Profile
from downhole.notices import Notice
from downhole_host.api.records import open_project, process_folder, process_traces
from downhole_host.api.result import Result, plot
from downhole_host.api.sasw import sasw_invert, sasw_law, sasw_measure, sasw_velocity
from downhole_host.api.times import METHODS, ray_times, reduce_times
from downhole_host.api.values import average_to, moduli, site_classes
from downhole_host.engineering.averages import Average
from downhole_host.engineering.damping import Damping
from downhole_host.engineering.ensemble import Tolerances
from downhole_host.engineering.moduli import Moduli
from downhole_host.engineering.site_class import SiteClass
from downhole_host.sasw.dispersion import Curve
from downhole_host.sasw.inversion import Annulus, Wall
from downhole_host.sasw.stress import Law

__all__ = [
    "METHODS",
    "Annulus",
    "Average",
    "Curve",
    "Damping",
    "DownholeError",
    "Fit",
    "Geometry",
    "InputError",
    "Law",
    "Layer",
    "Location",
    "Moduli",
    "Notice",
    "Pick",
    "Profile",
    "Result",
    "SiteClass",
    "Tolerances",
    "Wall",
    "average_to",
    "moduli",
    "open_project",
    "plot",
    "process_folder",
    "process_traces",
    "ray_times",
    "reduce_times",
    "sasw_invert",
    "sasw_law",
    "sasw_measure",
    "sasw_velocity",
    "site_classes",
]
